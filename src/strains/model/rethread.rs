//! Joins the strains' parts afresh, a read's length at a time.
//!
//! Tiled amplicons overlap too little to link them, so the search may find every part and still spread those of a rare
//! strain over two mosaics. No exchange between two strains mends that, since several must change at once.

use std::ops::Range;

use super::{
    Problem,
    judge::LEAST_TELLING,
    mixture::{Mixture, distance},
    polish::Polished,
};
use crate::sample::Pattern;

/// The odds of a read against a strain for each allele that they differ in: about an error's.
const MISMATCH_ODDS: f64 = 0.005;
/// Nats that a strain must gain to leave the one that it has been following.
const LEAVING_PRICE: f64 = 2.0;
/// A move must gain this much, so that rounding cannot undo and redo it.
const LEAST_GAIN: f64 = 0.01;

/// The sites that one stack of reads sees.
struct Window {
    /// Those that the window before has settled, and the rest.
    shared: Range<usize>,
    fresh: Range<usize>,
    /// How many of the reads belong to each strain.
    reads: Vec<f64>,
}

impl Problem {
    /// The same parts in as many strains as the richest windows need, unless that changes nothing.
    pub(super) fn rethreaded(&self, state: &Polished) -> Option<Mixture> {
        let (old, windows) = (&state.mixture, self.windows(state));
        let frequencies = frequencies_of_richest(&windows, old)?;
        let mut sources = old.by_frequency();
        sources.truncate(frequencies.len());
        let mut strains: Vec<_> = sources.iter().map(|&source| old.strains[source].clone()).collect();
        for window in &windows {
            sources = Threading::new(window, &old.strains, &strains, &frequencies).best_sources(&sources);
            for (strain, &source) in strains.iter_mut().zip(&sources) {
                strain[window.fresh.clone()].copy_from_slice(&old.strains[source][window.fresh.clone()]);
            }
        }
        let is_new = strains.iter().any(|strain| !old.strains.contains(strain));
        let frequencies = frequencies.iter().map(|&frequency| frequency as f32).collect();
        is_new.then(|| Mixture { strains, frequencies, ..old.clone() })
    }

    /// Each window is the median span of the batches that observe the first site beyond the window before.
    fn windows(&self, state: &Polished) -> Vec<Window> {
        let (mut windows, mut site, k) = (vec![], 0, state.mixture.k());
        while site < self.reads.site_count() {
            let (mut starts, mut ends, mut reads) = (vec![], vec![], vec![0.0; k]);
            for (index, _, _) in self.reads.columns_at(site) {
                let batch = &self.reads.batches[index];
                starts.extend(batch.columns.first().map(|column| column.site as usize));
                ends.extend(batch.columns.last().map(|column| column.site as usize + 1));
                let likelihoods = &state.survey.likelihoods[index * k..][..k];
                for ((sum, own), &frequency) in reads.iter_mut().zip(likelihoods).zip(&state.mixture.frequencies) {
                    *sum += f64::from(own.0[..batch.rows.len()].iter().sum::<f32>() * frequency);
                }
            }
            let (start, end) = (median(starts).unwrap_or(site), median(ends).unwrap_or(site + 1));
            windows.push(Window { shared: start..site, fresh: site..end, reads });
            site = end;
        }
        windows
    }
}

fn median(mut values: Vec<usize>) -> Option<usize> {
    values.sort_unstable();
    values.get(values.len() / 2).copied()
}

impl Window {
    /// The reads of each distinct version of the window that has enough for a strain, the commonest first.
    fn versions(&self, mixture: &Mixture) -> Vec<f64> {
        let part = |strain: usize| &mixture.strains[strain][self.shared.start..self.fresh.end];
        let mut versions = vec![0.0; mixture.k()];
        for (strain, reads) in self.reads.iter().enumerate() {
            versions[(0..strain).find(|&other| part(other) == part(strain)).unwrap_or(strain)] += reads;
        }
        versions.retain(|&reads| reads >= f64::from(LEAST_TELLING));
        versions.sort_by(|a, b| b.total_cmp(a));
        versions
    }
}

/// The shares of the versions, by rank, over the windows that have the most. There each strain stands alone.
fn frequencies_of_richest(windows: &[Window], mixture: &Mixture) -> Option<Vec<f64>> {
    let versions: Vec<Vec<f64>> = windows.iter().map(|window| window.versions(mixture)).collect();
    let k = versions.iter().map(Vec::len).max().filter(|&k| k > 1)?;
    let richest = versions.iter().filter(|own| own.len() == k);
    let total: f64 = richest.clone().flatten().sum();
    Some((0..k).map(|rank| richest.clone().map(|own| own[rank]).sum::<f64>() / total).collect())
}

/// The choice, for each new strain, of the old one whose fresh sites it copies.
struct Threading<'a> {
    reads: &'a [f64],
    /// For each new strain, its frequency times the odds of each old strain's reads at the shared sites.
    so_far: Vec<Vec<f64>>,
    /// For each source, the odds of each old strain's reads at the fresh sites.
    onward: Vec<Vec<f64>>,
}

impl<'a> Threading<'a> {
    fn new(window: &'a Window, old: &[Pattern], new: &[Pattern], frequencies: &[f64]) -> Self {
        let odds = |strain: &[u8], sites: &Range<usize>, scale: f64| {
            let apart = old.iter().map(|other| distance(&strain[sites.clone()], &other[sites.clone()]));
            apart.map(|apart| scale * MISMATCH_ODDS.powi(apart as i32)).collect()
        };
        Self {
            reads: &window.reads,
            so_far: new.iter().zip(frequencies).map(|(strain, &share)| odds(strain, &window.shared, share)).collect(),
            onward: old.iter().map(|source| odds(source, &window.fresh, 1.0)).collect(),
        }
    }

    /// Climbs from the sources of the window before, by changing one or exchanging two.
    fn best_sources(&self, before: &[usize]) -> Vec<usize> {
        let (mut best, mut highest) = (before.to_vec(), self.worth(before, before));
        loop {
            let (mut next, mut gain) = (None, LEAST_GAIN);
            for strain in 0..best.len() {
                let changes = (0..self.onward.len()).map(|source| [(strain, source); 2]);
                for edits in changes.chain((0..strain).map(|other| [(strain, best[other]), (other, best[strain])])) {
                    let mut trial = best.clone();
                    edits.into_iter().for_each(|(strain, source)| trial[strain] = source);
                    let own = self.worth(&trial, before) - highest;
                    if own > gain {
                        (next, gain) = (Some(trial), own);
                    }
                }
            }
            let Some(next) = next else { return best };
            (best, highest) = (next, highest + gain);
        }
    }

    fn worth(&self, sources: &[usize], before: &[usize]) -> f64 {
        let chance = |old: usize| -> f64 {
            self.so_far.iter().zip(sources).map(|(so_far, &source)| so_far[old] * self.onward[source][old]).sum()
        };
        let fit = self.reads.iter().enumerate().map(|(old, reads)| reads * (chance(old) + f64::MIN_POSITIVE).ln());
        fit.sum::<f64>() - LEAVING_PRICE * sources.iter().zip(before).filter(|(now, was)| now != was).count() as f64
    }
}
