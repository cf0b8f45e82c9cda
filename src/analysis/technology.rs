//! Names what the rows are. The model needs no such name, as it fits the errors that it finds.

use crate::sample::{Contig, ErrorRates, RowKind, Strand};

/// No pair of short reads covers more.
const LONGEST_SHORT_READ: usize = 1000;
/// The share of wrong bases that parts consensus reads from raw ones.
const NOISY: f64 = 0.01;
/// Enough rows to tell what most are like.
const ROWS_LOOKED_AT: usize = 1000;

pub fn recognise(contig: &Contig, errors: Option<&ErrorRates>) -> &'static str {
    let Some(errors) = errors else { return if contig.kind == RowKind::Table { "rows" } else { "genomes" } };
    let rows = || contig.rows.iter().step_by(contig.rows.len().div_ceil(ROWS_LOOKED_AT).max(1));
    let looked_at = rows().count();
    let has_strand = |strand: Strand| rows().filter(|row| row.segments.iter().any(|own| own.strand == strand)).count();
    let paired = has_strand(Strand::Both)
        + (has_strand(Strand::Forward) + has_strand(Strand::Reverse)).saturating_sub(looked_at);
    if rows().map(|row| row.observed()).sum::<usize>() > LONGEST_SHORT_READ * looked_at {
        if errors.overall + errors.plain_indel() > NOISY { "noisy long reads" } else { "accurate long reads" }
    } else if 2 * paired > looked_at {
        "read pairs"
    } else {
        "reads"
    }
}
