//! What sets a strain apart from those that it might have been made from, as events and as blocks that reads link.

use super::{
    Problem,
    background::Block,
    judge::JACKPOT,
    lanes::Lanes,
    mixture::{Mixture, distance},
};
use crate::sample::Span;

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

/// A strain before the judge.
#[derive(Clone, Copy)]
pub struct Suspect<'a> {
    pub mixture: &'a Mixture,
    pub pattern: &'a [u8],
    pub frequency: f32,
    /// The strains that it might have been made from.
    pub parents: &'a [usize],
    /// For each batch, each read's odds of being its own.
    pub odds: &'a [Lanes],
}

/// Changes so close together that one mishap could have made them.
pub struct Event {
    pub site: usize,
    pub is_indel: bool,
    /// Some parent has these alleles too.
    pub is_shared: bool,
    /// An aligner may have made it, from indel errors or from a nearby mutation of the nearest parent.
    pub is_echo: bool,
}

impl Problem {
    /// The sites, ascending, at which a strain is not a chimera that PCR could readily make of `parents`.
    pub(super) fn changes(&self, mixture: &Mixture, pattern: &[u8], parents: &[usize]) -> Vec<usize> {
        let joint_cost = (mixture.switch_chance(JOINT_WIDTH).ln() / MUTATION_CHANCE.ln()).max(LEAST_JOINT_COST);
        let Descent { mut mutations, joints } = descent(mixture, pattern, parents, joint_cost);
        // One joint is an ordinary chimera, and further ones are as rare as mutations.
        mutations.extend(joints.into_iter().skip(1));
        mutations.sort_unstable();
        mutations
    }

    pub(super) fn events(&self, suspect: &Suspect<'_>, changes: &[usize]) -> Vec<Event> {
        let position = |site: usize| self.reads.site(site).position();
        let parents = suspect.parents.iter().map(|&parent| &suspect.mixture.strains[parent]);
        let nearest = parents.min_by_key(|parent| distance(parent, suspect.pattern));
        let garbles = |site: u32| {
            nearest.is_some_and(|parent| parent[site as usize] != 0)
                && (self.indel_prone || self.reads.site(site as usize).is_indel())
        };
        let event = |sites: &[usize]| {
            let around = Span::new(
                position(sites[0]).saturating_sub(self.reads.event_width),
                position(sites[sites.len() - 1]) + self.reads.event_width + 1,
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
        changes.chunk_by(|&a, &b| position(b) - position(a) <= self.reads.event_width).map(event).collect()
    }

    /// Whether enough of the reads that favour a strain observe two sites.
    pub(super) fn are_spanned(&self, left: usize, right: usize, odds: &[Lanes]) -> bool {
        let mut spanning = 0.0;
        self.reads.columns_at_both(left, right).any(|(batch, column, other)| {
            let both = (Lanes::ONE - column.unobserved()) * (Lanes::ONE - other.unobserved());
            spanning += (both * odds[batch].exceeds(Lanes::splat(FAVOURING_ODDS))).sum();
            spanning >= LEAST_LINKING
        })
    }

    /// Groups the events of one kind by the reads that link them.
    pub(super) fn blocks(&self, events: &[Event], indels: bool, odds: &[Lanes]) -> Vec<Block> {
        // An echo may be real, but it is never the only sign of a strain, and it adds no block of its own.
        let events: Vec<&Event> = events.iter().filter(|event| event.is_indel == indels).collect();
        let position = |event: &Event| self.reads.site(event.site).position();
        let block = |events: &[&Event]| Block {
            // An error seldom strikes just where strains differ, so such a change counts double among linked ones.
            events: events.len() + usize::from(events.len() > 1 && events.iter().any(|event| event.is_shared)),
            length: position(events[events.len() - 1]) - position(events[0]),
        };
        events
            .chunk_by(|a, b| self.are_spanned(a.site, b.site, odds))
            .filter(|events| events.iter().any(|event| !event.is_echo))
            .map(block)
            .collect()
    }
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
