//! Repeats the experiments of the LCMC paper and prints Markdown tables. `docs/reproduction.md` has the results.
//!
//! ```sh
//! cargo run --release --example paper -- tables --samples 50
//! cargo run --release --example paper -- genomes aligned.fasta labels.tsv
//! cargo run --release --example paper -- splits aligned.fasta labels.tsv --partitions 60
//! ```

mod alignment;
mod genomes;
mod scores;
mod splits;
#[path = "../support/mod.rs"]
mod support;
mod tables;

use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

/// Repeat the experiments of the LCMC paper
#[derive(Parser)]
enum Experiment {
    /// Tables 1 and 2: how often the true k is found in simulated reads
    Tables(tables::Tables),
    /// Labelled genomes, whole and clipped
    Genomes(genomes::Genomes),
    /// Split-merge-refine on a balanced and an imbalanced draw of labelled genomes
    Splits(splits::Splits),
}

fn main() -> Result<ExitCode> {
    if let Some(status) = support::stand_in() {
        return Ok(status);
    }
    let folder = tempfile::tempdir()?;
    match Experiment::parse() {
        Experiment::Tables(tables) => tables.print(folder.path())?,
        Experiment::Genomes(genomes) => genomes.print(folder.path())?,
        Experiment::Splits(splits) => splits.print(folder.path())?,
    }
    Ok(ExitCode::SUCCESS)
}
