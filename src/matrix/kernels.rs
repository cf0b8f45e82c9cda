//! The inner loops, compiled for several instruction sets and chosen at run time.
//!
//! Each row's result is computed on its own, so none depends on the number of threads.

use std::ops::{Add, Sub};

use multiversion::multiversion;
use ndarray::{ArrayView2, Axis};
use rayon::prelude::*;

use super::{Layout, Matrix};

/// How many representatives one pass over the rows serves: a 256-bit vector of 32-bit distances.
pub const LANES: usize = 8;

/// Rows for one task: enough work to repay waking a thread.
const ROWS_PER_TASK: usize = 4096;

/// A number that the kernels can sum.
pub trait Summand: Copy + Default + Send + Sync + Add<Output = Self> + Sub<Output = Self> {}

impl<T: Copy + Default + Send + Sync + Add<Output = T> + Sub<Output = T>> Summand for T {}

impl Matrix {
    /// For each distinct row, the sum of `values` (a line of `LANES` for each cell) over its observed entries.
    fn lane_sums<T: Summand>(&self, values: Vec<[T; LANES]>) -> Vec<[T; LANES]> {
        let table = term_table(&self.layout, values);
        let mut sums = vec![[T::default(); LANES]; self.distinct_rows()];
        if sums.len() < 2 * ROWS_PER_TASK {
            sum_terms(self, 0, &table, &mut sums);
        } else {
            let tasks = sums.par_chunks_mut(ROWS_PER_TASK).enumerate();
            tasks.for_each(|(task, sums)| sum_terms(self, task * ROWS_PER_TASK, &table, sums));
        }
        sums
    }

    /// The product with the unfolded tensor: for each line of `values` (one value a cell) and each distinct row, the
    /// sum over the row's observed entries.
    pub fn products<T: Summand>(&self, values: ArrayView2<T>) -> Vec<Vec<T>> {
        let block_products = |block: ArrayView2<T>| {
            let mut lines = vec![[T::default(); LANES]; self.layout.cells()];
            for (lane, values) in block.outer_iter().enumerate() {
                lines.iter_mut().zip(values).for_each(|(line, &value)| line[lane] = value);
            }
            by_lane(self.lane_sums(lines), block.nrows())
        };
        values.axis_chunks_iter(Axis(0), LANES).flat_map(block_products).collect()
    }

    /// For each representative and each distinct row, at how many observed entries they differ.
    pub fn mismatches(&self, representatives: ArrayView2<u8>) -> Vec<Vec<i32>> {
        let block_mismatches = |block: ArrayView2<u8>| {
            let mut lines = vec![[1; LANES]; self.layout.cells()];
            for (lane, representative) in block.outer_iter().enumerate() {
                for (column, &category) in representative.iter().enumerate() {
                    lines[self.layout.cells_of(column).start + usize::from(category)][lane] = 0;
                }
            }
            by_lane(self.lane_sums(lines), block.nrows())
        };
        representatives.axis_chunks_iter(Axis(0), LANES).flat_map(block_mismatches).collect()
    }

    /// Adds `amount` to each of a distinct row's terms. [`Layout::cell_sums`] reads the result.
    #[inline]
    pub fn tally<T: Summand>(&self, distinct: usize, amount: T, by_term: &mut [T]) {
        for &term in self.terms(distinct) {
            by_term[term as usize] = by_term[term as usize] + amount;
        }
    }
}

fn by_lane<T: Copy>(sums: Vec<[T; LANES]>, lanes: usize) -> impl Iterator<Item = Vec<T>> {
    (0..lanes).map(move |lane| sums.iter().map(|line| line[lane]).collect())
}

/// From a value for each cell to one for each term: a difference is worth its cell less the baseline, and an
/// interval's ends are worth the prefix sum of the baselines, with opposite signs.
fn term_table<T: Summand>(layout: &Layout, mut table: Vec<[T; LANES]>) -> Vec<[T; LANES]> {
    let zero = [T::default(); LANES];
    let minus = |a: [T; LANES], b: [T; LANES]| std::array::from_fn(|lane| a[lane] - b[lane]);
    table.resize(layout.terms(), zero);
    let mut prefix = zero;
    for column in 0..layout.columns() {
        let baseline = table[layout.cells_of(column).start];
        table[layout.cells_of(column)].iter_mut().for_each(|line| *line = minus(*line, baseline));
        table[layout.opens(column)] = minus(zero, prefix);
        prefix = std::array::from_fn(|lane| prefix[lane] + baseline[lane]);
        table[layout.closes(column + 1)] = prefix;
    }
    table
}

#[multiversion(targets("x86_64+avx2", "x86_64+sse4.1"))]
fn sum_terms<T: Summand>(matrix: &Matrix, first_row: usize, table: &[[T; LANES]], sums: &mut [[T; LANES]]) {
    for (row, out) in (first_row..).zip(sums) {
        let mut sum = [T::default(); LANES];
        for &term in matrix.terms(row) {
            let line = &table[term as usize];
            for lane in 0..LANES {
                sum[lane] = sum[lane] + line[lane];
            }
        }
        *out = sum;
    }
}

/// Where `distances` beats `least`, takes it and notes `group` in `nearest`.
#[multiversion(targets("x86_64+avx2", "x86_64+sse4.1"))]
pub fn keep_nearer<T: Copy + Ord>(group: u32, distances: &[T], least: &mut [T], nearest: &mut [u32]) {
    for ((&distance, least), nearest) in distances.iter().zip(least).zip(nearest) {
        *nearest = if distance < *least { group } else { *nearest };
        *least = distance.min(*least);
    }
}

/// Lowers `second` to `distances` in the rows that are not in `group`.
#[multiversion(targets("x86_64+avx2", "x86_64+sse4.1"))]
pub fn keep_runner_up(group: u32, distances: &[i32], nearest: &[u32], second: &mut [i32]) {
    for ((&distance, &nearest), second) in distances.iter().zip(nearest).zip(second) {
        *second = (*second).min(if nearest == group { i32::MAX } else { distance });
    }
}

/// The weighted sum of how far `distances` falls below `least`.
#[multiversion(targets("x86_64+avx2", "x86_64+sse4.1"))]
pub fn saving(distances: &[i32], least: &[i32], weights: &[u32]) -> u64 {
    let rows = distances.iter().zip(least).zip(weights);
    rows.map(|((&distance, &least), &weight)| u64::from((least - distance).max(0) as u32) * u64::from(weight)).sum()
}
