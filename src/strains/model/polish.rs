//! Climbs to the best mixture nearby with the same number of strains: frequencies, switch rate, noise and alleles.

use super::{
    Problem, frequencies,
    mixture::{LEAST_SWITCH_RATE, MOST_NOISE, MOST_SWITCH_RATE, Mixture, Noise, SiteNoise},
    prices::Prices,
    survey::Survey,
};
use crate::progress::{Cancelled, Observer, checkpoint};

/// A gain under this many nats is not worth another pass.
pub const SETTLED: f64 = 1.0;
/// Nor is a gain in the rates of under this much for each batch, so that deep samples take no more passes.
const SETTLED_PER_BATCH: f64 = 0.002;
/// A change of allele must gain this much, so that rounding cannot flip one back and forth.
const LEAST_GAIN: f32 = 0.1;
/// No change in the prices makes up for a flip that loses more likelihood than this.
const HOPELESS: f32 = -40.0;
/// The switch rate moves by at most this factor in a pass, as missing strains look like switches until they are found.
const SWITCH_RATE_STEP: f32 = 8.0;

/// A pass that gains less than this share of what the rates promised is going round in circles.
const BROKEN_PROMISE: f64 = 0.25;
/// So are this many passes without a new best score: with thin reads, revisions can undo each other for ever.
const IDLE_PASSES: usize = 4;
/// The mean of the exponential prior on the switch rate: about one pair of short reads in ten.
const USUAL_SWITCH_RATE: f32 = 2e-4;

/// A mixture, with the survey of the reads under it.
pub struct Polished {
    pub mixture: Mixture,
    pub survey: Survey,
    /// The log-likelihood less the prices.
    pub score: f64,
    /// More polishing would gain nothing.
    pub settled: bool,
}

/// New alleles and noise for one site.
struct Revision {
    site: usize,
    gain: f32,
    alleles: Vec<u8>,
    noise: SiteNoise,
}

impl Problem {
    pub(super) fn prices(&self, mixture: &Mixture) -> Prices<'_> {
        Prices::new(&self.reads, self.positions, mixture)
    }

    pub(super) fn surveyed(&self, mixture: Mixture) -> Polished {
        let survey = Survey::new(&self.reads, &mixture);
        Polished { score: survey.log_likelihood - self.prices(&mixture).total, mixture, survey, settled: false }
    }

    /// Takes at most `passes` steps, each a pass over the reads.
    pub(super) fn polish(
        &self,
        mixture: Mixture,
        passes: usize,
        observer: &dyn Observer,
    ) -> Result<Polished, Cancelled> {
        self.polish_further(self.surveyed(mixture), passes, observer)
    }

    pub(super) fn polish_further(
        &self,
        mut best: Polished,
        passes: usize,
        observer: &dyn Observer,
    ) -> Result<Polished, Cancelled> {
        let mut most_revisions = usize::MAX;
        let settled = SETTLED.max(SETTLED_PER_BATCH * self.reads.batches.len() as f64);
        let (mut highest, mut idle) = (best.score, 0);
        for _ in 0..passes {
            checkpoint(observer)?;
            let prices = self.prices(&best.mixture);
            let mut next = best.mixture.clone();
            let promised = self.refit_rates(&mut next, &best.survey, &prices);
            let mut revisions: Vec<Revision> =
                (0..self.reads.site_count()).filter_map(|site| self.revise(site, &best, &prices)).collect();
            revisions.sort_by(|a, b| b.gain.total_cmp(&a.gain));
            revisions.truncate(most_revisions);
            if revisions.is_empty() && promised < settled {
                best.settled = true;
                break;
            }
            for revision in &revisions {
                next.strains
                    .iter_mut()
                    .zip(&revision.alleles)
                    .for_each(|(strain, &allele)| strain[revision.site] = allele);
                next.noise[revision.site] = revision.noise;
            }
            let next = self.surveyed(next);
            let gain = next.score - best.score;
            if gain < -SETTLED && !revisions.is_empty() {
                // Each revision is right alone, and together they overshoot.
                most_revisions = revisions.len() / 3;
                continue;
            }
            best = next;
            (highest, idle) = if best.score > highest + SETTLED { (best.score, 0) } else { (highest, idle + 1) };
            if idle == IDLE_PASSES || gain < settled.max(promised * BROKEN_PROMISE) && revisions.is_empty() {
                best.settled = true;
                break;
            }
        }
        Ok(best)
    }

    /// Updates all but the alleles, and returns about what that should gain.
    fn refit_rates(&self, mixture: &mut Mixture, survey: &Survey, prices: &Prices<'_>) -> f64 {
        let mut gain = frequencies::fit(&survey.likelihoods, &mut mixture.frequencies, None);
        let seen: f32 = survey.sites.iter().map(|tally| tally.switches_seen).sum();
        let missed: f32 = survey.sites.iter().map(|tally| tally.switches_missed).sum();
        // Where the reads say nothing of switches, the rate falls back.
        let missed = missed + mixture.switch_rate / USUAL_SWITCH_RATE;
        if mixture.k() > 1 {
            let factor = (seen / missed).clamp(SWITCH_RATE_STEP.powi(-3), SWITCH_RATE_STEP);
            let rate = (mixture.switch_rate * factor).clamp(LEAST_SWITCH_RATE, MOST_SWITCH_RATE);
            gain += poisson_gain(seen, missed, rate / mixture.switch_rate);
            mixture.switch_rate = rate;
        }
        for (site, (noise, tally)) in mixture.noise.iter_mut().zip(&survey.sites).enumerate() {
            for (allele, (noise, tally)) in
                noise.iter_mut().zip(tally.noise).enumerate().take(self.reads.site(site).alleles())
            {
                // A rate of zero could never rise again.
                let rate = (tally.struck.max(0.5) / tally.exposed.max(1.0)).min(MOST_NOISE);
                let refit = if noise.rate > 0.0 {
                    poisson_gain(tally.struck, noise.rate * tally.exposed, rate / noise.rate)
                } else {
                    0.0
                };
                let worth = f64::from(tally.worth - prices.of_noise(site, allele, rate)) + refit;
                let on = worth > 0.0;
                gain += if on != noise.on {
                    worth.abs()
                } else if on {
                    refit
                } else {
                    0.0
                };
                (noise.rate, noise.on) = (rate, on);
            }
        }
        gain
    }

    /// The best change at a site, if any gains: one strain's allele, with or without the noise, or noise for all.
    fn revise(&self, site: usize, state: &Polished, prices: &Prices<'_>) -> Option<Revision> {
        let Polished { mixture, survey, .. } = state;
        let (alleles, noise): (Vec<u8>, _) = (mixture.alleles_at(site).collect(), mixture.noise[site]);
        let (price, noise_price) = (prices.of_site(site, &alleles), prices.of_site_noise(site, &noise));
        let mut best: Option<Revision> = None;
        let mut consider = |gain: f32, revised: &dyn Fn() -> Vec<u8>, noise: SiteNoise| {
            if gain > HOPELESS {
                let revised = revised();
                let gain = gain + price - prices.of_site(site, &revised);
                if revised != alleles && gain > best.as_ref().map_or(LEAST_GAIN, |best| best.gain) {
                    best = Some(Revision { site, gain, alleles: revised, noise });
                }
            }
        };
        for (strain, &own) in alleles.iter().enumerate() {
            for allele in (0..self.reads.site(site).alleles() as u8).filter(|&allele| allele != own) {
                let flipped = || [&alleles[..strain], &[allele], &alleles[strain + 1..]].concat();
                let flip = survey.flip(site, strain, allele);
                consider(flip.with_noise, &flipped, noise);
                if noise_price > 0.0 {
                    consider(
                        flip.without_noise + noise_price,
                        &flipped,
                        noise.map(|noise| Noise { on: false, ..noise }),
                    );
                }
            }
        }
        let (alone, all_noise) = &self.as_noise[site];
        let gain = alone - survey.sites[site].fit + noise_price - prices.of_site_noise(site, all_noise);
        consider(gain, &|| vec![self.reads.commonest(site); alleles.len()], *all_noise);
        best
    }
}

/// The gain in log-likelihood from scaling a rate that expects `expected` events where `seen` were seen.
fn poisson_gain(seen: f32, expected: f32, factor: f32) -> f64 {
    f64::from(seen * factor.ln() - expected * (factor - 1.0)).max(0.0)
}
