//! Finds the mixture: rounds of new strains, polishing, exchanges of tails, and culling.

use rustc_hash::FxHashSet;

use super::{
    Problem,
    culling::Rejected,
    mixture::{CLEAN_SWITCH_RATE, Mixture},
    polish::{Polished, SETTLED},
    prices::STRAIN_PRICE,
    walk::Origin,
};
use crate::progress::{Cancelled, Observer, checkpoint};

/// A round adds up to sixteen strains, so only a search that goes round in circles gets this far.
const MOST_ROUNDS: usize = 40;
/// Restarts in all, and their cost as columns times strains: about a third of a second.
const MOST_RESTARTS: usize = 40;
const RESTART_WORK: usize = 180_000;
/// What a pass costs at each column beside its strains, in strains.
const PASS_OVERHEAD: usize = 4;
/// Rounds in a row that may gain nothing before the search ends.
const IDLE_ROUNDS: usize = 2;
/// Passes to settle new strains before any is judged, and to settle the survivors.
pub const QUICK: usize = 3;
pub const THOROUGH: usize = 30;
/// An exchange is tried even at this loss, since frequencies and prices may then make up for it.
const SWAP_SLACK: f32 = -3.0;

pub struct Search<'a> {
    pub problem: &'a Problem,
    pub observer: &'a dyn Observer,
    preview: &'a dyn Fn(&Mixture),
    pub tried: FxHashSet<Origin>,
    /// Seeds to try again once the mixture has grown, as they lost only to the mixture as it was.
    pub deferred: Vec<Origin>,
    /// Under this frequency, variants that only their frequency joins have proved to be background.
    pub crowded: f32,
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

    /// Climbs from each start, and goes on from the best summit.
    pub fn run(&mut self, first: Mixture, others: impl Iterator<Item = Mixture>) -> Result<Polished, Cancelled> {
        let mut best = self.climb(first)?;
        for start in others {
            self.tried.clear();
            let trial = self.climb(start)?;
            if trial.score > best.score + SETTLED {
                best = trial;
            }
        }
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
            let trial = self.climb(shaken)?;
            if trial.score > best.score + SETTLED {
                (best, failures) = (trial, 0);
            } else {
                failures += 1;
            }
        }
        self.rethread(best)
    }

    /// Joins the parts afresh for as long as that gains.
    fn rethread(&mut self, mut best: Polished) -> Result<Polished, Cancelled> {
        while let Some(mixture) = self.problem.rethreaded(&best) {
            let trial = self.settle(mixture)?;
            if trial.score <= best.score + SETTLED {
                break;
            }
            best = trial;
        }
        Ok(best)
    }

    /// Adds strains for as long as some are kept.
    fn climb(&mut self, start: Mixture) -> Result<Polished, Cancelled> {
        let (mut state, mut idle) = (self.settle(start)?, 0);
        for _ in 0..MOST_ROUNDS {
            let Some(grown) = self.grow(&state)? else { break };
            let next = self.settle(grown)?;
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

    /// Polishes, culls and exchanges until none of them changes anything.
    fn settle(&mut self, mixture: Mixture) -> Result<Polished, Cancelled> {
        let mut state = self.problem.polish(mixture, QUICK, self.observer)?;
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
            match self.without_unneeded(&state)?.or_else(|| self.without_artefacts(&state)) {
                Some(fewer) => state = self.problem.polish(fewer, THOROUGH, self.observer)?,
                None => match self.folded(&state)? {
                    Some(fewer) => state = self.problem.polish_further(fewer, THOROUGH, self.observer)?,
                    None => return Ok(state),
                },
            }
        }
    }

    /// Exchanges parts between strains for as long as that gains.
    fn exchange(&self, mut state: Polished) -> Result<Polished, Cancelled> {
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
}

/// Whether the strains alone explain the reads, which a poor local optimum never does.
fn is_clean(mixture: &Mixture) -> bool {
    mixture.switch_rate < CLEAN_SWITCH_RATE && mixture.noise.iter().flatten().all(|noise| !noise.on)
}
