//! For each edit, the reads that carry it and the quality at which they do.

use rustc_hash::FxHashMap;

use crate::sample::{Contig, Edit, Pileup};

/// The highest Phred score that SAM can hold.
const MAX_QUALITY: u8 = 93;
/// Stands for the quality of a base that has none.
pub const UNSCORED: u8 = MAX_QUALITY + 1;

/// The quality at an offset into a segment's scores, which may be absent.
pub fn quality_at(scores: &[u8], offset: usize) -> u8 {
    scores.get(offset).map_or(UNSCORED, |&score| score.min(MAX_QUALITY))
}

#[derive(Clone, Copy, Default)]
pub struct Carrier {
    pub row: u32,
    pub quality: u8,
}

/// Edits are known by their index in the pile-up.
pub struct Carriers {
    starts: Vec<usize>,
    carriers: Vec<Carrier>,
}

impl Carriers {
    pub fn new(contig: &Contig, pileup: &Pileup) -> Self {
        let mut starts = vec![0];
        let mut next: FxHashMap<Edit, usize> = FxHashMap::default();
        next.reserve(pileup.edits.len());
        for (index, &(edit, count)) in pileup.edits.iter().enumerate() {
            next.insert(edit, starts[index]);
            starts.push(starts[index] + count as usize);
        }
        let mut carriers = vec![Carrier::default(); starts[pileup.edits.len()]];
        for (index, row) in (0..).zip(contig.rows.iter()) {
            let mut edits = row.edits.iter().peekable();
            for (segment, scores) in row.scored_segments() {
                while let Some(edit) = edits.next_if(|edit| edit.position < segment.span.end) {
                    let quality = quality_at(scores, edit.position.saturating_sub(segment.span.start) as usize);
                    if let Some(slot) = next.get_mut(edit) {
                        carriers[*slot] = Carrier { row: index, quality };
                        *slot += 1;
                    }
                }
            }
        }
        Self { starts, carriers }
    }

    pub fn of(&self, edit: usize) -> &[Carrier] {
        &self.carriers[self.starts[edit]..self.starts[edit + 1]]
    }
}
