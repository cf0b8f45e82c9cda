//! Turns alignments, or rows of cells, into a [`Contig`] in one pass over the input.
//!
//! Each record is stored at once as its differences from a provisional backbone: the first value seen at each
//! position. At the end the rows are rebased where the consensus differs, indels are shifted left, and the records
//! of one read or pair are joined. The reference plays no part, so the rows are the same with or without one.
//! Time and memory grow with the number of differences and qualities. A contig fails when its rows span more than
//! [`MAX_POSITIONS`].

mod consensus;
mod encode;
mod indels;
mod mates;
mod overlap;
#[cfg(test)]
mod tests;

use thiserror::Error;

use super::{Alphabet, Contig, Names, RowKind, Rows, Span, Strand};
use crate::progress::{Cancelled, Observer, checkpoint};
use encode::Encoder;
pub(super) use indels::compact_insertions;
pub use mates::Mate;

/// The most positions of one contig that are analysed at once: twice the largest viral genome.
pub const MAX_POSITIONS: u32 = 5_000_000;

/// Nucleotide rows that on average cover less than this share of the covered positions are fragments.
const GENOME_COVERAGE: f64 = 0.75;

/// A step of an alignment, with its length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Bases that lie on the contig, whether they match or not.
    Aligned(u32),
    Inserted(u32),
    Deleted(u32),
    /// Positions that the read passes over, as in an intron.
    Skipped(u32),
    /// Bases that lie nowhere.
    Clipped(u32),
}

impl Step {
    /// The step of a CIGAR operation, unless it takes up neither bases nor positions.
    pub fn from_cigar(operation: u8, length: u32) -> Option<Self> {
        Some(match operation {
            b'M' | b'=' | b'X' => Self::Aligned(length),
            b'I' => Self::Inserted(length),
            b'D' => Self::Deleted(length),
            b'N' => Self::Skipped(length),
            b'S' => Self::Clipped(length),
            _ => return None,
        })
    }

    pub fn positions(self) -> u32 {
        match self {
            Self::Aligned(length) | Self::Deleted(length) | Self::Skipped(length) => length,
            Self::Inserted(_) | Self::Clipped(_) => 0,
        }
    }

    pub fn bases(self) -> usize {
        match self {
            Self::Aligned(length) | Self::Inserted(length) | Self::Clipped(length) => length as usize,
            Self::Deleted(_) | Self::Skipped(_) => 0,
        }
    }
}

/// One alignment of a read. Those that share a name become one row.
#[derive(Clone, Copy, Debug)]
pub struct Alignment<'a> {
    pub name: &'a str,
    pub mate: Mate,
    pub strand: Strand,
    pub start: u32,
    /// They must use up exactly the `bases`.
    pub steps: &'a [Step],
    /// In upper case. Any letter but A, C, G and T is unobserved.
    pub bases: &'a [u8],
    /// A Phred score for each base, or none.
    pub qualities: &'a [u8],
}

impl Alignment<'_> {
    /// The positions from its first step to its last.
    pub fn span(&self) -> Span {
        Span::new(self.start, self.steps.iter().fold(self.start, |end, step| end.saturating_add(step.positions())))
    }
}

#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
#[error("the rows span more than the limit of {MAX_POSITIONS} positions")]
pub struct TooLong;

/// Collects the rows of one contig.
#[derive(Debug)]
pub struct ContigBuilder {
    name: String,
    length: u32,
    alphabet: Alphabet,
    encoder: Encoder,
    records: Rows,
    mates: Vec<Mate>,
}

/// A finished contig, and the names of the rows in which nothing was observed.
#[derive(Debug)]
pub struct Built {
    pub contig: Contig,
    pub blank: Names,
}

impl ContigBuilder {
    pub fn new(name: &str, length: u32, alphabet: Alphabet) -> Self {
        let encoder = Encoder::new(alphabet.is_nucleotides());
        Self { name: name.to_owned(), length, alphabet, encoder, records: Rows::default(), mates: Vec::new() }
    }

    /// Makes a span part of the region, even on a contig too long to be analysed whole.
    pub fn include(&mut self, span: Span) -> Result<(), TooLong> {
        self.encoder.cover(span)
    }

    /// Adds a row with a cell for each position from the first on. Among nucleotides `-` is a deletion.
    pub fn push_cells(&mut self, name: &str, cells: &[u8]) -> Result<(), TooLong> {
        let row = self.encoder.cells(&cells[..cells.len().min(self.length as usize)])?;
        self.records.push(name, row);
        Ok(())
    }

    /// Adds the part of an alignment that lies on the contig.
    #[cfg(test)]
    pub fn push(&mut self, alignment: &Alignment<'_>) -> Result<(), TooLong> {
        self.push_within(alignment, Span::new(0, self.length))
    }

    /// Adds the part of an alignment that lies on the contig and within `window`.
    pub fn push_within(&mut self, alignment: &Alignment<'_>, window: Span) -> Result<(), TooLong> {
        let row = self.encoder.alignment(alignment, window, self.length)?;
        // Rows of cells have no mates, so they are only listed once an alignment follows them.
        self.mates.extend((self.mates.len()..self.records.len()).map(Mate::alone));
        self.records.push(alignment.name, row);
        self.mates.push(alignment.mate);
        Ok(())
    }

    /// Without a `kind`, the rows' coverage decides it. Rows keep the input's order, but alignments that are
    /// declared to be reads are put in order of position and name, so that the input's sort order leaves no trace.
    pub fn finish(
        mut self,
        kind: Option<RowKind>,
        reference: Option<Vec<u8>>,
        observer: &dyn Observer,
    ) -> Result<Built, Cancelled> {
        let unknown = self.alphabet.unknown();
        let whole = (self.length <= MAX_POSITIONS).then_some(Span::new(0, self.length));
        let (mut backbone, mut insertions) = self.encoder.finish(whole, unknown);
        consensus::rebase(&mut self.records, &mut backbone, unknown, observer)?;
        indels::shift_left(&mut self.records, &backbone, &mut insertions, observer)?;
        let (mut rows, blank) = if self.mates.is_empty() {
            let blank = self.records.remove_blank();
            (self.records, blank)
        } else {
            self.mates.extend((self.mates.len()..self.records.len()).map(Mate::alone));
            mates::join(self.records, self.mates, kind == Some(RowKind::Reads), observer)?
        };
        // Shifting and joining change the votes.
        let covered = consensus::rebase(&mut rows, &mut backbone, unknown, observer)?;
        checkpoint(observer)?;
        let insertions = compact_insertions(&mut rows, &insertions.into_list());
        let (region, mut backbone) = (backbone.span(), backbone.cells);
        let given = reference.as_ref().and_then(|bases| bases.get(region.start as usize..)).unwrap_or_default();
        for (cell, &base) in backbone.iter_mut().zip(given) {
            if *cell == unknown && encode::is_base(base) {
                *cell = base;
            }
        }
        let kind = kind.unwrap_or_else(|| kind_of(&rows, &self.alphabet, covered));
        let Self { name, length, alphabet, .. } = self;
        let contig = Contig {
            name,
            kind,
            alphabet,
            length,
            region,
            reference,
            backbone,
            backbone_is_given: false,
            rows,
            insertions,
            genes: Vec::new(),
        };
        Ok(Built { contig, blank })
    }
}

fn kind_of(rows: &Rows, alphabet: &Alphabet, covered: usize) -> RowKind {
    let observed: usize = rows.iter().map(|row| row.observed()).sum();
    if !alphabet.is_nucleotides() {
        RowKind::Table
    } else if (observed as f64) < GENOME_COVERAGE * covered as f64 * rows.len() as f64 {
        RowKind::Reads
    } else {
        RowKind::Genomes
    }
}

/// A cell for each position of a span.
#[derive(Debug, Default)]
struct Backbone {
    start: u32,
    cells: Vec<u8>,
}

impl Backbone {
    fn span(&self) -> Span {
        Span::new(self.start, self.start + self.cells.len() as u32)
    }

    fn index(&self, position: u32) -> usize {
        (position - self.start) as usize
    }

    fn at(&self, position: u32) -> u8 {
        self.cells[self.index(position)]
    }
}
