//! Algorithm 5, aTRC: take the dominant representative, set aside the rows that it fits well, and go on with the rest.
//!
//! It costs k runs of TRC on ever fewer rows. The dominant group's noisier rows stay behind, and may give the same
//! representative again.

use std::sync::Arc;

use ndarray::Array2;

use super::{groups::with_row, partition::Partition, trc};
use crate::{
    matrix::Matrix,
    progress::{Cancelled, Observer},
};

pub fn fit(matrix: &Arc<Matrix>, k: usize, seed: u64, observer: &dyn Observer) -> Result<Partition, Cancelled> {
    let mut found = Array2::zeros((0, matrix.columns()));
    let mut rest = matrix.clone();
    loop {
        let partition = trc::fit(&rest, k - found.nrows(), seed, observer)?;
        let sizes = partition.groups().sizes();
        let dominant = (0..sizes.len()).rev().max_by_key(|&group| sizes[group]).unwrap_or(0);
        found = with_row(&found, &partition.representative(dominant));
        rest = Arc::new(rest.reweighted(&weights_left(&partition, dominant)));
        if found.nrows() == k || rest.rows() == 0 {
            break;
        }
    }
    let mut partition = Partition::new(matrix, found);
    partition.reseed_empty();
    while partition.k() < k && partition.push_worst_row() {
        partition.reseed_empty();
    }
    Ok(partition)
}

/// The weights without those rows of `group` whose MEC is at or below its average.
pub fn weights_left(partition: &Partition, group: usize) -> Vec<u32> {
    let rows = || partition.groups().of_row().iter().zip(partition.misfits()).zip(partition.matrix().weights());
    let members = rows().filter(|&((&of_row, _), _)| of_row as usize == group);
    let mec: i64 = members.map(|((_, &misfit), &weight)| i64::from(misfit) * i64::from(weight)).sum();
    let size = partition.groups().sizes()[group];
    let is_explained = |of_row: u32, misfit: i32| of_row as usize == group && i64::from(misfit) * size <= mec;
    rows().map(|((&of_row, &misfit), &weight)| if is_explained(of_row, misfit) { 0 } else { weight }).collect()
}
