//! Algorithm 2, TRC: alternate a relaxed V step on the imputed tensor with the U step, then project V.
//!
//! An iteration costs O(terms × k). The result depends on the start, and is often a poor optimum when groups differ
//! much in size.

use std::sync::Arc;

use ndarray::{Array2, ArrayView2, Zip};

use super::{
    groups::{Groups, nearest, vote, worst_row},
    partition::Partition,
    svd::right_singular_vectors,
};
use crate::{
    matrix::{Layout, Matrix},
    progress::{Cancelled, Observer, checkpoint},
};

/// The paper's η.
pub const TOLERANCE: f64 = 1e-5;
/// Far beyond what the stopping rule needs; it only guarantees an end.
const MAX_ITERATIONS: usize = 2000;
/// Squared distances are summed as whole multiples of 1/UNIT, so that equal distances tie exactly.
const UNIT: f64 = (1_u64 << 32) as f64;

/// TRC from the paper's start. It has fewer than `k` groups only when they fit perfectly.
pub fn fit(matrix: &Arc<Matrix>, k: usize, seed: u64, observer: &dyn Observer) -> Result<Partition, Cancelled> {
    let start = project(matrix.layout(), right_singular_vectors(matrix, k, seed, observer)?.view());
    let mut relaxed = Relaxed::new(matrix, start.view());
    for _ in 0..MAX_ITERATIONS {
        checkpoint(observer)?;
        if relaxed.step() <= TOLERANCE {
            break;
        }
    }
    let mut partition = Partition::new(matrix, project(matrix.layout(), relaxed.v.view()));
    partition.reseed_empty();
    Ok(partition)
}

/// The first largest category of each fibre.
pub fn project(layout: &Layout, v: ArrayView2<f64>) -> Array2<u8> {
    let mut projected = Array2::zeros((v.nrows(), layout.columns()));
    for (slice, representative) in v.outer_iter().zip(projected.outer_iter_mut()) {
        vote(layout, &slice.to_vec(), representative.into_slice().unwrap_or_default());
    }
    projected
}

/// An iterate of problem P1.
pub struct Relaxed<'a> {
    matrix: &'a Matrix,
    /// For each group, a distribution over each column's cells.
    pub v: Array2<f64>,
    pub groups: Groups,
    /// The paper's f.
    pub objective: f64,
}

impl<'a> Relaxed<'a> {
    pub fn new(matrix: &'a Matrix, start: ArrayView2<u8>) -> Self {
        let (k, layout) = (start.nrows(), matrix.layout());
        let mut v = Array2::zeros((k, layout.cells()));
        for ((group, column), &category) in start.indexed_iter() {
            v[[group, layout.cells_of(column).start + usize::from(category)]] = 1.0;
        }
        let mut relaxed = Self { matrix, v, groups: Groups::new(matrix, k), objective: 0.0 };
        relaxed.u_step();
        relaxed
    }

    /// One iteration. Returns the least of the stopping rule's three measures.
    pub fn step(&mut self) -> f64 {
        let (old_v, old_objective) = (self.v.clone(), self.objective);
        self.v_step();
        self.u_step();
        let moved = Zip::from(&self.v).and(&old_v).fold(0.0, |sum, new, old| sum + (new - old).powi(2)).sqrt();
        moved.min(self.objective).min((self.objective - old_objective).abs() / old_objective.max(1.0))
    }

    /// The mean of a group's rows, each completed from the old V.
    fn v_step(&mut self) {
        let layout = self.matrix.layout();
        for (group, mut slice) in self.v.outer_iter_mut().enumerate() {
            let (size, counts) = (self.groups.sizes()[group] as f64, self.groups.counts(layout, group));
            for cells in (0..layout.columns()).map(|column| layout.cells_of(column)).filter(|_| size > 0.0) {
                let missing = size - f64::from(counts[cells.clone()].iter().sum::<i32>());
                cells.for_each(|cell| slice[cell] = (f64::from(counts[cell]) + missing * slice[cell]) / size);
            }
        }
    }

    /// Assigns the rows, and restarts each group that gets none from the worst-fitting row.
    fn u_step(&mut self) {
        let k = self.v.nrows();
        let mut distances = self.distances(self.v.view());
        let mut misfits = self.assign(&distances);
        for _ in 0..k {
            let (Some(empty), Some(row)) = (self.groups.first_empty(), worst_row(&misfits)) else { break };
            self.restart(empty, row);
            distances[empty] = self.distances(self.v.slice(ndarray::s![empty..=empty, ..])).remove(0);
            misfits = self.assign(&distances);
        }
        let weighted = misfits.iter().zip(self.matrix.weights()).map(|(&d, &weight)| d as f64 * f64::from(weight));
        self.objective = weighted.sum::<f64>() / UNIT / 2.0;
    }

    fn assign(&mut self, distances: &[Vec<i64>]) -> Vec<i64> {
        let (wanted, misfits) = nearest(distances);
        self.groups.move_to(self.matrix, &wanted, &mut vec![false; distances.len()]);
        misfits
    }

    /// Makes `group` the row where that is observed, and the row's own representative elsewhere.
    fn restart(&mut self, group: usize, row: usize) {
        const UNOBSERVED: u8 = u8::MAX;
        let layout = self.matrix.layout();
        let mut entries = vec![UNOBSERVED; layout.columns()];
        self.matrix.overlay(row, &mut entries);
        let mut slice = self.v.row(self.groups.of_row()[row] as usize).to_owned();
        for (column, &entry) in entries.iter().enumerate().filter(|&(_, &entry)| entry != UNOBSERVED) {
            (0..).zip(layout.cells_of(column)).for_each(|(c, cell)| slice[cell] = f64::from(c == usize::from(entry)));
        }
        self.v.row_mut(group).assign(&slice);
    }

    /// Each row's squared distance to each slice: an entry of category c adds ‖e_c − v‖² = 1 − 2v_c + ‖v‖².
    fn distances(&self, v: ArrayView2<f64>) -> Vec<Vec<i64>> {
        let layout = self.matrix.layout();
        let mut costs = Array2::zeros(v.raw_dim());
        for (slice, mut costs) in v.outer_iter().zip(costs.outer_iter_mut()) {
            for cells in (0..layout.columns()).map(|column| layout.cells_of(column)) {
                let norm: f64 = cells.clone().map(|cell| slice[cell] * slice[cell]).sum();
                cells.for_each(|cell| costs[cell] = ((1.0 - 2.0 * slice[cell] + norm) * UNIT + 0.5) as i64);
            }
        }
        self.matrix.products(costs.view())
    }
}
