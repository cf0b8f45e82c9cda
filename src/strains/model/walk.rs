//! Assembles a new strain from a few badly explained reads, walking outward site by site.
//!
//! Each read carries its odds of being from the new strain. The reads with raised odds choose the next allele, and
//! that choice updates the odds of every read at the site, so new reads join as the old ones end. It crosses any number
//! of read lengths, and where no read links onward it copies the strain that it has been most like.

use multiversion::multiversion;

use super::{
    Problem,
    accounts::{MOST_FACTORS, Product},
    chain::slot,
    ground::{Cell, Ground},
    lanes::{Lanes, lane_wise},
    mixture::emissions,
    polish::Polished,
    prices::Prices,
};
use crate::sample::{MAX_ALLELES, Pattern};

/// No read is trusted beyond these odds, so that one or two mismatches can still throw it out.
const MOST_ODDS: f32 = 1e4;
/// As high as odds can go and still take another factor.
const MOST_FULL_ODDS: f32 = 1e24;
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
    cells: &'a [Vec<Cell>],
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
    pub(super) fn walk(&self, ground: &Ground<'_>, origin: Origin, frequency: f32) -> Newborn {
        let (state, prices, mixture) = (ground.state, &ground.prices, &ground.state.mixture);
        let prior: Vec<Lanes> = ground.rarity.iter().map(|&rarity| (rarity * frequency).min(Lanes::ONE)).collect();
        let others = mixture.by_frequency().into_iter().map(|strain| &mixture.strains[strain]);
        let templates = std::iter::once(prices.consensus()).chain(others).map(|pattern| (pattern, 0)).collect();
        let pattern = prices.consensus().clone();
        let mut walk = Walk {
            problem: self,
            state,
            prices,
            cells: &ground.cells,
            odds: prior.clone(),
            full_odds: vec![],
            prior,
            templates,
            pattern,
        };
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
        let gain = take_steps(&mut walk, &mut (next..self.reads.site_count()).chain((0..start).rev()));
        let (promise, price) = (gain + walk.noise_spared(frequency), walk.price_of_branch());
        Newborn { pattern: walk.pattern, promise: promise - price, odds: walk.odds }
    }
}

/// Returns [`Walk::gain`] at the end.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl", "x86_64+avx2"))]
fn take_steps(walk: &mut Walk<'_>, sites: &mut dyn Iterator<Item = usize>) -> f32 {
    for site in sites {
        let noise = walk.shared_noise(site);
        let support = walk.support(site, noise);
        let alleles = 0..walk.problem.reads.site(site).alleles() as u8;
        let merit = |&allele: &u8| support[slot(allele)] - walk.price(site, allele);
        let allele = alleles.max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or(0);
        walk.update_odds(site, noise, allele);
        walk.settle(site, allele);
    }
    walk.gain()
}

impl Walk<'_> {
    /// Raises the odds of the reads that show an allele by how unlikely it would be without its noise.
    fn favour_carriers(&mut self, site: usize, allele: u8) {
        let noise = Lanes::splat(self.state.mixture.noise[site][usize::from(allele)].active());
        for Cell { batch, column, predicted } in &self.cells[site] {
            let (batch, predicted) = (*batch as usize, predicted.lanes());
            let (shown, slip) = (Lanes::mask(&column.alleles, allele), column.slip.lanes());

            let unexplained = (predicted - noise * 1.01).max(slip).max(Lanes::splat(LEAST_ODDS));
            let ratio = shown / unexplained + (Lanes::ONE - shown) * (slip + column.unobserved());
            self.odds[batch] = (self.odds[batch] * ratio).min(Lanes::splat(MOST_ODDS));
        }
    }

    /// The part of a site's noise that would strike the new strain too.
    fn shared_noise(&self, site: usize) -> [f32; MAX_ALLELES] {
        let most = if self.problem.reads.site(site).is_indel() { 1.0 } else { SHARED_NOISE * self.problem.error_rate };
        self.state.mixture.noise[site].map(|noise| noise.active().min(most))
    }

    /// The log-likelihood of each allele among the reads with raised odds.
    #[inline(always)]
    fn support(&self, site: usize, noise: [f32; MAX_ALLELES]) -> [f32; MAX_ALLELES] {
        let reads = &self.problem.reads;
        let (alleles, mut emitted) = (reads.site(site).alleles(), [Lanes::ONE; MAX_ALLELES]);
        let mut support = [Lanes::ZERO; MAX_ALLELES];
        for cells in self.cells[site].chunks(MOST_FACTORS.into()) {
            let mut products = [Product::ONE; MAX_ALLELES];
            for Cell { batch, column, predicted } in cells {
                let batch = *batch as usize;
                emissions(column, alleles, noise, &mut emitted);
                let odds = self.odds[batch];
                let raised = ((odds - self.prior[batch]) / (Lanes::ONE + odds)).max(Lanes::ZERO);
                let weight = raised / predicted.lanes();
                for (&emitted, product) in emitted.iter().zip(&mut products).take(alleles) {
                    lane_wise();
                    product.times(Lanes::ONE - raised + weight * emitted);
                }
            }
            for (support, product) in support.iter_mut().zip(products).take(alleles) {
                lane_wise();
                *support += product.ln();
            }
        }
        support.map(Lanes::sum)
    }

    #[inline(always)]
    fn update_odds(&mut self, site: usize, noise: [f32; MAX_ALLELES], allele: u8) {
        let (reads, mut emitted) = (&self.problem.reads, [Lanes::ONE; MAX_ALLELES]);
        let (least, most) = (Lanes::splat(LEAST_ODDS), Lanes::splat(MOST_ODDS));
        for Cell { batch, column, predicted } in &self.cells[site] {
            let batch = *batch as usize;
            emissions(column, reads.site(site).alleles(), noise, &mut emitted);
            let ratio = emitted[slot(allele)] / predicted.lanes();
            self.odds[batch] = (self.odds[batch] * ratio).min(most).max(least);
            self.full_odds[batch] = (self.full_odds[batch] * ratio).min(Lanes::splat(MOST_FULL_ODDS)).max(least);
        }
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
    #[inline(always)]
    fn gain(&self) -> f32 {
        let mut gain = Lanes::ZERO;
        for (&odds, &prior) in self.full_odds.iter().zip(&self.prior) {
            lane_wise();
            let ratio = ((Lanes::ONE + odds) / (Lanes::ONE + prior)).max(Lanes::ONE);
            gain += ratio.ln() - Lanes::ONE + Lanes::ONE / ratio;
        }
        gain.sum()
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
