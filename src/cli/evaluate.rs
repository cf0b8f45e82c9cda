//! `quasiscope evaluate`: a result against known answers.

use std::{
    fmt::Display,
    io::{self, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::{ArgGroup, Args, ValueHint};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::report::{heading, table};
use crate::{
    analysis::{Outcome, Population},
    evaluate::{Expected, LabelScores, StrainScores, score_labels, score_strains},
    export::{self, text::Share},
    input::answers,
    sample::{Span, find_region, list_names},
};

/// Matching is cubic in the labels. More than this are no groups, and likely the wrong column.
const MAX_LABELS: usize = 5000;

#[derive(Debug, Args)]
#[command(group = ArgGroup::new("answers").args(["truth", "labels"]).required(true).multiple(true))]
pub struct Evaluate {
    /// A folder that `run` or the explorer wrote
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    folder: PathBuf,
    /// The true strains, aligned to the reference, with freq:F in their headers
    #[arg(long, value_name = "FASTA")]
    truth: Option<PathBuf>,
    /// A line for each row: its name, a tab and its true label
    #[arg(long, value_name = "TSV")]
    labels: Option<PathBuf>,
    /// Compare with the true strains only here [default: the only contig, as far as it was analysed]
    #[arg(long, value_name = "CONTIG[:A-B]", requires = "truth")]
    region: Option<String>,
    /// Print JSON in place of tables
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Scores {
    #[serde(skip_serializing_if = "Option::is_none")]
    truth: Option<StrainScores>,
    #[serde(skip_serializing_if = "Option::is_none")]
    labels: Option<LabelScores>,
}

impl Evaluate {
    pub fn execute(&self, out: &mut impl Write) -> Result<()> {
        let outcome = export::open(&self.folder)?.outcome;
        let scores = Scores {
            truth: self.truth.as_deref().map(|path| self.against_truth(&outcome, path)).transpose()?,
            labels: self.labels.as_deref().map(|path| against_labels(&outcome, path)).transpose()?,
        };
        if self.json {
            return Ok(writeln!(out, "{}", serde_json::to_string_pretty(&scores)?)?);
        }
        scores.truth.iter().try_for_each(|scores| print_strains(out, scores))?;
        if scores.truth.is_some() && scores.labels.is_some() {
            writeln!(out)?;
        }
        Ok(scores.labels.iter().try_for_each(|scores| print_labels(out, scores))?)
    }

    fn against_truth(&self, outcome: &Outcome, path: &Path) -> Result<StrainScores> {
        let (population, window) =
            self.window(outcome).map_err(|error| anyhow!("{}: {error}", self.folder.display()))?;
        let records = answers::read_strains(path)?;
        ensure!(
            records.len() <= MAX_LABELS,
            "{} holds over {MAX_LABELS} strains: give each true strain once",
            path.display()
        );
        let truth: Vec<_> = records.into_iter().map(|(header, cells)| Expected::new(&header, cells)).collect();
        score_strains(population, &truth, window).map_err(|error| anyhow!("{}: {error}", path.display()))
    }

    fn window<'a>(&self, outcome: &'a Outcome) -> Result<(&'a Population, Span)> {
        let contigs: Vec<_> = outcome.populations.iter().map(|it| (it.contig.as_str(), it.contig_length)).collect();
        let (index, span) = match (&self.region, &contigs[..]) {
            (_, []) => bail!("the result has no rows, so there is nothing to score"),
            (Some(region), _) => find_region(region, &contigs)?,
            (None, &[(_, length)]) => (0, Span::new(0, length)),
            (None, _) => {
                bail!("choose one of its contigs with --region: {}", list_names(contigs.iter().map(|it| it.0)))
            }
        };
        let population = &outcome.populations[index];
        let window = span.intersection(population.region);
        ensure!(population.alphabet.is_nucleotides(), "a table of categories has no sequences: score it with --labels");
        ensure!(!window.is_empty(), "only {} was analysed: give a --region within that", population.region);
        Ok((population, window))
    }
}

fn against_labels(outcome: &Outcome, path: &Path) -> Result<LabelScores> {
    let (lines, mut labels, file) = (answers::read_labels(path)?, FxHashMap::default(), path.display());
    for (name, label) in &lines {
        if let Some(other) = labels.insert(name.as_str(), label.as_str()).filter(|other| other != label) {
            bail!("{file}: {name} has two labels, {other} and {label}: keep one");
        }
    }
    let distinct = labels.values().collect::<rustc_hash::FxHashSet<_>>().len();
    ensure!(distinct <= MAX_LABELS, "{file} has {distinct} different labels: put the label in the second column");
    score_labels(outcome, &labels).with_context(|| {
        format!("{file} names none of the result's rows: begin each line with a name from assignments.tsv")
    })
}

fn or_dash(value: Option<impl Display>) -> String {
    value.map_or_else(|| "-".to_owned(), |value| value.to_string())
}

fn print_strains(out: &mut impl Write, scores: &StrainScores) -> io::Result<()> {
    let mut lines = vec![heading(&["truth", "strain", "mismatches", "of them N", "true frequency", "frequency"])];
    lines.extend(scores.pairs.iter().map(|pair| {
        let names = [&pair.truth, &pair.strain].map(|name| or_dash(name.as_ref()));
        let shares = [pair.true_frequency, pair.frequency].map(|share| or_dash(share.map(Share)));
        [names, [pair.mismatches, pair.unknown].map(or_dash), shares].concat()
    }));
    table(out, "<<", &lines)?;
    writeln!(out, "\nk: {} found, {} true\nexact strains: {}", scores.found_k, scores.true_k, scores.exact)?;
    writeln!(out, "frequency error: {}", or_dash(scores.frequency_error.map(|error| format!("{error:.4}"))))
}

fn print_labels(out: &mut impl Write, scores: &LabelScores) -> io::Result<()> {
    let mut lines = vec![heading(&["label", "strain", "rows", "precision", "recall", "F1"])];
    lines.extend(scores.groups.iter().map(|group| {
        let shares = [group.precision, group.recall, group.f1].map(|share| format!("{share:.4}"));
        [[group.label.clone(), or_dash(group.strain.as_ref()), group.rows.to_string()], shares].concat()
    }));
    table(out, "<<", &lines)?;
    let LabelScores { rows, true_k, found_k, accuracy, precision, recall, f1, .. } = scores;
    writeln!(out, "\nk: {found_k} found, {true_k} true\nlabelled rows: {rows}\naccuracy: {accuracy:.4}")?;
    writeln!(out, "precision: {precision:.4}\nrecall: {recall:.4}\nF1: {f1:.4}")
}
