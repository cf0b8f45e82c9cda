//! Times each stage of `quasiscope run` on data that it simulates.
//!
//!     cargo run --release --example benchmark [WORD...]
//!
//! Words choose the cases whose names hold one of them. Each case is run in a process of its own, several times at
//! one thread and at two, and the round with the median total is shown.

mod support;

use std::{collections::HashMap, env, fs, path::Path, process::ExitCode};

use anyhow::{Context, Result};
use quasiscope::Stage;
use support::{print_header, quasiscope};

const ROUNDS: usize = 5;
const STAGES: [(&str, Stage); 6] = [
    ("reading", Stage::Reading),
    ("sites", Stage::Sites),
    ("ladder", Stage::Ladder),
    ("model", Stage::ReadModel),
    ("strains", Stage::Strains),
    ("writing", Stage::Writing),
];

/// A name, and the options of `simulate`. More strains bring more sites, so "k × 10" is to be set beside "sites × 10".
const CASES: [(&str, &str); 9] = [
    ("reads", "--error-rate 0.007"),
    ("reads, ten strains", "--error-rate 0.007 --strains 10"),
    ("reads, rows × 10", "--error-rate 0.007 --reads 65000"),
    ("reads, sites × 10", "--error-rate 0.007 --length 13000"),
    ("reads, k × 10", "--error-rate 0.007 --strains 50"),
    ("genomes", "--genomes --length 30000 --diversity 0.002"),
    ("genomes, rows × 10", "--genomes --length 30000 --diversity 0.002 --reads 10000"),
    ("genomes, sites × 10", "--genomes --length 30000 --diversity 0.02"),
    ("genomes, k × 10", "--genomes --length 30000 --diversity 0.002 --strains 50"),
];

/// Milliseconds by stage, with `total`; and `peak` in megabytes, where the system tells it.
type Figures = HashMap<String, f64>;

fn main() -> Result<ExitCode> {
    if let Some(status) = support::stand_in() {
        peak_megabytes().inspect(|megabytes| eprintln!("memory: peak {megabytes} MB"));
        return Ok(status);
    }
    let (words, stages): (Vec<_>, _) = (env::args().skip(1).collect(), STAGES.map(|(title, _)| title));
    print_header(&[&["case", "rows", "sites", "k", "threads"][..], &stages, &["total (ms)", "peak (MB)"]].concat());
    for (name, options) in CASES {
        if words.is_empty() || words.iter().any(|word| name.contains(word)) {
            measure(name, options).with_context(|| format!("in the case \"{name}\""))?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn measure(name: &str, options: &str) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    quasiscope(&format!("simulate {options} -o"), &[&folder.join("mix")])?;
    let input = folder.join(if options.contains("--genomes") { "mix/genomes.fasta" } else { "mix/reads.bam" });
    for threads in [1, 2] {
        let run = |round: usize| timed_run(&input, &folder.join(format!("{threads}_{round}")), threads);
        let mut rounds = (0..ROUNDS).map(run).collect::<Result<Vec<_>>>()?;
        rounds.sort_by(|one, other| one["total"].total_cmp(&other["total"]));
        let figure = |label: &str| rounds[ROUNDS / 2].get(label).map_or("-".into(), |value| format!("{value:.1}"));
        let stages = STAGES.map(|(_, stage)| figure(stage.label())).join(" | ");
        let sizes = sizes(&folder.join(format!("{threads}_0/result.json")))?;
        println!("| {name} | {sizes} | {threads} | {stages} | {} | {} |", figure("total"), figure("peak"));
    }
    Ok(())
}

/// Runs the program, and reads the lines such as `time: choosing sites  1.5 ms` from its standard error.
fn timed_run(input: &Path, result: &Path, threads: usize) -> Result<Figures> {
    let output = quasiscope(&format!("run --timings --threads {threads} -o"), &[&result, &input])?;
    let said = String::from_utf8_lossy(&output.stderr);
    let figure = |line: &str| {
        let (label, value) = line.split_once(": ")?.1.rsplit_once(' ')?.0.rsplit_once(' ')?;
        Some((label.trim().to_owned(), value.parse().ok()?))
    };
    Ok(said.lines().filter_map(figure).collect())
}

/// The rows, sites and strains that the analysis found.
fn sizes(result: &Path) -> Result<String> {
    let result: serde_json::Value = serde_json::from_slice(&fs::read(result)?)?;
    let count = |field| result["populations"][0][field].as_array().map_or(0, Vec::len).to_string();
    Ok(["row_names", "sites", "strains"].map(count).join(" | "))
}

fn peak_megabytes() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().strip_suffix(" kB")?;
    Some(kilobytes.parse::<f64>().ok()? / 1024.0)
}
