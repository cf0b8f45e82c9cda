mod by_hand;
mod dense_trc;
mod knees;
mod solving;

use super::{Algorithm, Rule, Solution, Solver};
use crate::matrix::testing::Dense;

const ALGORITHMS: [Algorithm; 3] = [Algorithm::Ladder, Algorithm::Trc, Algorithm::AdaptiveTrc];

fn solve(dense: &Dense, algorithm: Algorithm, splits: usize, rule: Rule) -> Solution {
    Solver::new(dense.sparse(), algorithm, splits, 1).solve(rule, &(), &|_| ()).unwrap()
}

fn sorted_sizes(solution: &Solution) -> Vec<u64> {
    let mut sizes = solution.fit.sizes();
    sizes.sort_unstable_by(|a, b| b.cmp(a));
    sizes
}
