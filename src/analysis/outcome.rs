//! A result: all that is shown and written, with no need of the sample.
//!
//! The serialised form of these types is format 1 of `result.json`, so a new field needs a default. The fields that
//! skip serialising are written by `export::json`, with the names that only the alphabet can give.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Settings;
use crate::sample::{Alphabet, Filtered, Gene, Names, Position, RowKind, Source, Span};
use crate::strains::{Assignment, Candidate, Decision, Haplotype, Strain, Unphased};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    pub inputs: Vec<Source>,
    pub settings: Settings,
    pub decisions: Vec<Decision>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    /// One for each contig of the sample, in its order.
    #[serde(skip_serializing)]
    pub populations: Vec<Population>,
    pub filtered: Vec<Filtered>,
}

/// The strains on one contig.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Population {
    pub contig: String,
    pub contig_length: u32,
    pub region: Span,
    pub kind: RowKind,
    /// What the rows are, as recognised from them: `read pairs`, `noisy long reads`, `genomes` and so on.
    pub technology: String,
    pub alphabet: Alphabet,
    /// The whole contig.
    pub reference: Option<String>,
    /// The commonest base or category at each position of the region, never a deletion.
    pub consensus: Haplotype,
    pub genes: Vec<Gene>,
    /// Rows that observe each position of the region.
    pub depth: Vec<u32>,
    /// The positions that the solver used, ascending.
    pub sites: Vec<Position>,
    pub curve: Curve,
    /// The fitted share of wrong bases, for reads.
    pub error_rate: Option<f64>,
    /// The fitted share of reads that join two strains.
    pub chimera_rate: Option<f64>,
    /// By falling frequency.
    #[serde(skip_serializing)]
    pub strains: Vec<Strain>,
    #[serde(skip_serializing)]
    pub candidates: Vec<Candidate>,
    #[serde(skip_serializing)]
    pub unphased: Vec<Unphased>,
    pub row_names: Arc<Names>,
    /// One for each row, in the order of `row_names` and of the contig's rows.
    #[serde(with = "crate::strains::saved::assignments")]
    pub assignments: Vec<Assignment>,
}

impl Outcome {
    /// Every strain of every contig, in the order of their names.
    pub fn strains(&self) -> impl Iterator<Item = (&Population, &Strain)> {
        self.populations.iter().flat_map(|population| population.strains.iter().map(move |strain| (population, strain)))
    }
}

impl Population {
    /// What mutations are named against: the reference over the region, else the consensus.
    pub fn baseline_cells(&self) -> &[u8] {
        let region = self.region.start as usize..self.region.end as usize;
        self.reference.as_ref().and_then(|whole| whole.as_bytes().get(region)).unwrap_or(&self.consensus.cells)
    }

    pub fn strain_of(&self, assignment: &Assignment) -> Option<&Strain> {
        self.strains.get(usize::from(assignment.strain?))
    }
}

/// SSE against k.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Curve {
    /// By ascending k. The paper's search leaves gaps.
    pub rungs: Vec<Rung>,
    /// The k that the solver chose, before `min_frequency` and the reviewer's decisions.
    pub chosen: usize,
    /// Other values of k at which the gain falls sharply.
    pub knees: Vec<usize>,
    /// Why this k, in one short sentence.
    pub reason: String,
    pub splitting: Option<Splitting>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rung {
    pub k: usize,
    pub sse: f64,
}

/// What split-merge-refine did.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Splitting {
    /// Each part's k.
    pub parts: Vec<usize>,
    pub after_merging: usize,
    pub after_refining: usize,
}

impl Curve {
    /// ρ = SSE(k+1)/SSE(k), where both were fitted. After a perfect fit it is 1.
    pub fn ratio(&self, k: usize) -> Option<f64> {
        let sse = |k: usize| self.rungs.iter().find(|rung| rung.k == k).map(|rung| rung.sse);
        match sse(k)? {
            0.0 => Some(1.0),
            here => Some(sse(k + 1)? / here),
        }
    }

    /// The paper's rule gives this k for every ε above the first value and up to the second, if for any.
    pub fn epsilon_range(&self, k: usize) -> Option<(f64, f64)> {
        let gain = |k: usize| self.ratio(k).map(|ratio| 1.0 - ratio);
        let (low, high) = (gain(k)?.max(0.0), (1..k).filter_map(gain).fold(1.0, f64::min));
        (low < high).then_some((low, high))
    }

    /// The ε whose k comes nearest to the chosen one.
    pub fn nearest_epsilon(&self) -> Option<f64> {
        let reachable = self.rungs.iter().filter_map(|rung| Some((rung.k, self.epsilon_range(rung.k)?)));
        let (_, (low, high)) = reachable.min_by_key(|(k, _)| k.abs_diff(self.chosen))?;
        // The geometric middle, since ε is tuned by factors.
        Some((low.max(high / 100.0) * high).sqrt())
    }
}
