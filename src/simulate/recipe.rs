//! What to simulate. The defaults are the paper's protocol.

use clap::{Args, value_parser};
use serde::Serialize;
use thiserror::Error;

use crate::{analysis::Settings, sample::MAX_POSITIONS};

const FIVE_STRAINS: [f64; 5] = [0.5, 0.3, 0.15, 0.04, 0.01];
const TEN_STRAINS: [f64; 10] = [0.36, 0.24, 0.16, 0.08, 0.055, 0.04, 0.03, 0.02, 0.01, 0.005];
/// In other mixes frequencies fall by a constant factor: by half, or slowly enough to stay within this range.
const WIDEST_RANGE: f64 = 50.0;

const PAPER_LENGTH: u32 = 1300;
const PAPER_READS: u32 = 6500;
const DEFAULT_GENOMES: u32 = 1000;
/// The middle of the paper's range.
const DEFAULT_DIVERSITY: f64 = 0.03;
/// Room for a pair of primers, and for indels clear of the ends.
const MIN_LENGTH: u32 = 100;
const MAX_READS: u32 = 100_000_000;
/// Beyond this, independent mutations collide too often for the rate to be what was asked.
const MAX_RATE: f64 = 0.3;

#[derive(Clone, Debug, PartialEq, Serialize, Args)]
pub struct Recipe {
    /// How many strains; 5 and 10 have the paper's frequencies [default: 5]
    #[arg(short = 'k', long, value_name = "N", value_parser = value_parser!(u32).range(1..=Settings::MAX_STRAINS as i64))]
    pub strains: Option<u32>,
    /// The strains' frequencies, which are scaled to sum to 1
    #[arg(long, value_name = "F,F,...", value_delimiter = ',', value_parser = weight)]
    pub freqs: Vec<f64>,
    /// The mean share of positions at which two strains differ, as in 0.03 or 3%
    #[arg(long, value_name = "F", default_value_t = DEFAULT_DIVERSITY, value_parser = rate)]
    pub diversity: f64,
    /// Errors per base [default: 0.002; 0.05 with --long; 0.0002 with --genomes]
    #[arg(long, value_name = "F", value_parser = rate)]
    pub error_rate: Option<f64>,
    /// How many read pairs, long reads or genomes [default: 6500; 1000 with --genomes]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=i64::from(MAX_READS)))]
    pub reads: Option<u32>,
    /// Bases in the reference
    #[arg(long, value_name = "N", default_value_t = PAPER_LENGTH)]
    #[arg(value_parser = value_parser!(u32).range(i64::from(MIN_LENGTH)..=i64::from(MAX_POSITIONS)))]
    pub length: u32,
    /// The share of templates that switch to a newly drawn strain part of the way along
    #[arg(long, value_name = "F", default_value_t = 0.0, value_parser = share)]
    pub chimeras: f64,
    /// How many variants at 1 to 25% are linked to no strain
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub sporadic: u32,
    /// Indels in each strain, deletions and insertions in turn
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub indels: u32,
    /// Noisy long reads in place of 2 x 250 pairs
    #[arg(long)]
    pub long: bool,
    /// Tiled amplicons that begin and end with their primers, listed in primers.bed
    #[arg(long)]
    pub amplicons: bool,
    /// An alignment of whole genomes in place of reads
    #[arg(long, conflicts_with_all = ["long", "amplicons"])]
    pub genomes: bool,
    /// One seed gives one sample
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    /// The reference and the strains are one open reading frame.
    #[arg(skip)]
    #[serde(skip)]
    pub coding: bool,
}

impl Default for Recipe {
    fn default() -> Self {
        Self {
            strains: None,
            freqs: Vec::new(),
            diversity: DEFAULT_DIVERSITY,
            error_rate: None,
            reads: None,
            length: PAPER_LENGTH,
            chimeras: 0.0,
            sporadic: 0,
            indels: 0,
            long: false,
            amplicons: false,
            genomes: false,
            seed: 1,
            coding: false,
        }
    }
}

/// Options that cannot all be met.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
pub enum Impossible {
    #[error("--strains is {strains}, but --freqs lists {listed}: give one of them, or make them agree")]
    Disagreement { strains: u32, listed: usize },
    #[error("--freqs lists more than the limit of {} strains", Settings::MAX_STRAINS)]
    TooManyStrains,
    #[error("there is no room for so many {0}: ask for fewer, or raise --length")]
    NoRoom(&'static str),
}

impl Recipe {
    /// Falling, and summing to one.
    pub fn frequencies(&self) -> Result<Vec<f64>, Impossible> {
        let mut weights = match (self.strains, self.freqs.len()) {
            (None | Some(5), 0) => return Ok(FIVE_STRAINS.to_vec()),
            (Some(10), 0) => return Ok(TEN_STRAINS.to_vec()),
            (Some(strains), 0) => {
                let factor = WIDEST_RANGE.powf(1.0 / f64::from(strains - 1)).min(2.0);
                (0..strains).map(|rank| factor.powf(-f64::from(rank))).collect()
            }
            (Some(strains), listed) if strains as usize != listed => {
                return Err(Impossible::Disagreement { strains, listed });
            }
            (_, listed) if listed > Settings::MAX_STRAINS => return Err(Impossible::TooManyStrains),
            _ => self.freqs.clone(),
        };
        weights.sort_by(|a, b| b.total_cmp(a));
        let total: f64 = weights.iter().sum();
        Ok(weights.iter().map(|weight| weight / total).collect())
    }

    pub fn rows(&self) -> u32 {
        self.reads.unwrap_or(if self.genomes { DEFAULT_GENOMES } else { PAPER_READS })
    }

    /// By default the lower of the paper's two rates; that of nanopore reads; a few private mutations in a genome.
    pub fn errors_per_base(&self) -> f64 {
        self.error_rate.unwrap_or(match (self.long, self.genomes) {
            (true, _) => 0.05,
            (_, true) => 0.0002,
            _ => 0.002,
        })
    }
}

/// `0.03` or `3%`.
fn number(text: &str) -> Option<f64> {
    match text.trim().strip_suffix('%') {
        Some(percent) => percent.parse::<f64>().ok().map(|value| value / 100.0),
        None => text.trim().parse().ok(),
    }
}

pub fn share(text: &str) -> Result<f64, &'static str> {
    number(text).filter(|value| (0.0..=1.0).contains(value)).ok_or("give a share from 0 to 1, such as 0.02 or 2%")
}

fn rate(text: &str) -> Result<f64, String> {
    let rate = number(text).filter(|value| (0.0..=MAX_RATE).contains(value));
    rate.ok_or_else(|| format!("give a share from 0 to {MAX_RATE}, such as 0.02 or 2%"))
}

fn weight(text: &str) -> Result<f64, &'static str> {
    number(text).filter(|value| (1e-9..=1e9).contains(value)).ok_or("give positive numbers, such as 0.9,0.1")
}
