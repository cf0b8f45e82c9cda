//! Amplicon primers, whose bases show the oligo and not the virus.

use std::io::BufRead;

use rustc_hash::FxHashMap;

use super::{
    error::{Result, refuse},
    text::{Lines, decode, number, number_in},
};
use crate::sample::{Contig, RowKind, Span};

/// An aligner may take a few adapter bases beyond a primer for matches.
const SLACK: u32 = 5;

/// The primers of one contig, by the end of a read at which they stand. One of unknown strand is in both.
#[derive(Debug, Default)]
struct Sides {
    left: Vec<Span>,
    right: Vec<Span>,
}

#[derive(Debug, Default)]
pub(super) struct Primers {
    contigs: FxHashMap<String, Sides>,
}

impl Primers {
    /// Reads BED. The strand comes from the sixth column, else from LEFT or RIGHT in the name.
    pub fn read(reader: impl BufRead) -> Result<Self> {
        let mut primers = Self::default();
        Lines::new(reader).each(|line| {
            let line = decode(line);
            let fields: Vec<_> = if line.contains('\t') {
                line.split('\t').map(str::trim).collect()
            } else {
                line.split_whitespace().collect()
            };
            let first_word = line.split_whitespace().next().unwrap_or_default();
            let is_title = primers.contigs.is_empty()
                && fields.len() > 2
                && fields[1..3].iter().all(|f| number(f.as_bytes()).is_none());
            if first_word.starts_with('#') || matches!(first_word, "track" | "browser") || is_title {
                return Ok(());
            }
            primers.add(&fields)
        })?;
        if primers.contigs.is_empty() {
            refuse!("the file lists no primers; give a BED file with a contig, a start and an end on each line");
        }
        Ok(primers)
    }

    fn add(&mut self, fields: &[&str]) -> Result<()> {
        let [contig, start, end, rest @ ..] = fields else {
            refuse!("a BED line needs a contig, a start and an end; separate them with tabs");
        };
        let span = Span::new(number_in(start.as_bytes(), "the start")?, number_in(end.as_bytes(), "the end")?);
        if span.is_empty() {
            refuse!("the primer ends at {end}, not after its start at {start}; put the lower position first");
        }
        let name = rest.first().map(|name| name.to_uppercase()).unwrap_or_default();
        let (left, right) = match rest.get(2) {
            Some(&"+") => (true, false),
            Some(&"-") => (false, true),
            _ => (!name.contains("RIGHT"), !name.contains("LEFT")),
        };
        let sides = self.contigs.entry((*contig).to_owned()).or_default();
        sides.left.extend(left.then_some(span));
        sides.right.extend(right.then_some(span));
        Ok(())
    }

    /// What is left of an alignment without the primers that it starts or ends in. Primer sites further inside are
    /// the virus's own bases, read from a neighbouring amplicon.
    pub fn trim(&self, contig: &str, read: Span) -> Span {
        let Some(Sides { left, right }) = self.contigs.get(contig) else { return read };
        let starts_in =
            left.iter().filter(|primer| primer.start.saturating_sub(SLACK) <= read.start && read.start < primer.end);
        let ends_in =
            right.iter().filter(|primer| primer.start < read.end && read.end <= primer.end.saturating_add(SLACK));
        Span::new(
            starts_in.map(|primer| primer.end).max().unwrap_or(read.start),
            ends_in.map(|primer| primer.start).min().unwrap_or(read.end),
        )
    }

    /// The contigs that have primers.
    pub fn contigs(&self) -> Vec<&str> {
        let mut names: Vec<_> = self.contigs.keys().map(String::as_str).collect();
        names.sort_unstable();
        names
    }
}

/// Whether most fragments both start and end at a few positions inside the contig, as sheared ones do not.
pub(super) fn looks_like_amplicons(contig: &Contig) -> bool {
    const FEWEST_ROWS: usize = 100;
    /// A pile is this many times what even shearing would put at one position.
    const PILE: usize = 10;
    if contig.kind != RowKind::Reads || contig.rows.len() < FEWEST_ROWS {
        return false;
    }
    let fragments = contig.rows.iter().map(|row| row.segments.iter().fold(Span::default(), |all, s| all.hull(s.read)));
    let (starts, ends): (Vec<_>, Vec<_>) = fragments.map(|span| (span.start, span.end)).unzip();
    let extent = ends.iter().max().zip(starts.iter().min()).map_or(1, |(end, start)| (end - start) as usize);
    let least = PILE * contig.rows.len().div_ceil(extent);
    [starts, ends].into_iter().all(|mut positions| {
        positions.sort_unstable();
        let piles =
            positions.chunk_by(u32::eq).filter(|pile| pile.len() >= least && (1..contig.length).contains(&pile[0]));
        2 * piles.map(<[u32]>::len).sum::<usize>() > positions.len()
    })
}
