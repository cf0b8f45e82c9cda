//! The experiment on split-merge-refine: scores over many random partitions of two draws.

use std::{collections::HashSet, path::Path};

use anyhow::Result;
use clap::Args;
use rand::{SeedableRng, rngs::ChaCha8Rng, seq::IndexedRandom};
use statrs::statistics::Statistics;

use crate::{
    alignment::Labelled,
    scores::{Scores, solve_and_score},
    support::print_header,
};

/// The paper's group sizes. They go to the labels by falling size, and shrink where a label has too few genomes.
const BALANCED: [usize; 5] = [2000; 5];
const IMBALANCED: [usize; 7] = [2000, 1500, 1000, 1000, 1000, 300, 100];
const SPLITS: [usize; 2] = [5, 8];

#[derive(Args)]
pub struct Splits {
    #[command(flatten)]
    data: Labelled,
    /// Random partitions for each line of the table
    #[arg(long, default_value_t = 60, value_parser = clap::value_parser!(u64).range(2..))]
    partitions: u64,
    /// Options for `quasiscope run`, once for each setting to compare
    #[arg(long, allow_hyphen_values = true, default_values = ["--method paper", "--method refined"])]
    options: Vec<String>,
}

impl Splits {
    pub fn print(&self, folder: &Path) -> Result<()> {
        let groups = self.data.groups()?;
        let smallest = groups.iter().take(BALANCED.len()).map(|(_, names)| names.len()).min().unwrap_or(0);
        let balanced = BALANCED.map(|size| size.min(smallest));
        let input = folder.join("draw.fasta");
        for (name, sizes) in [("Balanced", &balanced[..]), ("Imbalanced", &IMBALANCED[..])] {
            println!("{name}: {}.\n", self.draw(&groups, sizes, &input)?);
            print_header(&["Options", "S", "k", "Accuracy", "Precision", "Recall", "F1", "Seconds"]);
            for options in &self.options {
                SPLITS.into_iter().try_for_each(|splits| self.print_line(&input, options, splits, folder))?;
            }
            println!();
        }
        Ok(())
    }

    /// Writes the draw, and says what it holds.
    fn draw(&self, groups: &[(String, Vec<String>)], sizes: &[usize], path: &Path) -> Result<String> {
        let (mut random, mut drawn, mut contents) = (ChaCha8Rng::seed_from_u64(1), HashSet::new(), vec![]);
        for ((label, names), &size) in groups.iter().zip(sizes) {
            drawn.extend(names.sample(&mut random, size).map(String::as_bytes));
            contents.push(format!("{} of {label}", size.min(names.len())));
        }
        self.data.write_part(path, Some(&drawn), usize::MAX)?;
        Ok(contents.join(", "))
    }

    fn print_line(&self, input: &Path, options: &str, splits: usize, folder: &Path) -> Result<()> {
        let run = |seed| {
            let options = format!("{options} --splits {splits} --seed {seed}");
            solve_and_score(input, &options, "labels", &self.data.labels, folder)
        };
        let runs: Vec<Scores> = (1..=self.partitions).map(run).collect::<Result<_>>()?;
        let spread = |digits: usize, of: fn(&Scores) -> f64| {
            format!("{:.digits$} ± {:.digits$}", runs.iter().map(of).mean(), runs.iter().map(of).std_dev())
        };
        let shares = [|s: &Scores| s.accuracy, |s: &Scores| s.precision, |s: &Scores| s.recall, |s: &Scores| s.f1];
        let (k, shares) = (spread(1, |s| s.found_k as f64), shares.map(|of| spread(3, of)).join(" | "));
        println!("| `{options}` | {splits} | {k} | {shares} | {:.2} |", runs.iter().map(|s| s.seconds).mean());
        Ok(())
    }
}
