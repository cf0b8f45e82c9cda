//! Reads a template with errors. A base's quality is drawn first, and gives its chance of being wrong.
//!
//! Quality varies from read to read and from base to base, and falls along a short read. Short reads have only
//! substitutions. Long reads have mostly indels, the more the longer the homopolymer, which their qualities do not show.

use std::{array, ops::Range};

use rand::RngExt;

use super::{Random, other_base, random_base, template::Unit};
use crate::sample::{Step, Strand};

const LOWEST_QUALITY: f32 = 2.0;
const HIGHEST_QUALITY: f32 = 60.0;
/// Phred points lost by a read as a whole, each as likely as the others.
const READ_DROPS: [f32; 5] = [0.0, 0.5, 1.0, 2.0, 4.0];
/// Phred points lost by the last cycle of a short read. The loss grows with the square of the cycle.
const LAST_CYCLE_DROP: f32 = 6.0;
/// Each base loses an exponential number of points with this mean, so that most errors lie in a few poor bases.
const MEAN_BASE_DROP: f32 = 4.0;
const BASE_DROP_QUANTILES: usize = 64;

/// Substitutions, insertions and deletions as shares of a long read's errors.
const LONG_ERRORS: [f32; 3] = [0.25, 0.3, 0.45];
/// The mean length of the homopolymer that a base of a random sequence lies in.
const MEAN_RUN: f32 = 5.0 / 3.0;

/// One read as it truly aligns.
#[derive(Clone, Debug)]
pub struct Read {
    pub start: u32,
    pub strand: Strand,
    pub steps: Vec<Step>,
    pub bases: Vec<u8>,
    pub qualities: Vec<u8>,
}

pub struct Sequencer {
    long: bool,
    /// The quality of a base that loses nothing.
    best: f32,
    base_drops: [f32; BASE_DROP_QUANTILES],
    /// The chance of an error, by quality.
    risks: Vec<f32>,
}

impl Sequencer {
    pub fn new(error_rate: f64, long: bool) -> Self {
        let base_drops =
            array::from_fn(|rank| -MEAN_BASE_DROP * ((rank as f32 + 0.5) / BASE_DROP_QUANTILES as f32).ln());
        let risk = |quality: u8| if error_rate > 0.0 { 10f32.powf(-f32::from(quality) / 10.0) } else { 0.0 };
        let risks = (0..=HIGHEST_QUALITY as u8).map(risk).collect();
        let mut sequencer = Self { long, best: HIGHEST_QUALITY, base_drops, risks };
        // Bisects for the best quality that gives the error rate.
        let (mut low, mut high) = (LOWEST_QUALITY, 2.0 * HIGHEST_QUALITY);
        while error_rate > 0.0 && high - low > 0.01 {
            sequencer.best = low.midpoint(high);
            if sequencer.mean_risk() > error_rate { low = sequencer.best } else { high = sequencer.best }
        }
        sequencer
    }

    /// `progress` runs from 0 at a read's first cycle to 1 at its last.
    fn quality(&self, progress: f32, drop: f32) -> u8 {
        let worn = if self.long { 0.0 } else { LAST_CYCLE_DROP * progress * progress };
        (self.best - worn - drop).clamp(LOWEST_QUALITY, HIGHEST_QUALITY) as u8
    }

    fn mean_risk(&self) -> f64 {
        const CYCLES: usize = 20;
        let drops = READ_DROPS.iter().flat_map(|read| self.base_drops.map(|base| read + base));
        let qualities =
            drops.flat_map(|drop| (0..CYCLES).map(move |at| self.quality((at as f32 + 0.5) / CYCLES as f32, drop)));
        let total: f64 = qualities.map(|quality| f64::from(self.risks[usize::from(quality)])).sum();
        total / (READ_DROPS.len() * BASE_DROP_QUANTILES * CYCLES) as f64
    }

    /// Reads `part` of a template that begins at the position `origin`.
    pub fn read(
        &self,
        template: &[Unit],
        origin: u32,
        part: Range<usize>,
        strand: Strand,
        random: &mut Random,
    ) -> Read {
        let start = origin + template[..part.start].iter().filter(|unit| unit.takes_position()).count() as u32;
        let units = &template[part];
        let room = || Vec::with_capacity(units.len());
        let mut read = Read { start, strand, steps: Vec::new(), bases: room(), qualities: room() };
        let read_drop = READ_DROPS[random.random_range(0..READ_DROPS.len())];
        for (index, &unit) in units.iter().enumerate() {
            let along = (index as f32 + 0.5) / units.len() as f32;
            let drop = read_drop + self.base_drops[usize::from(random.random::<u8>()) % BASE_DROP_QUANTILES];
            let quality = self.quality(if strand == Strand::Reverse { 1.0 - along } else { along }, drop);
            // Below 1 is an error of a base that lies in no unusual homopolymer.
            let luck = random.random::<f32>() / self.risks[usize::from(quality)];
            match unit {
                Unit::Aligned(base) if self.long => {
                    read.push_noisy(base, run_length(units, index), luck, quality, random)
                }
                Unit::Aligned(base) if luck < 1.0 => read.push(Unit::Aligned(other_base(base, random)), quality),
                Unit::Inserted(base) if luck < 1.0 => read.push(Unit::Inserted(other_base(base, random)), quality),
                _ => read.push(unit, quality),
            }
        }
        read.tidy_end();
        read
    }
}

fn run_length(units: &[Unit], index: usize) -> usize {
    let is_same = |unit: &&Unit| **unit == units[index];
    units[..index].iter().rev().take_while(is_same).count() + units[index..].iter().take_while(is_same).count()
}

impl Read {
    fn push_noisy(&mut self, base: u8, run: usize, luck: f32, quality: u8, random: &mut Random) {
        let [substitutions, insertions, deletions] = LONG_ERRORS;
        let indel_luck = (luck - substitutions) * MEAN_RUN / run as f32;
        if luck < substitutions {
            self.push(Unit::Aligned(other_base(base, random)), quality);
        } else if indel_luck < deletions {
            self.push(Unit::Deleted, quality);
        } else {
            self.push(Unit::Aligned(base), quality);
            if indel_luck < deletions + insertions {
                self.push(Unit::Inserted(if run > 1 { base } else { random_base(random) }), quality);
            }
        }
    }

    /// Before the first aligned base, an aligner would see no deletion, and would clip an insertion.
    fn push(&mut self, unit: Unit, quality: u8) {
        let is_at_start = matches!(self.steps[..], [] | [Step::Clipped(_)]);
        match (unit, self.steps.last_mut()) {
            (Unit::Deleted, _) if is_at_start => self.start += 1,
            (Unit::Aligned(_), Some(Step::Aligned(length)))
            | (Unit::Inserted(_), Some(Step::Inserted(length) | Step::Clipped(length)))
            | (Unit::Deleted, Some(Step::Deleted(length))) => *length += 1,
            (Unit::Aligned(_), _) => self.steps.push(Step::Aligned(1)),
            (Unit::Inserted(_), _) => self.steps.push(if is_at_start { Step::Clipped(1) } else { Step::Inserted(1) }),
            (Unit::Deleted, _) => self.steps.push(Step::Deleted(1)),
        }
        if let Some(base) = unit.base() {
            self.bases.push(base);
            self.qualities.push(quality);
        }
    }

    /// The same after the last aligned base.
    fn tidy_end(&mut self) {
        let kept = self.steps.iter().rposition(|step| matches!(step, Step::Aligned(_))).map_or(0, |last| last + 1);
        let clipped: usize = self.steps.drain(kept..).map(Step::bases).sum();
        self.steps.extend((clipped > 0).then_some(Step::Clipped(clipped as u32)));
    }
}
