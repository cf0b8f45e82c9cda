//! A good fit at each k, each grown from the one before.
//!
//! A poor local optimum looks like an elbow, so each rung is challenged before it is fixed: grow k + 1, drop its least
//! useful representative, and if that beats the fit at k, take it and grow again. A fixed rung never changes, so the
//! ladder is the same however far and in whatever steps it is climbed, and its SSE falls strictly with k.
//!
//! A rung costs a few passes over the matrix. Growth is greedy: a group that shows only when two representatives are
//! added at once is missed.

use std::{cmp::Reverse, sync::Arc};

use rayon::prelude::*;

use super::{Fit, candidates::propose, partition::Partition};
use crate::{
    matrix::{Matrix, kernels},
    progress::{Cancelled, Observer, checkpoint},
};

/// How many of the best candidates are polished.
const TRIALS: usize = 3;
/// Polishing seldom lifts a candidate that starts with less than this share of the best one's gain.
const TRIAL_SHARE: f64 = 0.5;
/// How often a rung may be replaced before it is fixed. Later replacements gain next to nothing.
const MAX_CHALLENGES: usize = 3;

pub struct Ladder {
    /// The fit for the next rung, still to be challenged. None after a perfect fit.
    next: Option<Partition>,
    /// Fits found by other means, which take the place of any rung that they beat.
    rivals: Vec<Fit>,
}

impl Ladder {
    pub fn new(matrix: &Arc<Matrix>, rivals: Vec<Fit>) -> Self {
        Self { next: Some(Partition::consensus(matrix)), rivals }
    }

    /// The next rung, from k = 1 up to the first perfect fit. Cancelling leaves the ladder as it was.
    pub fn climb(&mut self, observer: &dyn Observer) -> Result<Option<Fit>, Cancelled> {
        let Some(next) = &self.next else { return Ok(None) };
        let rival = self.rivals.iter().find(|rival| rival.k() == next.k() && rival.mec < next.mec());
        let rival = rival.map(Partition::from);
        let next = rival.as_ref().unwrap_or(next);
        let (mut rung, mut above) = (next.to_fit(), grow(next, observer)?);
        for _ in 0..MAX_CHALLENGES {
            let Some(grown) = &above else { break };
            let Some(better) = challenger(grown, observer)?.filter(|rival| rival.mec() < rung.mec) else { break };
            rung = better.to_fit();
            let regrown = grow(&better, observer)?;
            if regrown.as_ref().is_none_or(|regrown| regrown.mec() < grown.mec() || grown.mec() >= rung.mec) {
                above = regrown;
            } else {
                break;
            }
        }
        self.next = above;
        Ok(Some(rung))
    }
}

/// The best fit found with one more group. None when the fit is already perfect.
fn grow(partition: &Partition, observer: &dyn Observer) -> Result<Option<Partition>, Cancelled> {
    checkpoint(observer)?;
    let candidates = propose(partition);
    let distances = partition.matrix().mismatches(candidates.view());
    let gain = |distances: &Vec<i32>| kernels::saving(distances, partition.misfits(), partition.matrix().weights());
    let mut ranked: Vec<(u64, usize)> = distances.iter().map(gain).zip(0..).collect();
    ranked.sort_by_key(|&(gain, _)| Reverse(gain));
    let best_gain = ranked.first().map_or(0, |&(gain, _)| gain);
    ranked.retain(|&(gain, _)| gain as f64 >= TRIAL_SHARE * best_gain as f64);
    ranked.truncate(TRIALS);
    let trial = |&(_, candidate): &(u64, usize)| {
        let mut grown = partition.clone();
        grown.push(&candidates.row(candidate).to_vec(), &distances[candidate]);
        grown.polish(observer).map(|()| grown)
    };
    let trials: Vec<Partition> = ranked.par_iter().map(trial).collect::<Result<_, _>>()?;
    Ok(trials.into_iter().min_by_key(Partition::mec))
}

/// `grown` without its least useful group, unless that would only undo the growth.
fn challenger(grown: &Partition, observer: &dyn Observer) -> Result<Option<Partition>, Cancelled> {
    let weakest = grown.least_useful();
    if grown.k() <= 2 || weakest == grown.k() - 1 {
        return Ok(None);
    }
    let mut shrunk = grown.clone();
    shrunk.remove(weakest);
    shrunk.polish(observer)?;
    Ok(Some(shrunk))
}
