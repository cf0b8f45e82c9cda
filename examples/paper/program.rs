//! Runs quasiscope's commands, each in a process of its own so that times are a user's times.

use std::{
    env,
    ffi::OsStr,
    path::Path,
    process::{Command, ExitCode},
    time::Instant,
};

use anyhow::{Result, ensure};
use serde::Deserialize;

/// With this first argument the example acts as the program, so nothing need be installed.
const AS_PROGRAM: &str = "quasiscope";

pub fn stand_in() -> Option<ExitCode> {
    (env::args_os().nth(1)? == AS_PROGRAM).then(|| quasiscope::run_command(env::args_os().skip(2)))
}

/// Runs the command given by `words` and then `paths`, and returns its standard output.
pub fn quasiscope(words: &str, paths: &[&dyn AsRef<OsStr>]) -> Result<Vec<u8>> {
    let output =
        Command::new(env::current_exe()?).arg(AS_PROGRAM).args(words.split_whitespace()).args(paths).output()?;
    ensure!(output.status.success(), "quasiscope {words}: {}", String::from_utf8_lossy(&output.stderr).trim());
    Ok(output.stdout)
}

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
    let json = quasiscope(&format!("evaluate --json --{kind}"), &[&answers, &result])?;
    let scores = Scores::deserialize(&serde_json::from_slice::<serde_json::Value>(&json)?[kind])?;
    std::fs::remove_dir_all(result)?;
    Ok(Scores { seconds, ..scores })
}

pub fn print_header(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}
