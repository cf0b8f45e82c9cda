//! `quasiscope run`: the analysis with no screen.

use std::{
    io::{self, Write},
    path::PathBuf,
    sync::Arc,
    time::Duration,
};

use anyhow::{Result, anyhow};
use clap::{Args, ValueHint};

use super::{monitor::Monitor, report, signals, tuning::Tuning};
use crate::{
    analysis::{Analysis, Outcome, Settings},
    export, input,
    progress::{Observer, Stage},
};

#[derive(Debug, Args)]
pub struct Run {
    /// The folder to write
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    output: PathBuf,
    #[command(flatten)]
    request: export::Request,
    /// Print the time of each stage on standard error
    #[arg(long)]
    timings: bool,
    #[command(flatten)]
    input: input::Options,
    #[command(flatten)]
    tuning: Tuning,
}

impl Run {
    pub fn execute(&self, out: &mut impl Write) -> Result<()> {
        let settings = self.tuning.settings()?;
        export::check(&self.output, &self.input, &self.request)?;
        let pool =
            self.tuning.pool().build().map_err(|error| anyhow!("cannot start threads: {error}. Try --threads 1"))?;
        let (result, timings) = Monitor::watch(|monitor| pool.install(|| self.analyse(&settings, monitor)));
        let (outcome, files) = result?;
        outcome.notes.iter().for_each(|note| report::tell("note", note));
        outcome.warnings.iter().for_each(|warning| report::tell("warning", warning));
        if self.timings {
            print_timings(&timings);
        }
        report::summary(out, &outcome)?;
        Ok(report::written(out, &self.output, &files)?)
    }

    /// Returns the result, and the files that hold it.
    fn analyse(&self, settings: &Settings, monitor: &Monitor) -> Result<(Outcome, Vec<&'static str>)> {
        monitor.stage(Stage::Reading);
        let sample = Arc::new(input::load(&self.input, monitor)?);
        let outcome = Analysis::new(Arc::clone(&sample)).solve(settings, &[], monitor)?;
        monitor.stage(Stage::Writing);
        let files =
            signals::deferred(|| export::write(&self.output, &self.input, &outcome, Some(&sample), &self.request))?;
        Ok((outcome, files))
    }
}

fn print_timings(timings: &[(Stage, Duration)]) {
    let total = timings.iter().map(|(_, time)| *time).sum();
    let times = timings.iter().map(|(stage, time)| (stage.label(), *time)).chain([("total", total)]);
    let lines: Vec<_> = times
        .map(|(label, time)| vec![format!("time: {label}"), format!("{:.1} ms", time.as_secs_f64() * 1e3)])
        .collect();
    let _ = report::table(&mut io::stderr(), "<>", &lines);
}
