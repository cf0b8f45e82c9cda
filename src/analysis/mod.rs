//! The one path from a sample and settings to a result.

mod comparison;
mod contig;
mod outcome;
mod settings;
mod technology;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use thiserror::Error;

pub use comparison::Comparison;
pub use outcome::{Curve, Outcome, Population, Rung, Splitting};
pub use settings::{Method, Selection, Settings};

use crate::progress::{Cancelled, Observer};
use crate::sample::{RowKind, Sample};
use crate::strains::{Decision, Flag, Unphased};
use contig::{Request, Workbench};

/// Sporadic variants reach this frequency now and then, but never so many of them.
const COMMON_VARIANT: f64 = 0.2;
const MANY_UNPHASED: usize = 10;

/// An observer that can also show strains before they are final.
pub trait Watcher: Observer {
    /// Offers a provisional population after each fit. Building it takes time, so call `build` only to show it.
    fn preview(&self, _contig: usize, _build: &dyn Fn() -> Population) {}
}

impl Watcher for () {}

#[derive(Clone, Debug, Error, PartialEq)]
pub enum Error {
    #[error("cancelled")]
    Cancelled,
    #[error("{name} must be {allowed}, not {value}")]
    Setting { name: &'static str, allowed: String, value: f64 },
}

impl From<Cancelled> for Error {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

/// Solves one sample as often as asked. What it keeps between solves saves time and never changes a result.
pub struct Analysis {
    sample: Arc<Sample>,
    benches: Vec<Option<Workbench>>,
}

impl Analysis {
    pub fn new(sample: Arc<Sample>) -> Self {
        Self { benches: sample.contigs.iter().map(|_| None).collect(), sample }
    }

    pub fn solve(
        &mut self,
        settings: &Settings,
        decisions: &[Decision],
        watcher: &dyn Watcher,
    ) -> Result<Outcome, Error> {
        check(settings)?;
        let mut populations: Vec<Population> = vec![];
        let (mut strains_before, mut warnings) = (0, self.sample.warnings.clone());
        for (index, (contig, bench)) in self.sample.contigs.iter().zip(&mut self.benches).enumerate() {
            let request = Request { contig, index, strains_before, settings, decisions, watcher };
            let prepared = Workbench::prepare(bench.take(), &request);
            let mut population = bench.insert(prepared).solve(&request)?;
            if let Some(warning) = unresolved(&population) {
                warnings.push(warning);
                if let [consensus] = &mut population.strains[..] {
                    consensus.flags.push(Flag::PoorFit);
                }
            }
            strains_before += population.strains.len();
            populations.push(population);
        }
        Ok(Outcome {
            inputs: self.sample.sources.clone(),
            settings: *settings,
            decisions: decisions.to_vec(),
            notes: self.sample.notes.clone(),
            warnings,
            populations,
            filtered: self.sample.filtered.clone(),
        })
    }
}

/// A warning for reads whose strains leave many common variants unexplained.
fn unresolved(population: &Population) -> Option<String> {
    let is_common = |unphased: &&Unphased| f64::from(unphased.rows) > COMMON_VARIANT * f64::from(unphased.depth);
    let common = population.unphased.iter().filter(is_common).count();
    (population.kind == RowKind::Reads && common >= MANY_UNPHASED).then(|| {
        format!(
            "{}: {common} variants above {:.0}% are in no strain, so the sample holds more strains than these",
            population.contig,
            100.0 * COMMON_VARIANT
        )
    })
}

fn check(settings: &Settings) -> Result<(), Error> {
    let count = |name: &'static str, value: usize, most: usize| match (1..=most).contains(&value) {
        true => Ok(()),
        false => Err(Error::Setting { name, allowed: format!("from 1 to {most}"), value: value as f64 }),
    };
    let share = |name: &'static str, value: f64| match (0.0..=1.0).contains(&value) {
        true => Ok(()),
        false => Err(Error::Setting { name, allowed: "between 0 and 1".to_owned(), value }),
    };
    count("S", settings.splits, Settings::MAX_SPLITS)?;
    share("the least frequency", settings.min_frequency.unwrap_or(0.0))?;
    match settings.selection {
        Selection::Auto => Ok(()),
        Selection::Epsilon(epsilon) => share("ε", epsilon),
        Selection::Strains(k) => count("k", k, Settings::MAX_STRAINS),
    }
}
