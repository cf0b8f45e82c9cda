//! Makes the backbone the rows' consensus, and rewrites their edits to match.

use rustc_hash::FxHashMap;

use super::Backbone;
use crate::{
    progress::{Cancelled, Observer, checkpoint},
    sample::{Change, Edit, Rows, Segment},
};

/// A position whose backbone cell has been outvoted.
struct Replaced {
    position: u32,
    old: u8,
    new: u8,
}

/// Returns the number of positions at which some row has a value. The others become `unknown`.
pub(super) fn rebase(
    rows: &mut Rows,
    backbone: &mut Backbone,
    unknown: u8,
    observer: &dyn Observer,
) -> Result<usize, Cancelled> {
    let (depths, dissent) = count(rows, backbone, observer)?;
    let replaced = outvoted(rows, backbone, &depths, &dissent);
    for (cell, _) in backbone.cells.iter_mut().zip(&depths).filter(|(_, depth)| **depth == 0) {
        *cell = unknown;
    }
    for change in &replaced {
        let index = backbone.index(change.position);
        backbone.cells[index] = change.new;
    }
    if !replaced.is_empty() {
        rows.revise(observer, |segments, edits, _, revised| rewrite(segments, edits, &replaced, revised))?;
    }
    Ok(depths.iter().filter(|&&depth| depth > 0).count())
}

/// For each position, the rows that have a value there, and those whose value is not the backbone's.
fn count(rows: &Rows, backbone: &Backbone, observer: &dyn Observer) -> Result<(Vec<i32>, Vec<i32>), Cancelled> {
    let mut depths = vec![0; backbone.cells.len() + 1];
    let mut dissent = vec![0; backbone.cells.len()];
    for (index, row) in rows.iter().enumerate() {
        if index.is_multiple_of(Rows::PER_CHECKPOINT) {
            checkpoint(observer)?;
        }
        for segment in row.segments {
            depths[backbone.index(segment.span.start)] += 1;
            depths[backbone.index(segment.span.end)] -= 1;
        }
        for edit in row.edits {
            let at = backbone.index(edit.position);
            match edit.change {
                Change::Substitution(_) => dissent[at] += 1,
                Change::Deletion(length) => {
                    depths[at] -= 1;
                    depths[at + length as usize] += 1;
                }
                Change::Insertion(_) => {}
            }
        }
    }
    for index in 1..depths.len() {
        depths[index] += depths[index - 1];
    }
    Ok((depths, dissent))
}

/// Votes are tallied only where the backbone lacks a majority. A tie goes to the lowest value.
fn outvoted(rows: &Rows, backbone: &Backbone, depths: &[i32], dissent: &[i32]) -> Vec<Replaced> {
    let agreeing = |at: usize| depths[at] - dissent[at];
    let contested = |at: usize| dissent[at] >= agreeing(at).max(1);
    if !(0..dissent.len()).any(contested) {
        return Vec::new();
    }
    let mut votes = FxHashMap::<(u32, u8), i32>::default();
    for edit in rows.iter().flat_map(|row| row.edits) {
        if let Change::Substitution(value) = edit.change
            && contested(backbone.index(edit.position))
        {
            *votes.entry((edit.position, value)).or_default() += 1;
        }
    }
    let mut ranked: Vec<_> = votes.into_iter().map(|((position, value), votes)| (position, -votes, value)).collect();
    ranked.sort_unstable();
    ranked.dedup_by_key(|&mut (position, ..)| position);
    ranked.retain(|&(position, rank, new)| (rank, new) < (-agreeing(backbone.index(position)), backbone.at(position)));
    ranked.into_iter().map(|(position, _, new)| Replaced { position, old: backbone.at(position), new }).collect()
}

fn rewrite(segments: &[Segment], edits: &[Edit], replaced: &[Replaced], revised: &mut Vec<Edit>) {
    let mut edits = edits.iter().copied().peekable();
    let mut edited_until = 0;
    for segment in segments {
        let first = replaced.partition_point(|change| change.position < segment.span.start);
        for &Replaced { position, old, new } in replaced[first..].iter().take_while(|r| r.position < segment.span.end) {
            let last_here = Edit { position, change: Change::Deletion(u32::MAX) };
            while let Some(edit) = edits.next_if(|edit| *edit <= last_here) {
                edited_until = edited_until.max(edit.span().end);
                if edit != (Edit { position, change: Change::Substitution(new) }) {
                    revised.push(edit);
                }
            }
            if edited_until <= position {
                revised.push(Edit { position, change: Change::Substitution(old) });
            }
        }
    }
    revised.extend(edits);
}
