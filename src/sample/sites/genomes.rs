//! The sites of genomes and tables, whose differences are real: those that enough rows share.

use super::Sites;
use crate::sample::{Contig, Pileup};

/// Rarer differences are mostly private to a row or a small cluster, and only blur the SSE curve.
pub const GENOME_MIN_FREQUENCY: f64 = 0.005;

/// A lower `min_frequency` admits rarer alleles; a higher one changes nothing.
pub fn genome_sites(contig: &Contig, pileup: &Pileup, min_frequency: f64) -> Sites {
    let least = min_frequency.min(GENOME_MIN_FREQUENCY) * contig.rows.len() as f64;
    let common = pileup.edits.iter().filter(|&&(_, count)| f64::from(count) >= least);
    Sites::new(contig, pileup, common.map(|&(edit, _)| edit))
}
