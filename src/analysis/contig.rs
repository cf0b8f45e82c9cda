//! The analysis of one contig, keeping whatever the next settings can use again.

use std::sync::Arc;

use super::{Curve, Method, Population, Rung, Selection, Settings, Splitting, Watcher};
use crate::lcmc::{Algorithm, Fit, PAPER_EPSILON, Rule, Solution, Solver};
use crate::progress::{Cancelled, Stage, checkpoint};
use crate::sample::{Contig, GENOME_MIN_FREQUENCY, Position, RowKind};
use crate::strains::{
    Decision, Describer, Draft, Group, Haplotype, Observations, ReadModel, Sequences, Standing, Tabulated,
    leave_out_rare, nearest_groups, review,
};

/// Half of 0.1%, so that a strain at 0.1% is reported even when it was sampled thinly.
const READ_MIN_FREQUENCY: f64 = 0.0005;
/// With fewer observed entries than this, too few reads may link a strain for it to be grown alone, and a second start
/// costs little.
const THIN_MATRIX: u64 = 100_000;

/// One request, as it bears on one contig.
pub struct Request<'a> {
    pub contig: &'a Contig,
    pub index: usize,
    pub strains_before: usize,
    pub settings: &'a Settings,
    pub decisions: &'a [Decision],
    pub watcher: &'a dyn Watcher,
}

/// The part of the settings that the cached work depends on.
#[derive(Clone, Copy, PartialEq)]
struct Key {
    site_frequency: f64,
    method: Method,
    splits: usize,
    seed: u64,
}

pub struct Workbench {
    key: Key,
    table: Arc<Tabulated>,
    solver: Solver,
    /// For reads, the model with the k that it chose itself.
    model: Option<ReadModel>,
}

impl Workbench {
    /// The bench for a request, made from the last one as far as that still serves.
    pub fn prepare(last: Option<Self>, request: &Request<'_>) -> Self {
        let &Settings { method, splits, seed, .. } = request.settings;
        let site_frequency = match request.contig.kind {
            RowKind::Reads => 0.0,
            _ => request.min_frequency().min(GENOME_MIN_FREQUENCY),
        };
        let key = Key { site_frequency, method, splits, seed };
        let table = match last {
            Some(last) if last.key == key => return last,
            Some(last) if last.key.site_frequency == site_frequency => last.table,
            _ => {
                request.watcher.stage(Stage::Sites);
                Arc::new(Tabulated::new(request.contig, site_frequency))
            }
        };
        let algorithm = match method {
            Method::Refined => Algorithm::Ladder,
            Method::Paper => Algorithm::Trc,
            Method::PaperAdaptive => Algorithm::AdaptiveTrc,
        };
        Self { key, solver: Solver::new(table.matrix.clone(), algorithm, splits, seed), table, model: None }
    }

    pub fn solve(&mut self, request: &Request<'_>) -> Result<Population, Cancelled> {
        let rule = match request.settings.selection {
            Selection::Auto if request.settings.method == Method::Refined => Rule::Knee,
            Selection::Auto => Rule::Epsilon(PAPER_EPSILON),
            Selection::Epsilon(epsilon) => Rule::Epsilon(epsilon),
            Selection::Strains(k) => Rule::Fixed(k),
        };
        let table = self.table.clone();
        if let (Method::Refined, Some(variants)) = (request.settings.method, &table.variants) {
            return self.model_reads(Observations { contig: request.contig, table: &table, variants }, rule, request);
        }
        let solution = self.climb(rule, request)?;
        let mut drafts = drafts_of(&self.table, request.contig, &solution.fit);
        request.settle(&mut drafts);
        checkpoint(request.watcher)?;
        request.watcher.stage(Stage::Strains);
        Ok(request.by_nearest(&self.table, &drafts, curve_of(solution)))
    }

    fn model_reads(
        &mut self,
        observations: Observations<'_>,
        rule: Rule,
        request: &Request<'_>,
    ) -> Result<Population, Cancelled> {
        let Observations { contig, table, .. } = observations;
        let mut model = match self.model.clone() {
            Some(model) => model,
            None => self.fit_model(observations, request)?,
        };
        let solution = self.climb(if rule == Rule::Knee { Rule::Fixed(model.k()) } else { rule }, request)?;
        let spares = drafts_of(table, contig, &solution.fit);
        let mut curve = curve_of(solution);
        match rule {
            Rule::Knee => curve.reason = "no other k explains the reads as well".to_owned(),
            Rule::Fixed(k) => model = model.resized(k, &spares, request.watcher)?,
            _ => model = model.resized(curve.chosen, &spares, request.watcher)?,
        }
        curve.chosen = model.k();
        let mut drafts = model.drafts(contig);
        request.settle(&mut drafts);
        checkpoint(request.watcher)?;
        request.watcher.stage(Stage::Strains);
        let groups = groups_of(&drafts, |present| model.groups(present));
        let population = request.population(table, &drafts, groups, Sequences::Drafted, curve);
        Ok(Population { chimera_rate: Some(model.chimera_rate(contig)), ..population })
    }

    /// Grows the read model from one strain, and in thin or split reads also from the ladder's knee.
    fn fit_model(&mut self, observations: Observations<'_>, request: &Request<'_>) -> Result<ReadModel, Cancelled> {
        let Observations { contig, table, .. } = observations;
        let consensus = self.climb(Rule::Fixed(1), request)?;
        let first = drafts_of(table, contig, &consensus.fit);
        let mut others = vec![];
        let is_thin = table.observed.iter().map(|&sites| u64::from(sites)).sum::<u64>() < THIN_MATRIX;
        if request.settings.splits > 1 || is_thin {
            let fit = self.climb(Rule::Knee, request)?.fit;
            others.extend((fit.k() > 1).then(|| drafts_of(table, contig, &fit)));
        }
        request.watcher.stage(Stage::ReadModel);
        let curve = curve_of(consensus);
        let preview = |drafts: &dyn Fn() -> Vec<Draft>| {
            let build = || {
                let drafts = drafts();
                request.by_nearest(table, &drafts, Curve { chosen: drafts.len(), ..curve.clone() })
            };
            request.watcher.preview(request.index, &build);
        };
        let model = ReadModel::fit(observations, (&first, &others), request.watcher, &preview)?;
        Ok(self.model.insert(model).clone())
    }

    fn climb(&mut self, rule: Rule, request: &Request<'_>) -> Result<Solution, Cancelled> {
        request.watcher.stage(Stage::Ladder);
        let table = &self.table;
        let preview = |fit: &Fit| {
            let curve = Curve { rungs: vec![Rung { k: fit.k(), sse: fit.sse() }], chosen: fit.k(), ..Curve::default() };
            let build = || request.by_nearest(table, &drafts_of(table, request.contig, fit), curve.clone());
            request.watcher.preview(request.index, &build);
        };
        self.solver.solve(rule, request.watcher, &preview)
    }
}

impl Request<'_> {
    fn min_frequency(&self) -> f64 {
        let usual = if self.contig.kind == RowKind::Reads { READ_MIN_FREQUENCY } else { GENOME_MIN_FREQUENCY };
        self.settings.min_frequency.unwrap_or(usual)
    }

    /// Applies the least frequency, which yields to a given ε or k unless it was given too, and then the decisions.
    fn settle(&self, drafts: &mut [Draft]) {
        let automatic = self.settings.selection == Selection::Auto && self.settings.method == Method::Refined;
        if automatic || self.settings.min_frequency.is_some() {
            leave_out_rare(drafts, self.min_frequency());
        }
        review(drafts, self.decisions.iter().filter(|decision| decision.contig == self.contig.name));
    }

    fn by_nearest(&self, table: &Tabulated, drafts: &[Draft], curve: Curve) -> Population {
        let groups = groups_of(drafts, |present| {
            let patterns: Vec<_> = present.iter().map(|draft| table.sites.pattern_of(&draft.edits)).collect();
            nearest_groups(&table.matrix, &patterns, &table.observed)
        });
        self.population(table, drafts, groups, Sequences::Voted, curve)
    }

    fn population(
        &self,
        table: &Tabulated,
        drafts: &[Draft],
        groups: Vec<Group>,
        sequences: Sequences,
        curve: Curve,
    ) -> Population {
        let contig = self.contig;
        let described =
            Describer { contig, table, sequences, strains_before: self.strains_before }.describe(drafts, groups);
        let mut sites: Vec<Position> = table.sites.list().iter().map(|site| Position(site.position())).collect();
        sites.dedup();
        Population {
            contig: contig.name.clone(),
            contig_length: contig.length,
            region: contig.region,
            kind: contig.kind,
            technology: super::technology::recognise(contig, table.variants.as_ref().map(|found| &found.errors))
                .to_owned(),
            alphabet: contig.alphabet.clone(),
            reference: contig.reference.as_ref().map(|bases| String::from_utf8_lossy(bases).into_owned()),
            consensus: Haplotype::from_edits(contig, &[]),
            genes: contig.genes.clone(),
            depth: table.pileup.depth.clone(),
            sites,
            curve,
            error_rate: table.variants.as_ref().map(|variants| variants.errors.overall),
            chimera_rate: None,
            strains: described.strains,
            candidates: described.candidates,
            unphased: table.unphased(contig, drafts),
            row_names: contig.rows.names().clone(),
            assignments: described.assignments,
        }
    }
}

/// A group for each draft: from `share_out` for those that have rows, and empty for those left out.
fn groups_of(drafts: &[Draft], share_out: impl FnOnce(&[&Draft]) -> Vec<Group>) -> Vec<Group> {
    let has_rows = |draft: &Draft| !matches!(draft.standing, Standing::LeftOut { .. });
    let mut groups = share_out(&drafts.iter().filter(|draft| has_rows(draft)).collect::<Vec<_>>()).into_iter();
    drafts.iter().map(|draft| has_rows(draft).then(|| groups.next()).flatten().unwrap_or_default()).collect()
}

fn drafts_of(table: &Tabulated, contig: &Contig, fit: &Fit) -> Vec<Draft> {
    let rows = contig.rows.len().max(1) as f64;
    let representatives = fit.representatives();
    let groups = representatives.outer_iter().zip(fit.sizes());
    groups.map(|(pattern, size)| Draft::new(contig, table.sites.edits_of(pattern), size as f64 / rows)).collect()
}

fn curve_of(solution: Solution) -> Curve {
    let chosen = solution.fit.k();
    Curve {
        rungs: solution.curve.into_iter().map(|(k, sse)| Rung { k, sse }).collect(),
        chosen,
        knees: solution.knees.into_iter().filter(|&knee| knee != chosen).collect(),
        reason: solution.reason,
        splitting: solution.splitting.map(|steps| Splitting {
            parts: steps.parts,
            after_merging: steps.after_merging,
            after_refining: steps.after_refining,
        }),
    }
}
