//! A row being written from left to right, and a cursor that reads one the same way.

use super::{Change, Edit, Row, Segment, Span};

#[derive(Debug, Default)]
pub(super) struct Draft {
    segments: Vec<Segment>,
    edits: Vec<Edit>,
    pub qualities: Vec<u8>,
}

impl Draft {
    pub fn clear(&mut self) {
        self.segments.clear();
        self.edits.clear();
        self.qualities.clear();
    }

    pub fn row(&self) -> Row<'_> {
        Row { segments: &self.segments, edits: &self.edits, qualities: &self.qualities }
    }

    /// Adds a whole row that starts beyond this one's end.
    pub fn append(&mut self, row: Row<'_>) {
        self.segments.extend_from_slice(row.segments);
        self.edits.extend_from_slice(row.edits);
        self.qualities.extend_from_slice(row.qualities);
    }

    /// Adds a stretch, which lengthens the last one if it continues it.
    pub fn observe(&mut self, next: Segment, qualities: &[u8]) {
        self.qualities.extend_from_slice(qualities);
        match self.segments.last_mut() {
            _ if next.span.is_empty() => {}
            Some(last) if last.span.end == next.span.start && (last.read, last.strand) == (next.read, next.strand) => {
                last.span.end = next.span.end;
            }
            _ => self.segments.push(next),
        }
    }

    /// Adds an edit. A deletion that continues the last one lengthens it.
    pub fn edit(&mut self, position: u32, change: Change) {
        match (self.edits.last_mut(), change) {
            (Some(Edit { position: start, change: Change::Deletion(length) }), Change::Deletion(more))
                if *start + *length == position =>
            {
                *length += more;
            }
            _ => self.edits.push(Edit { position, change }),
        }
    }

    /// Removes the last edit if it is an insertion after this position.
    pub fn take_insertion_after(&mut self, position: u32) -> Option<u32> {
        let index = self.row().insertion_after(position)?;
        self.edits.pop();
        Some(index)
    }

    /// Adds a row's edits within a span, with deletions cut to fit.
    pub fn copy_edits(&mut self, row: Row<'_>, span: Span) {
        let first = row.edits.partition_point(|edit| edit.position < span.start);
        let before = row.edits[..first].iter().rfind(|edit| !matches!(edit.change, Change::Insertion(_)));
        for edit in before.into_iter().chain(&row.edits[first..]).take_while(|edit| edit.position < span.end) {
            let kept = edit.span().intersection(span);
            match edit.change {
                _ if kept.is_empty() => {}
                Change::Deletion(_) => self.edit(kept.start, Change::Deletion(kept.len() as u32)),
                change => self.edit(kept.start, change),
            }
        }
    }

    /// Adds the parts of a row that lie within ascending, disjoint spans.
    pub fn copy(&mut self, row: Row<'_>, spans: impl IntoIterator<Item = Span>) {
        let mut cursor = Cursor::new(row);
        for span in spans {
            let mut position = span.start;
            while let Some(segment) =
                cursor.seek(position).filter(|segment| segment.span.start.max(position) < span.end)
            {
                let part = segment.span.intersection(span);
                self.observe(Segment { span: part, ..segment }, cursor.qualities(part));
                self.copy_edits(row, part);
                position = part.end;
            }
        }
    }
}

/// Walks a row's segments, never backwards.
pub(super) struct Cursor<'a> {
    segments: &'a [Segment],
    qualities: &'a [u8],
}

impl<'a> Cursor<'a> {
    pub fn new(row: Row<'a>) -> Self {
        Self { segments: row.segments, qualities: row.qualities }
    }

    /// Moves to the first segment that ends after a position.
    pub fn seek(&mut self, position: u32) -> Option<Segment> {
        while let [passed, rest @ ..] = self.segments
            && passed.span.end <= position
        {
            self.qualities = self.qualities.get(passed.span.len()..).unwrap_or_default();
            self.segments = rest;
        }
        self.segments.first().copied()
    }

    /// The qualities of a part of the current segment; none where the row has none.
    pub fn qualities(&self, part: Span) -> &'a [u8] {
        let offset = self.segments.first().map_or(0, |segment| (part.start - segment.span.start) as usize);
        self.qualities.get(offset..offset + part.len()).unwrap_or_default()
    }
}
