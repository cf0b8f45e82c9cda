//! What the reads say about how the strains' parts are joined.

use std::ops::AddAssign;

use multiversion::multiversion;
use rayon::prelude::*;

use super::{
    Problem,
    chain::{Chain, Step, Trace, Visitor, slot},
    lanes::{FOLDABLE, Lanes, lane_wise},
    mixture::{CLEAN_SWITCH_RATE, Mixture},
    reads::{Batch, Column},
};

/// A joint is firm when the reads favour it twenty to one.
const FIRM_JOINT: f32 = 3.0;

/// An exchange between two strains.
#[derive(Clone, Debug)]
pub struct Swap {
    pub strains: (usize, usize),
    pub sites: std::ops::Range<usize>,
    pub gain: f32,
}

impl Swap {
    pub fn apply(&self, mixture: &mut Mixture) {
        if let Ok([first, second]) = mixture.strains.get_disjoint_mut([self.strains.0, self.strains.1]) {
            first[self.sites.clone()].swap_with_slice(&mut second[self.sites.clone()]);
        }
    }
}

/// For one site and one pair of strains that differ there, gains in log-likelihood from exchanging their alleles.
#[derive(Clone, Copy, Default)]
struct Gains {
    /// At this site alone.
    single: f32,
    /// From this site on, among the batches that observe it.
    tail: f32,
    /// Before this site, among the same. The frequencies then stay with the tails.
    head: f32,
}

impl AddAssign for Gains {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = Self { single: self.single + other.single, tail: self.tail + other.tail, head: self.head + other.head };
    }
}

impl Problem {
    /// For each pair of strains, the best exchanges of one allele, of tails, of heads and of a window, best first.
    pub(super) fn swaps(&self, mixture: &Mixture, likelihoods: &[Lanes]) -> Vec<Swap> {
        let (k, sites) = (mixture.k(), self.reads.site_count());
        let chain = Chain::new(&self.reads, mixture);
        let mut gains = vec![Gains::default(); sites * pair_count(k)];
        let parts: Vec<(usize, Vec<Gains>)> =
            self.reads.batches.par_chunks(self.reads.part).map(|part| part_gains(&chain, part)).collect();
        for (first_site, part) in parts {
            for (sum, own) in gains[first_site * pair_count(k)..].iter_mut().zip(part) {
                *sum += own;
            }
        }
        let best_for = |(index, pair): (usize, (usize, usize))| {
            let (later, earlier) = self.distant_batches(mixture, likelihoods, pair);
            let differing = (0..sites).filter(|&site| mixture.strains[pair.0][site] != mixture.strains[pair.1][site]);

            let mut best: [Option<Swap>; 4] = Default::default();
            let mut offer = |kind: usize, sites, gain| {
                if best[kind].as_ref().is_none_or(|other| gain > other.gain) {
                    best[kind] = Some(Swap { strains: pair, sites, gain });
                }
            };
            // The best tail so far. A window is about a tail and a head, less the whole.
            let mut opening: Option<(usize, f32)> = None;
            for (nth, site) in differing.enumerate() {
                let Gains { single, tail, head } = gains[site * pair_count(k) + index];
                let (tail, head) = (tail + later[site + 1], head + earlier[site]);
                offer(0, site..site + 1, single);
                // From their first difference on, an exchange only renames the two.
                if nth > 0 {
                    offer(1, site..sites, tail);
                    offer(2, 0..site, head);
                    opening.inspect(|&(start, gain)| offer(3, start..site, gain + head - later[0]));
                    opening = opening.filter(|&(_, gain)| gain >= tail).or(Some((site, tail)));
                }
            }
            best.into_iter().flatten()
        };
        let mut swaps: Vec<Swap> = pairs(k).enumerate().flat_map(best_for).collect();
        swaps.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        swaps
    }

    /// For each strain, a position at which it could exchange ends with another at little loss, if there is one.
    pub(super) fn loose_joints(&self, mixture: &Mixture, likelihoods: &[Lanes]) -> Vec<Option<u32>> {
        let mut joints = vec![None; mixture.k()];
        // Without chimeras one read settles a joint, and the stretches that none spans are found from the rows.
        if mixture.switch_rate < CLEAN_SWITCH_RATE {
            return joints;
        }
        for swap in self.swaps(mixture, likelihoods).iter().rev().filter(|swap| swap.gain > -FIRM_JOINT) {
            let joint = match (swap.sites.start, swap.sites.end) {
                (start, end) if end == start + 1 => continue,
                (0, end) => end,
                (start, _) => start,
            };
            let position = Some(self.reads.site(joint).position());
            (joints[swap.strains.0], joints[swap.strains.1]) = (position, position);
        }
        joints
    }

    /// For each site, the gain from exchanging two strains in the batches that start there or later, and in those that
    /// end before it. To those reads it is an exchange of frequencies.
    fn distant_batches(
        &self,
        mixture: &Mixture,
        likelihoods: &[Lanes],
        (first, second): (usize, usize),
    ) -> (Vec<f32>, Vec<f32>) {
        let sites = self.reads.site_count();
        let (mut later, mut earlier) = (vec![0.0; sites + 1], vec![0.0; sites + 1]);
        let shift = mixture.frequencies[second] - mixture.frequencies[first];
        for (batch, likelihoods) in self.reads.batches.iter().zip(likelihoods.chunks_exact(mixture.k())) {
            if let (Some(start), Some(end)) = (batch.columns.first(), batch.columns.last()) {
                let gain = factor((likelihoods[first] - likelihoods[second]) * shift).ln().sum();
                later[start.site as usize] += gain;
                earlier[end.site as usize + 1] += gain;
            }
        }
        (0..sites).rev().for_each(|site| later[site] += later[site + 1]);
        (0..sites).for_each(|site| earlier[site + 1] += earlier[site]);
        (later, earlier)
    }

    /// For each batch at a site, the chance that each read switches strain near it.
    pub(super) fn switchers(&self, mixture: &Mixture, site: usize) -> Vec<(usize, Lanes)> {
        let chain = Chain::new(&self.reads, mixture);
        let mut trace = Trace::default();
        let of_batch = |(batch, _, _): (usize, usize, &Column)| {
            let mut near = SwitchesNear { site: site as u32, chance: Lanes::ZERO };
            chain.forward(&self.reads.batches[batch], &mut trace);
            chain.backward(&self.reads.batches[batch], &mut trace, &mut near);
            (batch, near.chance)
        };
        self.reads.columns_at(site).map(of_batch).collect()
    }
}

fn pair_count(k: usize) -> usize {
    k * (k - 1) / 2
}

fn pairs(k: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..k).flat_map(|second| (0..second).map(move |first| (first, second)))
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl", "x86_64+avx2"))]
fn part_gains(chain: &Chain<'_>, part: &[Batch]) -> (usize, Vec<Gains>) {
    let (sites, pairs) = (super::survey::sites_of(part), pair_count(chain.mixture.k()));
    let (gains, frequencies) = (vec![Gains::default(); sites.len() * pairs], &chain.mixture.frequencies);
    let mut swapper = Swapper { gains, first_site: sites.start, pairs, frequencies };
    let mut trace = Trace::default();
    for batch in part {
        chain.forward(batch, &mut trace);
        chain.backward(batch, &mut trace, &mut swapper);
    }
    (sites.start, swapper.gains)
}

struct Swapper<'a> {
    frequencies: &'a [f32],
    gains: Vec<Gains>,
    first_site: usize,
    pairs: usize,
}

impl Visitor for Swapper<'_> {
    #[inline(always)]
    fn column(&mut self, step: &Step<'_>) {
        let Step { before, after, alleles, emissions, .. } = *step;
        let mut whole = Lanes::ZERO;
        for ((&before, &after), &allele) in before.iter().zip(after).zip(alleles) {
            lane_wise();
            whole += before * after * emissions[slot(allele)];
        }
        let scale = Lanes::ONE / whole;
        let gains = &mut self.gains[(step.column.site as usize - self.first_site) * self.pairs..][..self.pairs];
        for b in 1..alleles.len() {
            for a in 0..b {
                if alleles[a] != alleles[b] {
                    let (shows_a, shows_b) = (emissions[slot(alleles[a])], emissions[slot(alleles[b])]);
                    let single = (before[a] * after[a] - before[b] * after[b]) * (shows_b - shows_a);
                    let (onward_a, onward_b) = (after[a] * shows_a, after[b] * shows_b);
                    let tail = (before[a] - before[b]) * (onward_b - onward_a);
                    let ratio = self.frequencies[a] / self.frequencies[b];
                    let head = (before[b] * ratio - before[a]) * (onward_a - onward_b * (1.0 / ratio));
                    let [single, tail, head] =
                        Lanes::ln_sums([factor(single * scale), factor(tail * scale), factor(head * scale)]);
                    gains[pair_count(b) + a] += Gains { single, tail, head };
                }
            }
        }
    }
}

/// One plus a relative change. A factor under the floor is rounding error.
#[inline(always)]
fn factor(change: Lanes) -> Lanes {
    (Lanes::ONE + change).max(Lanes::splat(FOLDABLE.0)).min(Lanes::splat(FOLDABLE.1))
}

struct SwitchesNear {
    site: u32,
    chance: Lanes,
}

impl Visitor for SwitchesNear {
    fn column(&mut self, _: &Step<'_>) {}

    fn switch(&mut self, column: &Column, posterior: Lanes, _: f32) {
        /// A switch between two strains is known only to lie between their differences, some sites apart.
        const REACH: u32 = 4;
        if column.site.abs_diff(self.site) <= REACH {
            self.chance += posterior;
        }
    }
}
