//! The hidden Markov chain that a read follows from strain to strain, at O(k) for each site.

use multiversion::multiversion;
use rayon::prelude::*;

use super::{
    lanes::{Lanes, lane_wise},
    mixture::{Mixture, Noise, emissions},
    reads::{Batch, Column, Reads},
};
use crate::sample::MAX_ALLELES;

/// A mixture laid out site by site.
pub struct Chain<'a> {
    pub reads: &'a Reads,
    pub mixture: &'a Mixture,
    /// k alleles for each site.
    alleles: Vec<u8>,
}

/// What the forward pass over one batch leaves for the backward one.
#[derive(Default)]
pub struct Trace {
    emissions: Vec<[Lanes; MAX_ALLELES]>,
    /// k for each column: the chance of each strain, given the columns before.
    before: Vec<Lanes>,
    /// k: in the forward pass the running chances; after the backward one, each read's likelihood given the strain
    /// that it starts in, over its likelihood in all.
    pub state: Vec<Lanes>,
}

/// One column, as the backward pass finds it.
pub struct Step<'a> {
    pub place: usize,
    pub column: &'a Column,
    /// Each strain's allele.
    pub alleles: &'a [u8],
    pub emissions: &'a [Lanes; MAX_ALLELES],
    /// The chance of each strain, given the columns before.
    pub before: &'a [Lanes],
    /// In proportion to the chance of the columns after, given each strain.
    pub after: &'a [Lanes],
}

/// What the backward pass reports to. Implementations must inline, to share the caller's instruction set.
pub trait Visitor {
    fn column(&mut self, step: &Step<'_>);

    /// The chance that each read switched strain just before a column, and what it was before the reads were seen.
    fn switch(&mut self, _column: &Column, _posterior: Lanes, _prior: f32) {}
}

/// For when only [`Trace::state`] is wanted.
impl Visitor for () {
    #[inline(always)]
    fn column(&mut self, _: &Step<'_>) {}
}

/// Spares a bounds check on each look-up by allele.
#[inline(always)]
pub fn slot(allele: u8) -> usize {
    usize::from(allele) % MAX_ALLELES
}

impl<'a> Chain<'a> {
    pub fn new(reads: &'a Reads, mixture: &'a Mixture) -> Self {
        let alleles = (0..reads.site_count()).flat_map(|site| mixture.alleles_at(site)).collect();
        Self { reads, mixture, alleles }
    }

    #[inline(always)]
    fn alleles_at(&self, column: &Column) -> &[u8] {
        &self.alleles[column.site as usize * self.mixture.k()..][..self.mixture.k()]
    }

    /// The batch's log-likelihood.
    #[inline(always)]
    pub fn forward(&self, batch: &Batch, trace: &mut Trace) -> f64 {
        let (k, frequencies) = (self.mixture.k(), &self.mixture.frequencies);
        if trace.emissions.len() < batch.columns.len() {
            trace.emissions.resize(batch.columns.len(), [Lanes::ONE; MAX_ALLELES]);
            trace.before.resize(batch.columns.len() * k, Lanes::ZERO);
        }
        trace.state.resize(k, Lanes::ZERO);
        for (state, &frequency) in trace.state.iter_mut().zip(frequencies) {
            lane_wise();
            *state = Lanes::splat(frequency);
        }
        let (mut total, mut log_likelihood) = (Lanes::ONE, Lanes::ZERO);
        for ((column, emitted), before) in
            batch.columns.iter().zip(&mut trace.emissions).zip(trace.before.chunks_mut(k))
        {
            let site = column.site as usize;
            emissions(column, self.reads.site(site).alleles(), self.mixture.noise[site].map(Noise::active), emitted);
            let switch = self.mixture.switch_chance(column.gap);
            let stay = Lanes::splat(1.0 - switch) / total;
            total = Lanes::ZERO;
            for (((state, before), &frequency), &allele) in
                trace.state.iter_mut().zip(before).zip(frequencies).zip(self.alleles_at(column))
            {
                lane_wise();
                let entering = (*state * stay + Lanes::splat(switch * frequency)).max(Lanes::splat(NEGLIGIBLE));
                let leaving = entering * emitted[slot(allele)];
                (*before, *state) = (entering, leaving);
                total += leaving;
            }
            total = total.whole();
            log_likelihood += total.ln();
        }
        f64::from(log_likelihood.sum())
    }

    /// Visits the columns from last to first. [`Self::forward`] must have filled `trace` for this batch.
    #[inline(always)]
    pub fn backward(&self, batch: &Batch, trace: &mut Trace, visitor: &mut impl Visitor) {
        let (k, frequencies) = (self.mixture.k(), &self.mixture.frequencies);
        for state in &mut trace.state {
            lane_wise();
            *state = Lanes::ONE;
        }
        for (place, column) in batch.columns.iter().enumerate().rev() {
            let (emitted, before, alleles) =
                (&trace.emissions[place], &trace.before[place * k..][..k], self.alleles_at(column));
            visitor.column(&Step { place, column, alleles, emissions: emitted, before, after: &trace.state });
            let (mut fresh, mut whole) = (Lanes::ZERO, Lanes::ZERO);
            for (((state, &before), &frequency), &allele) in
                trace.state.iter_mut().zip(before).zip(frequencies).zip(alleles)
            {
                lane_wise();
                let onward = *state * emitted[slot(allele)];
                *state = onward;
                fresh += onward * frequency;
                whole += onward * before;
            }
            let switch = self.mixture.switch_chance(column.gap);
            visitor.switch(column, fresh * switch / whole, switch);
            let stay = Lanes::splat(1.0 - switch) / fresh;
            for state in &mut trace.state {
                lane_wise();
                *state = *state * stay + Lanes::splat(switch.max(NEGLIGIBLE));
            }
        }
    }

    pub fn log_likelihood(&self) -> f64 {
        let parts: Vec<f64> =
            self.reads.batches.par_chunks(self.reads.part).map(|part| part_likelihood(self, part)).collect();
        parts.iter().sum()
    }

    /// For each batch and each strain in turn, the reads' likelihood given that they start in that strain.
    pub fn likelihoods(&self) -> Vec<Lanes> {
        self.reads.batches.par_chunks(self.reads.part).flat_map_iter(|part| part_likelihoods(self, part)).collect()
    }
}

/// A floor that keeps products of two chances clear of subnormal numbers, which are slow.
const NEGLIGIBLE: f32 = 1e-15;

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl", "x86_64+avx2"))]
fn part_likelihood(chain: &Chain<'_>, part: &[Batch]) -> f64 {
    let (mut trace, mut sum) = (Trace::default(), 0.0);
    for batch in part {
        sum += chain.forward(batch, &mut trace);
    }
    sum
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl", "x86_64+avx2"))]
fn part_likelihoods(chain: &Chain<'_>, part: &[Batch]) -> Vec<Lanes> {
    let (mut trace, mut all) = (Trace::default(), vec![]);
    for batch in part {
        chain.forward(batch, &mut trace);
        chain.backward(batch, &mut trace, &mut ());
        all.extend_from_slice(&trace.state);
    }
    all
}
