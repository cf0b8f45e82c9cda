//! Finds the mixture: rounds of new strains, polishing, exchanges of tails, and culling.

use rustc_hash::FxHashSet;

use super::{
    Problem,
    chain::Chain,
    frequencies,
    judge::{JACKPOT, Prospects, SPORADIC, Verdict},
    mixture::{CLEAN_SWITCH_RATE, Mixture, distance},
    polish::{Polished, SETTLED},
    prices::STRAIN_PRICE,
    walk::Origin,
};
use crate::progress::{Cancelled, Observer, checkpoint};
use crate::sample::Pattern;

/// The search for k ends here; a larger k can still be given.
const MOST_STRAINS: usize = 64;
const MOST_ROUNDS: usize = 40;
/// A new strain this many times nearer to another new one than to any old one is a copy of it.
const NEAR_COPY: usize = 3;
/// Restarts in all, and their cost as columns times strains: about a third of a second.
const MOST_RESTARTS: usize = 40;
const RESTART_WORK: usize = 180_000;
/// What a pass costs at each column beside its strains, in strains.
const PASS_OVERHEAD: usize = 4;
/// A strain gathered from sporadic variants shrinks by up to this factor before it is judged.
const SHRINKAGE: f32 = 2.0;

/// Rounds in a row that may gain nothing before the search ends.
const IDLE_ROUNDS: usize = 2;
/// New strains in a round, from linked variants, from lone ones and from switches.
const BIRTHS: [usize; 3] = [8, 2, 2];
/// Walks in a round for each birth allowed, as some lead nowhere.
const WALKS_PER_BIRTH: usize = 5;
/// Frequencies within this factor may be one strain's.
const SAME_FREQUENCY: f32 = 1.25;
/// Noise worth this many nats is worth a walk.
const LEAST_WORTH: f32 = 3.0;
/// Passes to settle new strains before any is judged, and to settle the survivors.
const QUICK: usize = 3;
pub const THOROUGH: usize = 30;
/// An exchange is tried even at this loss, since frequencies and prices may then make up for it.
const SWAP_SLACK: f32 = -3.0;

/// A strain that gained likelihood and was left out all the same.
#[derive(Clone)]
pub struct Rejected {
    pub pattern: Pattern,
    pub frequency: f32,
    pub reason: &'static str,
}

#[derive(Clone, Copy)]
struct Seed {
    origin: Origin,
    frequency: f32,
    worth: f32,
}

pub struct Search<'a> {
    problem: &'a Problem,
    observer: &'a dyn Observer,
    preview: &'a dyn Fn(&Mixture),
    tried: FxHashSet<Origin>,
    /// Seeds to try again once the mixture has grown, as they lost only to the mixture as it was.
    deferred: Vec<Origin>,
    /// Under this frequency, variants that only their frequency joins have proved to be background.
    crowded: f32,
    pub rejected: Vec<Rejected>,
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a Problem, observer: &'a dyn Observer, preview: &'a dyn Fn(&Mixture)) -> Self {
        Self {
            problem,
            observer,
            preview,
            tried: FxHashSet::default(),
            deferred: vec![],
            crowded: 0.0,
            rejected: vec![],
        }
    }

    pub fn run(&mut self, start: Mixture) -> Result<Polished, Cancelled> {
        self.tried.clear();
        let start = self.settle(start)?;
        let mut best = self.climb(start)?;
        // Thin or chimeric reads leave many local optima, and are cheap to solve again.
        let columns: usize = self.problem.reads.at_site.iter().map(Vec::len).sum();
        let mut failures = 0;
        for restart in 0..(RESTART_WORK / (columns * (best.mixture.k() + PASS_OVERHEAD)).max(1)).min(MOST_RESTARTS) {
            if best.mixture.k() == 1 || is_clean(&best.mixture) || failures == 2 * best.mixture.k() {
                break;
            }
            let mut shaken = best.mixture.clone();
            let order = shaken.by_frequency();
            let dropped = order[order.len() - 1 - restart % order.len()];
            let (frequency, pattern) = (shaken.frequencies[dropped], shaken.remove(dropped));
            shaken.release(&pattern, frequency);
            if failures < order.len() {
                self.tried.clear();
            }
            let shaken = self.settle(shaken)?;
            let trial = self.climb(shaken)?;
            super::debug(self.problem, "restart", &trial);
            if trial.score > best.score + SETTLED {
                (best, failures) = (trial, 0);
            } else {
                failures += 1;
            }
        }
        Ok(best)
    }

    /// Adds strains for as long as some are kept.
    fn climb(&mut self, mut state: Polished) -> Result<Polished, Cancelled> {
        let mut idle = 0;
        for _ in 0..MOST_ROUNDS {
            let Some(grown) = self.grow(&state, MOST_STRAINS)? else { break };
            let next = self.settle(grown)?;
            super::debug(self.problem, "round", &next);
            let (more_strains, gain) = (next.mixture.k() > state.mixture.k(), next.score - state.score);
            idle = if more_strains || gain > STRAIN_PRICE { 0 } else { idle + 1 };
            if more_strains {
                self.deferred.drain(..).for_each(|origin| _ = self.tried.remove(&origin));
                self.crowded = 0.0;
            }
            if more_strains || gain > 0.0 {
                state = next;
                (self.preview)(&state.mixture);
            }
            if idle == IDLE_ROUNDS {
                break;
            }
        }
        Ok(state)
    }

    /// The mixture with new strains, up to `most` in all, if any promises to pay for itself.
    pub fn grow(&mut self, state: &Polished, most: usize) -> Result<Option<Mixture>, Cancelled> {
        let prices = self.problem.prices(&state.mixture);
        let mut grown = state.mixture.clone();
        // Two new strains that rest on one frequency would split its variants between them.
        let mut taken: Vec<f32> = vec![];
        for (seeds, births) in self.seeds(state).into_iter().zip(BIRTHS) {
            let (most, mut walks) = (most.min(grown.k() + births), 0);
            for seed in seeds {
                let newborns = &grown.strains[state.mixture.k()..];
                let claimed = matches!(seed.origin, Origin::Allele { site, allele } if newborns.iter().any(|own| own[site] == allele));
                if claimed || grown.k() >= most || walks == births * WALKS_PER_BIRTH {
                    continue;
                }
                checkpoint(self.observer)?;
                self.tried.insert(seed.origin);
                walks += 1;
                let mut newborn = self.problem.walk(state, &prices, seed.origin, seed.frequency);
                if super::debugging() {
                    eprintln!(
                        "  walk {:?} f {:.4} worth {:.0} promise {:.0} nearest {:?}",
                        seed.origin,
                        seed.frequency,
                        seed.worth,
                        newborn.promise,
                        grown.strains.iter().map(|s| distance(s, &newborn.pattern)).min()
                    );
                }
                let nearest = |strains: &[Pattern]| {
                    strains.iter().map(|other| distance(other, &newborn.pattern)).min().unwrap_or(usize::MAX)
                };
                let (to_old, to_new) = (nearest(&state.mixture.strains), nearest(&grown.strains[state.mixture.k()..]));
                if f64::from(newborn.promise) < STRAIN_PRICE || to_old == 0 {
                    continue;
                }
                if to_new <= to_old / NEAR_COPY {
                    self.deferred.push(seed.origin);
                    continue;
                }
                let prospects = self.problem.prospects(&state.mixture, &mut newborn, seed.frequency, self.crowded);
                if super::debugging() {
                    eprintln!("     {prospects:?}");
                }
                match prospects {
                    Prospects::WellLinked => {
                        self.deferred.push(seed.origin);
                        grown.add(newborn.pattern, seed.frequency)
                    }
                    Prospects::Fair
                        if taken.iter().any(|other| (other / seed.frequency).ln().abs() < SAME_FREQUENCY.ln()) =>
                    {
                        self.deferred.push(seed.origin);
                    }
                    Prospects::Fair => {
                        taken.push(seed.frequency);
                        grown.add(newborn.pattern, seed.frequency);
                    }
                    Prospects::Hopeless(reason) => {
                        self.deferred.push(seed.origin);
                        self.rejected.push(Rejected { pattern: newborn.pattern, frequency: seed.frequency, reason });
                    }
                }
            }
        }
        Ok((grown.k() > state.mixture.k()).then_some(grown))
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

    /// Polishes, culls and exchanges until none of them changes anything.
    pub fn settle(&mut self, mixture: Mixture) -> Result<Polished, Cancelled> {
        let mut state = self.problem.polish(mixture, QUICK, self.observer)?;
        super::debug(self.problem, " born", &state);
        // A dying strain drifts for many passes, so it is culled on the way.
        for _ in 0..THOROUGH / QUICK {
            state = match self.without_unneeded(&state)? {
                Some(fewer) => self.problem.polish(fewer, QUICK, self.observer)?,
                None if state.settled => break,
                None => self.problem.polish_further(state, QUICK, self.observer)?,
            };
        }
        loop {
            state = self.exchange(state)?;
            super::debug(self.problem, " swapped", &state);
            match self.without_unneeded(&state)?.or_else(|| self.without_artefacts(&state)) {
                Some(fewer) => state = self.problem.polish(fewer, THOROUGH, self.observer)?,
                None => return Ok(state),
            }
        }
    }

    /// Exchanges parts between strains for as long as that gains.
    pub fn exchange(&self, mut state: Polished) -> Result<Polished, Cancelled> {
        while state.mixture.k() > 1 {
            let (mut best, mut score) = (state.mixture.clone(), state.score);
            let mut touched: Vec<usize> = vec![];
            for swap in self.problem.swaps(&state.mixture, &state.survey.likelihoods) {
                let pair = [swap.strains.0, swap.strains.1];
                if swap.gain < SWAP_SLACK || pair.iter().any(|strain| touched.contains(strain)) {
                    continue;
                }
                checkpoint(self.observer)?;
                let mut trial = best.clone();
                swap.apply(&mut trial);
                let trial_score = self.problem.score(&trial);
                if trial_score > score + SETTLED {
                    (best, score) = (trial, trial_score);
                    touched.extend(pair);
                }
            }
            if touched.is_empty() {
                break;
            }
            let next = self.problem.polish(best, THOROUGH, self.observer)?;
            if next.score <= state.score {
                break;
            }
            state = next;
        }
        Ok(state)
    }

    /// The mixture without the strains that do not pay their price, if there are any.
    fn without_unneeded(&mut self, state: &Polished) -> Result<Option<Mixture>, Cancelled> {
        let (mut mixture, mut score) = (state.mixture.clone(), state.score);
        let mut present: Vec<usize> = (0..mixture.k()).collect();
        for strain in state.mixture.by_frequency().into_iter().rev() {
            checkpoint(self.observer)?;
            let Some(index) = present.iter().position(|&other| other == strain).filter(|_| present.len() > 1) else {
                break;
            };
            let rest: Vec<usize> = present.iter().copied().filter(|&other| other != strain).collect();
            let Some((fewer, fewer_score)) = self.problem.without(state, &mixture, index, &rest, Some(score)) else {
                continue;
            };
            let saved = self.problem.prices(&mixture).total - self.problem.prices(&fewer).total;
            if score - fewer_score + saved > STRAIN_PRICE {
                self.reject(&mixture, index, "the reads that it explains do not outweigh its new mutations");
            }
            (mixture, score, present) = (fewer, fewer_score, rest);
        }
        Ok((mixture.k() < state.mixture.k()).then_some(mixture))
    }

    /// The mixture without the strains that PCR could have made, if there are any.
    fn without_artefacts(&mut self, state: &Polished) -> Option<Mixture> {
        let mut mixture = state.mixture.clone();
        let verdicts = self.problem.judge(&state.mixture, &state.survey.likelihoods);
        let failing: Vec<usize> = state
            .mixture
            .by_frequency()
            .into_iter()
            .filter(|&strain| matches!(verdicts[strain], Verdict::LeftOut(_)))
            .collect();
        // The commonest may pass once the others give back what they took from it.
        let spared = (failing.len() > 1).then(|| failing[0]);
        for (strain, verdict) in verdicts.into_iter().enumerate().rev().filter(|&(strain, _)| Some(strain) != spared) {
            if let Verdict::LeftOut(reason) = verdict {
                self.reject(&state.mixture, strain, reason);
                if reason == SPORADIC {
                    self.crowded = self.crowded.max(SHRINKAGE * state.mixture.frequencies[strain]).min(JACKPOT);
                }
                let pattern = mixture.remove(strain);
                mixture.release(&pattern, state.mixture.frequencies[strain]);
            }
        }
        (mixture.k() < state.mixture.k()).then_some(mixture)
    }

    fn reject(&mut self, mixture: &Mixture, strain: usize, reason: &'static str) {
        if super::debugging() {
            eprintln!("  reject {strain} {:.4} {reason}", mixture.frequencies[strain]);
        }
        self.rejected.push(Rejected {
            pattern: mixture.strains[strain].clone(),
            frequency: mixture.frequencies[strain],
            reason,
        });
    }
}

/// Whether the strains alone explain the reads, which a poor local optimum never does.
fn is_clean(mixture: &Mixture) -> bool {
    mixture.switch_rate < CLEAN_SWITCH_RATE && mixture.noise.iter().flatten().all(|noise| !noise.on)
}

impl Problem {
    pub(super) fn score(&self, mixture: &Mixture) -> f64 {
        Chain::new(&self.reads, mixture).log_likelihood() - self.prices(mixture).total
    }

    /// A mixture without one strain and with its frequencies refitted, and its score, if that beats `to_beat`. The
    /// strains that remain are those of `surveyed` at the indices `rest`.
    pub(super) fn without(
        &self,
        surveyed: &Polished,
        mixture: &Mixture,
        strain: usize,
        rest: &[usize],
        to_beat: Option<f64>,
    ) -> Option<(Mixture, f64)> {
        let mut fewer = mixture.clone();
        fewer.remove(strain);
        let mut shares = vec![0.0; surveyed.mixture.k()];
        rest.iter().zip(&fewer.frequencies).for_each(|(&index, &frequency)| shares[index] = frequency);
        // In the survey reads can still switch into the strain, so this overrates the rest: a cheap first hurdle.
        let needed = to_beat.map(|score| score + self.prices(&fewer).total - surveyed.survey.log_likelihood);
        let hoped =
            frequencies::fit(&surveyed.survey.likelihoods, &mut shares, needed.map(|needed| needed + STRAIN_PRICE));
        if needed.is_some_and(|needed| hoped < needed) {
            return None;
        }
        fewer.frequencies = rest.iter().map(|&index| shares[index]).collect();
        let score = self.score(&fewer);
        to_beat.is_none_or(|to_beat| score > to_beat).then_some((fewer, score))
    }
}
