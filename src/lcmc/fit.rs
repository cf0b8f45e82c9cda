//! A finished factorisation.

use std::sync::Arc;

use ndarray::{ArcArray2, ArrayView2};

use crate::matrix::Matrix;

/// The paper's U and a discrete V, with each row in the first group that fits it best. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Fit {
    pub(super) matrix: Arc<Matrix>,
    pub(super) representatives: ArcArray2<u8>,
    /// The group of each distinct row.
    pub(super) groups: Arc<[u32]>,
    pub(super) mec: u64,
    /// The rows of the group whose loss would raise the MEC least.
    pub(super) least_useful_size: i64,
}

impl Fit {
    pub fn k(&self) -> usize {
        self.representatives.nrows()
    }

    /// A mismatch is two unit differences between one-hot vectors, so this is twice the MEC.
    pub fn sse(&self) -> f64 {
        2.0 * self.mec as f64
    }

    /// A category for each group and column.
    pub fn representatives(&self) -> ArrayView2<'_, u8> {
        self.representatives.view()
    }

    /// The group of each row, in the order given.
    pub fn assignments(&self) -> Vec<u32> {
        self.matrix.distinct_of().iter().map(|&row| self.groups[row as usize]).collect()
    }

    /// How many rows each group has.
    pub fn sizes(&self) -> Vec<u64> {
        let mut sizes = vec![0; self.k()];
        for (&group, &weight) in self.groups.iter().zip(self.matrix.weights()) {
            sizes[group as usize] += u64::from(weight);
        }
        sizes
    }
}
