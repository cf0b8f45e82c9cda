//! One entry to all the algorithms, which keeps every fit so that another rule only picks another.

use std::{collections::BTreeMap, sync::Arc};

use rayon::prelude::*;

use super::{
    Fit, adaptive, knee,
    ladder::Ladder,
    search::{self, MAX_SEARCHED},
    split, trc,
};
use crate::{
    matrix::Matrix,
    progress::{Cancelled, Observer, checkpoint},
};

/// The largest k that can be asked for.
pub const MAX_K: usize = 200;
/// The paper's ε. Merging never uses a larger one, with which a union of S copies would swallow any other part's group.
pub const PAPER_EPSILON: f64 = 0.01;

/// How the fit at each k is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Each k is grown from the one before and challenged by the one after. The quickest, and it fits best.
    #[default]
    Ladder,
    /// The paper's Algorithm 2, from a truncated SVD.
    Trc,
    /// The paper's Algorithm 5, which takes out one dominant group after another.
    AdaptiveTrc,
}

/// How k, the number of groups, is chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Rule {
    /// The smallest k with SSE(k + 1) / SSE(k) > 1 − ε, up to 64.
    Epsilon(f64),
    /// This k, up to 200, or fewer if fewer groups fit perfectly.
    Fixed(usize),
    /// The knee of the SSE curve.
    #[default]
    Knee,
}

#[derive(Clone, Debug)]
pub struct Solution {
    pub fit: Fit,
    /// The SSE at each k that the rule looked at, ascending, to at least one past the chosen k.
    pub curve: Vec<(usize, f64)>,
    /// Every knee that [`Rule::Knee`] saw, the chosen one among them.
    pub knees: Vec<usize>,
    /// Why this k.
    pub reason: String,
    pub splitting: Option<Splitting>,
}

/// How many groups there were at each step of split-merge-refine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Splitting {
    pub parts: Vec<usize>,
    pub after_merging: usize,
    pub after_refining: usize,
}

pub struct Solver {
    matrix: Arc<Matrix>,
    algorithm: Algorithm,
    seed: u64,
    /// By the k that was asked for.
    fits: BTreeMap<usize, Fit>,
    ladder: Option<Ladder>,
    /// Empty unless the rows are split.
    parts: Vec<Solver>,
}

impl Solver {
    pub fn new(matrix: Arc<Matrix>, algorithm: Algorithm, splits: usize, seed: u64) -> Self {
        let parts = if splits > 1 { split::split(&matrix, splits, seed) } else { vec![] };
        let parts = parts.into_iter().map(|part| Self::new(Arc::new(part), algorithm, 1, seed)).collect();
        Self { matrix, algorithm, seed, fits: BTreeMap::new(), ladder: None, parts }
    }

    /// The result never depends on what was solved before. `observer` hears of each point of the curve, and `on_fit`
    /// of each fit of the whole matrix that had to be computed.
    pub fn solve(
        &mut self,
        rule: Rule,
        observer: &dyn Observer,
        on_fit: &(dyn Fn(&Fit) + Sync),
    ) -> Result<Solution, Cancelled> {
        checkpoint(observer)?;
        let rule = if let Rule::Fixed(k) = rule { Rule::Fixed(k.clamp(1, MAX_K)) } else { rule };
        if !self.parts.is_empty() {
            return self.solve_in_parts(rule, observer, on_fit);
        }
        let is_ladder = self.algorithm == Algorithm::Ladder;
        choose(rule, is_ladder, observer, |k| self.fit(k, observer, on_fit))
    }

    fn fit(&mut self, k: usize, observer: &dyn Observer, on_fit: &dyn Fn(&Fit)) -> Result<Fit, Cancelled> {
        loop {
            if let Some(fit) = self.fits.get(&k) {
                return Ok(fit.clone());
            }
            let (at, fit) = match self.algorithm {
                Algorithm::Trc => (k, trc::fit(&self.matrix, k, self.seed, observer)?.to_fit()),
                Algorithm::AdaptiveTrc => (k, adaptive::fit(&self.matrix, k, self.seed, observer)?.to_fit()),
                Algorithm::Ladder => {
                    match self.ladder.get_or_insert_with(|| Ladder::new(&self.matrix, vec![])).climb(observer)? {
                        Some(rung) => (self.fits.len() + 1, rung),
                        None => return Ok(self.fits[&self.fits.len()].clone()),
                    }
                }
            };
            on_fit(&fit);
            self.fits.insert(at, fit);
        }
    }

    fn solve_in_parts(
        &mut self,
        rule: Rule,
        observer: &dyn Observer,
        on_fit: &dyn Fn(&Fit),
    ) -> Result<Solution, Cancelled> {
        let solve_part = |part: &mut Self| Ok(part.solve(rule, &StopOnly(observer), &|_| ())?.fit);
        let parts: Vec<Fit> = self.parts.par_iter_mut().map(solve_part).collect::<Result<_, _>>()?;
        let tolerance = if let Rule::Epsilon(given) = rule { given.min(PAPER_EPSILON) } else { PAPER_EPSILON };
        let pool = split::pool(&self.matrix, &parts, tolerance);
        let after_merging = pool.k();
        let mut fits = split::refine(pool, self.algorithm == Algorithm::Ladder, observer)?;
        let mut solution = match (self.algorithm, rule) {
            // The refined fits alone make a rough curve with false knees, so each competes with a grown one.
            (Algorithm::Ladder, _) => {
                let mut whole = Self::new(self.matrix.clone(), Algorithm::Ladder, 1, self.seed);
                whole.ladder = Some(Ladder::new(&self.matrix, fits));
                whole.solve(rule, observer, &|_| ())?
            }
            (_, Rule::Epsilon(epsilon)) => {
                let k = split::first_needed(&fits[..fits.len().min(MAX_SEARCHED)], epsilon);
                let reason = format!("refining with ε = {epsilon} leaves k = {k}");
                Solution { reason, ..choose(Rule::Fixed(k), true, observer, |k| Ok(split::extended(&mut fits, k)))? }
            }
            _ => choose(rule, true, observer, |k| Ok(split::extended(&mut fits, k)))?,
        };
        on_fit(&solution.fit);
        let parts = parts.iter().map(Fit::k).collect();
        solution.splitting = Some(Splitting { parts, after_merging, after_refining: solution.fit.k() });
        Ok(solution)
    }
}

/// Applies a rule to the fits that `fit_at` gives. `in_turn` says that every smaller k is fitted anyway.
fn choose(
    rule: Rule,
    in_turn: bool,
    observer: &dyn Observer,
    mut fit_at: impl FnMut(usize) -> Result<Fit, Cancelled>,
) -> Result<Solution, Cancelled> {
    let mut curve = BTreeMap::new();
    let mut visit = |k: usize| {
        let fit = fit_at(k)?;
        if curve.insert(k, fit.sse()).is_none() {
            observer.fitted(k, fit.sse());
        }
        Ok(fit)
    };
    let (k, knees, reason) = match rule {
        Rule::Fixed(k) => {
            let reached = if in_turn { climb_to(k, &mut visit)? } else { visit(k)?.k() };
            let reason = if reached < k {
                format!("k = {reached} already fits every entry")
            } else {
                format!("k = {k} was given")
            };
            (reached, vec![], reason)
        }
        Rule::Epsilon(epsilon) => {
            let sse = |k| visit(k).map(|fit| fit.sse());
            match if in_turn { search::scan(epsilon, sse)? } else { search::bisect(epsilon, sse)? } {
                Some(k) => (k, vec![], format!("k = {} gains less than ε = {epsilon}", k + 1)),
                None => {
                    (MAX_SEARCHED, vec![], format!("the search ends at k = {MAX_SEARCHED}; a larger ε stops sooner"))
                }
            }
        }
        Rule::Knee => {
            let knees = knee::choose(&mut visit)?;
            (knees.chosen, knees.all, knees.reason)
        }
    };
    let fit = visit(k)?;
    visit(k + 1)?;
    Ok(Solution { fit, curve: curve.into_iter().collect(), knees, reason, splitting: None })
}

/// Visits k = 1 to `last`, or to the first perfect fit, and says where it ended.
fn climb_to(last: usize, mut fit_at: impl FnMut(usize) -> Result<Fit, Cancelled>) -> Result<usize, Cancelled> {
    let mut k = 1;
    while fit_at(k)?.mec > 0 && k < last {
        k += 1;
    }
    Ok(k)
}

/// A part's fits are not points of the whole matrix's curve.
struct StopOnly<'a>(&'a dyn Observer);

impl Observer for StopOnly<'_> {
    fn should_stop(&self) -> bool {
        self.0.should_stop()
    }
}
