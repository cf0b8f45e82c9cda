//! A partly observed categorical matrix, and the distance kernels.
//!
//! Nearly every observed entry equals its column's baseline, so a row is kept as the ends of its observed intervals and
//! its few differences: a short list of *terms*. Any sum over a row's observed entries is then a sum of one table entry
//! for each term, and counting categories is adding one to each term. Equal rows are kept once, with a weight.
//!
//! Time and memory are linear in the number of terms. A table with no dominant category has a term for nearly every
//! entry, which is slower but still right.

mod builder;
pub mod kernels;
mod layout;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use builder::MatrixBuilder;
pub use layout::Layout;

/// The paper's R on Ω.
#[derive(Clone, Debug)]
pub struct Matrix {
    layout: Arc<Layout>,
    /// The terms of each distinct row, ascending, one row after another.
    terms: Vec<u32>,
    /// Where each distinct row starts in `terms`, and where the last ends.
    starts: Vec<usize>,
    weights: Vec<u32>,
    /// For each row as given, which distinct row it is.
    distinct_of: Vec<u32>,
}

impl Matrix {
    pub fn rows(&self) -> usize {
        self.distinct_of.len()
    }

    pub fn columns(&self) -> usize {
        self.layout.columns()
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    pub fn distinct_rows(&self) -> usize {
        self.weights.len()
    }

    /// How often each distinct row occurs. The commonest come first, and the rest in an order that is as good as
    /// random but depends on their content alone, so the order of the input never changes a fit.
    pub fn weights(&self) -> &[u32] {
        &self.weights
    }

    /// For each row as given, which distinct row it is.
    pub fn distinct_of(&self) -> &[u32] {
        &self.distinct_of
    }

    #[inline]
    pub fn terms(&self, distinct: usize) -> &[u32] {
        &self.terms[self.starts[distinct]..self.starts[distinct + 1]]
    }

    /// Whether a distinct row was observed to have `category` in `column`.
    pub fn carries(&self, distinct: usize, column: usize, category: u8) -> bool {
        self.layout.carries(self.terms(distinct), column, category)
    }

    /// Writes a distinct row's observed entries over `representative`.
    pub fn overlay(&self, distinct: usize, representative: &mut [u8]) {
        self.layout.overlay(self.terms(distinct), representative);
    }

    /// The matrix that has each distinct row as often as `weights` says.
    pub fn reweighted(&self, weights: &[u32]) -> Self {
        let kept = weights.iter().enumerate().filter(|&(_, &weight)| weight > 0);
        let mut matrix = Self::from_distinct(self.layout.clone(), kept.map(|(row, &weight)| (self.terms(row), weight)));
        let copies = (0..).zip(&matrix.weights).flat_map(|(row, &weight)| std::iter::repeat_n(row, weight as usize));
        matrix.distinct_of = copies.collect();
        matrix
    }

    fn from_distinct<'a>(layout: Arc<Layout>, rows: impl Iterator<Item = (&'a [u32], u32)>) -> Self {
        let mut matrix = Self { layout, terms: vec![], starts: vec![0], weights: vec![], distinct_of: vec![] };
        for (terms, weight) in rows {
            matrix.terms.extend_from_slice(terms);
            matrix.starts.push(matrix.terms.len());
            matrix.weights.push(weight);
        }
        matrix
    }
}
