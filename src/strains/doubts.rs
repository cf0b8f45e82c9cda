//! The signs, in a strain's rows and alleles, that it may be an artefact.

use super::{Evidence, Flag, Strain, Variant};
use crate::sample::{Pileup, RowKind, Span};

/// With fewer reads, a frequency is not known to within a factor of two, and PCR copies of one molecule could do it all.
const FEW_READS: u64 = 10;
/// One or two genomes can be a bad assembly.
const FEW_GENOMES: u64 = 3;
/// A strand that should have given this many reads, and gave under a tenth of them, is missing.
const MISSED_ON_STRAND: f64 = 5.0;
/// Adapters, primers and misplaced indels spoil about this many bases at a read's end.
const READ_END: u32 = 10;
/// Errors and chimeras strike all strains about alike, and not this many times as often in one.
const MISFIT_FACTOR: f64 = 4.0;
/// A few stray reads of another strain give less misfit than this share of the entries, or this many mismatches.
const LEAST_MISFIT: (f64, u64) = (0.01, 10);

/// Whether a strain's rows fit it far worse than the commonest strain's fit that.
pub fn poor_fit(strain: &Strain, commonest: &Strain) -> Option<Flag> {
    let misfit = |strain: &Strain| strain.mec as f64 / strain.observed.max(1) as f64;
    let is_poor = misfit(strain) > (MISFIT_FACTOR * misfit(commonest)).max(LEAST_MISFIT.0);
    (is_poor && strain.mec >= LEAST_MISFIT.1).then_some(Flag::PoorFit)
}

pub fn few_rows(kind: RowKind, rows: u64) -> Option<Flag> {
    let least = if kind == RowKind::Reads { FEW_READS } else { FEW_GENOMES };
    (rows < least).then_some(Flag::FewRows { rows: rows as u32 })
}

/// Amplicons read some positions from one strand only, so the measure is the balance of all reads there.
pub fn one_strand(pileup: &Pileup, differences: &[Evidence]) -> Option<Flag> {
    let (mut seen, mut expected) = ([0.0; 2], [0.0; 2]);
    for evidence in differences {
        let position = evidence.variant.position.0;
        let (forward, reverse) = pileup.strands_at(position);
        let share = f64::from(evidence.supporting) / f64::from(pileup.depth_at(position).max(1));
        for (strand, (own, all)) in [(evidence.forward, forward), (evidence.reverse, reverse)].into_iter().enumerate() {
            seen[strand] += f64::from(own);
            expected[strand] += share * f64::from(all);
        }
    }
    let missing = |strand: usize| expected[strand] >= MISSED_ON_STRAND && seen[strand] < expected[strand] / 10.0;
    (missing(0) || missing(1)).then_some(Flag::OneStrand)
}

pub fn read_ends(differences: &[Evidence]) -> Option<Flag> {
    let farthest = differences.iter().filter_map(|evidence| evidence.end_distance).max()?;
    (farthest < READ_END).then_some(Flag::ReadEnds)
}

/// Whether a strain is one commoner strain up to some point and another from there on. `differences` are its own
/// from each of them.
pub fn mosaic(commoner: &[Strain], differences: &[Vec<Variant>]) -> Option<Flag> {
    let parents = || commoner.iter().zip(differences);
    let first_differences = parents().filter_map(|(parent, own)| Some((own.first()?.position.0, parent)));
    let last_differences = parents().filter_map(|(parent, own)| Some((own.last()?.position.0, parent)));
    let (left_until, left) = first_differences.rev().max_by_key(|&(position, _)| position)?;
    let (right_after, right) = last_differences.min_by_key(|&(position, _)| position)?;
    let joint = Span::new(right_after, left_until + 1);
    (right_after < left_until).then(|| Flag::Mosaic { left: left.name.clone(), right: right.name.clone(), joint })
}
