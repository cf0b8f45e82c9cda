//! What each part of a mixture costs, in nats: the length of a short description of it.
//!
//! The strains hang in a tree below their consensus. An allele is paid for once where it first occurs, and again, more
//! cheaply, on each branch that changes it; a branch with many changes pays less for each. Noise is paid for like a
//! mutation, and is likewise cheap where there is much of it at about the same rate.

use statrs::function::factorial::ln_factorial;

use super::{
    mixture::{Mixture, SiteNoise, distance},
    reads::Reads,
};
use crate::sample::{MAX_ALLELES, Pattern};

/// For having a strain at all, and its frequency: the usual ½ ln n for ten thousand reads, and as much again for the
/// many that were tried.
pub const STRAIN_PRICE: f64 = 9.0;
/// Viruses keep about one indel for twenty substitutions.
const INDEL_SURCHARGE: f32 = 3.0;
/// Where noise and a mutation explain an allele equally well, the mutation is the simpler story.
const NOISE_SURCHARGE: f32 = 1.0;
/// Rates are grouped by powers of two, down to one in a million.
const OCTAVES: usize = 21;

pub struct Prices<'a> {
    reads: &'a Reads,
    /// For saying which of all possible changes is an allele.
    novelty: f32,
    /// The number of changes that a branch chooses among.
    choices: f32,
    consensus: Pattern,
    /// Each with the price of one more change on it.
    branches: Vec<(Branch, f32)>,
    /// How much noise is on, by kind and octave.
    noise_counts: [[f32; OCTAVES]; 3],
    /// The cost of the whole mixture.
    pub total: f64,
}

struct Branch {
    strain: usize,
    /// None for the consensus.
    parent: Option<usize>,
    changes: usize,
}

impl<'a> Prices<'a> {
    pub fn new(reads: &'a Reads, positions: usize, mixture: &Mixture) -> Self {
        let choices = 2.0 * reads.site_count() as f32 + 2.0;
        let novelty = (6.0 * positions as f32 / choices).ln().max(0.0);
        let of_all = consensus_of(mixture, &(0..mixture.k()).collect::<Vec<_>>());
        // A strain that hangs from another must not vote twice for what they share.
        let children = spanning_tree(mixture, &of_all).into_iter().filter(|branch| branch.parent.is_none());
        let consensus = consensus_of(mixture, &children.map(|branch| branch.strain).collect::<Vec<_>>());
        let tree = spanning_tree(mixture, &consensus);
        let (branches, noise_counts) = (vec![], [[0.0; OCTAVES]; 3]);
        let mut prices = Self { reads, novelty, choices, consensus, branches, noise_counts, total: 0.0 };
        let mut total = STRAIN_PRICE * mixture.k() as f64;
        for branch in tree {
            total += branch.changes as f64 * f64::from(choices.ln()) - ln_factorial(branch.changes as u64);
            let next_change = prices.of_change(branch.changes);
            prices.branches.push((branch, next_change));
        }
        for (site, noise) in mixture.noise.iter().enumerate() {
            total += f64::from(prices.of_alleles(site, mixture.alleles_at(site)));
            for (allele, noise) in noise.iter().enumerate().filter(|(_, noise)| noise.on) {
                // Priced one after another, each is cheaper for those before it.
                total += f64::from(prices.of_noise(site, allele, noise.rate));
                prices.noise_counts[noise_kind(reads, site, allele)][octave(noise.rate)] += 1.0;
            }
        }
        prices.total = total;
        prices
    }

    pub fn consensus(&self) -> &Pattern {
        &self.consensus
    }

    /// For an allele that no strain has yet.
    pub fn of_novelty(&self, site: usize) -> f32 {
        self.novelty + if self.reads.site(site).is_indel() { INDEL_SURCHARGE } else { 0.0 }
    }

    /// For one more change on a branch that has some already.
    pub fn of_change(&self, changes: usize) -> f32 {
        (self.choices / (changes + 1) as f32).ln()
    }

    fn of_alleles(&self, site: usize, alleles: impl Iterator<Item = u8>) -> f32 {
        let present = alleles.fold(0_u8, |present, allele| present | 1 << allele);
        (present.count_ones().max(1) - 1) as f32 * self.of_novelty(site)
    }

    /// For the strains having these alleles at a site, with the tree as it stands.
    pub fn of_site(&self, site: usize, alleles: &[u8]) -> f32 {
        let given_root = |root: u8| -> f32 {
            let changed =
                |branch: &Branch| alleles[branch.strain] != branch.parent.map_or(root, |parent| alleles[parent]);
            self.branches.iter().filter(|(branch, _)| changed(branch)).map(|(_, price)| price).sum()
        };
        let cheapest = (0..self.reads.site(site).alleles() as u8).map(given_root).fold(f32::INFINITY, f32::min);
        cheapest + self.of_alleles(site, alleles.iter().copied())
    }

    /// For turning on an allele's noise at this rate.
    pub fn of_noise(&self, site: usize, allele: usize, rate: f32) -> f32 {
        let (counts, octave) = (&self.noise_counts[noise_kind(self.reads, site, allele)], octave(rate));
        // One of those counted may be this very noise.
        let alike =
            (counts[octave.saturating_sub(1)..OCTAVES.min(octave + 2)].iter().sum::<f32>() - 1.0).max(0.0) / 2.0;
        // The more reads there are, the more digits of the rate must be stated.
        let precision = (0.5 * (rate * self.reads.depth(site)).ln() - 1.0).max(0.0);
        let novelty = if allele == 0 { 0.0 } else { self.novelty };
        // Until a sample has shown indel noise, it is no likelier than an indel in a strain.
        let strangeness = (self.of_novelty(site) - self.novelty - counts.iter().sum::<f32>().max(1.0).ln()).max(0.0);
        novelty + strangeness + (self.choices / (alike + 1.0)).ln().max(0.0) + precision + NOISE_SURCHARGE
    }

    pub fn of_site_noise(&self, site: usize, noise: &SiteNoise) -> f32 {
        noise
            .iter()
            .enumerate()
            .filter(|(_, noise)| noise.on)
            .map(|(allele, noise)| self.of_noise(site, allele, noise.rate))
            .sum()
    }
}

/// Substitutions, indels, and reads that fall back to the backbone are three kinds, each with its own spread of rates.
fn noise_kind(reads: &Reads, site: usize, allele: usize) -> usize {
    if allele == 0 { 2 } else { usize::from(reads.site(site).is_indel()) }
}

fn octave(rate: f32) -> usize {
    (-rate.log2() as usize).min(OCTAVES - 1)
}

/// The allele that most strains have at each site; the commoner strains break ties.
fn consensus_of(mixture: &Mixture, voters: &[usize]) -> Pattern {
    let at_site = |site: usize| {
        let mut votes = [0.0_f32; MAX_ALLELES];
        for &voter in voters {
            votes[usize::from(mixture.strains[voter][site])] += 1.0 + mixture.frequencies[voter] / 2.0;
        }
        (0..MAX_ALLELES).rev().max_by(|&a, &b| votes[a].total_cmp(&votes[b])).unwrap_or(0) as u8
    };
    (0..mixture.noise.len()).map(at_site).collect()
}

/// Prim's minimum spanning tree.
fn spanning_tree(mixture: &Mixture, root: &Pattern) -> Vec<Branch> {
    let from_root =
        |(strain, pattern): (usize, &Pattern)| Branch { strain, parent: None, changes: distance(pattern, root) };
    let mut loose: Vec<Branch> = mixture.strains.iter().enumerate().map(from_root).collect();
    let mut tree = vec![];
    while let Some(nearest) = (0..loose.len()).min_by_key(|&index| loose[index].changes) {
        let joined = loose.remove(nearest);
        for branch in &mut loose {
            let changes = distance(&mixture.strains[branch.strain], &mixture.strains[joined.strain]);
            if changes < branch.changes {
                (branch.parent, branch.changes) = (Some(joined.strain), changes);
            }
        }
        tree.push(joined);
    }
    tree
}
