//! The experiment on 1,021 genomes: k, mislabelled rows and time, whole and clipped.

use std::path::Path;

use anyhow::Result;
use clap::Args;

use crate::{alignment::Labelled, scores::solve_and_score, support::print_header};

/// The paper drops groups under 5% before it counts.
const OPTIONS: [&str; 3] = ["--method paper", "--method paper --min-freq 0.05", "--method refined"];

#[derive(Args)]
pub struct Genomes {
    #[command(flatten)]
    data: Labelled,
    /// How many columns the clipped genomes keep
    #[arg(long, default_value_t = 8500)]
    clip: usize,
}

impl Genomes {
    pub fn print(&self, folder: &Path) -> Result<()> {
        let clipped = folder.join("clipped.fasta");
        self.data.write_part(&clipped, None, self.clip)?;
        print_header(&["Genomes", "Options", "k", "Mislabelled", "Precision", "Seconds"]);
        for (name, input) in [("whole".to_owned(), &self.data.alignment), (format!("first {}", self.clip), &clipped)] {
            for options in OPTIONS {
                let scores = solve_and_score(input, options, "labels", &self.data.labels, folder)?;
                let (k, mislabelled) = (scores.found_k, scores.rows * (1.0 - scores.accuracy));
                let (precision, seconds) = (scores.precision, scores.seconds);
                println!("| {name} | `{options}` | {k} | {mislabelled:.0} | {precision:.3} | {seconds:.2} |");
            }
        }
        Ok(())
    }
}
