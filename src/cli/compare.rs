//! `quasiscope compare`: one table of the strains in many results.

use std::{
    io::Write,
    path::{Path, PathBuf},
};

use anyhow::{Result, ensure};
use clap::{Args, ValueHint};
use rustc_hash::FxHashSet;

use super::report;
use crate::{compare::Cohort, export};

#[derive(Debug, Args)]
pub struct Compare {
    /// Folders that `run` or the explorer wrote, in the order of the table's columns
    #[arg(value_name = "DIR", required = true, value_hint = ValueHint::DirPath)]
    folders: Vec<PathBuf>,
    /// Strains that differ at no more than this many positions count as one
    #[arg(long, value_name = "N", default_value_t = 0)]
    max_mismatches: usize,
    /// A line for each strain of each sample, with its interval and support
    #[arg(long)]
    long: bool,
}

impl Compare {
    pub fn execute(&self, out: &mut impl Write) -> Result<()> {
        let mut cohort = Cohort::new(self.max_mismatches);
        for (folder, name) in self.folders.iter().zip(sample_names(&self.folders)) {
            let outcome = export::open(folder)?.outcome;
            ensure!(
                outcome.populations.iter().all(|population| population.alphabet.is_nucleotides()),
                "{} holds a table of categories, and only sequences can be compared: leave it out",
                folder.display()
            );
            cohort.add(name, &outcome);
        }
        for sample in cohort.strangers() {
            let advice = "strains are compared only on contigs of one name and length";
            report::tell("warning", format!("{sample} shares no contig with another sample: {advice}"));
        }
        // Through memory, since the table's writer would hide that a pipe has closed.
        let mut table = Vec::new();
        if self.long { cohort.write_long(&mut table) } else { cohort.write_wide(&mut table) }?;
        Ok(out.write_all(&table)?)
    }
}

/// Each folder's own name, or where two share one, the paths as they were given.
fn sample_names(paths: &[PathBuf]) -> Vec<String> {
    let folders = paths.iter().map(|path| path.parent().filter(|_| path.is_file()).unwrap_or(path));
    let short = |folder: &Path| folder.file_name().map(|name| name.display().to_string());
    let names: Vec<_> = folders.clone().filter_map(short).collect();
    let are_distinct = names.iter().collect::<FxHashSet<_>>().len() == paths.len();
    if are_distinct { names } else { folders.map(|folder| folder.display().to_string()).collect() }
}
