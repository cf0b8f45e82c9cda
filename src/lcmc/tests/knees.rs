//! The knee rule on the shapes that populations have.

use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng};

use super::{solve, sorted_sizes};
use crate::{
    lcmc::{Algorithm, Rule, Solution},
    matrix::testing::Dense,
};

const COLUMNS: usize = 400;

fn knee(dense: &Dense) -> Solution {
    solve(dense, Algorithm::Ladder, 1, Rule::Knee)
}

/// Lineages `depth` changes from a common root. Within each, rows descend from earlier rows by a change or two, which
/// gives subgroups at every scale.
fn lineages(sizes: &[usize], depth: usize, seed: u64) -> Dense {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let changed = |row: &[Option<u8>], changes: usize, random: &mut ChaCha8Rng| {
        let mut row = row.to_vec();
        (0..changes).for_each(|_| row[random.random_range(0..COLUMNS)] = Some(random.random_range(1..4)));
        row
    };
    let mut rows = vec![];
    for &size in sizes {
        let first = rows.len();
        rows.push(changed(&[Some(0); COLUMNS], depth, &mut random));
        for _ in 1..size {
            let (parent, changes) = (random.random_range(first..rows.len()), random.random_range(1..=2));
            rows.push(changed(&rows[parent], changes, &mut random));
        }
    }
    Dense { categories: 4, rows }
}

#[test]
fn subgroups_do_not_split_a_lineage() {
    for seed in 0..8 {
        assert_eq!(knee(&lineages(&[300], 0, seed)).fit.k(), 1);
    }
}

#[test]
fn a_small_lineage_stands_out_from_the_subgroups_of_large_ones() {
    for seed in 0..8 {
        assert_eq!(sorted_sizes(&knee(&lineages(&[300, 250, 100, 30], 20, seed))), [300, 250, 100, 30]);
    }
}

#[test]
fn many_equal_groups_are_all_found_though_each_gains_little() {
    assert_eq!(knee(&Dense::planted(&[12; 40], 60, 0.15, 0.0, 1)).fit.k(), 40);
}

#[test]
fn noise_is_one_group() {
    assert_eq!(knee(&Dense::planted(&[500], 30, 1.0, 0.1, 1)).fit.k(), 1);
}

#[test]
fn in_clean_rows_one_common_difference_is_a_group_and_stray_ones_are_not() {
    assert_eq!(sorted_sizes(&knee(&Dense::parse("00000*110 10000*90 01000*2 00100 10010 00001"))), [114, 91]);
}

#[test]
fn pairs_of_rows_that_share_one_difference_are_no_groups() {
    assert_eq!(knee(&Dense::parse("0000*292 1000*2 0100*2 0010*2 0001*3")).fit.k(), 1);
}

#[test]
fn groups_within_groups_give_two_knees_and_the_finer_is_chosen() {
    let (coarse, fine) = (Dense::planted(&[120; 2], 200, 0.0, 0.0, 1), Dense::planted(&[40; 6], 30, 0.2, 0.0, 2));
    let rows = coarse.rows.into_iter().zip(fine.rows).map(|(coarse, fine)| [coarse, fine].concat()).collect();
    let solution = knee(&Dense { categories: 4, rows });
    assert_eq!((solution.knees, solution.fit.k()), (vec![2, 6], 6));
}
