//! Takes out the strains that do not pay their price, that PCR could have made, or that are part of another.

use super::{
    Problem,
    chain::Chain,
    frequencies,
    judge::{JACKPOT, SPORADIC, Verdict},
    mixture::{Mixture, distance},
    polish::Polished,
    prices::STRAIN_PRICE,
    search::{QUICK, Search},
};
use crate::progress::{Cancelled, checkpoint};
use crate::sample::Pattern;

/// A strain gathered from sporadic variants shrinks by up to this factor before it is judged.
const SHRINKAGE: f32 = 2.0;

/// Two parts of one strain are fitted to frequencies within this factor.
const PART_FREQUENCIES: f32 = 2.5;
/// A strain that is given an allele loses about 0.3 nats for each of its reads there if nothing shows that they lack
/// it, and five or more if something does.
const UNLINKED_LOSS: f32 = 1.0;

/// A strain that gained likelihood and was left out all the same.
#[derive(Clone)]
pub struct Rejected {
    pub pattern: Pattern,
    pub frequency: f32,
    pub reason: &'static str,
}

impl Search<'_> {
    /// The mixture without the strains that do not pay their price, if there are any.
    pub(super) fn without_unneeded(&mut self, state: &Polished) -> Result<Option<Mixture>, Cancelled> {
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
    pub(super) fn without_artefacts(&mut self, state: &Polished) -> Option<Mixture> {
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
        self.rejected.push(Rejected {
            pattern: mixture.strains[strain].clone(),
            frequency: mixture.frequencies[strain],
            reason,
        });
    }

    /// A better mixture with one strain fewer, made by giving another strain what set that one apart. Mutations that no
    /// read links are easily spread over several strains of one frequency.
    pub(super) fn folded(&self, state: &Polished) -> Result<Option<Polished>, Cancelled> {
        let order = state.mixture.by_frequency();
        for (rank, &part) in order.iter().enumerate().skip(1).rev() {
            let strains = &state.mixture.strains;
            let nearest = order[..rank].iter().min_by_key(|&&other| distance(&strains[other], &strains[part]));
            let Some(&parent) = nearest else { continue };
            for &host in order.iter().filter(|&&host| host != part && host != parent) {
                if let Some(fewer) = self.problem.fold(state, part, parent, host) {
                    let trial = self.problem.polish(fewer, QUICK, self.observer)?;
                    if trial.score > state.score {
                        return Ok(Some(trial));
                    }
                }
            }
        }
        Ok(None)
    }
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

    /// The mixture in which `host` has the differences of `part` from `parent`, unless the reads plainly forbid that.
    fn fold(&self, state: &Polished, part: usize, parent: usize, host: usize) -> Option<Mixture> {
        let Mixture { strains, frequencies, .. } = &state.mixture;
        if (frequencies[part] / frequencies[host]).ln().abs() > PART_FREQUENCIES.ln() {
            return None;
        }
        let is_moved = |&site: &usize| ![strains[parent][site], strains[host][site]].contains(&strains[part][site]);
        let moved: Vec<usize> = (0..self.reads.site_count()).filter(is_moved).collect();
        let loss = |&site: &usize| -state.survey.flip(site, host, strains[part][site]).with_noise;
        let reads = moved.iter().map(|&site| self.reads.depth(site)).sum::<f32>() * frequencies[host];
        if moved.iter().map(loss).sum::<f32>() >= UNLINKED_LOSS * reads {
            return None;
        }
        let mut fewer = state.mixture.clone();
        moved.iter().for_each(|&site| fewer.strains[host][site] = strains[part][site]);
        let mean = (frequencies[part] + frequencies[host]) / 2.0;
        (fewer.frequencies[host], fewer.frequencies[parent]) = (mean, frequencies[parent] + mean);
        fewer.strains.remove(part);
        fewer.frequencies.remove(part);
        Some(fewer)
    }
}
