//! What was sequenced: rows, their qualities and coordinates, the reference and its genes.
//!
//! Positions are 0-based on the contig and ranges are half-open. They become 1-based only when shown or written.

mod alphabet;
mod build;
mod draft;
mod gene;
mod names;
mod pileup;
mod region;
mod rows;
mod sites;
mod span;

use serde::{Deserialize, Serialize};

pub use alphabet::{Alphabet, Column, DELETED, MAX_CATEGORIES, NO_BASE, NO_CATEGORY};
pub use build::{Alignment, Built, ContigBuilder, MAX_POSITIONS, Mate, Step, TooLong};
pub use gene::Gene;
pub use names::Names;
pub use pileup::{Coverage, Pileup};
pub use region::{OUTSIDE_REGION, RegionError, find_region, list_names};
pub use rows::{Change, Edit, Row, Rows, Segment, Strand};
pub use sites::{
    ErrorRates, GENOME_MIN_FREQUENCY, MAX_ALLELES, Observed, Pattern, ReadVariants, Site, Sites, Suspect, genome_sites,
};
pub use span::{Position, Span};

/// Everything that was read from one set of input files.
#[derive(Clone, Debug, Default)]
pub struct Sample {
    pub sources: Vec<Source>,
    /// The contigs that have rows.
    pub contigs: Vec<Contig>,
    /// Rows that no contig holds.
    pub filtered: Vec<Filtered>,
    /// How the input was read, for instance each guess about a table.
    pub notes: Vec<String>,
    /// What the user should act on, for instance untrimmed primers.
    pub warnings: Vec<String>,
}

/// An input file, with enough to tell later whether it has changed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    /// Absolute, or `-` for standard input.
    pub path: String,
    pub format: String,
    pub bytes: u64,
    /// The algorithm's name, a colon and the digest in hexadecimal.
    pub checksum: String,
}

/// The rows that were left out for one reason.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Filtered {
    pub reason: String,
    pub names: Names,
}

/// What explains the differences that remain once the strains are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RowKind {
    /// Fragments with sequencing errors.
    Reads,
    /// Nearly whole sequences, whose differences are real.
    Genomes,
    /// Rows of categories other than nucleotides.
    Table,
}

/// The rows on one contig, or the whole of an alignment or table.
#[derive(Clone, Debug)]
pub struct Contig {
    pub name: String,
    pub kind: RowKind,
    pub alphabet: Alphabet,
    /// Of the whole contig.
    pub length: u32,
    /// The part that is analysed. No row reaches outside it.
    pub region: Span,
    /// The whole contig, in upper case with T for U.
    pub reference: Option<Vec<u8>>,
    /// For each position of `region`, the commonest base or category among the rows, never a deletion.
    /// Where no row has one: the reference's base, else [`Alphabet::unknown`].
    pub backbone: Vec<u8>,
    /// The input states that every strain has the backbone's base wherever no row is observed.
    pub backbone_is_given: bool,
    pub rows: Rows,
    /// Inserted bases, each distinct sequence once, indexed by [`Change::Insertion`].
    pub insertions: Vec<Vec<u8>>,
    pub genes: Vec<Gene>,
}

impl Contig {
    pub fn backbone_at(&self, position: u32) -> u8 {
        self.backbone[(position - self.region.start) as usize]
    }

    /// What a row shows at a position: a base or category, [`DELETED`], or nothing.
    pub fn cell(&self, row: Row<'_>, position: u32) -> Option<u8> {
        row.segment_at(position)?;
        Some(match row.change_at(position) {
            Some(Change::Substitution(base)) => base,
            Some(Change::Deletion(_)) => DELETED,
            _ => self.backbone_at(position),
        })
    }
}
