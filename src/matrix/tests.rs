use ndarray::Array2;
use proptest::prelude::*;

use super::{
    kernels::{self, LANES},
    testing::{Dense, seeded, small_matrices},
};

/// More than one block of lanes, and not a whole number of them.
fn representatives(dense: &Dense) -> Array2<u8> {
    Array2::from_shape_fn((LANES + 3, dense.columns()), |(p, j)| ((p * 7 + j * j * 3 + p * j) % 4) as u8)
}

fn assert_mismatches_are_plain(dense: &Dense) {
    let (matrix, representatives) = (dense.sparse(), representatives(dense));
    for (distances, representative) in matrix.mismatches(representatives.view()).iter().zip(representatives.rows()) {
        for (row, &distinct) in matrix.distinct_of().iter().enumerate() {
            assert_eq!(distances[distinct as usize] as usize, dense.mismatches(row, representative));
        }
    }
}

#[test]
fn equal_rows_are_kept_once_with_the_commonest_first() {
    let matrix = Dense::parse("0110 .01.*3 0110 ....").sparse();
    assert_eq!((matrix.rows(), matrix.columns(), matrix.weights()), (6, 4, &[3, 2, 1][..]));
    assert_eq!(matrix.distinct_of(), [1, 0, 0, 0, 1, 2]);
    assert_eq!(matrix.terms(0).len(), 3, "touching intervals are one, and the baseline is not stored");
}

#[test]
fn reweighting_drops_and_repeats_rows() {
    let matrix = Dense::parse("01*3 10*2 11").sparse();
    let part = matrix.reweighted(&[1, 0, 2]);
    assert_eq!((part.distinct_of(), part.terms(1)), (&[0, 1, 1][..], matrix.terms(2)));
}

#[test]
fn rows_shared_among_threads_get_the_plain_distances() {
    assert_mismatches_are_plain(&Dense::planted(&[9000], 16, 0.9, 0.2, 1));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn mismatches_equal_the_plain_count(dense in small_matrices()) {
        assert_mismatches_are_plain(&dense);
    }

    #[test]
    fn tallies_equal_the_plain_count(dense in small_matrices()) {
        let matrix = dense.sparse();
        let mut by_term = vec![0; matrix.layout().terms()];
        matrix.distinct_of().iter().for_each(|&row| matrix.tally(row as usize, 1, &mut by_term));
        for (cell, count) in matrix.layout().cell_sums(&by_term).into_iter().enumerate() {
            let plain = dense.rows.iter().filter(|row| row[cell / 4] == Some(cell as u8 % 4)).count();
            prop_assert_eq!(count, plain as i32);
        }
    }

    #[test]
    fn every_entry_can_be_read_back(dense in small_matrices()) {
        let matrix = dense.sparse();
        for (row, &distinct) in dense.rows.iter().zip(matrix.distinct_of()) {
            let mut overlaid = vec![9; row.len()];
            matrix.overlay(distinct as usize, &mut overlaid);
            for (column, &entry) in row.iter().enumerate() {
                prop_assert_eq!(overlaid[column], entry.unwrap_or(9));
                prop_assert!((0..4).all(|c| matrix.carries(distinct as usize, column, c) == (entry == Some(c))));
            }
        }
    }

    #[test]
    fn row_wise_kernels_equal_the_plain_ones(rows in prop::collection::vec((0..9, 0..9, 0..3_u32), 0..70)) {
        let new: Vec<i32> = rows.iter().map(|row| row.0).collect();
        let old: Vec<i32> = rows.iter().map(|row| row.1).collect();
        let groups: Vec<u32> = rows.iter().map(|row| row.2).collect();
        let plain_saving: i32 = rows.iter().filter(|(new, old, _)| new < old).map(|&(n, o, w)| (o - n) * w as i32).sum();
        prop_assert_eq!(kernels::saving(&new, &old, &groups), plain_saving as u64);
        let (mut least, mut nearest, mut second) = (old.clone(), groups.clone(), old.clone());
        kernels::keep_nearer(7, &new, &mut least, &mut nearest);
        kernels::keep_runner_up(1, &new, &groups, &mut second);
        for (row, &(new, old, group)) in rows.iter().enumerate() {
            prop_assert_eq!((least[row], nearest[row]), if new < old { (new, 7) } else { (old, group) });
            prop_assert_eq!(second[row], if group == 1 { old } else { old.min(new) });
        }
    }
}
