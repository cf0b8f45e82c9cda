//! The sporadic variants of a sample, and the chance that they would make up a given strain.
//!
//! Reverse transcription and PCR of few templates leave true variants that no read links. Their frequencies are taken
//! to follow a power law, fitted to the sample. A strain must have more variants at its frequency, or more on the same
//! reads, than that law gives.

use statrs::distribution::{DiscreteCDF, Poisson};

/// Fewer lone variants than this are no background: each may be a strain.
const LEAST_VARIANTS: usize = 8;
/// A variant's frequency strays from its strain's by about this share, however deep the reads.
const LEAST_SPREAD: f64 = 0.1;
/// A strain must have this many times the expected variants, since the power law is only roughly right.
const LEAST_EXCESS: f64 = 3.0;
/// The expected number of further errors on a molecule that has one, beyond what independent errors give.
const CLUMPING: f64 = 0.1;
/// The factor, to either side of a frequency, within which other variants tell how crowded it is.
const NEIGHBOURHOOD: f64 = 3.0;

/// Mutations that reads link to each other.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    pub events: usize,
    /// Bases from the first to the last.
    pub length: u32,
}

pub struct Background {
    /// Of the lone variants, the suspect's own among them.
    pub frequencies: Vec<f64>,
    /// Of the lone variants that the suspect does not have.
    pub others: Vec<f64>,
    /// Rarer variants go unseen.
    pub detectable: f64,
    pub positions: usize,
}

impl Background {
    /// The chance of as many blocks, as large, at a frequency measured from so many reads; 0 with no background.
    pub fn chance_of(&self, blocks: &[Block], frequency: f64, reads: f64) -> f64 {
        let seen: Vec<f64> = self.frequencies.iter().copied().filter(|&own| own >= self.detectable).collect();
        if blocks.is_empty() {
            return 1.0;
        }
        if seen.len() < LEAST_VARIANTS {
            return 0.0;
        }
        let reach = 2.0 * ((1.0 - frequency) / reads.max(1.0)).sqrt().max(LEAST_SPREAD);
        let slope =
            seen.len() as f64 / seen.iter().map(|own| (own / self.detectable).ln()).sum::<f64>().max(f64::EPSILON);
        let above = |frequency: f64| seen.len() as f64 * (frequency / self.detectable).powf(-slope);
        let centre = frequency.max(self.detectable);
        let by_law = above(centre * (-reach).exp()) - above(centre * reach.exp());
        let near = self.others.iter().filter(|&own| (own / frequency).ln().abs() < NEIGHBOURHOOD.ln()).count();
        let near_above = self.others.iter().filter(|&&own| own > frequency).count();
        // Neighbours that are all rarer say nothing of how crowded it is up here.
        let alike = by_law.max(near.min(2 * near_above) as f64 * reach / NEIGHBOURHOOD.ln());
        let per_base = seen.iter().sum::<f64>() / self.positions as f64;
        let chance_for = |smallest: &Block| {
            let riders = CLUMPING + per_base * f64::from(smallest.length);
            let expected = alike * at_least(smallest.events - 1, riders);
            let count = blocks.iter().filter(|block| block.events >= smallest.events).count();
            if count as f64 >= LEAST_EXCESS * expected { at_least(count, expected) } else { 1.0 }
        };
        blocks.iter().map(chance_for).fold(1.0, f64::min)
    }
}

/// The upper tail of a Poisson distribution.
fn at_least(count: usize, mean: f64) -> f64 {
    match (count, Poisson::new(mean)) {
        (0, _) => 1.0,
        (_, Ok(poisson)) => poisson.sf(count as u64 - 1),
        (_, Err(_)) => 0.0,
    }
}
