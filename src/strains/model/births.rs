//! Proposes new strains: where to start walks, and which of their results to let in.

use rayon::prelude::*;

use super::{
    culling::Rejected,
    ground::Ground,
    judge::Prospects,
    mixture::{Mixture, distance},
    polish::Polished,
    prices::STRAIN_PRICE,
    search::Search,
    walk::{Newborn, Origin},
};
use crate::progress::{Cancelled, checkpoint};
use crate::sample::Pattern;

/// The search for k ends here; a larger k can still be given.
const MOST_STRAINS: usize = 64;
/// A new strain this many times nearer to another new one than to any old one is a copy of it.
const NEAR_COPY: usize = 3;
/// New strains in a round, from linked variants, from lone ones and from switches. Most samples are complete
/// after one round, which matters because a mixture that lacks strains is slow to polish.
const BIRTHS: [usize; 3] = [12, 2, 2];
/// Walks in a round for each birth allowed, as some lead nowhere.
const WALKS_PER_BIRTH: usize = 5;
/// Frequencies within this factor may be one strain's.
const SAME_FREQUENCY: f32 = 1.25;
/// In deep samples, error rates that are slightly off promise up to a nat for each read. A strain that is rarer than
/// its alleles' errors must promise more.
const LEAST_PROMISE_PER_READ: f32 = 2.0;
/// Noise worth this many nats is worth a walk.
const LEAST_WORTH: f32 = 3.0;

#[derive(Clone, Copy)]
struct Seed {
    origin: Origin,
    frequency: f32,
    /// How many show it.
    reads: f32,
    worth: f32,
}

impl Seed {
    fn is_claimed_by(&self, newborns: &[Pattern]) -> bool {
        matches!(self.origin, Origin::Allele { site, allele } if newborns.iter().any(|own| own[site] == allele))
    }
}

/// The mixture as it grows in one round.
struct Litter {
    grown: Mixture,
    /// Two new strains that rest on one frequency would split its variants between them.
    frequencies_taken: Vec<f32>,
}

impl Search<'_> {
    /// The mixture with new strains, if any promises to pay for itself.
    pub(super) fn grow(&mut self, state: &Polished) -> Result<Option<Mixture>, Cancelled> {
        let (problem, k) = (self.problem, state.mixture.k());
        let kinds = self.seeds(state);
        if kinds.iter().all(Vec::is_empty) {
            return Ok(None);
        }
        let ground = Ground::new(problem, state);
        let mut litter = Litter { grown: state.mixture.clone(), frequencies_taken: vec![] };
        for (seeds, births) in kinds.into_iter().zip(BIRTHS) {
            let (most, mut walks_left) = (MOST_STRAINS.min(litter.grown.k() + births), births * WALKS_PER_BIRTH);
            let mut seeds = seeds.into_iter();
            while litter.grown.k() < most && walks_left > 0 {
                checkpoint(self.observer)?;
                // Spare threads walk ahead. A walk that proves needless is thrown away, so they change no result.
                let unclaimed = seeds.by_ref().filter(|seed| !seed.is_claimed_by(&litter.grown.strains[k..]));
                let next: Vec<Seed> = unclaimed.take(rayon::current_num_threads().min(walks_left)).collect();
                if next.is_empty() {
                    break;
                }
                let newborns: Vec<Newborn> =
                    next.par_iter().map(|seed| problem.walk(&ground, seed.origin, seed.frequency)).collect();
                for (seed, newborn) in next.into_iter().zip(newborns) {
                    if litter.grown.k() < most && !seed.is_claimed_by(&litter.grown.strains[k..]) {
                        walks_left -= 1;
                        self.consider(&state.mixture, seed, newborn, &mut litter);
                    }
                }
            }
        }
        Ok((litter.grown.k() > k).then_some(litter.grown))
    }

    fn consider(&mut self, mixture: &Mixture, seed: Seed, mut newborn: Newborn, litter: &mut Litter) {
        let Seed { origin, frequency, .. } = seed;
        self.tried.insert(origin);
        let nearest = |strains: &[Pattern]| {
            strains.iter().map(|other| distance(other, &newborn.pattern)).min().unwrap_or(usize::MAX)
        };
        let (to_old, to_new) = (nearest(&mixture.strains), nearest(&litter.grown.strains[mixture.k()..]));
        let is_faint =
            3.0 * frequency < self.problem.error_rate && newborn.promise < LEAST_PROMISE_PER_READ * seed.reads;
        if f64::from(newborn.promise) < STRAIN_PRICE || to_old == 0 || is_faint {
            return;
        }
        self.deferred.push(origin);
        if to_new <= to_old / NEAR_COPY {
            return;
        }
        let is_taken = |other: &f32| (other / frequency).ln().abs() < SAME_FREQUENCY.ln();
        match self.problem.prospects(mixture, &mut newborn, frequency, self.crowded) {
            Prospects::WellLinked => litter.grown.add(newborn.pattern, frequency),
            Prospects::Fair if litter.frequencies_taken.iter().any(is_taken) => {}
            Prospects::Fair => {
                litter.frequencies_taken.push(frequency);
                litter.grown.add(newborn.pattern, frequency);
            }
            Prospects::Hopeless(reason) => self.rejected.push(Rejected { pattern: newborn.pattern, frequency, reason }),
        }
    }

    /// Untried seeds of each of the three kinds, best first.
    fn seeds(&self, state: &Polished) -> [Vec<Seed>; 3] {
        let reads = &self.problem.reads;
        let mut seeds: [Vec<Seed>; 3] = Default::default();
        for (site, tally) in state.survey.sites.iter().enumerate() {
            let depth = reads.depth(site).max(1.0);
            for (allele, noise) in (0..).zip(&tally.noise[..reads.site(site).alleles()]) {
                let linked = self.problem.linked[site][usize::from(allele)];
                let missing = state.mixture.alleles_at(site).all(|own| own != allele);
                if noise.worth > LEAST_WORTH || linked && missing {
                    let frequency = (noise.struck.max(1.0) / depth).min(0.5);
                    seeds[usize::from(!linked)].push(Seed {
                        origin: Origin::Allele { site, allele },
                        frequency,
                        reads: noise.struck,
                        worth: noise.worth,
                    });
                }
            }
            let (seen, expected) = (tally.switches_seen, tally.switches_missed.max(f32::EPSILON));
            let worth = seen * (seen / expected).ln() - seen + expected;
            if seen > expected.max(1.0) && worth > LEAST_WORTH {
                seeds[2].push(Seed {
                    origin: Origin::Switch { site },
                    frequency: (2.0 * seen / depth).min(0.5),
                    reads: seen,
                    worth,
                });
            }
        }
        for seeds in &mut seeds {
            seeds.retain(|seed| !self.tried.contains(&seed.origin));
            seeds.sort_by(|a, b| b.worth.total_cmp(&a.worth));
        }
        seeds
    }
}
