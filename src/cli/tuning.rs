//! The options that steer the solver, shared by the explorer and `run`.

use clap::{Args, ValueEnum, builder::RangedU64ValueParser};

use super::Usage;
use crate::{
    analysis::{Method, Selection, Settings},
    simulate::share,
};

/// Far above any machine's cores, and low enough that a slip of the finger does not exhaust it.
const MAX_THREADS: usize = 1024;

#[derive(Debug, Args)]
#[command(next_help_heading = "Solver")]
pub struct Tuning {
    /// Choose k by the paper's rule: the smallest k with SSE(k+1)/SSE(k) > 1 - X
    #[arg(short, long, value_name = "X", default_value = "auto", value_parser = epsilon, conflicts_with = "strains")]
    epsilon: Selection,
    /// Find exactly this many strains
    #[arg(short = 'k', long, value_name = "N", value_parser = count_up_to(Settings::MAX_STRAINS))]
    strains: Option<usize>,
    /// Parts for split-merge-refine
    #[arg(short = 'S', long, value_name = "N", default_value_t = 1, value_parser = count_up_to(Settings::MAX_SPLITS))]
    splits: usize,
    /// paper is the LCMC paper's algorithms alone, with epsilon 0.01 unless given
    #[arg(long, value_enum, default_value_t = MethodName::Refined)]
    method: MethodName,
    /// With --method paper, use aTRC in place of TRC
    #[arg(long)]
    adaptive: bool,
    /// List rarer strains as candidates only [default: low enough for a 0.1% strain in reads; 0.005 in genomes]
    #[arg(long, value_name = "F", value_parser = share)]
    min_freq: Option<f64>,
    /// One seed gives one result, at any thread count
    #[arg(long, value_name = "N", default_value_t = Settings::default().seed)]
    seed: u64,
    /// Threads to work with [default: all cores]
    #[arg(long, value_name = "N", value_parser = count_up_to(MAX_THREADS))]
    threads: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum MethodName {
    Refined,
    Paper,
}

impl Tuning {
    pub fn settings(&self) -> Result<Settings, Usage> {
        let method = match (self.method, self.adaptive) {
            (MethodName::Refined, false) => Method::Refined,
            (MethodName::Refined, true) => return Err(Usage("--adaptive needs --method paper".into())),
            (MethodName::Paper, false) => Method::Paper,
            (MethodName::Paper, true) => Method::PaperAdaptive,
        };
        let selection = self.strains.map_or(self.epsilon, Selection::Strains);
        Ok(Settings { method, selection, splits: self.splits, min_frequency: self.min_freq, seed: self.seed })
    }

    pub fn pool(&self) -> rayon::ThreadPoolBuilder {
        // To rayon, zero means all cores.
        rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0))
    }
}

pub fn count_up_to(most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most as u64)
}

fn epsilon(text: &str) -> Result<Selection, &'static str> {
    match text.parse() {
        _ if text == "auto" => Ok(Selection::Auto),
        Ok(epsilon) if 0.0 < epsilon && epsilon < 1.0 => Ok(Selection::Epsilon(epsilon)),
        _ => Err("give `auto`, or a number above 0 and below 1, such as 0.01"),
    }
}
