//! Whether a strain that improves the likelihood is also more than PCR would make.

use super::{
    Problem,
    background::{Background, Block},
    lanes::Lanes,
    mixture::Mixture,
};
use crate::sample::EVENT_WIDTH;
use crate::strains::Flag;

/// A read tells for a strain at these odds against all commoner strains and their chimeras.
const TELLING_ODDS: f32 = 9.0;
/// Two reads can be copies of one faulty molecule.
const LEAST_TELLING: f32 = 3.0;
/// A strain that the background gives this often is left out.
const LIKELY_BACKGROUND: f64 = 0.003;
/// A strain that the background gives this often is weak.
const POSSIBLE_BACKGROUND: f64 = 1e-6;
/// One early error in PCR or reverse transcription can reach this frequency even in a clean sample.
const JACKPOT: f32 = 0.05;
/// Reads expected to be the strain's own that must span two mutations to link them.
const LEAST_LINKING: f32 = 1.5;
/// In a mosaic of other strains, a joint is preferred to two mutations and not to one.
const JOINT_COST: f32 = 1.5;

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
        let Descent { mutations, joints } = descent(mixture, strain, commoner);
        if telling < LEAST_TELLING {
            return Verdict::LeftOut(match mutations.is_empty() {
                true => "a mosaic of commoner strains, with no more reads than PCR chimeras would give",
                false => "fewer than three reads set it clearly apart",
            });
        }
        if mutations.is_empty() {
            return Verdict::Kept(None);
        }
        // One joint is an ordinary chimera, and further ones are as rare as mutations.
        let mut events = [mutations, joints.into_iter().skip(1).collect()].concat();
        events.sort_unstable();
        let frequency = mixture.frequencies[strain];
        let (mut chance, mut event_count) = (1.0_f64, 0);
        for indels in [false, true] {
            let own: Vec<usize> =
                events.iter().copied().filter(|&site| self.reads.site(site).is_indel() == indels).collect();
            let blocks = self.blocks(&own, &odds);
            let reads =
                own.iter().map(|&site| frequency * self.reads.depth(site)).sum::<f32>() / own.len().max(1) as f32;
            let background = self.background(mixture, strain, commoner, indels);
            chance = chance.min(background.chance_of(&blocks, f64::from(frequency), f64::from(reads)));
            event_count += blocks.iter().map(|block| block.events).sum::<usize>();
        }
        if chance > LIKELY_BACKGROUND {
            Verdict::LeftOut("its variants are no more than the sample's sporadic ones would give")
        } else if chance > POSSIBLE_BACKGROUND {
            Verdict::Kept(Some(Flag::LikeBackground))
        } else {
            Verdict::Kept((event_count == 1 && frequency < JACKPOT).then_some(Flag::LoneVariant))
        }
    }

    /// Groups sites by the reads that link them. `odds` are each read's for the strain.
    fn blocks(&self, sites: &[usize], odds: &[Lanes]) -> Vec<Block> {
        let position = |site: usize| self.reads.site(site).position();
        let linked = |&left: &usize, &right: &usize| {
            let mut rights = self.reads.columns_at(right).peekable();
            let mut spanning = Lanes::ZERO;
            for (batch, _, column) in self.reads.columns_at(left) {
                while rights.next_if(|other| other.0 < batch).is_some() {}
                if let Some((_, _, other)) = rights.next_if(|other| other.0 == batch) {
                    let both = (Lanes::ONE - column.unobserved()) * (Lanes::ONE - other.unobserved());
                    spanning += both * odds[batch].exceeds(Lanes::ONE);
                }
            }
            position(right) - position(left) <= EVENT_WIDTH || spanning.sum() >= LEAST_LINKING
        };
        let block = |sites: &[usize]| Block {
            events: sites.chunk_by(|&a, &b| position(b) - position(a) <= EVENT_WIDTH).count(),
            length: position(sites[sites.len() - 1]) - position(sites[0]),
        };
        sites.chunk_by(linked).map(block).collect()
    }

    /// The lone variants of one kind that no commoner strain has.
    fn background(&self, mixture: &Mixture, strain: usize, commoner: &[usize], indels: bool) -> Background {
        let has = |strain: usize, lone: &Lone| mixture.strains[strain][lone.site] == lone.allele;
        let of_kind = self.lone.iter().filter(|lone| self.reads.site(lone.site).is_indel() == indels);
        let loose: Vec<&Lone> = of_kind.filter(|lone| !commoner.iter().any(|&other| has(other, lone))).collect();
        Background {
            frequencies: loose.iter().map(|lone| lone.frequency).collect(),
            others: loose.iter().filter(|lone| !has(strain, lone)).map(|lone| lone.frequency).collect(),
            detectable: self.detectable,
            positions: self.positions,
        }
    }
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

fn descent(mixture: &Mixture, strain: usize, parents: &[usize]) -> Descent {
    let differs = |parent: usize, site: usize| mixture.strains[parents[parent]][site] != mixture.strains[strain][site];
    let cheapest = |costs: &[f32]| (0..costs.len()).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0);
    let mut costs = vec![0.0; parents.len()];
    let mut came_from: Vec<usize> = vec![];
    for site in 0..mixture.noise.len() {
        let best = cheapest(&costs);
        let after_joint = costs[best] + JOINT_COST;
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
