//! Brings a fitted model to a k that the user gave, without searching again.

use std::cmp::Ordering;

use rayon::prelude::*;

use super::{
    ReadModel,
    chain::Chain,
    culling::Rejected,
    frequencies,
    judge::{ECHO, SPORADIC},
};
use crate::progress::{Cancelled, Observer, checkpoint};
use crate::strains::{Draft, Flag};

impl ReadModel {
    /// The mixture of `k` strains that this one leads to. `spares` fill up where the reads suggest no more.
    pub fn resized(&self, k: usize, spares: &[Draft], observer: &dyn Observer) -> Result<Self, Cancelled> {
        match k.cmp(&self.k()) {
            Ordering::Less => self.shrunk(k, observer),
            Ordering::Equal => Ok(self.clone()),
            Ordering::Greater => self.padded(k, spares, observer),
        }
    }

    /// The survivors are not polished, which would bend them toward the reads of the strains that were dropped.
    fn shrunk(&self, k: usize, observer: &dyn Observer) -> Result<Self, Cancelled> {
        let (problem, mut rejected) = (&self.problem, self.rejected.clone());
        let mut state = problem.surveyed(self.mixture.clone());
        while state.mixture.k() > k {
            checkpoint(observer)?;
            let all = || 0..state.mixture.k();
            let without = |strain: usize| {
                let rest: Vec<usize> = all().filter(|&other| other != strain).collect();
                Some((strain, problem.without(&state, &state.mixture, strain, &rest, None)?))
            };
            let trials: Vec<_> = all().into_par_iter().filter_map(without).collect();
            let Some((strain, (mut fewer, _))) = trials.into_iter().max_by(|a, b| a.1.1.total_cmp(&b.1.1)) else {
                break;
            };
            let (pattern, frequency) = (state.mixture.strains[strain].clone(), state.mixture.frequencies[strain]);
            fewer.release(&pattern, frequency);
            rejected.push(Rejected { pattern, frequency, reason: "it is beyond the k that was asked for" });
            state = problem.surveyed(fewer);
        }
        Ok(Self::judged(problem.clone(), state, rejected))
    }

    fn padded(&self, k: usize, spares: &[Draft], observer: &dyn Observer) -> Result<Self, Cancelled> {
        let (problem, mut mixture) = (&self.problem, self.mixture.clone());
        let spares = spares.iter().map(|draft| (problem.reads.sites.pattern_of(&draft.edits), draft.frequency as f32));
        let (artefacts, thin): (Vec<_>, Vec<_>) =
            self.candidates().partition(|own| [ECHO, SPORADIC].contains(&own.reason));
        let candidates = thin.into_iter().chain(artefacts).map(|own| (own.pattern.clone(), own.frequency));
        for (pattern, frequency) in candidates.chain(spares) {
            if mixture.k() == k {
                break;
            }
            checkpoint(observer)?;
            let mut more = mixture.clone();
            more.add(pattern, frequency);
            // One that no read prefers is a copy, which would only halve a true strain.
            if problem.has_reads_of_its_own(&more, mixture.k()) {
                mixture = more;
            }
        }
        for (pattern, frequency) in problem.single_mutants(&self.mixture) {
            if mixture.k() == k {
                break;
            }
            if !mixture.strains.contains(&pattern) {
                mixture.add(pattern, frequency);
            }
        }
        frequencies::fit(&Chain::new(&problem.reads, &mixture).likelihoods(), &mut mixture.frequencies, None);
        let mut model = Self::judged(problem.clone(), problem.surveyed(mixture), self.rejected.clone());
        model.flags[self.k()..]
            .iter_mut()
            .filter(|flags| flags.is_empty())
            .for_each(|flags| flags.push(Flag::Unneeded));
        Ok(model)
    }
}
