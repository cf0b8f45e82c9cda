//! How often the default analysis is right, and whether its intervals and `strong` labels can be trusted.
//!
//!     cargo run --release --example accuracy [SAMPLES]

mod support;

use std::{env, fs, path::Path, process::ExitCode};

use anyhow::{Context, Result};
use serde::Deserialize;
use serde_json::Value;
use support::{print_header, quasiscope};

const SAMPLES: u32 = 50;
/// Nearer the ends than this, a rare strain may have no read at all.
const MARGIN: u32 = 150;

/// A name, the length of the reference, and further options of `simulate`.
const CASES: [(&str, u32, &str); 10] = [
    ("five strains to 1%", 1300, "--diversity 1% --error-rate 0.7%"),
    ("ten strains to 0.5%", 1300, "--strains 10 --diversity 1% --error-rate 0.7%"),
    ("one strain, 30 sporadic variants", 1300, "--strains 1 --sporadic 30"),
    ("five strains, 30 sporadic variants", 1300, "--sporadic 30"),
    ("30% chimeras", 1300, "--chimeras 30%"),
    ("four indels in each strain", 1300, "--indels 4"),
    ("a 0.1% strain in 30,000 pairs", 1300, "--freqs 999,1 --reads 30000"),
    ("long reads, 5% errors", 5000, "--long --reads 2000 --diversity 1%"),
    ("amplicons", 3000, "--amplicons"),
    ("mutations too sparse to link", 30_000, "--freqs 70,25,5 --reads 50000 --diversity 0.1%"),
];

/// A line of `evaluate --json`.
#[derive(Deserialize)]
struct Pair {
    strain: Option<String>,
    true_frequency: Option<f64>,
    mismatches: Option<usize>,
    unknown: Option<usize>,
}

/// A strain of `result.json`.
#[derive(Deserialize)]
struct Strain {
    name: String,
    interval: (f64, f64),
    support: String,
}

/// How many of how many.
#[derive(Clone, Copy, Default)]
struct Count(u32, u32);

impl Count {
    fn add(&mut self, holds: bool) {
        *self = Self(self.0 + u32::from(holds), self.1 + 1);
    }
}

#[derive(Default)]
struct Tally {
    true_k: Count,
    exact: Count,
    covered: Count,
    strong_invented: Count,
    strong_with_wrong_base: Count,
    weak_invented: Count,
}

impl Tally {
    fn add(&mut self, pairs: &[Pair], strains: &[Strain]) {
        self.true_k.add(pairs.iter().all(|pair| pair.mismatches.is_some()));
        for pair in pairs {
            if pair.true_frequency.is_some() {
                self.exact.add(pair.mismatches == Some(0));
            }
            let Some(strain) = strains.iter().find(|strain| Some(&strain.name) == pair.strain.as_ref()) else {
                continue;
            };
            if let Some(truth) = pair.true_frequency {
                self.covered.add((strain.interval.0..=strain.interval.1).contains(&truth));
            }
            if strain.support == "strong" {
                self.strong_invented.add(pair.true_frequency.is_none());
                self.strong_with_wrong_base.add(pair.mismatches > pair.unknown);
            } else {
                self.weak_invented.add(pair.true_frequency.is_none());
            }
        }
    }

    fn print(&self, name: &str) {
        let Self { true_k, exact, covered, strong_invented, strong_with_wrong_base, weak_invented } = self;
        let shares = [true_k, exact, covered]
            .map(|Count(some, all)| format!("{:.1}%", 100.0 * f64::from(*some) / f64::from(*all)));
        let counts =
            [strong_invented, strong_with_wrong_base, weak_invented].map(|Count(some, all)| format!("{some} of {all}"));
        println!("| {name} | {} | {} |", shares.join(" | "), counts.join(" | "));
    }
}

fn main() -> Result<ExitCode> {
    if let Some(status) = support::stand_in() {
        return Ok(status);
    }
    let samples = env::args().nth(1).map_or(Ok(SAMPLES), |text| text.parse()).context("give a number of samples")?;
    print_header(&[
        "Sample",
        "True k",
        "Exact strains",
        "Intervals that cover",
        "Strong, invented",
        "Strong, with a wrong base",
        "Weak, invented",
    ]);
    let mut all = Tally::default();
    for (case, (name, length, options)) in (1..).zip(CASES) {
        let mut tally = Tally::default();
        for index in 0..samples {
            let recipe = format!("{options} --length {length} --seed {case}{index:06}");
            let (pairs, strains) = solve(&recipe, length, tempfile::tempdir()?.path()).context(recipe)?;
            tally.add(&pairs, &strains);
            all.add(&pairs, &strains);
        }
        tally.print(name);
    }
    all.print("all");
    Ok(ExitCode::SUCCESS)
}

fn solve(recipe: &str, length: u32, folder: &Path) -> Result<(Vec<Pair>, Vec<Strain>)> {
    let (sample, result) = (folder.join("sample"), folder.join("result"));
    quasiscope(&format!("simulate {recipe} -o"), &[&sample])?;
    let (reads, primers) = (sample.join("reads.bam"), sample.join("primers.bed"));
    match primers.exists() {
        true => quasiscope("run -o", &[&result, &reads, &"--primers", &primers])?,
        false => quasiscope("run -o", &[&result, &reads])?,
    };
    let evaluate = format!("evaluate --json --region ref:{}-{} --truth", MARGIN + 1, length - MARGIN);
    let scores: Value =
        serde_json::from_slice(&quasiscope(&evaluate, &[&sample.join("truth.fasta"), &result])?.stdout)?;
    let saved: Value = serde_json::from_slice(&fs::read(result.join("result.json"))?)?;
    Ok((Vec::deserialize(&scores["truth"]["pairs"])?, Vec::deserialize(&saved["populations"][0]["strains"])?))
}
