//! One record to segments and edits, against the first value seen at each position.

use super::{Alignment, Backbone, MAX_POSITIONS, Step, TooLong, indels::Insertions};
use crate::sample::{Change, DELETED, MAX_CATEGORIES, NO_BASE, NO_CATEGORY, Row, Segment, Span, Strand, draft::Draft};

/// A backbone cell that no row has observed yet. It equals no base, category or unknown cell.
const UNSEEN: u8 = MAX_CATEGORIES as u8;

/// A longer gap in a read is passed over and not deleted: each deleted position costs a quality, and such a gap is
/// a splice or a chimera.
const LONGEST_READ_DELETION: u32 = 20_000;

pub(super) fn is_base(cell: u8) -> bool {
    matches!(cell, b'A' | b'C' | b'G' | b'T')
}

#[derive(Debug)]
pub(super) struct Encoder {
    nucleotides: bool,
    backbone: Backbone,
    /// The part of the backbone that rows have reached; the rest is room to grow.
    covered: Span,
    insertions: Insertions,
    draft: Draft,
}

impl Encoder {
    pub fn new(nucleotides: bool) -> Self {
        let (backbone, covered, insertions, draft) = Default::default();
        Self { nucleotides, backbone, covered, insertions, draft }
    }

    /// Makes room in the backbone for a span.
    pub fn cover(&mut self, span: Span) -> Result<(), TooLong> {
        let covered = self.covered.hull(span);
        if covered.len() > MAX_POSITIONS as usize {
            return Err(TooLong);
        }
        self.covered = covered;
        if self.backbone.span().hull(covered) != self.backbone.span() {
            let room = covered.len() as u32 / 2;
            self.resize(Span::new(covered.start.saturating_sub(room), covered.end.saturating_add(room)));
        }
        Ok(())
    }

    fn resize(&mut self, span: Span) {
        let mut resized = Backbone { start: span.start, cells: vec![UNSEEN; span.len()] };
        let kept = span.intersection(self.backbone.span());
        if !kept.is_empty() {
            let (from, to) = (self.backbone.index(kept.start), resized.index(kept.start));
            resized.cells[to..][..kept.len()].copy_from_slice(&self.backbone.cells[from..][..kept.len()]);
        }
        self.backbone = resized;
    }

    /// The backbone over `region`, or else over what is covered, and the inserted sequences.
    pub fn finish(mut self, region: Option<Span>, unknown: u8) -> (Backbone, Insertions) {
        self.resize(region.unwrap_or(self.covered));
        self.backbone.cells.iter_mut().filter(|cell| **cell == UNSEEN).for_each(|cell| *cell = unknown);
        (self.backbone, self.insertions)
    }

    pub fn cells(&mut self, cells: &[u8]) -> Result<Row<'_>, TooLong> {
        self.cover(Span::new(0, cells.len() as u32))?;
        self.draft.clear();
        let observed = |cell: &u8| self.is_observed(*cell);
        if let (Some(first), Some(last)) = (cells.iter().position(observed), cells.iter().rposition(observed)) {
            let span = Span::new(first as u32, last as u32 + 1);
            self.stretch(Segment { span, read: span, strand: Strand::Unknown }, &cells[first..=last], &[]);
        }
        Ok(self.draft.row())
    }

    pub fn alignment(&mut self, alignment: &Alignment<'_>, window: Span, length: u32) -> Result<Row<'_>, TooLong> {
        let read = alignment.span().intersection(Span::new(0, length));
        let window = window.intersection(read);
        self.cover(window)?;
        self.draft.clear();
        // A gap or an insertion at either end of a read has nothing to hold it in place.
        let is_aligned = |step: &Step| matches!(step, Step::Aligned(1..));
        let first = alignment.steps.iter().position(is_aligned).unwrap_or(usize::MAX);
        let steps = &alignment.steps[..alignment.steps.iter().rposition(is_aligned).map_or(0, |last| last + 1)];
        let (mut position, mut offset) = (alignment.start, 0);
        for (index, &step) in steps.iter().enumerate() {
            let whole = Span::new(position, position.saturating_add(step.positions()));
            let segment = Segment { span: whole.intersection(window), read, strand: alignment.strand };
            match step {
                _ if index < first => {}
                Step::Aligned(_) if !segment.span.is_empty() => {
                    let from = offset + (segment.span.start - position) as usize;
                    let part = from..from + segment.span.len();
                    let qualities = alignment.qualities.get(part.clone()).unwrap_or_default();
                    self.stretch(segment, &alignment.bases[part], qualities);
                }
                // Part of a deletion would pass for another allele.
                Step::Deleted(1..) if segment.span == whole => self.deletion(segment, alignment.qualities, offset),
                Step::Inserted(1..) => self.insertion(position, &alignment.bases[offset..][..step.bases()]),
                _ => {}
            }
            (position, offset) = (whole.end, offset + step.bases());
        }
        Ok(self.draft.row())
    }

    fn deletion(&mut self, segment: Segment, qualities: &[u8], next_base: usize) {
        let length = segment.span.len() as u32;
        if let Some(flanks) = qualities.get(next_base - 1..=next_base) {
            if length > LONGEST_READ_DELETION {
                return;
            }
            self.draft.qualities.extend(std::iter::repeat_n(flanks[0].min(flanks[1]), length as usize));
        }
        self.draft.observe(segment, &[]);
        self.draft.edit(segment.span.start, Change::Deletion(length));
    }

    fn insertion(&mut self, next_position: u32, bases: &[u8]) {
        let anchored = self.draft.row().segments.last().is_some_and(|last| last.span.end == next_position);
        if !anchored || !bases.iter().copied().any(is_base) {
            return;
        }
        let anchor = next_position - 1;
        let mut inserted = match self.draft.take_insertion_after(anchor) {
            Some(earlier) => self.insertions.get(earlier).to_vec(),
            None => Vec::new(),
        };
        inserted.extend(bases.iter().map(|&base| if is_base(base) { base } else { NO_BASE }));
        self.draft.edit(anchor, Change::Insertion(self.insertions.intern(&inserted)));
    }

    fn is_observed(&self, cell: u8) -> bool {
        if self.nucleotides { is_base(cell) || cell == DELETED } else { cell != NO_CATEGORY }
    }

    /// Adds a cell for each position of `whole`, in as many segments as its unobserved cells leave.
    fn stretch(&mut self, whole: Segment, cells: &[u8], qualities: &[u8]) {
        let origin = self.backbone.index(whole.span.start);
        let position = |index: usize| whole.span.start + index as u32;
        let (mut from, mut index) = (0, 0);
        loop {
            index += common_prefix(&cells[index..], &self.backbone.cells[origin + index..]);
            match cells.get(index) {
                Some(&DELETED) if self.nucleotides => {
                    let length = cells[index..].iter().take_while(|&&cell| cell == DELETED).count();
                    self.draft.edit(position(index), Change::Deletion(length as u32));
                    index += length;
                }
                Some(&cell) if self.is_observed(cell) => {
                    match &mut self.backbone.cells[origin + index] {
                        unseen @ &mut UNSEEN => *unseen = cell,
                        _ => self.draft.edit(position(index), Change::Substitution(cell)),
                    }
                    index += 1;
                }
                next => {
                    let segment = Segment { span: Span::new(position(from), position(index)), ..whole };
                    self.draft.observe(segment, qualities.get(from..index).unwrap_or_default());
                    if next.is_none() {
                        return;
                    }
                    index += cells[index..].iter().take_while(|&&cell| !self.is_observed(cell)).count();
                    from = index;
                }
            }
        }
    }
}

/// The number of leading bytes in which two slices agree, found sixteen at a time.
fn common_prefix(left: &[u8], right: &[u8]) -> usize {
    let mut agreed = 0;
    for (a, b) in left.as_chunks::<16>().0.iter().zip(right.as_chunks::<16>().0) {
        if a != b {
            return agreed + (u128::from_le_bytes(*a) ^ u128::from_le_bytes(*b)).trailing_zeros() as usize / 8;
        }
        agreed += 16;
    }
    agreed + left[agreed..].iter().zip(&right[agreed..]).take_while(|(a, b)| a == b).count()
}
