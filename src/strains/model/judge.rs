//! Whether a strain that improves the likelihood is also more than PCR would make.

use super::{
    Problem,
    background::{Background, Block, reach},
    lanes::Lanes,
    mixture::{Mixture, Noise, distance},
    walk::Newborn,
};
use crate::sample::{EVENT_WIDTH, Span};
use crate::strains::Flag;

/// A read tells for a strain at these odds against all commoner strains and their chimeras.
const TELLING_ODDS: f32 = 9.0;
/// Two reads can be copies of one faulty molecule.
const LEAST_TELLING: f32 = 3.0;
/// One change has no second to confirm it, and among thousands of positions some mishap will recur a few times.
const LEAST_TELLING_ALONE: f32 = 8.0;
/// A strain that the background gives this often is left out.
const LIKELY_BACKGROUND: f64 = 0.003;
/// A strain that the background gives this often is weak.
const POSSIBLE_BACKGROUND: f64 = 1e-6;
/// One early error in PCR or reverse transcription can reach this frequency even in a clean sample.
pub const JACKPOT: f32 = 0.05;
/// Reads expected to be the strain's own that must span two mutations to link them.
const LEAST_LINKING: f32 = 1.5;
/// A read favours a strain at these odds.
const FAVOURING_ODDS: f32 = 2.0;
/// About how often a molecule has one given sporadic mutation, and how many bases one given joint may lie in. They
/// weigh joints against mutations.
const MUTATION_CHANCE: f32 = 0.01;
const JOINT_WIDTH: f32 = 100.0;
/// In mutations. Two joints must cost more than the one mutation that they could copy.
const LEAST_JOINT_COST: f32 = 0.8;

/// So many linked mutations are worth polishing whatever the background, which in the first rounds is mostly other strains.
const WELL_LINKED: usize = 4;
/// A frequency from under 16 reads is vaguer than this, and would match most of the background.
const WIDEST_REACH: f64 = 0.5;

pub const ECHO: &str = "it differs from a commoner strain only where that strain's reads are hard to align";
pub const SPORADIC: &str = "its variants are no more than the sample's sporadic ones would give";

pub enum Verdict {
    Kept(Option<Flag>),
    LeftOut(&'static str),
}

impl Problem {
    /// A verdict for each strain, which is measured against the commoner ones that are kept.
    pub(super) fn judge(&self, mixture: &Mixture, likelihoods: &[Lanes]) -> Vec<Verdict> {
        let mut verdicts: Vec<Verdict> = mixture.strains.iter().map(|_| Verdict::Kept(None)).collect();
        let mut kept: Vec<usize> = vec![];
        for strain in mixture.by_frequency() {
            if !kept.is_empty() {
                verdicts[strain] = self.verdict(mixture, likelihoods, strain, &kept);
            }
            kept.extend(matches!(verdicts[strain], Verdict::Kept(_)).then_some(strain));
        }
        verdicts
    }

    fn verdict(&self, mixture: &Mixture, likelihoods: &[Lanes], strain: usize, commoner: &[usize]) -> Verdict {
        let weighted = |batch: &[Lanes], strain: usize| batch[strain] * mixture.frequencies[strain];
        let odds = |batch: &[Lanes]| {
            weighted(batch, strain) / commoner.iter().fold(Lanes::ZERO, |sum, &other| sum + weighted(batch, other))
        };
        let odds: Vec<Lanes> = likelihoods.chunks_exact(mixture.k()).map(odds).collect();
        let telling: f32 = odds.iter().map(|odds| odds.exceeds(Lanes::splat(TELLING_ODDS)).sum()).sum();
        let (pattern, frequency) = (&mixture.strains[strain], mixture.frequencies[strain]);
        let changes = self.changes(mixture, pattern, commoner);
        if telling < LEAST_TELLING {
            return Verdict::LeftOut(match changes.is_empty() {
                true => "a mosaic of commoner strains, with no more reads than PCR chimeras would give",
                false => "fewer than three reads set it clearly apart",
            });
        }
        if changes.is_empty() {
            return Verdict::Kept(None);
        }
        let suspect = Suspect { mixture, pattern, frequency, parents: commoner, odds: &odds };
        let events = self.events(&suspect, &changes);
        if events.iter().all(|event| event.is_echo) {
            return Verdict::LeftOut(ECHO);
        }
        let is_lone = events.len() == 1 && frequency < JACKPOT;
        if is_lone && telling < LEAST_TELLING_ALONE {
            return Verdict::LeftOut("one change on a few reads is all that sets it apart");
        }
        let chance = self.by_background(&suspect, &events);
        if chance > LIKELY_BACKGROUND {
            Verdict::LeftOut(SPORADIC)
        } else if chance > POSSIBLE_BACKGROUND {
            Verdict::Kept(Some(Flag::LikeBackground))
        } else {
            Verdict::Kept(is_lone.then_some(Flag::LoneVariant))
        }
    }

    /// Whether a strain fresh from a walk may pass the judge. One that may do so on frequency is given the noise that
    /// has its frequency, if that is above `crowded`, and loses the alleles that are too rare for it.
    pub(super) fn prospects(
        &self,
        mixture: &Mixture,
        newborn: &mut Newborn,
        frequency: f32,
        crowded: f32,
    ) -> Prospects {
        let parents: Vec<usize> = (0..mixture.k()).collect();
        let mut changes = self.changes(mixture, &newborn.pattern, &parents);
        let suspect = Suspect { mixture, pattern: &newborn.pattern, frequency, parents: &parents, odds: &newborn.odds };
        if changes.is_empty() {
            return Prospects::Fair;
        }
        let events = self.events(&suspect, &changes);
        if events.iter().all(|event| event.is_echo) {
            return Prospects::Hopeless(ECHO);
        }
        if self.blocks(&events, false, &newborn.odds).iter().any(|block| block.events >= WELL_LINKED) {
            return Prospects::WellLinked;
        }
        let mut pattern = newborn.pattern.clone();
        for (site, noise) in mixture.noise.iter().enumerate() {
            let reach = reach(f64::from(frequency), f64::from(frequency * self.reads.depth(site)));
            let offset = |noise: &Noise| f64::from(noise.rate / frequency).ln();
            let own = &noise[usize::from(pattern[site])];
            if own.on && offset(own) < -reach && mixture.alleles_at(site).all(|other| other != pattern[site]) {
                pattern[site] = self.reads.commonest(site);
                changes.retain(|&change| change != site);
            }
            let is_telling = reach < WIDEST_REACH && frequency > crowded;
            let matches = |noise: &Noise| noise.on && is_telling && offset(noise).abs() < reach;
            // A variant that its reads span is already its own, or shown not to be.
            let spanned = || self.spanning(site, site, &newborn.odds) >= LEAST_LINKING;
            if let Some(allele) = noise.iter().position(matches).filter(|_| !spanned()) {
                pattern[site] = allele as u8;
                changes.push(site);
            }
        }
        changes.sort_unstable();
        let suspect = Suspect { pattern: &pattern, ..suspect };
        let chance = self.by_background(&suspect, &self.events(&suspect, &changes));
        if chance > LIKELY_BACKGROUND {
            return Prospects::Hopeless(SPORADIC);
        }
        newborn.pattern = pattern;
        Prospects::Fair
    }

    /// The sites, ascending, at which a strain is not a chimera that PCR could readily make of `parents`.
    fn changes(&self, mixture: &Mixture, pattern: &[u8], parents: &[usize]) -> Vec<usize> {
        let joint_cost = (mixture.switch_chance(JOINT_WIDTH).ln() / MUTATION_CHANCE.ln()).max(LEAST_JOINT_COST);
        let Descent { mut mutations, joints } = descent(mixture, pattern, parents, joint_cost);
        // One joint is an ordinary chimera, and further ones are as rare as mutations.
        mutations.extend(joints.into_iter().skip(1));
        mutations.sort_unstable();
        mutations
    }

    fn events(&self, suspect: &Suspect<'_>, changes: &[usize]) -> Vec<Event> {
        let position = |site: usize| self.reads.site(site).position();
        let parents = suspect.parents.iter().map(|&parent| &suspect.mixture.strains[parent]);
        let nearest = parents.min_by_key(|parent| distance(parent, suspect.pattern));
        let garbles = |site: u32| {
            nearest.is_some_and(|parent| parent[site as usize] != 0)
                && (self.indel_prone || self.reads.site(site as usize).is_indel())
        };
        let event = |sites: &[usize]| {
            let around = Span::new(
                position(sites[0]).saturating_sub(EVENT_WIDTH),
                position(sites[sites.len() - 1]) + EVENT_WIDTH + 1,
            );
            let is_indel = sites.iter().any(|&site| self.reads.site(site).is_indel());
            // Two errors close together are often aligned as a shift: an indel, or a run of substitutions.
            let is_shift = (self.indel_prone || is_indel) && sites.len() > 1 && suspect.frequency < JACKPOT;
            let mut beside = self.reads.sites.within(around);
            let is_echo =
                is_shift || beside.any(|site| garbles(site) && (self.indel_prone || sites != [site as usize]));
            let in_parent = |&site: &usize| {
                suspect.parents.iter().any(|&parent| suspect.mixture.strains[parent][site] == suspect.pattern[site])
            };

            Event { site: sites[0], is_indel, is_echo, is_shared: sites.iter().all(in_parent) }
        };
        changes.chunk_by(|&a, &b| position(b) - position(a) <= EVENT_WIDTH).map(event).collect()
    }

    /// How many of the reads that favour a strain observe two sites.
    fn spanning(&self, left: usize, right: usize, odds: &[Lanes]) -> f32 {
        let mut spanning = Lanes::ZERO;
        for (batch, column, other) in self.reads.columns_at_both(left, right) {
            let both = (Lanes::ONE - column.unobserved()) * (Lanes::ONE - other.unobserved());
            spanning += both * odds[batch].exceeds(Lanes::splat(FAVOURING_ODDS));
        }
        spanning.sum()
    }

    /// Groups the events of one kind by the reads that link them.
    fn blocks(&self, events: &[Event], indels: bool, odds: &[Lanes]) -> Vec<Block> {
        // An echo may be real, but it is never the only sign of a strain, and it adds no block of its own.
        let events: Vec<&Event> = events.iter().filter(|event| event.is_indel == indels).collect();
        let position = |event: &Event| self.reads.site(event.site).position();
        let block = |events: &[&Event]| Block {
            // An error seldom strikes just where strains differ, so such a change counts double among linked ones.
            events: events.len() + usize::from(events.len() > 1 && events.iter().any(|event| event.is_shared)),
            length: position(events[events.len() - 1]) - position(events[0]),
        };
        events
            .chunk_by(|a, b| self.spanning(a.site, b.site, odds) >= LEAST_LINKING)
            .filter(|events| events.iter().any(|event| !event.is_echo))
            .map(block)
            .collect()
    }

    /// The chance that the background makes a strain with these events.
    fn by_background(&self, suspect: &Suspect<'_>, events: &[Event]) -> f64 {
        let depth = events.iter().map(|event| self.reads.depth(event.site)).sum::<f32>() / events.len() as f32;
        let (frequency, reads) = (f64::from(suspect.frequency), f64::from(suspect.frequency * depth));
        let chance = |indels: bool| {
            self.background(suspect, indels).chance_of(&self.blocks(events, indels, suspect.odds), frequency, reads)
        };
        let chance = chance(false).min(chance(true));
        // On whole reads, a variant that excludes another marks a haplotype of the library, wherever that came from.
        let is_exclusive = |event: &Event| {
            !event.is_indel && !event.is_echo && self.reads.is_exclusive(event.site, suspect.pattern[event.site])
        };
        let is_haplotype = || self.reads.are_whole() && events.iter().any(is_exclusive);
        if chance > LIKELY_BACKGROUND && is_haplotype() { LIKELY_BACKGROUND } else { chance }
    }

    /// The lone variants of one kind that neither a suspect nor any strain has.
    fn background(&self, suspect: &Suspect<'_>, indels: bool) -> Background {
        // Where indel errors abound, the aligner shows them as substitutions too.
        let is_of_kind = |lone: &&Lone| self.reads.site(lone.site).is_indel() == indels || indels && self.indel_prone;
        let of_kind = self.lone.iter().filter(is_of_kind);
        let is_stray = |lone: &&Lone| {
            suspect.pattern[lone.site] != lone.allele
                && suspect.mixture.alleles_at(lone.site).all(|own| own != lone.allele)
        };
        let mut strays: Vec<f64> = of_kind.filter(is_stray).map(|lone| lone.frequency).collect();
        strays.sort_by(f64::total_cmp);
        Background { strays, positions: self.positions, error_rate: f64::from(self.error_rate) }
    }
}

/// A strain before the judge.
#[derive(Clone, Copy)]
struct Suspect<'a> {
    mixture: &'a Mixture,
    pattern: &'a [u8],
    frequency: f32,
    /// The strains that it might have been made from.
    parents: &'a [usize],
    /// For each batch, each read's odds of being its own.
    odds: &'a [Lanes],
}

/// Changes so close together that one mishap could have made them.
struct Event {
    site: usize,
    is_indel: bool,
    /// Some parent has these alleles too.
    is_shared: bool,
    /// An aligner may have made it, from indel errors or from a nearby mutation of the nearest parent.
    is_echo: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Prospects {
    /// Reads link several of its mutations.
    WellLinked,
    /// It may pass, mostly on frequency.
    Fair,
    /// It would be left out, for this reason.
    Hopeless(&'static str),
}

/// A variant that is surely real and that reads link to no other.
pub struct Lone {
    pub site: usize,
    pub allele: u8,
    pub frequency: f64,
}

/// The cheapest way to make a strain from others, as the sites of its mutations and joints.
struct Descent {
    mutations: Vec<usize>,
    joints: Vec<usize>,
}

fn descent(mixture: &Mixture, pattern: &[u8], parents: &[usize], joint_cost: f32) -> Descent {
    let differs = |parent: usize, site: usize| mixture.strains[parents[parent]][site] != pattern[site];
    let cheapest = |costs: &[f32]| (0..costs.len()).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0);
    let mut costs = vec![0.0; parents.len()];
    let mut came_from: Vec<usize> = vec![];
    for site in 0..mixture.noise.len() {
        let best = cheapest(&costs);
        let after_joint = costs[best] + joint_cost;
        for (parent, cost) in costs.iter_mut().enumerate() {
            came_from.push(if after_joint < *cost { best } else { parent });
            *cost = cost.min(after_joint) + f32::from(differs(parent, site));
        }
    }
    let (mut descent, mut parent) = (Descent { mutations: vec![], joints: vec![] }, cheapest(&costs));
    for (site, came_from) in came_from.chunks_exact(parents.len()).enumerate().rev() {
        descent.mutations.extend(differs(parent, site).then_some(site));
        descent.joints.extend((came_from[parent] != parent).then_some(site));
        parent = came_from[parent];
    }
    descent
}
