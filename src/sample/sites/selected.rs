//! Tells a matrix of variant sites from reads whose columns are a genome's positions.
//!
//! Such a matrix has no invariant columns to learn the error rate from, and its neighbouring columns may lie far apart.

use crate::sample::{Contig, Pileup, Strand};

/// Errors stay under this frequency, or else spread over the three other bases more evenly than [`DOMINANCE`] allows.
const LEAST_FREQUENCY: f64 = 0.02;
const DOMINANCE: u32 = 3;

/// If most columns vary, the edits taken for errors, by their index in the pile-up: third alleles, and those on one
/// read, for which a column may have been selected.
pub fn errors_among_selected_sites(contig: &Contig, pileup: &Pileup) -> Option<Vec<usize>> {
    if contig.rows.iter().next()?.segments.iter().any(|segment| segment.strand != Strand::Unknown) {
        return None;
    }
    let substitutions: Vec<usize> =
        (0..pileup.edits.len()).filter(|&index| !pileup.edits[index].0.change.is_indel()).collect();
    let (position, count) = (|index: &usize| pileup.edits[*index].0.position, |index: &usize| pileup.edits[*index].1);
    let (mut varying, mut errors) = (0, vec![]);
    for column in substitutions.chunk_by(|a, b| position(a) == position(b)) {
        let second = column.iter().copied().max_by_key(count)?;
        let others = column.iter().copied().filter(|&index| index != second);
        let stands_out = count(&second) > DOMINANCE * others.clone().map(|index| count(&index)).sum::<u32>();
        varying += usize::from(stands_out && pileup.frequency(second) >= LEAST_FREQUENCY);
        errors.extend(others.chain((count(&second) == 1).then_some(second)));
    }
    (2 * varying > pileup.depth.iter().filter(|&&depth| depth > 0).count()).then_some(errors)
}
