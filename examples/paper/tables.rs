//! Tables 1 and 2: how often the true k is found in simulated reads, and in what time.

use std::{fmt, path::Path};

use anyhow::Result;
use clap::Args;

use crate::{
    scores::{Scores, solve_and_score},
    support::{print_header, quasiscope},
};

const METHODS: [&str; 2] = ["paper", "refined"];

/// A line of a published table: errors per thousand bases, diversity in per cent, and for TenSQR and for LCMC the
/// samples of 50 with the exact k, those within one of it, and the CPU seconds (Zhang and Lin, 2026).
type Published = (u32, u32, [(u32, u32, u32); 2]);

const TABLE_1: [Published; 10] = [
    (2, 1, [(2, 20, 13), (30, 37, 17)]),
    (2, 2, [(2, 24, 11), (36, 41, 15)]),
    (2, 3, [(36, 40, 10), (37, 44, 14)]),
    (2, 4, [(39, 43, 10), (42, 45, 13)]),
    (2, 5, [(42, 45, 11), (42, 46, 15)]),
    (7, 1, [(8, 24, 13), (20, 27, 19)]),
    (7, 2, [(32, 39, 10), (35, 40, 14)]),
    (7, 3, [(34, 36, 10), (36, 40, 13)]),
    (7, 4, [(40, 41, 10), (40, 43, 13)]),
    (7, 5, [(40, 43, 13), (41, 45, 15)]),
];

const TABLE_2: [Published; 10] = [
    (2, 1, [(5, 23, 112), (6, 23, 87)]),
    (2, 2, [(13, 27, 89), (11, 24, 103)]),
    (2, 3, [(12, 28, 96), (11, 28, 89)]),
    (2, 4, [(21, 27, 105), (21, 29, 107)]),
    (2, 5, [(27, 30, 113), (27, 29, 121)]),
    (7, 1, [(10, 23, 108), (11, 25, 103)]),
    (7, 2, [(11, 23, 121), (13, 23, 118)]),
    (7, 3, [(15, 27, 95), (13, 25, 103)]),
    (7, 4, [(19, 26, 102), (21, 25, 113)]),
    (7, 5, [(25, 29, 125), (26, 31, 130)]),
];

#[derive(Args)]
pub struct Tables {
    /// Samples in each cell
    #[arg(long, default_value_t = 50, value_parser = clap::value_parser!(u32).range(1..1_000_000))]
    samples: u32,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    samples: u32,
    exact: u32,
    near: u32,
    seconds: f64,
}

impl Tally {
    fn add(&mut self, scores: &Scores, strains: usize) {
        self.samples += 1;
        self.exact += u32::from(scores.found_k == strains);
        self.near += u32::from(scores.found_k.abs_diff(strains) <= 1);
        self.seconds += scores.seconds;
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({}), {:.2} s", self.exact, self.near, self.seconds / f64::from(self.samples))
    }
}

impl Tables {
    pub fn print(&self, folder: &Path) -> Result<()> {
        for (number, strains, table) in [(1, 5, TABLE_1), (2, 10, TABLE_2)] {
            println!(
                "Table {number}, {strains} strains: samples with the exact k (within one of it), and mean time.\n"
            );
            let ours = METHODS.map(|method| format!("`{method}`, of {}", self.samples));
            print_header(&[
                "Error",
                "Diversity",
                "TenSQR, published, of 50",
                "LCMC, published, of 50",
                &ours[0],
                &ours[1],
            ]);
            let mut totals = [Tally::default(); 2];
            for (error, diversity, published) in table {
                let [tensqr, lcmc] = published.map(|(exact, near, seconds)| format!("{exact} ({near}), {seconds} s"));
                let [paper, refined] = self.cell(strains, error, diversity, &mut totals, folder)?;
                println!("| 0.{error}% | {diversity}% | {tensqr} | {lcmc} | {paper} | {refined} |");
            }
            let published = [0, 1].map(|tool| table.iter().map(|line| f64::from(line.2[tool].0) / 50.0).sum::<f64>());
            let published = published.map(|sum| sum / table.len() as f64);
            let ours = totals.map(|total| f64::from(total.exact) / f64::from(total.samples));
            let shares: Vec<_> = published.iter().chain(&ours).map(|share| format!("{:.1}%", 100.0 * share)).collect();
            println!("| all | exact k | {} |\n", shares.join(" | "));
        }
        Ok(())
    }

    /// Both methods see the same samples, and no two cells share a seed.
    fn cell(
        &self,
        strains: usize,
        error: u32,
        diversity: u32,
        totals: &mut [Tally; 2],
        folder: &Path,
    ) -> Result<[Tally; 2]> {
        let (sample, mut cell) = (folder.join("sample"), [Tally::default(); 2]);
        for index in 0..self.samples {
            let seed = format!("{strains}{error}{diversity}{index:06}");
            let recipe = format!("--strains {strains} --error-rate 0.{error}% --diversity {diversity}% --seed {seed}");
            quasiscope(&format!("simulate {recipe} -o"), &[&sample])?;
            let (reads, truth) = (sample.join("reads.bam"), sample.join("truth.fasta"));
            for (column, method) in METHODS.into_iter().enumerate() {
                let scores = solve_and_score(&reads, &format!("--method {method}"), "truth", &truth, folder)?;
                cell[column].add(&scores, strains);
                totals[column].add(&scores, strains);
            }
            std::fs::remove_dir_all(&sample)?;
        }
        Ok(cell)
    }
}
