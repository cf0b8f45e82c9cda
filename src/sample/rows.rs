//! Rows in sparse form: the stretches that each covers, and its few differences from the backbone.

use std::sync::Arc;

use super::{Names, Span};
use crate::progress::{Cancelled, Observer, checkpoint};

/// The strand that a stretch was read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strand {
    Forward,
    Reverse,
    /// Where mates overlap.
    Both,
    /// The input does not say.
    Unknown,
}

/// A stretch in which a row is observed at every position. Deleted positions count as observed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Segment {
    pub span: Span,
    /// The whole alignment that this stretch is part of, so that a position's distance from a read's end is known.
    pub read: Span,
    pub strand: Strand,
}

/// How a row departs from the backbone. At one position an insertion sorts last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Change {
    /// Another base or category.
    Substitution(u8),
    /// This many positions are deleted, starting here.
    Deletion(u32),
    /// An entry of `Contig::insertions` follows this position.
    Insertion(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edit {
    pub position: u32,
    pub change: Change,
}

impl Change {
    pub fn is_indel(self) -> bool {
        !matches!(self, Self::Substitution(_))
    }
}

impl Edit {
    /// The positions that it deletes, else its own.
    pub fn span(self) -> Span {
        let length = if let Change::Deletion(length) = self.change { length } else { 1 };
        Span::new(self.position, self.position + length)
    }
}

/// A read, a pair, a genome or a line of a table.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    /// Ascending and disjoint.
    pub segments: &'a [Segment],
    /// Ascending, each at an observed position. Indels are shifted left as far as they go.
    pub edits: &'a [Edit],
    /// A Phred score for each observed position, segment after segment; empty where the input has none.
    /// A deleted position has the lower score of the bases on either side.
    pub qualities: &'a [u8],
}

impl<'a> Row<'a> {
    pub fn segment_at(self, position: u32) -> Option<&'a Segment> {
        let index = self.segments.partition_point(|segment| segment.span.end <= position);
        self.segments.get(index).filter(|segment| segment.span.contains(position))
    }

    /// The substitution at a position, or the deletion that covers it.
    pub fn change_at(self, position: u32) -> Option<Change> {
        let before = &self.edits[..self.edits.partition_point(|edit| edit.position <= position)];
        let last = before.iter().rfind(|edit| !matches!(edit.change, Change::Insertion(_)))?;
        let length = if let Change::Deletion(length) = last.change { length } else { 1 };
        (position - last.position < length).then_some(last.change)
    }

    /// The index of the bases inserted after a position.
    pub fn insertion_after(self, position: u32) -> Option<u32> {
        let last = self.edits[..self.edits.partition_point(|edit| edit.position <= position)].last()?;
        match last.change {
            Change::Insertion(index) if last.position == position => Some(index),
            _ => None,
        }
    }

    /// Each segment with its own qualities, which are empty where the row has none.
    pub fn scored_segments(self) -> impl Iterator<Item = (&'a Segment, &'a [u8])> {
        let mut rest = self.qualities;
        self.segments.iter().map(move |segment| {
            let (own, later) = rest.split_at(segment.span.len().min(rest.len()));
            rest = later;
            (segment, own)
        })
    }

    /// The number of observed positions.
    pub fn observed(self) -> usize {
        self.segments.iter().map(|segment| segment.span.len()).sum()
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Ends {
    segments: usize,
    edits: usize,
    qualities: usize,
}

/// The rows of one contig, packed end to end.
#[derive(Clone, Debug, Default)]
pub struct Rows {
    names: Arc<Names>,
    ends: Vec<Ends>,
    segments: Vec<Segment>,
    edits: Vec<Edit>,
    qualities: Vec<u8>,
}

impl Rows {
    pub fn push(&mut self, name: &str, row: Row<'_>) {
        Arc::make_mut(&mut self.names).push(name);
        self.segments.extend_from_slice(row.segments);
        self.edits.extend_from_slice(row.edits);
        self.qualities.extend_from_slice(row.qualities);
        self.ends.push(Ends {
            segments: self.segments.len(),
            edits: self.edits.len(),
            qualities: self.qualities.len(),
        });
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn names(&self) -> &Arc<Names> {
        &self.names
    }

    #[inline]
    pub fn get(&self, index: usize) -> Row<'_> {
        let start = index.checked_sub(1).map_or_else(Ends::default, |before| self.ends[before]);
        let end = self.ends[index];
        Row {
            segments: &self.segments[start.segments..end.segments],
            edits: &self.edits[start.edits..end.edits],
            qualities: &self.qualities[start.qualities..end.qualities],
        }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        (0..self.len()).map(|index| self.get(index))
    }
}

/// Changes in place, for building and clipping.
impl Rows {
    /// A pass over this many rows takes well under a millisecond for reads, and a few for genomes.
    pub(super) const PER_CHECKPOINT: usize = 1024;

    /// No rows yet, and room for as much as `other` holds.
    pub(super) fn with_room_for(other: &Self) -> Self {
        Self {
            names: Arc::default(),
            ends: Vec::with_capacity(other.ends.len()),
            segments: Vec::with_capacity(other.segments.len()),
            edits: Vec::with_capacity(other.edits.len()),
            qualities: Vec::with_capacity(other.qualities.len()),
        }
    }

    pub(super) fn edits_mut(&mut self) -> &mut [Edit] {
        &mut self.edits
    }

    /// Replaces each row's edits by those that `revise` writes from its segments, edits and qualities.
    pub(super) fn revise(
        &mut self,
        observer: &dyn Observer,
        mut revise: impl FnMut(&[Segment], &[Edit], &mut [u8], &mut Vec<Edit>),
    ) -> Result<(), Cancelled> {
        let (mut all, mut own) = (Vec::with_capacity(self.edits.len()), Vec::new());
        let mut start = Ends::default();
        for (index, end) in self.ends.iter_mut().enumerate() {
            if index.is_multiple_of(Self::PER_CHECKPOINT) {
                checkpoint(observer)?;
            }
            let (segments, edits) = (&self.segments[start.segments..end.segments], &self.edits[start.edits..end.edits]);
            revise(segments, edits, &mut self.qualities[start.qualities..end.qualities], &mut own);
            all.append(&mut own);
            start = *end;
            end.edits = all.len();
        }
        self.edits = all;
        Ok(())
    }

    /// Removes the rows in which nothing is observed, and returns their names.
    pub(super) fn remove_blank(&mut self) -> Names {
        let is_blank = |index: &usize| self.get(*index).segments.is_empty();
        let name = |index| self.names.get(index);
        let blank: Names = (0..self.len()).filter(is_blank).map(name).collect();
        if !blank.is_empty() {
            self.names = Arc::new((0..self.len()).filter(|index| !is_blank(index)).map(name).collect());
            let mut segments = 0;
            self.ends.retain(|end| std::mem::replace(&mut segments, end.segments) < end.segments);
        }
        blank
    }
}
