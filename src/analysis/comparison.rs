//! Which strains of one solve are the strains of another.
//!
//! Pairs are matched greedily, the closest first: by id, then by sequence where both regions overlap, then by
//! frequency. It costs strains² × length where every id has changed, and next to nothing where few have.

use super::{Outcome, Population};
use crate::{
    sample::Span,
    strains::{Decision, Haplotype, Strain},
};

/// A strain whose frequency changes by less than this share of itself has not moved.
const NOTICEABLE_SHARE: f64 = 0.05;
/// A strain that grows or shrinks by more than this factor, and whose sequence changes too, is another strain.
const PLAUSIBLE_FACTOR: f64 = 5.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Comparison {
    /// For each new strain, the old one that it continues.
    pub origins: Vec<Option<Origin>>,
    /// The old strains that no new one continues.
    pub gone: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Origin {
    pub index: usize,
    /// Positions that both know, and at which they differ.
    pub mismatches: usize,
    /// Whether the frequency changed enough to mention.
    pub moved: bool,
}

impl Comparison {
    pub fn new(old: &Population, new: &Population) -> Self {
        let mut origins = vec![None; new.strains.len()];
        let mut gone: Vec<usize> = (0..old.strains.len()).collect();
        let origin = |from: usize, to: usize, mismatches| {
            let (before, now) = (old.strains[from].frequency, new.strains[to].frequency);
            Some(Origin { index: from, mismatches, moved: (now - before).abs() > NOTICEABLE_SHARE * before })
        };
        for (to, strain) in new.strains.iter().enumerate() {
            if let Some(at) = gone.iter().position(|&from| old.strains[from].id == strain.id) {
                origins[to] = origin(gone.remove(at), to, 0);
            }
        }
        let mut pairs = Vec::new();
        for (to, strain) in new.strains.iter().enumerate().filter(|(to, _)| origins[*to].is_none()) {
            for &from in &gone {
                let factor = frequency_factor(&old.strains[from], strain);
                let apart = mismatches(old, &old.strains[from].haplotype, new, &strain.haplotype);
                pairs.extend(apart.filter(|&n| n == 0 || factor < PLAUSIBLE_FACTOR).map(|n| (n, factor, from, to)));
            }
        }
        pairs.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for (mismatches, _, from, to) in pairs {
            if origins[to].is_none() && gone.contains(&from) {
                gone.retain(|&other| other != from);
                origins[to] = origin(from, to, mismatches);
            }
        }
        Self { origins, gone }
    }

    /// The new strain that continues an old one.
    pub fn heir(&self, old: usize) -> Option<usize> {
        self.origins.iter().position(|origin| origin.is_some_and(|origin| origin.index == old))
    }
}

impl Outcome {
    /// Whether a decision's strain is in this result, as a strain or as a candidate.
    pub fn concerns(&self, decision: &Decision) -> bool {
        self.populations.iter().filter(|population| population.contig == decision.contig).any(|population| {
            let strains = population.strains.iter().map(|strain| &strain.id);
            strains.chain(population.candidates.iter().map(|candidate| &candidate.id)).any(|id| *id == decision.strain)
        })
    }
}

fn frequency_factor(a: &Strain, b: &Strain) -> f64 {
    a.frequency.max(b.frequency) / a.frequency.min(b.frequency).max(f64::MIN_POSITIVE)
}

/// Over the positions that both regions hold, if there are any.
fn mismatches(old: &Population, before: &Haplotype, new: &Population, now: &Haplotype) -> Option<usize> {
    let shared = Span::new(old.region.start.max(new.region.start), old.region.end.min(new.region.end));
    if shared.is_empty() {
        return None;
    }
    let before = before.cells.iter().skip((shared.start - old.region.start) as usize);
    let now = now.cells.iter().skip((shared.start - new.region.start) as usize);
    let unknown = new.alphabet.unknown();
    Some(before.zip(now).filter(|&(&a, &b)| a != b && a != unknown && b != unknown).count())
}
