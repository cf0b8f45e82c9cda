//! Which strains of one solve are the strains of another.
//!
//! Pairs are matched greedily, the closest first: by id, then by sequence where both regions overlap, then by
//! frequency. It costs strains² × length where every id has changed, and next to nothing where few have.

use super::{Outcome, Population};
use crate::{
    sample::Span,
    strains::{Action, Decision, Haplotype, Strain, StrainId},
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
        self.population(&decision.contig)
            .is_some_and(|population| members(population).any(|it| *it.id == decision.strain))
    }

    pub fn population(&self, contig: &str) -> Option<&Population> {
        self.populations.iter().find(|population| population.contig == contig)
    }

    /// The decisions, readdressed to those strains of `earlier` that are here under another id, as in a new region.
    pub fn decisions_carried_from(&self, earlier: &Self) -> Vec<Decision> {
        let mut decisions = self.decisions.clone();
        for Decision { contig, strain, action } in &mut decisions {
            let Some((old, new)) = earlier.population(contig).zip(self.population(contig)) else { continue };
            let into = if let Action::Merge { into } = action { Some(into) } else { None };
            for id in [strain].into_iter().chain(into) {
                if let Some(renamed) = new_id(id, old, new) {
                    *id = renamed.clone();
                }
            }
        }
        decisions
    }
}

/// A strain or a candidate.
struct Member<'a> {
    id: &'a StrainId,
    haplotype: &'a Haplotype,
}

fn members(population: &Population) -> impl Iterator<Item = Member<'_>> {
    let strains = population.strains.iter().map(|it| Member { id: &it.id, haplotype: &it.haplotype });
    strains.chain(population.candidates.iter().map(|it| Member { id: &it.id, haplotype: &it.haplotype }))
}

/// Only where the sequences are equal and no other could be meant: in a narrower region a rejected artefact may
/// equal its parent, which must not be rejected for it.
fn new_id<'a>(id: &StrainId, old: &Population, new: &'a Population) -> Option<&'a StrainId> {
    if members(new).any(|member| member.id == id) {
        return None;
    }
    let equal = |was: &Member, now: &Member| mismatches(old, was.haplotype, new, now.haplotype) == Some(0);
    let was = members(old).find(|member| member.id == id)?;
    let mut heirs = members(new).filter(|now| equal(&was, now));
    let heir = heirs.next()?;
    (heirs.next().is_none() && members(old).filter(|other| equal(other, &heir)).count() == 1).then_some(heir.id)
}

fn frequency_factor(a: &Strain, b: &Strain) -> f64 {
    a.frequency.max(b.frequency) / a.frequency.min(b.frequency).max(f64::MIN_POSITIVE)
}

/// Over the positions that both regions hold, if there are any. An insertion that only one has counts as one.
fn mismatches(old: &Population, before: &Haplotype, new: &Population, now: &Haplotype) -> Option<usize> {
    let shared = Span::new(old.region.start.max(new.region.start), old.region.end.min(new.region.end));
    if shared.is_empty() {
        return None;
    }
    let only_in = |a: &Haplotype, b: &Haplotype| {
        a.insertions.iter().filter(|it| shared.contains(it.after.0) && !b.insertions.contains(it)).count()
    };
    let insertions = only_in(before, now) + only_in(now, before);
    let before = before.cells.iter().skip((shared.start - old.region.start) as usize);
    let now = now.cells.iter().skip((shared.start - new.region.start) as usize);
    let unknown = new.alphabet.unknown();
    Some(insertions + before.zip(now).filter(|&(&a, &b)| a != b && a != unknown && b != unknown).count())
}
