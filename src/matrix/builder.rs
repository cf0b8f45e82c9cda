//! Builds a matrix row by row, collapsing equal rows.

use std::{cmp::Reverse, collections::hash_map::Entry, hash::BuildHasher, ops::Range, sync::Arc};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Layout, Matrix};

pub struct MatrixBuilder {
    /// The distinct rows so far, in the order met.
    met: Matrix,
    by_digest: FxHashMap<u64, u32>,
    digests: Vec<u64>,
    row: Vec<u32>,
}

impl MatrixBuilder {
    /// `categories` says how many each column has. Category 0 is the baseline, and should be the commonest.
    pub fn new(categories: Vec<u8>) -> Self {
        let met = Matrix::from_distinct(Arc::new(Layout::new(&categories)), std::iter::empty());
        Self { met, by_digest: FxHashMap::default(), digests: vec![], row: vec![] }
    }

    /// Adds a row: the columns it was observed in, and its `(column, category)` wherever among them it is not the
    /// baseline. Both ascend.
    pub fn push_row(&mut self, observed: &[Range<u32>], differences: &[(u32, u8)]) {
        self.encode(observed, differences);
        let distinct = self.find_or_add();
        self.met.weights[distinct as usize] += 1;
        self.met.distinct_of.push(distinct);
    }

    pub fn finish(self) -> Matrix {
        let Self { met, digests, .. } = self;
        let mut order: Vec<usize> = (0..met.distinct_rows()).collect();
        order.sort_unstable_by_key(|&row| (Reverse(met.weights[row]), digests[row]));
        let mut rank = vec![0; order.len()];
        for (new, &old) in (0..).zip(&order) {
            rank[old] = new;
        }
        let rows = order.iter().map(|&row| (met.terms(row), met.weights[row]));
        let mut matrix = Matrix::from_distinct(met.layout.clone(), rows);
        matrix.distinct_of = met.distinct_of.iter().map(|&old| rank[old as usize]).collect();
        matrix
    }

    fn encode(&mut self, observed: &[Range<u32>], differences: &[(u32, u8)]) {
        let layout = &self.met.layout;
        self.row.clear();
        for &(column, category) in differences.iter().filter(|(_, category)| *category > 0) {
            let cells = layout.cells_of(column as usize);
            debug_assert!(usize::from(category) < cells.len() && observed.iter().any(|span| span.contains(&column)));
            self.row.push(cells.start as u32 + u32::from(category));
        }
        for span in observed.iter().filter(|span| !span.is_empty()) {
            let touches_last = self.row.pop_if(|last| *last as usize == layout.closes(span.start as usize)).is_some();
            if !touches_last {
                self.row.push(layout.opens(span.start as usize) as u32);
            }
            self.row.push(layout.closes(span.end as usize) as u32);
        }
        debug_assert!(self.row.is_sorted());
    }

    fn find_or_add(&mut self) -> u32 {
        let mut digest = FxBuildHasher.hash_one(&self.row);
        loop {
            match self.by_digest.entry(digest) {
                Entry::Occupied(known) if self.met.terms(*known.get() as usize) == self.row => return *known.get(),
                Entry::Occupied(_) => digest = digest.wrapping_add(1),
                Entry::Vacant(free) => {
                    self.met.terms.extend_from_slice(&self.row);
                    self.met.starts.push(self.met.terms.len());
                    self.met.weights.push(0);
                    self.digests.push(digest);
                    return *free.insert(self.digests.len() as u32 - 1);
                }
            }
        }
    }
}
