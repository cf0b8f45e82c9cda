//! Completes a table of categories with the library: hides a tenth of the cells, fits, and counts how many come back.
//!
//! ```sh
//! cargo run --release --example complete_table                               # a made-up survey
//! cargo run --release --example complete_table -- votes.csv --leave-out party
//! ```

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use clap::Parser;
use quasiscope::{Matrix, Params, Rule};
use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng, seq::SliceRandom};

type Table = Vec<Vec<Option<String>>>;

/// Hide a tenth of a table's cells, and compare LCMC's completion with each column's commonest value.
#[derive(Parser)]
struct Arguments {
    /// A CSV file with a header, in which an empty cell or ? is missing [default: a made-up survey]
    table: Option<PathBuf>,
    /// Columns to leave out, such as names and class labels
    #[arg(long, value_name = "COLUMN", value_delimiter = ',')]
    leave_out: Vec<String>,
    /// How many different tenths to hide
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u64).range(1..))]
    rounds: u64,
}

const RULES: [(&str, Rule); 2] = [("LCMC, k at the knee", Rule::Knee), ("LCMC, ε = 0.01", Rule::Epsilon(0.01))];

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let table = match &arguments.table {
        Some(path) => read(path, &arguments.leave_out).with_context(|| format!("cannot use {}", path.display()))?,
        None => survey(),
    };
    let (mut total, mut by_mode, mut by_rule) = (0, 0, RULES.map(|_| (0, 0)));
    for round in 0..arguments.rounds {
        let (shown, hidden) = hide_a_tenth(&table, round);
        ensure!(!hidden.is_empty(), "the table needs at least ten filled cells");
        let modes: Vec<_> = (0..table[0].len()).map(|column| commonest(&shown, column)).collect();
        total += hidden.len();
        by_mode += hidden.iter().filter(|&&(i, j)| modes[j] == table[i][j].as_ref()).count();

        let matrix = Matrix::from_rows(&shown)?;
        for ((_, rule), (restored, groups)) in RULES.into_iter().zip(&mut by_rule) {
            let model = Params::new().rule(rule).fit(&matrix)?;
            *restored += hidden.iter().filter(|&&(i, j)| model.complete(i, j) == table[i][j].as_ref()).count();
            *groups += model.k();
        }
    }
    let percent = |restored: usize| 100.0 * restored as f64 / total as f64;
    println!("{} rows, {} columns; {total} cells hidden in {} rounds\n", table.len(), table[0].len(), arguments.rounds);
    println!("{:<26}{:>8}{:>8}", "filled in by", "restored", "mean k");
    println!("{:<26}{:>7.1}%", "the column's commonest", percent(by_mode));
    for ((name, _), (restored, groups)) in RULES.into_iter().zip(by_rule) {
        println!("{name:<26}{:>7.1}%{:>8.1}", percent(restored), groups as f64 / arguments.rounds as f64);
    }
    Ok(())
}

fn read(path: &Path, leave_out: &[String]) -> Result<Table> {
    let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_path(path)?;
    let header = reader.headers()?.clone();
    for name in leave_out {
        ensure!(header.iter().any(|column| column == name), "it has no column named {name}");
    }
    let row = |record: csv::StringRecord| {
        let kept = record.iter().zip(&header).filter(|(_, column)| !leave_out.iter().any(|name| name == column));
        kept.map(|(cell, _)| (!matches!(cell, "" | "?")).then(|| cell.to_owned())).collect()
    };
    reader.records().map(|record| Ok(row(record?))).collect()
}

/// 600 people of four kinds answer 30 questions. Each gives their kind's answer, or one time in five any answer.
fn survey() -> Table {
    const ANSWERS: [&str; 4] = ["yes", "no", "sometimes", "no opinion"];
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut table = vec![];
    for people in [300, 180, 90, 30] {
        let typical: Vec<usize> = (0..30).map(|_| random.random_range(0..ANSWERS.len())).collect();
        let mut answer = |&usual: &usize| {
            let given = if random.random_bool(0.2) { random.random_range(0..ANSWERS.len()) } else { usual };
            Some(ANSWERS[given].to_owned())
        };
        table.extend((0..people).map(|_| typical.iter().map(&mut answer).collect()));
    }
    table
}

/// The table without a random tenth of its filled cells, and where those were.
fn hide_a_tenth(table: &Table, seed: u64) -> (Table, Vec<(usize, usize)>) {
    let cells = table.iter().enumerate().flat_map(|(i, row)| (0..row.len()).map(move |j| (i, j)));
    let mut hidden: Vec<_> = cells.filter(|&(i, j)| table[i][j].is_some()).collect();
    hidden.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    hidden.truncate(hidden.len() / 10);
    let mut shown = table.clone();
    hidden.iter().for_each(|&(i, j)| shown[i][j] = None);
    (shown, hidden)
}

fn commonest(table: &Table, column: usize) -> Option<&String> {
    let mut counts = BTreeMap::new();
    table.iter().filter_map(|row| row[column].as_ref()).for_each(|value| *counts.entry(value).or_insert(0) += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(value, _)| value)
}
