//! Joins the alignments of one molecule, so that a position read twice counts once.
//!
//! Where they agree the higher quality stands. Where bases differ the better one stands, with the difference of the
//! qualities, and a tie is unobserved. An indel has no quality of its own: it is unobserved if the other alignment
//! reads across it without it, and stands if the other only ends there.

use crate::sample::{
    Change, Row, Segment, Span, Strand,
    draft::{Cursor, Draft},
};

#[derive(Debug, Default)]
pub(super) struct Joiner {
    joined: Draft,
    previous: Draft,
    masked: [Draft; 2],
}

impl Joiner {
    pub fn join<'a>(&'a mut self, mut parts: impl Iterator<Item = Row<'a>>) -> Row<'a> {
        self.joined.clear();
        let Some(first) = parts.next() else { return self.joined.row() };
        let Some(second) = parts.next() else { return first };
        join_two([first, second], &mut self.masked, &mut self.joined);
        for part in parts {
            std::mem::swap(&mut self.joined, &mut self.previous);
            self.joined.clear();
            join_two([self.previous.row(), part], &mut self.masked, &mut self.joined);
        }
        self.joined.row()
    }
}

fn join_two(mut rows: [Row<'_>; 2], masked: &mut [Draft; 2], joined: &mut Draft) {
    if rows.iter().any(|row| row.qualities.len() != row.observed()) {
        rows = rows.map(|row| Row { qualities: &[], ..row });
    }
    if rows[0].segments.last().zip(rows[1].segments.first()).is_some_and(|(a, b)| a.span.end < b.span.start) {
        return rows.into_iter().for_each(|row| joined.append(row));
    }
    let masks = disputed_indels(rows);
    if masks.iter().all(Vec::is_empty) {
        return sweep(rows, joined);
    }
    for ((draft, row), mask) in masked.iter_mut().zip(rows).zip(masks) {
        draft.clear();
        draft.copy(row, complement(mask));
    }
    sweep(masked.each_ref().map(Draft::row), joined);
}

/// The spans that each row must give up so that no indel is contradicted.
fn disputed_indels(rows: [Row<'_>; 2]) -> [Vec<Span>; 2] {
    let mut masks = [Vec::new(), Vec::new()];
    for (own, other) in [(0, 1), (1, 0)] {
        let indels = rows[own].edits.iter().filter(|edit| edit.change.is_indel());
        for &indel in indels.filter(|indel| rows[other].edits.binary_search(indel).is_err()) {
            let span = indel.span();
            let before = span.start.saturating_sub(u32::from(matches!(indel.change, Change::Deletion(_))));
            if [before, span.end].iter().all(|&flank| rows[other].segment_at(flank).is_some()) {
                masks[own].push(span);
            }
            masks[other].push(span);
        }
    }
    masks
}

fn complement(mut spans: Vec<Span>) -> impl Iterator<Item = Span> {
    spans.sort_unstable_by_key(|span| span.start);
    spans.push(Span::new(u32::MAX, u32::MAX));
    let mut from = 0;
    spans.into_iter().map(move |span| {
        let gap = Span::new(from, span.start);
        from = from.max(span.end);
        gap
    })
}

/// Walks two rows whose indels agree, a stretch at a time in which neither starts or ends a segment.
fn sweep(rows: [Row<'_>; 2], joined: &mut Draft) {
    let mut cursors = rows.map(Cursor::new);
    let mut position = 0;
    loop {
        let ahead = cursors.each_mut().map(|cursor| {
            let segment = cursor.seek(position)?;
            Some(Segment { span: Span::new(segment.span.start.max(position), segment.span.end), ..segment })
        });
        let (side, segment, until) = match ahead {
            [None, None] => return,
            [Some(a), Some(b)] if a.span.start == b.span.start => {
                let strand = if a.strand == b.strand { a.strand } else { Strand::Both };
                let both = Segment { span: a.span.intersection(b.span), read: a.read.hull(b.read), strand };
                overlap(both, rows, &cursors, joined);
                position = both.span.end;
                continue;
            }
            [Some(a), Some(b)] if a.span.start < b.span.start => (0, a, b.span.start),
            [Some(a), Some(b)] => (1, b, a.span.start),
            [Some(a), None] => (0, a, u32::MAX),
            [None, Some(b)] => (1, b, u32::MAX),
        };
        let span = Span::new(segment.span.start, segment.span.end.min(until));
        joined.observe(Segment { span, ..segment }, cursors[side].qualities(span));
        joined.copy_edits(rows[side], span);
        position = span.end;
    }
}

fn overlap(both: Segment, rows: [Row<'_>; 2], cursors: &[Cursor<'_>; 2], joined: &mut Draft) {
    let agree = |span: Span, joined: &mut Draft| {
        let [a, b] = cursors.each_ref().map(|cursor| cursor.qualities(span));
        joined.qualities.extend(a.iter().zip(b).map(|(a, b)| *a.max(b)));
        joined.observe(Segment { span, ..both }, &[]);
        joined.copy_edits(rows[0], span);
    };
    let mut from = both.span.start;
    while let Some(position) = next_dispute(rows, Span::new(from, both.span.end)) {
        agree(Span::new(from, position), joined);
        let span = Span::new(position, position + 1);
        if let [[a], [b]] = cursors.each_ref().map(|cursor| cursor.qualities(span))
            && a != b
        {
            joined.observe(Segment { span, ..both }, &[a.abs_diff(*b)]);
            joined.copy_edits(rows[usize::from(b > a)], span);
        }
        from = span.end;
    }
    agree(Span::new(from, both.span.end), joined);
}

/// The first position of a span at which the rows' edits differ.
fn next_dispute(rows: [Row<'_>; 2], span: Span) -> Option<u32> {
    let [mut a, mut b] = rows.map(|row| {
        let first = row.edits.partition_point(|edit| edit.position < span.start);
        row.edits[first..].iter().take_while(move |edit| edit.position < span.end)
    });
    loop {
        let next = [a.next(), b.next()];
        if next[0] != next[1] || next[0].is_none() {
            return next.into_iter().flatten().map(|edit| edit.position).min();
        }
    }
}
