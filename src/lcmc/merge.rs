//! Algorithm 3 and the merge loop of Algorithm 4: groups from different parts become one when that costs little.
//!
//! A test reads only the columns where two representatives differ, and stops at the first that makes it fail.

use std::collections::VecDeque;

use ndarray::Array1;

use super::{groups::vote, partition::Partition};
use crate::matrix::Layout;

/// A group of rows, known by its counts.
pub struct Pooled {
    pub representative: Vec<u8>,
    pub size: i64,
    counts: Array1<i32>,
    mec: i64,
}

impl Pooled {
    /// A part's groups, each with its members' majority as its representative.
    pub fn groups_of(partition: &Partition) -> Vec<Self> {
        let (layout, groups) = (partition.matrix().layout(), partition.groups());
        let pooled = |group| {
            let (representative, counts) = (partition.representative(group), groups.counts(layout, group).into());
            Self::voted(layout, representative, groups.sizes()[group], counts)
        };
        (0..partition.k()).map(pooled).collect()
    }

    fn voted(layout: &Layout, mut representative: Vec<u8>, size: i64, counts: Array1<i32>) -> Self {
        vote(layout, &counts.to_vec(), &mut representative);
        let matching =
            representative.iter().enumerate().map(|(j, &c)| counts[layout.cells_of(j).start + usize::from(c)]);
        let mec = counts.iter().copied().map(i64::from).sum::<i64>() - matching.map(i64::from).sum::<i64>();
        Self { representative, size, counts, mec }
    }

    /// MEC(w) ≤ (1 + ε)(MEC₁ + MECⱼ), where w is the majority of the union.
    fn merges_with(&self, other: &Self, layout: &Layout, epsilon: f64) -> bool {
        let mut allowance = (epsilon * (self.mec + other.mec) as f64) as i64;
        let pairs = self.representative.iter().zip(&other.representative).enumerate();
        pairs.filter(|(_, (ours, theirs))| ours != theirs).all(|(column, (&ours, &theirs))| {
            let cells = layout.cells_of(column);
            let apart = self.counts[cells.start + usize::from(ours)] + other.counts[cells.start + usize::from(theirs)];
            let together = cells.map(|cell| self.counts[cell] + other.counts[cell]).max().unwrap_or(0);
            allowance -= i64::from(apart - together);
            allowance >= 0
        })
    }
}

/// Tests the first group against the others. A union stays in the pool, and a group that merges with none leaves it.
pub fn merge(layout: &Layout, groups: Vec<Pooled>, epsilon: f64) -> Vec<Pooled> {
    let (mut pool, mut merged) = (VecDeque::from(groups), vec![]);
    while let Some(first) = pool.pop_front() {
        let partner = pool.iter().position(|other| first.merges_with(other, layout, epsilon));
        match partner.and_then(|index| pool.remove(index)) {
            Some(other) => {
                let (size, counts) = (first.size + other.size, first.counts + other.counts);
                pool.push_front(Pooled::voted(layout, first.representative, size, counts));
            }
            None => merged.push(first),
        }
    }
    merged
}
