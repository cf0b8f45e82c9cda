//! Solves an input, and scores the result.

use std::{path::Path, time::Instant};

use anyhow::Result;
use serde::Deserialize;

use crate::support::quasiscope;

/// The part of `evaluate --json` that the experiments use. Only labels give the shares.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Scores {
    pub found_k: usize,
    pub rows: f64,
    pub accuracy: f64,
    pub precision: f64,
    pub recall: f64,
    pub f1: f64,
    /// The wall time of `run`.
    #[serde(skip)]
    pub seconds: f64,
}

/// Solves `input` and scores the result against `answers`, whose kind is `truth` or `labels`.
pub fn solve_and_score(input: &Path, options: &str, kind: &str, answers: &Path, folder: &Path) -> Result<Scores> {
    let (result, start) = (folder.join("result"), Instant::now());
    quasiscope(&format!("run {options} -o"), &[&result, &input])?;
    let seconds = start.elapsed().as_secs_f64();
    let json = quasiscope(&format!("evaluate --json --{kind}"), &[&answers, &result])?.stdout;
    let scores = Scores::deserialize(&serde_json::from_slice::<serde_json::Value>(&json)?[kind])?;
    std::fs::remove_dir_all(result)?;
    Ok(Scores { seconds, ..scores })
}
