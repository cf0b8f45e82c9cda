//! What holds of every solution.

use std::sync::atomic::{AtomicUsize, Ordering};

use proptest::prelude::*;

use super::{ALGORITHMS, solve, sorted_sizes};
use crate::{
    lcmc::{Algorithm, Rule, Solution, Solver, library},
    matrix::testing::{Dense, seeded, small_matrices},
    progress::Observer,
};

const RULES: [Rule; 4] = [Rule::Fixed(6), Rule::Knee, Rule::Fixed(2), Rule::Epsilon(0.05)];

/// Everything that a caller can see.
fn seen(solution: &Solution) -> impl PartialEq + std::fmt::Debug + Send + use<> {
    let Solution { fit, curve, knees, reason, splitting } = solution.clone();
    (fit.representatives().to_owned(), fit.assignments(), curve, knees, reason, splitting)
}

fn uneven() -> Dense {
    Dense::planted(&[300, 150, 40, 10], 40, 0.03, 0.3, 7)
}

/// Stops the work at the given poll.
struct Countdown(AtomicUsize);

impl Observer for Countdown {
    fn should_stop(&self) -> bool {
        self.0.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(1)).is_err()
    }
}

#[test]
fn the_ladder_finds_uneven_groups_under_every_rule() {
    for rule in [Rule::Fixed(4), Rule::Epsilon(0.05), Rule::Knee] {
        for splits in [1, 3] {
            assert_eq!(sorted_sizes(&solve(&uneven(), Algorithm::Ladder, splits, rule)), [300, 150, 40, 10]);
        }
    }
}

#[test]
fn splitting_reports_each_step() {
    let splitting = solve(&Dense::planted(&[90; 3], 30, 0.05, 0.0, 2), Algorithm::Trc, 3, Rule::Epsilon(0.2)).splitting;
    let splitting = splitting.unwrap();
    assert_eq!((splitting.parts, splitting.after_merging, splitting.after_refining), (vec![3; 3], 3, 3));
}

#[test]
fn a_large_epsilon_does_not_merge_unlike_groups_part_by_part() {
    let solution = solve(&Dense::planted(&[400; 4], 60, 0.2, 0.0, 1), Algorithm::Trc, 16, Rule::Epsilon(0.3));
    assert_eq!(sorted_sizes(&solution), [400; 4]);
}

#[test]
fn a_matrix_with_nothing_in_it_has_one_group() {
    let no_columns = Dense { categories: 1, rows: vec![vec![]; 3] };
    for dense in [Dense::parse(""), no_columns, Dense::parse("...*4"), Dense::parse("012")] {
        for (algorithm, splits) in ALGORITHMS.into_iter().flat_map(|algorithm| [(algorithm, 1), (algorithm, 3)]) {
            for rule in RULES {
                let Solution { fit, curve, .. } = solve(&dense, algorithm, splits, rule);
                assert_eq!((fit.k(), fit.sse(), fit.assignments()), (1, 0.0, vec![0; dense.rows.len()]));
                assert!(curve.starts_with(&[(1, 0.0), (2, 0.0)]));
            }
        }
    }
}

#[test]
fn earlier_solves_and_cancelled_ones_change_nothing() {
    let dense = Dense::planted(&[30, 20, 10], 12, 0.4, 0.2, 5);
    for (algorithm, splits) in [(Algorithm::Ladder, 1), (Algorithm::Ladder, 3), (Algorithm::Trc, 1)] {
        let mut solver = Solver::new(dense.sparse(), algorithm, splits, 1);
        for polls in [0, 3, 7, 12] {
            assert!(solver.solve(Rule::Knee, &Countdown(polls.into()), &|_| ()).is_err());
        }
        for rule in RULES {
            assert_eq!(seen(&solver.solve(rule, &(), &|_| ()).unwrap()), seen(&solve(&dense, algorithm, splits, rule)));
        }
    }
}

#[test]
fn each_fit_is_computed_once() {
    let (mut solver, fitted) = (Solver::new(uneven().sparse(), Algorithm::Ladder, 1, 1), AtomicUsize::new(0));
    for k in [5, 2, 5, 6] {
        solver.solve(Rule::Fixed(k), &(), &|_| _ = fitted.fetch_add(1, Ordering::Relaxed)).unwrap();
    }
    assert_eq!(fitted.into_inner(), 7);
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let dense = Dense::planted(&[6000, 2500, 500], 24, 0.3, 0.2, 4);
    for (algorithm, splits) in [(Algorithm::Ladder, 1), (Algorithm::Ladder, 4), (Algorithm::Trc, 1)] {
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| seen(&solve(&dense, algorithm, splits, Rule::Fixed(3))))
        };
        assert_eq!(on(1), on(3));
    }
}

#[test]
fn the_library_names_what_is_wrong_with_a_matrix() {
    let ragged = library::Matrix::from_rows(&[vec![Some(1)], vec![None, None]]);
    assert_eq!(ragged.err(), Some(library::Error::RaggedRow { row: 1, found: 2, expected: 1 }));
    let names = |count| library::Matrix::from_rows(&(0..count).map(|name| [None, Some(name)]).collect::<Vec<_>>());
    assert_eq!(names(256).err(), Some(library::Error::TooManyCategories { column: 1 }));
    let model =
        library::Params::new().algorithm(Algorithm::Trc).rule(Rule::Fixed(3)).fit(&names(255).unwrap()).unwrap();
    assert_eq!((model.sse(), model.complete(0, 0), model.complete(255, 1)), (2.0 * 252.0, None, None));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_solution_is_consistent(
        dense in small_matrices(),
        algorithm in prop::sample::select(&ALGORITHMS),
        splits in 1..4_usize,
        rule in prop::sample::select(&RULES),
    ) {
        let Solution { fit, curve, .. } = solve(&dense, algorithm, splits, rule);
        let mut mec = 0;
        for (row, group) in fit.assignments().into_iter().enumerate() {
            let distances: Vec<_> = fit.representatives().outer_iter().map(|held| dense.mismatches(row, held)).collect();
            prop_assert_eq!(Some(group as usize), (0..fit.k()).min_by_key(|&group| distances[group]));
            mec += distances[group as usize];
        }
        prop_assert_eq!(fit.sse(), 2.0 * mec as f64);
        prop_assert!(fit.sizes().iter().all(|&size| size > 0));
        prop_assert!(curve.contains(&(fit.k(), fit.sse())) && curve.iter().any(|&(k, _)| k == fit.k() + 1));
        if let Rule::Fixed(k) = rule {
            prop_assert!(fit.k() == k || fit.k() < k && mec == 0);
        }
    }

    #[test]
    fn the_ladder_falls_strictly_whatever_the_order_of_rows(dense in small_matrices()) {
        let curve = solve(&dense, Algorithm::Ladder, 1, Rule::Fixed(12)).curve;
        prop_assert!(curve.windows(2).all(|pair| pair[1].1 < pair[0].1 || pair[0].1 == 0.0));
        let reversed = Dense { rows: dense.rows.iter().rev().cloned().collect(), ..dense };
        prop_assert_eq!(solve(&reversed, Algorithm::Ladder, 1, Rule::Fixed(12)).curve, curve);
    }
}
