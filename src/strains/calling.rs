//! A strain's full sequence, from its rows.

use rustc_hash::FxHashMap;

use super::{Haplotype, membership::Group};
use crate::sample::{Change, Contig, Coverage, Edit, Span};

/// With less than this many rows expected to be a strain's own at a position, its base there is unknown.
const LEAST_COVER: f64 = 0.5;

/// How many of a strain's rows are expected at each position of the region.
pub fn cover(contig: &Contig, group: &Group) -> Vec<f64> {
    let mut cover = Coverage::new(contig.region);
    for &(row, share) in &group.shares {
        contig.rows.get(row as usize).segments.iter().for_each(|segment| cover.add(segment.span, f64::from(share)));
    }
    cover.finish()
}

/// The edits that outweigh the backbone among a strain's rows, ascending.
pub fn vote(contig: &Contig, group: &Group, cover: &[f64]) -> Vec<Edit> {
    let mut votes: FxHashMap<Edit, f64> = FxHashMap::default();
    for &(row, share) in &group.shares {
        contig
            .rows
            .get(row as usize)
            .edits
            .iter()
            .for_each(|&edit| *votes.entry(edit).or_default() += f64::from(share));
    }
    let mut votes: Vec<(Edit, f64)> = votes.into_iter().collect();
    votes.sort_unstable_by_key(|&(edit, _)| edit);
    let mut deleted = Coverage::new(contig.region);
    let is_deletion = |edit: Edit| matches!(edit.change, Change::Deletion(_));
    votes.iter().filter(|vote| is_deletion(vote.0)).for_each(|&(edit, weight)| deleted.add(edit.span(), weight));
    let deleted = deleted.finish();
    let mut won = won_deletions(contig.region, &deleted, cover);
    votes.retain(|vote| !is_deletion(vote.0));
    for rivals in votes.chunk_by(|a, b| a.0.position == b.0.position && a.0.change.is_indel() == b.0.change.is_indel())
    {
        let offset = (rivals[0].0.position - contig.region.start) as usize;
        let for_backbone = cover[offset] - deleted[offset] - rivals.iter().map(|vote| vote.1).sum::<f64>();
        let best = rivals.iter().rev().max_by(|a, b| a.1.total_cmp(&b.1));
        won.extend(best.filter(|vote| vote.1 > for_backbone.max(LEAST_COVER)).map(|vote| vote.0));
    }
    won.sort_unstable();
    won
}

/// Rows often disagree about where a deletion ends, so each position has its own vote.
fn won_deletions(region: Span, deleted: &[f64], cover: &[f64]) -> Vec<Edit> {
    let mut won: Vec<Edit> = vec![];
    for offset in (0..cover.len()).filter(|&offset| deleted[offset] > (cover[offset] / 2.0).max(LEAST_COVER)) {
        let position = region.start + offset as u32;
        match won.last_mut() {
            Some(last) if last.span().end == position => last.change = Change::Deletion(position + 1 - last.position),
            _ => won.push(Edit { position, change: Change::Deletion(1) }),
        }
    }
    won
}

/// The backbone with these edits, unknown wherever the strain has no row.
pub fn haplotype(contig: &Contig, edits: &[Edit], cover: &[f64], depth: &[u32]) -> Haplotype {
    let mut haplotype = Haplotype::from_edits(contig, edits);
    let unknown = contig.alphabet.unknown();
    for (offset, cell) in haplotype.cells.iter_mut().enumerate() {
        if cover[offset] < LEAST_COVER && !(contig.backbone_is_given && depth[offset] == 0) {
            *cell = unknown;
        }
    }
    let Haplotype { cells, insertions } = &mut haplotype;
    insertions.retain(|insertion| cells[(insertion.after.0 - contig.region.start) as usize] != unknown);
    haplotype
}
