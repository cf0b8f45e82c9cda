//! How many rows observe each position, and how many carry each edit.

use rustc_hash::FxHashMap;

use super::{Contig, Edit, Span, Strand};

/// Sums weights over spans, at a cost that does not grow with their lengths.
pub struct Coverage {
    start: u32,
    steps: Vec<f64>,
}

impl Coverage {
    pub fn new(region: Span) -> Self {
        Self { start: region.start, steps: vec![0.0; region.len() + 1] }
    }

    pub fn add(&mut self, span: Span, weight: f64) {
        let last = self.steps.len() - 1;
        self.steps[(span.start - self.start) as usize] += weight;
        self.steps[((span.end - self.start) as usize).min(last)] -= weight;
    }

    /// The sum at each position of the region.
    pub fn finish(mut self) -> Vec<f64> {
        self.steps.pop();
        let mut sum = 0.0;
        for step in &mut self.steps {
            sum += *step;
            *step = sum;
        }
        self.steps
    }

    fn counts(self) -> Vec<u32> {
        self.finish().into_iter().map(|sum| sum as u32).collect()
    }
}

pub struct Pileup {
    start: u32,
    /// For each position of the region.
    pub depth: Vec<u32>,
    forward: Vec<u32>,
    reverse: Vec<u32>,
    /// Each edit that some row has, ascending, with the number of those rows.
    pub edits: Vec<(Edit, u32)>,
}

impl Pileup {
    pub fn new(contig: &Contig) -> Self {
        let [mut depth, mut forward, mut reverse] = [(); 3].map(|()| Coverage::new(contig.region));
        let mut counts: FxHashMap<Edit, u32> = FxHashMap::default();
        for row in contig.rows.iter() {
            for segment in row.segments {
                depth.add(segment.span, 1.0);
                if matches!(segment.strand, Strand::Forward | Strand::Both) {
                    forward.add(segment.span, 1.0);
                }
                if matches!(segment.strand, Strand::Reverse | Strand::Both) {
                    reverse.add(segment.span, 1.0);
                }
            }
            row.edits.iter().for_each(|&edit| *counts.entry(edit).or_default() += 1);
        }
        let mut edits: Vec<(Edit, u32)> = counts.into_iter().collect();
        edits.sort_unstable();
        let start = contig.region.start;
        Self { start, depth: depth.counts(), forward: forward.counts(), reverse: reverse.counts(), edits }
    }

    pub fn depth_at(&self, position: u32) -> u32 {
        self.depth[(position - self.start) as usize]
    }

    /// The rows that read a position forward, and in reverse.
    pub fn strands_at(&self, position: u32) -> (u32, u32) {
        let offset = (position - self.start) as usize;
        (self.forward[offset], self.reverse[offset])
    }

    /// Where an edit stands in `edits`.
    pub fn index_of(&self, edit: Edit) -> Option<usize> {
        self.edits.binary_search_by_key(&edit, |&(edit, _)| edit).ok()
    }

    pub fn count(&self, edit: Edit) -> u32 {
        self.index_of(edit).map_or(0, |index| self.edits[index].1)
    }

    /// The share of rows that carry the edit at this index of `edits`.
    pub fn frequency(&self, index: usize) -> f64 {
        let (edit, count) = self.edits[index];
        f64::from(count) / f64::from(self.depth_at(edit.position).max(1))
    }
}
