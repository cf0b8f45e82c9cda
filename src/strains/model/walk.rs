//! Assembles a new strain from a few badly explained reads, walking outward site by site.
//!
//! Each read carries its odds of being from the new strain. The reads with raised odds choose the next allele, and
//! that choice updates the odds of every read at the site, so new reads join as the old ones end. It crosses any number
//! of read lengths, and where no read links onward it copies the strain that it has been most like.

use multiversion::multiversion;

use super::{
    Problem,
    chain::slot,
    frequencies::blend,
    lanes::{Lanes, lane_wise},
    mixture::emissions,
    polish::Polished,
    prices::Prices,
};
use crate::sample::{MAX_ALLELES, Pattern};

/// No read is trusted beyond these odds, so that one or two mismatches can still throw it out.
const MOST_ODDS: f32 = 1e4;
/// Keeps odds clear of subnormal numbers.
const LEAST_ODDS: f32 = 1e-12;
/// Noise up to this many times the error rate may be a site's own errors, and so strike the new strain too.
const SHARED_NOISE: f32 = 3.0;
/// The changes that a new branch is assumed to have before any is seen.
const FIRST_CHANGES: usize = 4;

/// Where a walk starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// Reads that show an allele that their strains lack.
    Allele { site: usize, allele: u8 },
    /// Reads that switch strain just before a site.
    Switch { site: usize },
}

pub struct Newborn {
    pub pattern: Pattern,
    /// A hopeful estimate of the gain in log-likelihood, less the price of its changes.
    pub promise: f32,
    /// For each batch, each read's odds of being its own.
    pub odds: Vec<Lanes>,
}

struct Walk<'a> {
    problem: &'a Problem,
    state: &'a Polished,
    prices: &'a Prices<'a>,
    /// For each batch, each read's odds before the walk, and now.
    prior: Vec<Lanes>,
    odds: Vec<Lanes>,
    /// The same with no limit but that of the numbers, which tells what the reads gain.
    full_odds: Vec<Lanes>,
    /// The consensus and the strains, with the new strain's distance from each so far.
    templates: Vec<(&'a Pattern, usize)>,
    pattern: Pattern,
}

impl Problem {
    pub(super) fn walk(&self, state: &Polished, prices: &Prices<'_>, origin: Origin, frequency: f32) -> Newborn {
        let Polished { mixture, survey, .. } = state;
        let prior: Vec<Lanes> = survey
            .likelihoods
            .chunks_exact(mixture.k())
            .map(|batch| prior_odds(batch, &mixture.frequencies, frequency))
            .collect();
        let others = mixture.by_frequency().into_iter().map(|strain| &mixture.strains[strain]);
        let templates = std::iter::once(prices.consensus()).chain(others).map(|pattern| (pattern, 0)).collect();
        let pattern = prices.consensus().clone();
        let mut walk =
            Walk { problem: self, state, prices, odds: prior.clone(), full_odds: vec![], prior, templates, pattern };
        let (start, next) = match origin {
            Origin::Allele { site, allele } => {
                walk.favour_carriers(site, allele);
                walk.settle(site, allele);
                (site, site + 1)
            }
            Origin::Switch { site } => {
                for (batch, switched) in self.switchers(mixture, site) {
                    walk.odds[batch] += switched * switched * MOST_ODDS.sqrt();
                }
                (site, site)
            }
        };
        walk.full_odds = walk.odds.clone();
        take_steps(&mut walk, &mut (next..self.reads.site_count()).chain((0..start).rev()));
        let (promise, price) = (walk.gain() + walk.noise_spared(frequency), walk.price_of_branch());
        Newborn { pattern: walk.pattern, promise: promise - price, odds: walk.odds }
    }
}

/// The new strain's frequency over that of the strains that a read fits.
fn prior_odds(likelihoods: &[Lanes], frequencies: &[f32], frequency: f32) -> Lanes {
    let best = likelihoods.iter().fold(Lanes::ZERO, |best, &likelihood| best.max(likelihood));
    (best * frequency / blend(likelihoods, frequencies)).min(Lanes::ONE)
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl", "x86_64+avx2"))]
fn take_steps(walk: &mut Walk<'_>, sites: &mut dyn Iterator<Item = usize>) {
    let mut ratios = vec![];
    for site in sites {
        let support = walk.support(site, &mut ratios);
        let alleles = 0..walk.problem.reads.site(site).alleles() as u8;
        let merit = |&allele: &u8| support[slot(allele)] - walk.price(site, allele);
        let allele = alleles.max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or(0);
        for (&(batch, _), ratios) in walk.problem.reads.at_site[site].iter().zip(&ratios) {
            lane_wise();
            let odds = &mut walk.odds[batch as usize];
            *odds = (*odds * ratios[slot(allele)]).min(Lanes::splat(MOST_ODDS)).max(Lanes::splat(LEAST_ODDS));
            let full = &mut walk.full_odds[batch as usize];
            *full = (*full * ratios[slot(allele)]).min(Lanes::splat(LEAST_ODDS.powi(-2))).max(Lanes::splat(LEAST_ODDS));
        }
        walk.settle(site, allele);
    }
}

impl Walk<'_> {
    /// Raises the odds of the reads that show an allele by how unlikely it would be without its noise.
    fn favour_carriers(&mut self, site: usize, allele: u8) {
        let noise = Lanes::splat(self.state.mixture.noise[site][usize::from(allele)].active());
        for (batch, place, column) in self.problem.reads.columns_at(site) {
            let (shown, slip) = (Lanes::mask(&column.alleles, allele), column.slip.lanes());
            let predicted = self.state.survey.predicted[batch][place].lanes();
            let unexplained = (predicted - noise * 1.01).max(slip).max(Lanes::splat(LEAST_ODDS));
            let ratio = shown / unexplained + (Lanes::ONE - shown) * (slip + column.unobserved());
            self.odds[batch] = (self.odds[batch] * ratio).min(Lanes::splat(MOST_ODDS));
        }
    }

    /// The log-likelihood of each allele among the reads with raised odds. Fills `ratios` with what each allele would
    /// do to the odds in each batch.
    #[inline(always)]
    fn support(&self, site: usize, ratios: &mut Vec<[Lanes; MAX_ALLELES]>) -> [f32; MAX_ALLELES] {
        let reads = &self.problem.reads;
        let alleles = reads.site(site).alleles();
        let most_noise = if reads.site(site).is_indel() { 1.0 } else { SHARED_NOISE * self.problem.error_rate };
        let noise = self.state.mixture.noise[site].map(|noise| noise.active().min(most_noise));
        if ratios.len() < reads.at_site[site].len() {
            ratios.resize(reads.at_site[site].len(), [Lanes::ONE; MAX_ALLELES]);
        }
        let mut support = [Lanes::ZERO; MAX_ALLELES];
        for ((batch, place, column), ratios) in reads.columns_at(site).zip(ratios) {
            emissions(column, alleles, noise, ratios);
            let per_predicted = Lanes::ONE / self.state.survey.predicted[batch][place].lanes();
            let odds = self.odds[batch];
            let raised = ((odds - self.prior[batch]) / (Lanes::ONE + odds)).max(Lanes::ZERO);
            for (ratio, support) in ratios.iter_mut().zip(&mut support).take(alleles) {
                lane_wise();
                *ratio = *ratio * per_predicted;
                *support += (Lanes::ONE - raised + raised * *ratio).ln();
            }
        }
        support.map(Lanes::sum)
    }

    fn price(&self, site: usize, allele: u8) -> f32 {
        match self.templates.iter().min_by_key(|template| template.1) {
            Some(&(template, changes)) if template[site] != allele => {
                self.prices.of_change(changes + FIRST_CHANGES) + self.novelty(site, allele)
            }
            _ => 0.0,
        }
    }

    /// What the reads with raised odds gain, less the one nat that each costs the other reads.
    fn gain(&self) -> f32 {
        let gain = |(&odds, &prior): (&Lanes, &Lanes)| {
            let ratio = ((Lanes::ONE + odds) / (Lanes::ONE + prior)).max(Lanes::ONE);
            (ratio.ln() - Lanes::ONE + Lanes::ONE / ratio).sum()
        };
        self.full_odds.iter().zip(&self.prior).map(gain).sum()
    }

    fn price_of_branch(&self) -> f32 {
        let changes = self.templates.iter().map(|template| template.1).min().unwrap_or(0);
        let novelties = self.pattern.iter().enumerate().map(|(site, &allele)| self.novelty(site, allele));
        (0..changes).map(|before| self.prices.of_change(before)).chain(novelties).sum()
    }

    /// The price of an allele that the mixture has neither in a strain nor as noise.
    fn novelty(&self, site: usize, allele: u8) -> f32 {
        let mixture = &self.state.mixture;
        let is_known = mixture.noise[site][usize::from(allele)].on || mixture.alleles_at(site).any(|own| own == allele);
        if is_known { 0.0 } else { self.prices.of_novelty(site) }
    }

    /// What the noise that the new strain would take over costs, beyond naming its allele.
    fn noise_spared(&self, frequency: f32) -> f32 {
        let spared = |(site, &allele): (usize, &u8)| {
            let noise = self.state.mixture.noise[site][usize::from(allele)];
            let price = || self.prices.of_noise(site, usize::from(allele), noise.rate) - self.prices.of_novelty(site);
            if noise.on && noise.is_accounted_for_by(frequency) { price().max(0.0) } else { 0.0 }
        };
        self.pattern.iter().enumerate().map(spared).sum()
    }

    fn settle(&mut self, site: usize, allele: u8) {
        self.pattern[site] = allele;
        self.templates.iter_mut().for_each(|(template, distance)| *distance += usize::from(template[site] != allele));
    }
}
