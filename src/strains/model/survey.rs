//! One pass over the reads that finds the exact worth of every change to a single site.
//!
//! A vote among assigned reads confirms itself. Here each read's strain is judged from its *other* sites, which gives
//! the true change in likelihood for any allele or noise at this one.

use multiversion::multiversion;
use rayon::prelude::*;

use super::{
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
    let k = chain.mixture.k();
    let mut trace = Trace::default();
    let mut surveyor =
        Surveyor { chain, survey: Survey::blank(sites_of(part), k), strains: vec![Lanes::ZERO; k], predicted: vec![] };
    for batch in part {
        surveyor.survey.log_likelihood += chain.forward(batch, &mut trace);
        surveyor.predicted = vec![Coarse::default(); batch.columns.len()];
        chain.backward(batch, &mut trace, &mut surveyor);
        surveyor.survey.likelihoods.extend_from_slice(&trace.state);
        surveyor.survey.predicted.push(std::mem::take(&mut surveyor.predicted));
    }
    surveyor.survey
}

struct Surveyor<'a> {
    chain: &'a Chain<'a>,
    survey: Survey,
    /// The chance of each strain at the column in hand, given each read's other columns.
    strains: Vec<Lanes>,
    predicted: Vec<Coarse>,
}

impl Visitor for Surveyor<'_> {
    #[inline(always)]
    fn column(&mut self, step: &Step<'_>) {
        let site = step.column.site as usize;
        let alleles = self.chain.reads.site(site).alleles();
        let by_allele = self.judge_strains(step);
        let predicted = blend(&by_allele[..alleles], step.emissions);
        self.predicted[step.place] = predicted.coarse();
        self.survey.sites[site - self.survey.first_site].fit += predicted.ln().sum();
        let per_predicted = Lanes::ONE / predicted;
        self.tally_flips::<true>(step, &step.emissions[..alleles], predicted, per_predicted);
        if self.chain.mixture.noise[site].iter().any(|noise| noise.on) {
            let mut clean = [Lanes::ZERO; MAX_ALLELES];
            emissions(step.column, alleles, [0.0; MAX_ALLELES], &mut clean);
            self.tally_flips::<false>(step, &clean[..alleles], blend(&by_allele[..alleles], &clean), per_predicted);
        }
        self.tally_noise(step, &by_allele[..alleles], predicted);
    }

    #[inline(always)]
    fn switch(&mut self, column: &Column, posterior: Lanes, prior: f32) {
        let tally = &mut self.survey.sites[column.site as usize - self.survey.first_site];
        let surplus = posterior - Lanes::splat(prior);
        tally.switches_seen += surplus.max(Lanes::ZERO).sum();
        tally.switches_missed -= surplus.min(Lanes::ZERO).sum();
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

    #[inline(always)]
    fn tally_flips<const NOISY: bool>(
        &mut self,
        step: &Step<'_>,
        emitted: &[Lanes],
        unflipped: Lanes,
        per_predicted: Lanes,
    ) {
        let start = (step.column.site as usize - self.survey.first_site) * self.strains.len() * MAX_ALLELES;
        let flips = self.survey.flips[start..].chunks_exact_mut(MAX_ALLELES);
        for ((&strain, &own), flips) in self.strains.iter().zip(step.alleles).zip(flips) {
            let others = (unflipped - strain * emitted[usize::from(own)]).max(Lanes::ZERO);
            for (allele, (&emitted, flip)) in emitted.iter().zip(flips).enumerate() {
                if allele != usize::from(own) {
                    let gain = ((others + strain * emitted) * per_predicted).ln().sum();
                    *(if NOISY { &mut flip.with_noise } else { &mut flip.without_noise }) += gain;
                }
            }
        }
    }

    #[inline(always)]
    fn tally_noise(&mut self, step: &Step<'_>, by_allele: &[Lanes], predicted: Lanes) {
        let (column, site) = (step.column, step.column.site as usize);
        let observed = Lanes::ONE - column.unobserved();
        // The chance that a read's strain has the allele that it shows, and that it has another.
        let (mut faithful, mut astray) = (Lanes::ZERO, Lanes::ZERO);
        for (allele, &chance) in by_allele.iter().enumerate() {
            let shown = Lanes::mask(&column.alleles, allele as u8);
            faithful += shown * chance;
            astray += (Lanes::ONE - shown) * chance;
        }
        let least = column.slip.lanes() * astray;
        let tallies = &mut self.survey.sites[site - self.survey.first_site].noise;
        for (allele, ((&chance, noise), tally)) in
            by_allele.iter().zip(self.chain.mixture.noise[site]).zip(tallies).enumerate()
        {
            let shown = Lanes::mask(&column.alleles, allele as u8);
            let slope = shown * astray - (Lanes::ONE - shown) * faithful;
            let off = (predicted - slope * noise.active()).max(least);
            let on = (off + slope * noise.rate).max(least);
            let struck = shown * astray * noise.rate / on;
            let spared = (observed - shown) * (Lanes::ONE - chance * step.emissions[allele] / predicted);
            tally.worth += (on / off).ln().sum();
            tally.struck += struck.sum();
            tally.exposed += (struck + spared).sum();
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
