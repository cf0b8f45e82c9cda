//! Gives each insertion and deletion one spelling, wherever in a repeat an aligner put it.

use rustc_hash::FxHashMap;

use super::{Backbone, encode::is_base};
use crate::{
    progress::{Cancelled, Observer},
    sample::{Change, Edit, Rows, Segment},
};

/// Inserted sequences, each once.
#[derive(Debug, Default)]
pub(super) struct Insertions {
    list: Vec<Vec<u8>>,
    indices: FxHashMap<Vec<u8>, u32>,
}

impl Insertions {
    pub fn intern(&mut self, bases: &[u8]) -> u32 {
        self.indices.get(bases).copied().unwrap_or_else(|| {
            let index = self.list.len() as u32;
            self.list.push(bases.to_vec());
            self.indices.insert(bases.to_vec(), index);
            index
        })
    }

    pub fn get(&self, index: u32) -> &[u8] {
        &self.list[index as usize]
    }

    pub fn into_list(self) -> Vec<Vec<u8>> {
        self.list
    }
}

/// The sequences that the rows use, in order of first use. The rows are renumbered to match.
pub(in crate::sample) fn compact_insertions(rows: &mut Rows, all: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let mut used = Vec::new();
    let mut renumbered = vec![None; all.len()];
    for edit in rows.edits_mut() {
        if let Change::Insertion(index) = &mut edit.change {
            let old = *index as usize;
            *index = *renumbered[old].get_or_insert_with(|| {
                used.push(all[old].clone());
                used.len() as u32 - 1
            });
        }
    }
    used
}

/// Shifts each indel left while the row spells the same sequence. It stops at another edit, and keeps one base of
/// its segment to its left.
pub(super) fn shift_left(
    rows: &mut Rows,
    backbone: &Backbone,
    insertions: &mut Insertions,
    observer: &dyn Observer,
) -> Result<(), Cancelled> {
    rows.revise(observer, |segments, edits, mut qualities, revised| {
        if !edits.iter().any(|edit| edit.change.is_indel()) {
            return revised.extend_from_slice(edits);
        }
        let mut edits = edits.iter().copied().peekable();
        for segment in segments {
            let own = qualities.split_off_mut(..segment.span.len()).unwrap_or_default();
            while let Some(edit) = edits.next_if(|edit| edit.position < segment.span.end) {
                let shifted = match edit.change {
                    Change::Substitution(_) => edit,
                    Change::Deletion(_) => shift_deletion(edit, segment, own, backbone, revised),
                    Change::Insertion(index) => {
                        // The base at the new position may be edited, but must not already anchor an insertion.
                        let anchored = revised.last().is_some_and(|last| matches!(last.change, Change::Insertion(_)));
                        let floor = (edited_until(revised) + u32::from(anchored)).max(segment.span.start + 1);
                        shift_insertion(edit.position, index, floor, backbone, insertions)
                    }
                };
                revised.push(shifted);
            }
        }
    })
}

fn edited_until(edits: &[Edit]) -> u32 {
    edits.last().map_or(0, |&last| last.span().end)
}

/// A deletion that reaches the one before it takes it in.
fn shift_deletion(
    deletion: Edit,
    segment: &Segment,
    qualities: &mut [u8],
    backbone: &Backbone,
    before: &mut Vec<Edit>,
) -> Edit {
    let mut span = deletion.span();
    let index = |position: u32| (position - segment.span.start) as usize;
    loop {
        if let Some(earlier) = before.pop_if(|e| matches!(e.change, Change::Deletion(_)) && e.span().end == span.start)
        {
            span.start = earlier.position;
        }
        let free = span.start > edited_until(before).max(segment.span.start + 1);
        if !free || !is_base(backbone.at(span.end - 1)) || backbone.at(span.start - 1) != backbone.at(span.end - 1) {
            break;
        }
        (span.start, span.end) = (span.start - 1, span.end - 1);
        if !qualities.is_empty() {
            qualities.swap(index(span.start), index(span.end));
        }
    }
    let flanks = [index(span.start).checked_sub(1), Some(index(span.end))];
    if let Some(lower) = flanks.into_iter().filter_map(|flank| qualities.get(flank?).copied()).min() {
        qualities[index(span.start)..index(span.end)].fill(lower);
    }
    Edit { position: span.start, change: Change::Deletion(span.len() as u32) }
}

/// No base before `floor` may move into the insertion.
fn shift_insertion(anchor: u32, index: u32, floor: u32, backbone: &Backbone, insertions: &mut Insertions) -> Edit {
    let bases = insertions.get(index);
    let passed = (floor..=anchor).rev().map(|position| backbone.at(position));
    let shift = passed.zip(bases.iter().rev().cycle()).take_while(|(left, inserted)| left == *inserted).count();
    let index = match shift % bases.len() {
        0 => index,
        turn => {
            let mut rotated = bases.to_vec();
            rotated.rotate_right(turn);
            insertions.intern(&rotated)
        }
    };
    Edit { position: anchor - shift as u32, change: Change::Insertion(index) }
}
