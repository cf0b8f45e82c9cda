//! Each algorithm on a case small enough to work out on paper.

use ndarray::{Array2, array};

use super::{solve, sorted_sizes};
use crate::{
    lcmc::{
        Algorithm, Rule, adaptive,
        merge::{Pooled, merge},
        partition::Partition,
        search::{self, MAX_SEARCHED},
        split,
        trc::Relaxed,
    },
    matrix::testing::Dense,
};

fn partition(rows: &str, representatives: Array2<u8>) -> Partition {
    Partition::new(&Dense { categories: 2, ..Dense::parse(rows) }.sparse(), representatives)
}

fn bisect(sse: impl Fn(usize) -> f64) -> Option<usize> {
    search::bisect(0.01, |k| Ok(sse(k))).unwrap()
}

#[test]
fn the_search_finds_the_first_flat_k_wherever_it_is() {
    for flat in 1..=MAX_SEARCHED {
        assert_eq!(bisect(|k| 0.5_f64.powi(k.min(flat) as i32)), Some(flat));
    }
    assert_eq!(bisect(|k| 0.5_f64.powi(k as i32)), None);
    assert_eq!(bisect(|k| 3_usize.saturating_sub(k) as f64), Some(3), "a perfect fit");
}

#[test]
fn the_papers_search_fits_only_the_ks_that_it_visits() {
    let solution = solve(&Dense::planted(&[60; 7], 40, 0.1, 0.0, 1), Algorithm::Trc, 1, Rule::Epsilon(0.05));
    let visited: Vec<_> = solution.curve.iter().map(|&(k, _)| k).collect();
    assert_eq!((solution.fit.k(), visited), (7, vec![2, 3, 4, 5, 6, 7, 8, 9]));
}

#[test]
fn the_v_step_averages_rows_completed_from_the_old_v() {
    let matrix = Dense::parse("1 1 0 .").sparse();
    let mut relaxed = Relaxed::new(&matrix, array![[0]].view());
    assert_eq!(relaxed.objective, 2.0);
    relaxed.step();
    assert_eq!((&relaxed.v, relaxed.objective), (&array![[0.5, 0.5]], 0.75));
    relaxed.step();
    assert_eq!(relaxed.v, array![[0.375, 0.625]]);
}

#[test]
fn an_empty_group_restarts_from_the_worst_row() {
    let matrix = Dense::parse("000*3 001 11.").sparse();
    let relaxed = Relaxed::new(&matrix, array![[0, 0, 0], [0, 0, 0]].view());
    assert_eq!(relaxed.v.row(1), array![0.0, 1.0, 0.0, 1.0, 1.0, 0.0]);
    assert_eq!(relaxed.groups.sizes(), [4, 1]);
}

#[test]
fn groups_merge_when_the_union_costs_at_most_epsilon_more() {
    // Apart they cost 2 + 2, and together 5.
    let parts = [partition("0*3 1*2", array![[0]]), partition("1*3 0*2", array![[1]])];
    let merged =
        |epsilon| merge(parts[0].matrix().layout(), parts.iter().flat_map(Pooled::groups_of).collect(), epsilon);
    assert_eq!((merged(0.24).len(), merged(0.25).len()), (2, 1));
}

#[test]
fn a_union_stays_in_the_pool() {
    let part = partition("00*3 11", array![[0, 0], [1, 1]]);
    let merged = merge(part.matrix().layout(), (0..5).flat_map(|_| Pooled::groups_of(&part)).collect(), 0.01);
    let found: Vec<_> = merged.iter().map(|group| (group.representative.as_slice(), group.size)).collect();
    assert_eq!(found, [(&[0, 0][..], 15), (&[1, 1][..], 5)]);
}

#[test]
fn refining_removes_the_least_useful_group_and_not_the_rarest() {
    let pool = partition("00000*9 00001*3 11110", array![[0, 0, 0, 0, 0], [0, 0, 0, 0, 1], [1, 1, 1, 1, 0]]);
    let fits = split::refine(pool, false, &()).unwrap();
    assert_eq!(fits.iter().map(|fit| fit.mec).collect::<Vec<_>>(), [7, 3, 0]);
    assert_eq!(fits[1].sizes(), [12, 1]);
    assert_eq!([1.3, 1.4].map(|epsilon| split::first_needed(&fits[..2], epsilon)), [2, 1], "7 / 3 = 1 + 1.33");
}

#[test]
fn parts_share_out_every_row() {
    let matrix = Dense::parse("01*7 10*4").sparse();
    let sizes = |count| split::split(&matrix, count, 1).iter().map(|part| part.rows()).collect::<Vec<_>>();
    assert_eq!((sizes(3), sizes(50)), (vec![4, 4, 3], vec![1; 11]));
}

#[test]
fn atrc_sets_aside_rows_at_or_below_the_average_mec() {
    let noisy = partition("00000*4 00001*3 00011*2 11111", array![[0, 0, 0, 0, 0], [1, 1, 1, 1, 1]]);
    assert_eq!(adaptive::weights_left(&noisy, 0), [0, 3, 2, 1], "the average is 7 / 9");
    assert_eq!(adaptive::weights_left(&partition("01*2 10", array![[0, 0]]), 0), [0, 0], "all rows tie");
}

#[test]
fn atrc_yields_all_k_groups_however_uneven() {
    let solution = solve(&Dense::parse("000000*200 111000*20 000111*2"), Algorithm::AdaptiveTrc, 1, Rule::Fixed(3));
    assert_eq!((sorted_sizes(&solution), solution.fit.sse()), (vec![200, 20, 2], 0.0));
}

#[test]
fn the_ladder_drops_a_consensus_that_no_row_has() {
    let solution = solve(&Dense::parse("110000*5 001100*4 000011*3"), Algorithm::Ladder, 1, Rule::Fixed(3));
    assert_eq!(solution.curve, [(1, 48.0), (2, 24.0), (3, 0.0), (4, 0.0)]);
}
