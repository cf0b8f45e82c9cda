//! How cells and interval ends are numbered as terms.

use std::ops::{Add, Range, Sub};

/// A *cell* is one category of one column: a position in the paper's tensor, unfolded. Terms number the cells first,
/// then for each boundary between columns "an interval closes here" and "an interval opens here".
#[derive(Debug)]
pub struct Layout {
    /// Each column's first cell, and the number of cells.
    first_cells: Vec<u32>,
}

impl Layout {
    pub(super) fn new(categories: &[u8]) -> Self {
        let ends = categories.iter().scan(0, |end, &count| {
            *end += u32::from(count.max(1));
            Some(*end)
        });
        Self { first_cells: std::iter::once(0).chain(ends).collect() }
    }

    pub fn columns(&self) -> usize {
        self.first_cells.len() - 1
    }

    pub fn cells(&self) -> usize {
        self.first_cells[self.columns()] as usize
    }

    /// How many different terms there are.
    pub fn terms(&self) -> usize {
        self.opens(self.columns()) + 1
    }

    /// A column's cells, the baseline first.
    #[inline]
    pub fn cells_of(&self, column: usize) -> Range<usize> {
        self.first_cells[column] as usize..self.first_cells[column + 1] as usize
    }

    #[inline]
    pub(super) fn closes(&self, boundary: usize) -> usize {
        self.cells() + 2 * boundary
    }

    #[inline]
    pub(super) fn opens(&self, boundary: usize) -> usize {
        self.closes(boundary) + 1
    }

    /// Turns sums by term into sums by cell: for a tally of rows, how many were observed to have each category.
    pub fn cell_sums<T>(&self, by_term: &[T]) -> Vec<T>
    where
        T: Copy + Default + Add<Output = T> + Sub<Output = T>,
    {
        let mut sums = by_term[..self.cells()].to_vec();
        let mut observed = T::default();
        for column in 0..self.columns() {
            observed = observed + by_term[self.opens(column)] - by_term[self.closes(column)];
            if let Some((baseline, others)) = sums[self.cells_of(column)].split_first_mut() {
                *baseline = others.iter().fold(observed, |rest, &sum| rest - sum);
            }
        }
        sums
    }

    pub(super) fn carries(&self, terms: &[u32], column: usize, category: u8) -> bool {
        let cells = self.cells_of(column);
        let first_from = |term: usize| terms.get(terms.partition_point(|&t| (t as usize) < term)).map(|&t| t as usize);
        if category > 0 {
            return terms.binary_search(&(cells.start as u32 + u32::from(category))).is_ok();
        }
        let differs = first_from(cells.start).is_some_and(|term| cells.contains(&term));
        !differs && first_from(self.closes(column + 1)).is_some_and(|term| (term - self.cells()).is_multiple_of(2))
    }

    pub(super) fn overlay(&self, terms: &[u32], representative: &mut [u8]) {
        let (differences, ends) = terms.split_at(terms.partition_point(|&term| (term as usize) < self.cells()));
        let boundary = |term: u32| (term as usize - self.cells()) / 2;
        for interval in ends.chunks_exact(2) {
            representative[boundary(interval[0])..boundary(interval[1])].fill(0);
        }
        for &cell in differences {
            let column = self.first_cells.partition_point(|&first| first <= cell) - 1;
            representative[column] = (cell - self.first_cells[column]) as u8;
        }
    }
}
