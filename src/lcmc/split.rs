//! Algorithm 4: split the rows at random, solve the parts side by side, merge their groups, and refine.
//!
//! Refining removes one group after another, which gives a fit at each k for the rule to choose from. A group too rare
//! to show in any part is lost.

use std::{cmp::Reverse, sync::Arc};

use ndarray::Array2;
use rand::{SeedableRng, rngs::ChaCha8Rng, seq::SliceRandom};

use super::{
    Fit,
    merge::{Pooled, merge},
    partition::Partition,
};
use crate::{
    matrix::Matrix,
    progress::{Cancelled, Observer, checkpoint},
};

/// Refining is quadratic in the groups, so only the largest enter it. Tiny parts can leave thousands unmerged.
const MAX_POOLED: usize = 400;

/// At most `count` parts, none empty unless the matrix is, whose sizes differ by at most one.
pub fn split(matrix: &Matrix, count: usize, seed: u64) -> Vec<Matrix> {
    let count = count.min(matrix.rows()).max(1);
    let mut rows = matrix.distinct_of().to_vec();
    rows.sort_unstable();
    rows.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    let part = |index: usize| {
        let mut weights = vec![0; matrix.distinct_rows()];
        rows.iter().skip(index).step_by(count).for_each(|&row| weights[row as usize] += 1);
        matrix.reweighted(&weights)
    };
    (0..count).map(part).collect()
}

/// The parts' groups after merging, with all rows assigned to them.
pub fn pool(matrix: &Arc<Matrix>, parts: &[Fit], epsilon: f64) -> Partition {
    let groups_of = |fit: &Fit| Pooled::groups_of(&Partition::from(fit));
    let mut merged = merge(matrix.layout(), parts.iter().flat_map(groups_of).collect(), epsilon);
    merged.sort_by_key(|group| Reverse(group.size));
    let shape = (merged.len().min(MAX_POOLED), matrix.columns());
    Partition::new(matrix, Array2::from_shape_fn(shape, |(group, column)| merged[group].representative[column]))
}

/// The fits for k = 1, 2, … that removing the least useful group, again and again, passes through. `polish` goes
/// beyond the paper, which only reassigns the rows.
pub fn refine(mut pool: Partition, polish: bool, observer: &dyn Observer) -> Result<Vec<Fit>, Cancelled> {
    let mut fits = vec![];
    loop {
        checkpoint(observer)?;
        pool.reseed_empty();
        if polish {
            pool.polish(observer)?;
        }
        if pool.mec() == 0 {
            fits.clear();
        }
        fits.push(pool.to_fit());
        if pool.k() == 1 {
            fits.reverse();
            return Ok(fits);
        }
        pool.remove(pool.least_useful());
    }
}

/// Going down from the last of `fits`, the first k from which one group fewer raises the SSE by a share ε or more.
pub fn first_needed(fits: &[Fit], epsilon: f64) -> usize {
    let is_needed = |pair: &[Fit]| pair[0].sse() >= (1.0 + epsilon) * pair[1].sse();
    fits.windows(2).rposition(is_needed).map_or(1, |index| index + 2)
}

/// The fit at `k`, or the first perfect one. Beyond what refining gave, each k adds the worst-fitting row.
pub fn extended(fits: &mut Vec<Fit>, k: usize) -> Fit {
    while let Some(last) = fits.last().filter(|last| last.k() < k && last.mec > 0) {
        let mut grown = Partition::from(last);
        grown.push_worst_row();
        grown.reseed_empty();
        fits.push(grown.to_fit());
    }
    fits[k.min(fits.len()) - 1].clone()
}
