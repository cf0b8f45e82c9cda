//! One pass over the reads that finds the exact worth of every change to a single site.
//!
//! A vote among assigned reads confirms itself. Here each read's strain is judged from its *other* sites, which gives
//! the true change in likelihood for any allele or noise at this one.

use multiversion::multiversion;
use rayon::prelude::*;

use super::{
    accounts::{Accounts, Needs, Product},
    chain::{Chain, Step, Trace, Visitor, slot},
    lanes::{Coarse, Lanes, lane_wise},
    mixture::{Mixture, emissions},
    reads::{Batch, Column, Reads},
};
use crate::sample::MAX_ALLELES;

#[derive(Clone, Copy, Debug, Default)]
pub struct NoiseTally {
    /// The log-likelihood with this noise on, less that with it off.
    pub worth: f32,
    /// The reads that it would account for, and those that it could have struck.
    pub struck: f32,
    pub exposed: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct SiteTally {
    /// The log-likelihood of this site, given the others.
    pub fit: f32,
    /// Switches just before this site that the reads call for, and those expected that they rule out.
    pub switches_seen: f32,
    pub switches_missed: f32,
    pub noise: [NoiseTally; MAX_ALLELES],
}

/// The gain in log-likelihood from giving one strain another allele.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flip {
    pub with_noise: f32,
    /// With all the site's noise turned off too. Measured only where some is on.
    pub without_noise: f32,
}

#[derive(Default)]
pub struct Survey {
    pub log_likelihood: f64,
    pub sites: Vec<SiteTally>,
    flips: Vec<Flip>,
    /// As [`Chain::likelihoods`].
    pub likelihoods: Vec<Lanes>,
    /// For each batch and column, the chance of what each read shows there, given the rest of it.
    pub predicted: Vec<Vec<Coarse>>,
    /// The first site of `sites`, while this covers only a part of the reads.
    first_site: usize,
    k: usize,
}

impl Survey {
    pub fn new(reads: &Reads, mixture: &Mixture) -> Self {
        let chain = Chain::new(reads, mixture);
        let parts: Vec<Self> = reads.batches.par_chunks(reads.part).map(|part| survey_part(&chain, part)).collect();
        let mut whole = Self::blank(0..reads.site_count(), mixture.k());
        parts.into_iter().for_each(|part| whole.absorb(part));
        whole
    }

    pub fn flip(&self, site: usize, strain: usize, allele: u8) -> Flip {
        self.flips[(site * self.k + strain) * MAX_ALLELES + usize::from(allele)]
    }

    fn blank(sites: std::ops::Range<usize>, k: usize) -> Self {
        let flips = vec![Flip::default(); sites.len() * k * MAX_ALLELES];
        Self { first_site: sites.start, sites: vec![SiteTally::default(); sites.len()], flips, k, ..Self::default() }
    }

    fn absorb(&mut self, part: Self) {
        self.log_likelihood += part.log_likelihood;
        self.likelihoods.extend(part.likelihoods);
        self.predicted.extend(part.predicted);
        for (sum, own) in self.flips[part.first_site * self.k * MAX_ALLELES..].iter_mut().zip(part.flips) {
            sum.with_noise += own.with_noise;
            sum.without_noise += own.without_noise;
        }
        for (sum, own) in self.sites[part.first_site..].iter_mut().zip(part.sites) {
            sum.fit += own.fit;
            sum.switches_seen += own.switches_seen;
            sum.switches_missed += own.switches_missed;
            for (sum, own) in sum.noise.iter_mut().zip(own.noise) {
                sum.worth += own.worth;
                sum.struck += own.struck;
                sum.exposed += own.exposed;
            }
        }
    }
}

/// The sites that some batch of a part observes, and any between.
pub fn sites_of(part: &[Batch]) -> std::ops::Range<usize> {
    let spans = part
        .iter()
        .filter_map(|batch| Some(batch.columns.first()?.site as usize..batch.columns.last()?.site as usize + 1));
    spans.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0..0)
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl", "x86_64+avx2"))]
fn survey_part(chain: &Chain<'_>, part: &[Batch]) -> Survey {
    let (k, sites) = (chain.mixture.k(), sites_of(part));
    let (mut trace, mut survey) = (Trace::default(), Survey::blank(sites.clone(), k));
    let accounts = Accounts::new(sites.clone().map(|site| Layout::of(chain, site).needs()));
    let mut surveyor =
        Surveyor { chain, accounts, first_site: sites.start, strains: vec![Lanes::ZERO; k], predicted: vec![] };
    for batch in part {
        survey.log_likelihood += chain.forward(batch, &mut trace);
        surveyor.predicted = vec![Coarse::default(); batch.columns.len()];
        chain.backward(batch, &mut trace, &mut surveyor);
        survey.likelihoods.extend_from_slice(&trace.state);
        survey.predicted.push(std::mem::take(&mut surveyor.predicted));
    }
    for ((site, tally), flips) in sites.zip(&mut survey.sites).zip(survey.flips.chunks_exact_mut(k * MAX_ALLELES)) {
        surveyor.close(site, tally, flips);
    }
    survey
}

/// What a site's account holds. Its logarithms are the fit, each allele's worth as noise, each strain's flips to the
/// other alleles, and any such flips without noise. Its plain sums are the switches seen and missed, and for each
/// allele the reads struck and exposed.
#[derive(Clone, Copy)]
struct Layout {
    alleles: usize,
    flips: usize,
    is_noisy: bool,
}

impl Layout {
    #[inline(always)]
    fn of(chain: &Chain<'_>, site: usize) -> Self {
        let (alleles, is_noisy) =
            (chain.reads.site(site).alleles(), chain.mixture.noise[site].iter().any(|noise| noise.on));
        Self { alleles, flips: chain.mixture.k() * (alleles - 1), is_noisy }
    }

    fn needs(self) -> Needs {
        Needs {
            logarithms: 1 + self.alleles + self.flips * (1 + usize::from(self.is_noisy)),
            plain: 2 + 2 * self.alleles,
        }
    }
}

/// The allele so many steps on from a strain's own, going round.
#[inline(always)]
fn other_allele(own: u8, step: usize, alleles: usize) -> usize {
    let other = usize::from(own) + step + 1;
    if other >= alleles { other - alleles } else { other }
}

struct Surveyor<'a> {
    chain: &'a Chain<'a>,
    accounts: Accounts,
    first_site: usize,
    /// The chance of each strain at the column in hand, given each read's other columns.
    strains: Vec<Lanes>,
    predicted: Vec<Coarse>,
}

impl Visitor for Surveyor<'_> {
    #[inline(always)]
    fn column(&mut self, step: &Step<'_>) {
        let site = step.column.site as usize;
        let Layout { alleles, flips, is_noisy } = Layout::of(self.chain, site);
        let by_allele = self.judge_strains(step);
        let by_allele = &by_allele[..alleles];
        let predicted = blend(by_allele, step.emissions);
        self.predicted[step.place] = predicted.coarse();
        let per_predicted = Lanes::ONE / predicted;
        let worths = self.tally_noise(step, by_allele, predicted, per_predicted);
        let (own, of_flips) = self.accounts.products(site - self.first_site).split_at_mut(1 + alleles);
        own[0].times(predicted);
        for (product, &worth) in own[1..].iter_mut().zip(&worths) {
            lane_wise();
            product.times(worth);
        }
        let (with_noise, without_noise) = of_flips.split_at_mut(flips);
        let flipper = Flipper { strains: &self.strains, own: step.alleles, alleles, per_predicted };
        flipper.tally(step.emissions, predicted, with_noise);
        if is_noisy {
            let mut clean = [Lanes::ZERO; MAX_ALLELES];
            emissions(step.column, alleles, [0.0; MAX_ALLELES], &mut clean);
            flipper.tally(&clean, blend(by_allele, &clean), without_noise);
        }
    }

    #[inline(always)]
    fn switch(&mut self, column: &Column, posterior: Lanes, prior: f32) {
        let sums = self.accounts.plain(column.site as usize - self.first_site);
        let surplus = posterior - Lanes::splat(prior);
        sums[0] += surplus.max(Lanes::ZERO);
        sums[1] += surplus.min(Lanes::ZERO);
    }
}

impl Surveyor<'_> {
    /// Fills `strains`, and sums them by the allele that they have.
    #[inline(always)]
    fn judge_strains(&mut self, step: &Step<'_>) -> [Lanes; MAX_ALLELES] {
        let mut total = Lanes::ZERO;
        for ((strain, &before), &after) in self.strains.iter_mut().zip(step.before).zip(step.after) {
            lane_wise();
            let chance = before * after;
            *strain = chance;
            total += chance;
        }
        let scale = Lanes::ONE / total;
        let mut by_allele = [Lanes::ZERO; MAX_ALLELES];
        for (strain, &allele) in self.strains.iter_mut().zip(step.alleles) {
            lane_wise();
            let chance = (*strain * scale).max(Lanes::splat(1e-20));
            *strain = chance;
            by_allele[slot(allele)] += chance;
        }
        by_allele
    }

    /// Returns, for each allele, the reads' likelihood with its noise on over that with it off.
    #[inline(always)]
    fn tally_noise(
        &mut self,
        step: &Step<'_>,
        by_allele: &[Lanes],
        predicted: Lanes,
        per_predicted: Lanes,
    ) -> [Lanes; MAX_ALLELES] {
        let (column, site) = (step.column, step.column.site as usize);
        let observed = Lanes::ONE - column.unobserved();
        // The chance that a read's strain has the allele that it shows, and that it has another.
        let (mut faithful, mut astray) = (Lanes::ZERO, Lanes::ZERO);
        for (allele, &chance) in by_allele.iter().enumerate() {
            lane_wise();
            let shown = Lanes::mask(&column.alleles, allele as u8);
            faithful += shown * chance;
            astray += (Lanes::ONE - shown) * chance;
        }
        let least = column.slip.lanes() * astray;
        let mut worths = [Lanes::ONE; MAX_ALLELES];
        let sums = self.accounts.plain(site - self.first_site)[2..].chunks_exact_mut(2);
        for (allele, ((&chance, noise), sums)) in
            by_allele.iter().zip(&self.chain.mixture.noise[site]).zip(sums).enumerate()
        {
            lane_wise();
            let shown = Lanes::mask(&column.alleles, allele as u8);
            let slope = shown * astray - (Lanes::ONE - shown) * faithful;
            let off = (predicted - slope * noise.active()).max(least);
            let on = (off + slope * noise.rate).max(least);
            let struck = shown * astray * noise.rate / on;
            let spared = (observed - shown) * (Lanes::ONE - chance * step.emissions[allele] * per_predicted);
            worths[allele] = on / off;
            sums[0] += struck;
            sums[1] += struck + spared;
        }
        worths
    }

    /// Reads a site's account into its tally and its flips.
    #[inline(always)]
    fn close(&mut self, site: usize, tally: &mut SiteTally, flips: &mut [Flip]) {
        let layout = Layout::of(self.chain, site);
        let sums = self.accounts.plain(site - self.first_site);
        (tally.switches_seen, tally.switches_missed) = (sums[0].sum(), -sums[1].sum());
        for (noise, sums) in tally.noise.iter_mut().zip(sums[2..].chunks_exact(2)) {
            (noise.struck, noise.exposed) = (sums[0].sum(), sums[1].sum());
        }
        let (own, of_flips) = self.accounts.logarithms(site - self.first_site).split_at(1 + layout.alleles);
        tally.fit = own[0];
        tally.noise.iter_mut().zip(&own[1..]).for_each(|(noise, &worth)| noise.worth = worth);
        for (strain, own) in self.chain.mixture.alleles_at(site).enumerate() {
            for step in 0..layout.alleles - 1 {
                let index = step * self.strains.len() + strain;
                let without_noise = of_flips.get(layout.flips + index).copied().unwrap_or(0.0);
                flips[strain * MAX_ALLELES + other_allele(own, step, layout.alleles)] =
                    Flip { with_noise: of_flips[index], without_noise };
            }
        }
    }
}

/// Tries each other allele in each strain at one column.
struct Flipper<'a> {
    strains: &'a [Lanes],
    own: &'a [u8],
    alleles: usize,
    per_predicted: Lanes,
}

impl Flipper<'_> {
    #[inline(always)]
    fn tally(&self, emitted: &[Lanes; MAX_ALLELES], unflipped: Lanes, products: &mut [Product]) {
        for (step, products) in products.chunks_mut(self.strains.len()).enumerate() {
            for ((&strain, &own), product) in self.strains.iter().zip(self.own).zip(products) {
                lane_wise();
                let others = (unflipped - strain * emitted[slot(own)]).max(Lanes::ZERO);
                let flipped = emitted[other_allele(own, step, self.alleles) % MAX_ALLELES];
                product.times((others + strain * flipped) * self.per_predicted);
            }
        }
    }
}

#[inline(always)]
fn blend(chances: &[Lanes], emitted: &[Lanes; MAX_ALLELES]) -> Lanes {
    let mut sum = Lanes::ZERO;
    for (&chance, &emitted) in chances.iter().zip(emitted) {
        sum += chance * emitted;
    }
    sum
}
