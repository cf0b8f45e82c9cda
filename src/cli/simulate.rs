//! `quasiscope simulate`: a mixture with known truth.

use std::{io::Write, path::PathBuf};

use anyhow::Result;
use clap::{Args, ValueHint};

use super::{Usage, report, signals};
use crate::{
    simulate::{Recipe, Simulation},
    words::counted,
};

#[derive(Debug, Args)]
pub struct Simulate {
    /// The folder to write
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    output: PathBuf,
    /// Write beside other files
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    recipe: Recipe,
}

impl Simulate {
    pub fn execute(&self, out: &mut impl Write) -> Result<()> {
        let simulation = Simulation::new(&self.recipe).map_err(|error| Usage(error.to_string()))?;
        let files = signals::deferred(|| simulation.write(&self.output, self.force))?;
        let strains = counted(simulation.truth.strains.len(), "strain");
        let rows = counted(self.recipe.rows(), "row");
        writeln!(out, "Simulated {rows} from {strains} of {}.", counted(self.recipe.length, "base"))?;
        Ok(report::written(out, &self.output, &files)?)
    }
}
