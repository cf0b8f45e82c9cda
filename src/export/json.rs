//! Writes `result.json`: the outcome in full, and beside it the names and verdicts that a script would
//! otherwise have to work out. Opening ignores those additions.

use std::io::{self, Write};

use serde::Serialize;

use super::{Manifest, labels};
use crate::{
    analysis::{Outcome, Population},
    input,
    strains::{Candidate, Strain, Unphased},
};

#[derive(Serialize)]
struct Document<'a> {
    input_options: &'a input::Options,
    #[serde(flatten)]
    outcome: &'a Outcome,
    populations: Vec<PopulationView<'a>>,
}

#[derive(Serialize)]
struct PopulationView<'a> {
    #[serde(flatten)]
    population: &'a Population,
    strains: Vec<StrainView<'a>>,
    candidates: Vec<CandidateView<'a>>,
    unphased: Vec<UnphasedView<'a>>,
}

#[derive(Serialize)]
struct StrainView<'a> {
    #[serde(flatten)]
    strain: &'a Strain,
    support: &'a str,
    reasons: Vec<String>,
    mutation_names: Vec<String>,
    amino_acid_changes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    values: Option<Vec<Option<String>>>,
}

#[derive(Serialize)]
struct CandidateView<'a> {
    #[serde(flatten)]
    candidate: &'a Candidate,
    difference_names: Vec<String>,
}

#[derive(Serialize)]
struct UnphasedView<'a> {
    name: String,
    #[serde(flatten)]
    unphased: &'a Unphased,
}

fn view(population: &Population) -> PopulationView<'_> {
    let values = |strain| population.region.positions().map(|at| labels::cell(population, strain, at)).collect();
    let strains = population.strains.iter().map(|strain| StrainView {
        strain,
        support: strain.support(),
        reasons: strain.flags.iter().map(ToString::to_string).collect(),
        mutation_names: labels::variants(population, &strain.mutations),
        amino_acid_changes: labels::amino_acid_changes(population, strain),
        values: (!population.alphabet.is_nucleotides()).then(|| values(strain)),
    });
    let candidates = population.candidates.iter().map(|candidate| CandidateView {
        candidate,
        difference_names: labels::variants(population, &candidate.differences),
    });
    let unphased = population.unphased.iter();
    let unphased =
        unphased.map(|unphased| UnphasedView { name: unphased.variant.name(&population.alphabet), unphased });
    PopulationView {
        population,
        strains: strains.collect(),
        candidates: candidates.collect(),
        unphased: unphased.collect(),
    }
}

pub fn write(
    out: &mut impl Write,
    files: &[&str],
    input_options: &input::Options,
    outcome: &Outcome,
) -> io::Result<()> {
    let populations = outcome.populations.iter().map(view).collect();
    Manifest::write(out, files, &Document { input_options, outcome, populations })
}
