//! A discrete fit that is being worked on: representatives come, go and are polished.
//!
//! Each representative's distances to all rows are kept, so a step pays only for the representatives that changed and
//! the rows that moved.

use std::sync::Arc;

use ndarray::{Array2, Axis, aview1};

use super::{
    Fit,
    groups::{Groups, nearest, vote, with_row, worst_row},
};
use crate::{
    matrix::{Matrix, kernels},
    progress::{Cancelled, Observer, checkpoint},
};

/// Polishing always ends, since each round lowers a whole number. This bounds a slow creep along a long matrix.
const MAX_ROUNDS: usize = 40;

#[derive(Clone)]
pub struct Partition {
    matrix: Arc<Matrix>,
    representatives: Array2<u8>,
    /// For each group, its representative's mismatches with each distinct row.
    distances: Vec<Arc<[i32]>>,
    groups: Groups,
    /// Each distinct row's mismatches with its own representative.
    misfits: Vec<i32>,
    /// Groups whose rows changed since they last voted.
    stale: Vec<bool>,
}

impl Partition {
    /// Gives each row to the nearest of at least one representative.
    pub fn new(matrix: &Arc<Matrix>, representatives: Array2<u8>) -> Self {
        let k = representatives.nrows();
        let mut partition = Self {
            matrix: matrix.clone(),
            distances: matrix.mismatches(representatives.view()).into_iter().map(Arc::from).collect(),
            representatives,
            groups: Groups::new(matrix, k),
            misfits: vec![],
            stale: vec![true; k],
        };
        partition.assign();
        partition
    }

    /// The best fit with one group.
    pub fn consensus(matrix: &Arc<Matrix>) -> Self {
        let mut partition = Self::new(matrix, Array2::zeros((1, matrix.columns())));
        partition.revote();
        partition
    }

    pub fn matrix(&self) -> &Matrix {
        &self.matrix
    }

    pub fn k(&self) -> usize {
        self.representatives.nrows()
    }

    pub fn groups(&self) -> &Groups {
        &self.groups
    }

    pub fn misfits(&self) -> &[i32] {
        &self.misfits
    }

    pub fn representative(&self, group: usize) -> Vec<u8> {
        self.representatives.row(group).to_vec()
    }

    pub fn mec(&self) -> u64 {
        self.misfits.iter().zip(self.matrix.weights()).map(|(&misfit, &weight)| misfit as u64 * u64::from(weight)).sum()
    }

    pub fn to_fit(&self) -> Fit {
        Fit {
            matrix: self.matrix.clone(),
            representatives: self.representatives.to_shared(),
            groups: self.groups.of_row().into(),
            mec: self.mec(),
            least_useful_size: self.groups.sizes()[self.least_useful()],
        }
    }

    /// The worst-fitting row, completed from its own representative. None when the fit is perfect.
    pub fn worst_row_completed(&self) -> Option<Vec<u8>> {
        let row = worst_row(&self.misfits)?;
        let mut completed = self.representative(self.groups.of_row()[row] as usize);
        self.matrix.overlay(row, &mut completed);
        Some(completed)
    }

    /// Adds a representative whose mismatches with each distinct row are `distances`.
    pub fn push(&mut self, representative: &[u8], distances: &[i32]) {
        self.representatives = with_row(&self.representatives, representative);
        self.distances.push(distances.into());
        self.groups.push_empty();
        self.stale.push(true);
        self.assign();
    }

    /// Adds the worst-fitting row as a representative, unless the fit is perfect.
    pub fn push_worst_row(&mut self) -> bool {
        let Some(seed) = self.worst_row_completed() else { return false };
        self.push(&seed, &self.matrix.mismatches(aview1(&seed).insert_axis(Axis(0)))[0]);
        true
    }

    pub fn remove(&mut self, group: usize) {
        self.representatives.remove_index(Axis(0), group);
        self.distances.remove(group);
        self.groups.remove(group);
        self.stale.remove(group);
        self.assign();
    }

    /// The group whose loss would raise the MEC least; of several, the last.
    pub fn least_useful(&self) -> usize {
        let mut second = vec![i32::MAX; self.misfits.len()];
        for (group, distances) in (0..).zip(&self.distances) {
            kernels::keep_runner_up(group, distances, self.groups.of_row(), &mut second);
        }
        let mut losses = vec![0; self.k()];
        for (row, &group) in self.groups.of_row().iter().enumerate() {
            losses[group as usize] += (second[row] - self.misfits[row]) as u64 * u64::from(self.matrix.weights()[row]);
        }
        (0..self.k()).rev().min_by_key(|&group| losses[group]).unwrap_or(0)
    }

    /// Replaces each group that has no row by the worst-fitting row, or drops it when all rows fit perfectly.
    pub fn reseed_empty(&mut self) {
        while let Some(empty) = self.groups.first_empty().filter(|_| self.k() > 1) {
            self.remove(empty);
            self.push_worst_row();
        }
    }

    /// TRC with the V step taken to its fixed point and projected: vote and assign in turn until nothing changes.
    pub fn polish(&mut self, observer: &dyn Observer) -> Result<(), Cancelled> {
        for _ in 0..MAX_ROUNDS {
            checkpoint(observer)?;
            self.reseed_empty();
            if !self.revote() {
                break;
            }
        }
        self.reseed_empty();
        Ok(())
    }

    /// One V step and one U step. Says whether any representative changed.
    fn revote(&mut self) -> bool {
        let layout = self.matrix.layout();
        let mut changed = vec![];
        for (group, representative) in self.representatives.outer_iter_mut().enumerate() {
            let representative = representative.into_slice().unwrap_or_default();
            if std::mem::take(&mut self.stale[group])
                && vote(layout, &self.groups.counts(layout, group), representative)
            {
                changed.push(group);
            }
        }
        if changed.is_empty() {
            return false;
        }
        let distances = self.matrix.mismatches(self.representatives.select(Axis(0), &changed).view());
        for (group, distances) in changed.into_iter().zip(distances) {
            self.distances[group] = distances.into();
        }
        self.assign();
        true
    }

    fn assign(&mut self) {
        let (wanted, misfits) = nearest(&self.distances);
        self.groups.move_to(&self.matrix, &wanted, &mut self.stale);
        self.misfits = misfits;
    }
}

impl From<&Fit> for Partition {
    fn from(fit: &Fit) -> Self {
        Self::new(&fit.matrix, fit.representatives.to_owned())
    }
}
