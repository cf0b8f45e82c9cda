//! What to read and how. Each field is a command-line flag, and its first line the flag's help.

use std::path::PathBuf;

use clap::{Args, ValueEnum, builder::BoolishValueParser};
use serde::{Deserialize, Serialize};

#[derive(Args, Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[command(about = None, long_about = None)]
#[serde(default)]
pub struct Options {
    /// Reads (SAM, BAM, CRAM, FASTQ), genomes (FASTA) or a table; - is standard input
    #[arg(value_name = "INPUT", required = true)]
    pub paths: Vec<PathBuf>,

    /// Needed for FASTQ, unaligned genomes and CRAM; elsewhere it names mutations
    #[arg(short, long, value_name = "FASTA", help_heading = "Input")]
    pub reference: Option<PathBuf>,

    /// Analyse only this contig or part of it, 1-based and inclusive
    #[arg(long, value_name = "CONTIG[:A-B]", help_heading = "Input")]
    pub region: Option<String>,

    /// Name amino-acid changes by these coding sequences
    #[arg(long, value_name = "GFF3", help_heading = "Input")]
    pub genes: Option<PathBuf>,

    /// Name amino-acid changes in one frame that starts at this position; -1, -2, -3 on the reverse strand
    #[arg(long, value_name = "POSITION", allow_negative_numbers = true, conflicts_with = "genes", value_parser = frame)]
    #[arg(help_heading = "Input")]
    pub frame: Option<i32>,

    /// Mask these amplicon primers at the ends of reads
    #[arg(long, value_name = "BED", help_heading = "Input")]
    pub primers: Option<PathBuf>,

    /// Leave out alignments of lower mapping quality
    #[arg(long, value_name = "Q", default_value_t = 0, help_heading = "Input")]
    pub min_mapping_quality: u8,

    /// Treat bases of lower quality as unobserved; the rest are weighed by their quality
    #[arg(long, value_name = "Q", default_value_t = 0, help_heading = "Input")]
    pub min_base_quality: u8,

    /// Use reads that are flagged as duplicates
    #[arg(long, help_heading = "Input")]
    pub keep_duplicates: bool,

    /// What a gap inside a FASTA sequence means
    #[arg(long, value_enum, default_value_t, help_heading = "Input")]
    pub gaps: Gaps,

    /// What rows of nucleotides are [default: found from the content]
    #[arg(long, value_enum, value_name = "KIND", help_heading = "Input")]
    pub rows: Option<RowsAre>,

    /// What stands between a table's cells [default: found from the content]
    #[arg(long, value_enum, help_heading = "Tables")]
    pub separator: Option<Separator>,

    /// Lines to pass over at the top [default: any title and comments]
    #[arg(long, value_name = "N", help_heading = "Tables")]
    pub skip_lines: Option<usize>,

    /// Whether the first row names the columns [default: found from the content]
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    #[arg(help_heading = "Tables")]
    pub header: Option<bool>,

    /// Whether the first column names the rows [default: found from the content]
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    #[arg(help_heading = "Tables")]
    pub row_names: Option<bool>,

    /// What the cells hold [default: found from the content]
    #[arg(long, value_enum, value_name = "KIND", help_heading = "Tables")]
    pub cells: Option<Cells>,

    /// The spellings of a missing value, besides an empty cell [default: - ? . NA N/A NaN NULL]
    #[arg(long, value_name = "TEXT,...", value_delimiter = ',', allow_hyphen_values = true, help_heading = "Tables")]
    pub missing: Vec<String>,

    /// Leave out these columns, by name or by number from 1
    #[arg(long, value_name = "COLUMN,...", value_delimiter = ',', help_heading = "Tables")]
    pub ignore_columns: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Gaps {
    #[default]
    Deletion,
    Missing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum RowsAre {
    Reads,
    Genomes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Separator {
    Comma,
    Semicolon,
    Tab,
    Pipe,
    Space,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Cells {
    Nucleotides,
    Categories,
}

impl Options {
    pub(super) fn row_kind(&self) -> Option<crate::sample::RowKind> {
        self.rows.map(|rows| match rows {
            RowsAre::Reads => crate::sample::RowKind::Reads,
            RowsAre::Genomes => crate::sample::RowKind::Genomes,
        })
    }
}

fn frame(text: &str) -> Result<i32, &'static str> {
    text.parse().ok().filter(|&start| start != 0).ok_or("give the position of the first codon, counting from 1")
}
