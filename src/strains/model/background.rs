//! The sporadic variants of a sample, and the chance that they would make up a given strain.
//!
//! Reverse transcription and PCR of few templates leave true variants that no read links. Their frequencies are taken
//! to follow a power law, fitted to the sample. A strain must have more variants at its frequency, or more on the same
//! reads, than that law gives.

use std::f64::consts::LN_2;

use statrs::distribution::{DiscreteCDF, Poisson};

/// Fewer lone variants than this are no background: each may be a strain.
const LEAST_VARIANTS: usize = 8;
/// A variant's frequency strays from its strain's by about this share, however deep the reads.
const LEAST_SPREAD: f64 = 0.1;
/// A strain must have this many times the expected variants, since the power law is only roughly right.
const LEAST_EXCESS: f64 = 3.0;
/// The expected number of further errors on a molecule that has one, beyond what independent errors give.
const CLUMPING: f64 = 0.05;
/// The factor, to either side of a frequency, within which other variants tell how crowded it is.
const NEIGHBOURHOOD: f64 = 3.0;

/// Errors made in successive rounds of copying give a slope of 1, and nothing gives less.
const FLATTEST: f64 = 1.0;
/// A steeper law than this would be read from too narrow a range of frequencies to trust.
const STEEPEST: f64 = 4.0;

/// A variant over this many times the error rate was in the molecules; a rarer one may be the sequencer's.
const MOLECULAR: f64 = 2.0;

/// A variant that is surely real and that reads link to no other.
pub struct Lone {
    pub site: usize,
    pub allele: u8,
    pub frequency: f64,
}

/// Mutations that reads link to each other.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    pub events: usize,
    /// Bases from the first to the last.
    pub length: u32,
}

pub struct Background {
    /// The frequencies of the lone variants that no strain has, ascending.
    pub strays: Vec<f64>,
    pub positions: usize,
    /// The share of bases that the sequencer gets wrong.
    pub error_rate: f64,
}

impl Background {
    /// The chance of as many blocks, as large, at a frequency measured from so many reads; 0 with no background.
    pub fn chance_of(&self, blocks: &[Block], frequency: f64, reads: f64) -> f64 {
        if blocks.is_empty() {
            return 1.0;
        }
        if self.strays.len() < LEAST_VARIANTS {
            return 0.0;
        }
        let alike = self.expected_near(frequency, reach(frequency, reads));
        // A variant that rides on the suspect's molecules has the suspect's frequency, however common it is elsewhere.
        let molecular = self.strays.iter().filter(|&&own| own > MOLECULAR * self.error_rate);
        let per_base = molecular.map(|own| own.min(2.0 * frequency)).sum::<f64>() / self.positions as f64;
        let chance_for = |smallest: &Block| {
            let riders = CLUMPING + per_base * f64::from(smallest.length);
            let expected = alike * at_least(smallest.events - 1, riders);
            let count = blocks.iter().filter(|block| block.events >= smallest.events).count();
            if count as f64 >= LEAST_EXCESS * expected { at_least(count, expected) } else { 1.0 }
        };
        blocks.iter().map(chance_for).fold(1.0, f64::min)
    }

    /// How many variants the background puts within `reach`, in natural logarithms, of a frequency.
    fn expected_near(&self, frequency: f64, reach: f64) -> f64 {
        // The rarer half is thinned by going unseen, and the top eighth may hold undiscovered strains.
        let count = self.strays.len();
        let (median, upper) = (self.strays[count / 2], self.strays[count * 7 / 8 - 1]);
        let slope = (2.0 * LN_2 / (upper / median).ln()).clamp(FLATTEST, STEEPEST);
        let above = |frequency: f64| count as f64 / 2.0 * (frequency / median).powf(-slope);
        let centre = frequency.max(median);
        let by_law = above(centre * (-reach).exp()) - above(centre * reach.exp());
        let near = self.strays.iter().filter(|&own| (own / frequency).ln().abs() < NEIGHBOURHOOD.ln());
        // Neighbours that are all rarer say nothing of how crowded it is up here.
        let neighbours = near.clone().count().min(2 * near.filter(|&&own| own > frequency).count());
        by_law.max(neighbours as f64 * reach / NEIGHBOURHOOD.ln())
    }
}

/// How far, in natural logarithms, a variant's frequency may lie from that of its strain, which has so many reads there.
pub fn reach(frequency: f64, reads: f64) -> f64 {
    2.0 * ((1.0 - frequency) / reads.max(1.0)).sqrt().max(LEAST_SPREAD)
}

/// The upper tail of a Poisson distribution.
fn at_least(count: usize, mean: f64) -> f64 {
    match (count, Poisson::new(mean)) {
        (0, _) => 1.0,
        (_, Ok(poisson)) => poisson.sf(count as u64 - 1),
        (_, Err(_)) => 0.0,
    }
}
