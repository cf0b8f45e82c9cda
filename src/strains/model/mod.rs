//! The model of the reads, which decides how many strains they hold and what those are.
//!
//! A read starts in a strain drawn by frequency and may switch to another, as a PCR chimera does. At each site it shows
//! its strain's allele, or an error at the fitted rate for its quality, or that site's own noise. The search maximises
//! the likelihood less a price for each strain, mutation and noise term, and a judge then leaves out what PCR could
//! have made. A pass costs O(k) for each observed entry.
//!
//! It cannot join parts of strains that have the same frequency and that no read links, nor tell a strain with one
//! mutation from a sporadic variant in a sample that has many.

mod accounts;
mod background;
mod births;
mod chain;
mod crossings;
mod culling;
mod events;
mod exclusion;
mod frequencies;
mod ground;
mod judge;
mod lanes;
mod mixture;
mod polish;
mod prices;
mod problem;
mod reads;
mod resize;
mod rethread;
mod search;
mod survey;
#[cfg(test)]
mod tests;
mod walk;

use std::sync::Arc;

use culling::Rejected;
use judge::Verdict;
use mixture::Mixture;
use polish::Polished;
use problem::Problem;
use search::{Search, THOROUGH};

use super::{Draft, Flag, Group, Tabulated, calling};
use crate::progress::{Cancelled, Observer};
use crate::sample::{Contig, Edit, Position, ReadVariants, Sites};

/// Shares under this are left out of a strain's group, unless the strain itself is rarer.
const LEAST_SHARE: f32 = 1e-3;
/// The log-likelihood that a strain's reads must offer for an edit, which is about the least that a mutation costs.
const LEAST_VOTE: f64 = 6.0;
/// The best of the candidates; a noisy sample gives hundreds alike.
const MOST_CANDIDATES: usize = 20;

/// Is offered the strains so far, and builds them only if it will show them.
type Preview<'a> = &'a dyn Fn(&dyn Fn() -> Vec<Draft>);

/// A fitted model of one contig's reads.
#[derive(Clone)]
pub struct ReadModel {
    problem: Arc<Problem>,
    mixture: Mixture,
    flags: Vec<Vec<Flag>>,
    rejected: Vec<Rejected>,
}

/// A contig's reads with their sites and error rates.
#[derive(Clone, Copy)]
pub struct Observations<'a> {
    pub contig: &'a Contig,
    pub table: &'a Tabulated,
    pub variants: &'a ReadVariants,
}

impl ReadModel {
    /// Finds the strains, and how many, by a search from each start. `preview` hears of the strains after each round.
    pub fn fit(
        observations: Observations<'_>,
        (first, others): (&[Draft], &[Vec<Draft>]),
        observer: &dyn Observer,
        preview: Preview<'_>,
    ) -> Result<Self, Cancelled> {
        let problem = Arc::new(Problem::new(observations, observations.table.sites.clone()));
        let preview = |mixture: &Mixture| preview(&|| problem.drafts_of(observations.contig, mixture));
        let mut search = Search::new(&problem, observer, &preview);
        let others = others.iter().map(|start| problem.mixture_of(start));
        let best = search.run(problem.mixture_of(first), others)?;
        let rejected = search.rejected;
        Self::judged(problem.clone(), best, rejected).completed(observations, observer)
    }

    fn judged(problem: Arc<Problem>, state: Polished, rejected: Vec<Rejected>) -> Self {
        let flag = |verdict: Verdict| match verdict {
            Verdict::Kept(flag) => flag,
            Verdict::LeftOut(_) => Some(Flag::Unneeded),
        };
        let verdicts = problem.judge(&state.mixture, &state.survey.likelihoods).into_iter().map(flag);
        let joints = problem.loose_joints(&state.mixture, &state.survey.likelihoods);
        let loose = joints.into_iter().map(|joint| joint.map(|at| Flag::LooseJoint { at: Position(at) }));
        let flags = verdicts.zip(loose).map(|(verdict, loose)| verdict.into_iter().chain(loose).collect()).collect();
        Self { problem, mixture: state.mixture, flags, rejected }
    }

    /// Makes sites of the edits that most of some strain's reads have, which a rare strain's often were not, and
    /// polishes again with them.
    fn completed(self, observations: Observations<'_>, observer: &dyn Observer) -> Result<Self, Cancelled> {
        let (contig, sites) = (observations.contig, &self.problem.reads.sites);
        let groups = self.problem.groups(&mut self.mixture.clone());
        let voted = groups.iter().flat_map(|group| {
            let cover = calling::cover(contig, group);
            let votes = calling::vote(contig, group, &cover).into_iter();
            votes.filter(move |&edit| {
                cover[(edit.position - contig.region.start) as usize]
                    * -observations.variants.errors.rate_of(contig, edit).ln()
                    > LEAST_VOTE
            })
        });
        let is_new = |&edit: &Edit| sites.locate(edit).is_none() && observations.table.pileup.count(edit) > 0;
        let new: Vec<Edit> = voted.filter(is_new).collect();
        if new.is_empty() {
            return Ok(self);
        }
        let wider = Sites::new(contig, &observations.table.pileup, sites.edits().chain(new));
        let problem = Arc::new(Problem::new(observations, wider));
        let carry = |pattern: &[u8]| problem.reads.sites.pattern_of(&sites.edits_of(pattern));
        let rejected = self.rejected.iter().map(|own| Rejected { pattern: carry(&own.pattern), ..*own }).collect();
        let state = problem.polish(problem.carried_over(&self.mixture, sites), THOROUGH, observer)?;
        Ok(Self::judged(problem, state, rejected))
    }

    /// The rejected strains that still stand for something, commonest first: each has an allele or a joint that no
    /// strain and no commoner candidate has.
    fn candidates(&self) -> impl Iterator<Item = &Rejected> {
        let mut rejected: Vec<&Rejected> = self.rejected.iter().collect();
        rejected.sort_by(|a, b| b.frequency.total_cmp(&a.frequency));
        let mut listed: Vec<&Rejected> = vec![];
        for own in rejected {
            let known = self
                .mixture
                .strains
                .iter()
                .chain(listed.iter().map(|other| &other.pattern))
                .any(|other| *other == own.pattern);
            listed.extend((!known).then_some(own));
        }
        listed.into_iter().take(MOST_CANDIDATES)
    }

    /// The strains, and then the candidates.
    pub fn drafts(&self, contig: &Contig) -> Vec<Draft> {
        let strains = self.problem.drafts_of(contig, &self.mixture).into_iter().zip(&self.flags);
        let kept = strains.map(|(draft, flags)| Draft { flags: flags.clone(), ..draft });
        let left_out = self.candidates().map(|own| {
            let mut draft =
                Draft { flags: vec![Flag::Unneeded], ..self.problem.draft(contig, &own.pattern, own.frequency) };
            draft.leave_out(own.reason);
            draft
        });
        kept.chain(left_out).collect()
    }

    /// Shares the reads out among these strains, with their frequencies refitted.
    pub fn groups(&self, drafts: &[&Draft]) -> Vec<Group> {
        let mut mixture = Mixture { strains: vec![], frequencies: vec![], ..self.mixture.clone() };
        for draft in drafts {
            let pattern = self.problem.reads.sites.pattern_of(&draft.edits);
            if !self.mixture.strains.contains(&pattern) {
                mixture.take_over_noise(&pattern, draft.frequency as f32);
            }
            mixture.strains.push(pattern);
            mixture.frequencies.push(draft.frequency as f32);
        }
        mixture.normalise();
        self.problem.groups(&mut mixture)
    }

    pub fn k(&self) -> usize {
        self.mixture.k()
    }

    /// The share of reads that join two different strains.
    pub fn chimera_rate(&self, contig: &Contig) -> f64 {
        let lengths =
            contig.rows.iter().filter_map(|row| Some(row.segments.last()?.span.end - row.segments.first()?.span.start));
        let switching = lengths.map(|length| f64::from(self.mixture.switch_chance(length as f32))).sum::<f64>();
        let same_again: f32 = self.mixture.frequencies.iter().map(|frequency| frequency * frequency).sum();
        switching / contig.rows.len().max(1) as f64 * f64::from(1.0 - same_again).max(0.0)
    }
}
