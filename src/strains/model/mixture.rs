//! The parameters of the model.

use super::{
    lanes::{Lanes, lane_wise},
    reads::{Column, Reads},
};
use crate::sample::{MAX_ALLELES, Pattern};

/// A switch rate that stands for none: one read in a hundred thousand.
pub const LEAST_SWITCH_RATE: f32 = 2e-8;
/// Under one pair of short reads in two hundred, switches are no concern.
pub const CLEAN_SWITCH_RATE: f32 = 1e-5;
/// A switch in every hundred bases, about twice what the most chimeric of real libraries show.
pub const MOST_SWITCH_RATE: f32 = 1e-2;
/// Noise that gave more of the reads than this would be the strains' own allele.
pub const MOST_NOISE: f32 = 0.6;
/// Keeps a strain in play, and its logarithms finite.
pub const LEAST_FREQUENCY: f32 = 1e-7;

/// An allele that turns up in reads of the strains that lack it: a sporadic variant, or an error peculiar to a site.
#[derive(Clone, Copy, Debug, Default)]
pub struct Noise {
    /// Fitted even while it is off, so that its worth is known.
    pub rate: f32,
    pub on: bool,
}

pub type SiteNoise = [Noise; MAX_ALLELES];

#[derive(Clone, Debug)]
pub struct Mixture {
    pub strains: Vec<Pattern>,
    pub frequencies: Vec<f32>,
    /// The chance, for each base, that a read goes on in a strain drawn afresh.
    pub switch_rate: f32,
    pub noise: Vec<SiteNoise>,
}

impl Mixture {
    pub fn k(&self) -> usize {
        self.strains.len()
    }

    /// The chance of a switch across some bases.
    #[inline(always)]
    pub fn switch_chance(&self, bases: f32) -> f32 {
        let expected = self.switch_rate * bases;
        expected / (1.0 + expected)
    }

    pub fn alleles_at(&self, site: usize) -> impl Iterator<Item = u8> + Clone {
        self.strains.iter().map(move |strain| strain[site])
    }

    /// The strains from the commonest down.
    pub fn by_frequency(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.k()).collect();
        order.sort_by(|&a, &b| self.frequencies[b].total_cmp(&self.frequencies[a]));
        order
    }

    /// Lowers the noise by what a new strain accounts for.
    pub fn take_over_noise(&mut self, strain: &[u8], frequency: f32) {
        for (noise, &allele) in self.noise.iter_mut().zip(strain) {
            let noise = &mut noise[usize::from(allele)];
            noise.on &= !noise.is_accounted_for_by(frequency);
            noise.rate -= if noise.on { frequency } else { 0.0 };
        }
    }

    pub fn add(&mut self, strain: Pattern, frequency: f32) {
        self.take_over_noise(&strain, frequency);
        self.strains.push(strain);
        self.frequencies.push(frequency);
        self.normalise();
    }

    /// Removes a strain, whose share goes to the one most like it.
    pub fn remove(&mut self, strain: usize) -> Pattern {
        let (pattern, frequency) = (self.strains.remove(strain), self.frequencies.remove(strain));
        if let Some(heir) = (0..self.k()).min_by_key(|&other| distance(&pattern, &self.strains[other])) {
            self.frequencies[heir] += frequency;
        }
        pattern
    }

    /// Lets noise stand in for the alleles that only a removed strain had.
    pub fn release(&mut self, pattern: &[u8], frequency: f32) {
        for (site, &allele) in pattern.iter().enumerate() {
            if self.alleles_at(site).all(|other| other != allele) {
                let noise = &mut self.noise[site][usize::from(allele)];
                *noise = Noise { rate: (frequency + noise.active()).min(MOST_NOISE), on: true };
            }
        }
    }

    pub fn normalise(&mut self) {
        let total: f32 = self.frequencies.iter().sum();
        self.frequencies.iter_mut().for_each(|frequency| *frequency = (*frequency / total).max(LEAST_FREQUENCY));
    }
}

impl Noise {
    /// Whether a strain with the allele, at a frequency that is only roughly known, leaves nothing for the noise.
    pub fn is_accounted_for_by(self, frequency: f32) -> bool {
        self.rate <= 2.0 * frequency
    }
    #[inline(always)]
    pub fn active(self) -> f32 {
        if self.on { self.rate } else { 0.0 }
    }
}

pub fn distance(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).map(|(a, b)| u32::from(a != b)).sum::<u32>() as usize
}

/// A site's noise if every strain had its commonest allele.
pub fn all_noise(reads: &Reads, site: usize) -> SiteNoise {
    let (commonest, depth) = (usize::from(reads.commonest(site)), reads.depth(site).max(1.0));
    std::array::from_fn(|allele| {
        let count = reads.counts[site][allele];
        Noise { rate: count as f32 / depth, on: allele != commonest && count > 0 }
    })
}

/// For each allele that a strain may have, the chance of what each read shows. It is 1 where a read shows nothing.
#[inline(always)]
pub fn emissions(column: &Column, alleles: usize, noise: [f32; MAX_ALLELES], out: &mut [Lanes; MAX_ALLELES]) {
    /// Noise never leaves a true allele less than this.
    const LEAST_FAITHFUL: f32 = 0.05;
    let total: f32 = noise.iter().sum();
    let mut astray = column.slip.lanes() + column.unobserved();
    if total > 0.0 {
        for (allele, &rate) in noise.iter().enumerate().take(alleles) {
            astray += Lanes::mask(&column.alleles, allele as u8) * rate;
        }
    }
    for (allele, out) in out.iter_mut().enumerate().take(alleles) {
        lane_wise();
        let shown = Lanes::mask(&column.alleles, allele as u8);
        *out = shown * (1.0 - total + noise[allele]).max(LEAST_FAITHFUL) + (Lanes::ONE - shown) * astray;
    }
}
