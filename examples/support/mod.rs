//! Runs quasiscope's commands, each in a process of its own so that times are a user's times.

use std::{
    env,
    ffi::OsStr,
    process::{Command, ExitCode, Output},
};

use anyhow::{Result, ensure};

/// With this first argument an example acts as the program, so nothing need be installed.
const AS_PROGRAM: &str = "quasiscope";

pub fn stand_in() -> Option<ExitCode> {
    (env::args_os().nth(1)? == AS_PROGRAM).then(|| quasiscope::run_command(env::args_os().skip(2)))
}

/// Runs the command given by `words` and then `paths`.
pub fn quasiscope(words: &str, paths: &[&dyn AsRef<OsStr>]) -> Result<Output> {
    let output =
        Command::new(env::current_exe()?).arg(AS_PROGRAM).args(words.split_whitespace()).args(paths).output()?;
    ensure!(output.status.success(), "quasiscope {words}: {}", String::from_utf8_lossy(&output.stderr).trim());
    Ok(output)
}

/// Starts a Markdown table.
pub fn print_header(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}
