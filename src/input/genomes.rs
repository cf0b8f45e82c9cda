//! The sequences of FASTA files as rows: aligned to the reference if there is one, else taken as an alignment.

use std::io::BufRead;

use super::{
    collector::Collector,
    error::{Result, refuse},
    fasta::{Fasta, as_dna, is_protein},
    ledger::Reason,
    mapper::{Mapper, Query, apply_gap_rule},
    table::Grid,
    text::counted,
};
use crate::sample::{Change, Contig, DELETED, Mate, Names};

/// The contig of an alignment that has no reference to name it.
pub(super) const UNNAMED: &str = "alignment";

/// What has been read so far, of one file or several.
#[derive(Default)]
pub(super) struct Genomes {
    count: usize,
    /// The first sequence's name and length.
    first: Option<(String, usize)>,
    proteins: Option<(Grid, Names)>,
}

impl Genomes {
    pub fn read(
        &mut self,
        reader: impl BufRead,
        mut mapper: Option<&mut Mapper<'_>>,
        collector: &mut Collector<'_>,
    ) -> Result<()> {
        let mut fasta = Fasta::new(reader);
        while fasta.advance()? {
            let added = self.add(&fasta.name, &mut fasta.letters, mapper.as_deref_mut(), collector);
            added.map_err(|error| error.at("line", fasta.line))?;
        }
        Ok(())
    }

    fn add(
        &mut self,
        name: &str,
        letters: &mut [u8],
        mapper: Option<&mut Mapper<'_>>,
        collector: &mut Collector<'_>,
    ) -> Result<()> {
        self.count += 1;
        if letters.is_empty() {
            collector.ledger.leave_out(Reason::NothingObserved, name);
            return Ok(());
        }
        if self.first.is_none() && is_protein(letters) {
            if mapper.is_some() {
                refuse!("{name} is a protein; align the sequences first, and leave out --reference");
            }
            self.proteins = Some((Grid::new(letters.len())?, Names::default()));
        }
        let (first, width) = self.first.get_or_insert_with(|| (name.to_owned(), letters.len()));
        if let Some(mapper) = mapper {
            as_dna(letters);
            let (name, mate, bases) = (name.to_owned(), Mate::alone(self.count), letters.to_owned());
            return mapper.push(Query { name, mate, bases, qualities: Vec::new(), is_read: false }, collector);
        }
        if letters.len() != *width {
            refuse!(
                "{name} has {} letters but {first} has {width}, so the sequences are not aligned or the file is \
                 truncated; give --reference to have them aligned",
                letters.len()
            );
        }
        if let Some((grid, names)) = &mut self.proteins {
            names.push(name);
            return grid.push(amino_acids(letters, collector.options.gaps), 0);
        }
        as_dna(letters);
        apply_gap_rule(letters, &mut [], collector.options.gaps);
        let contig = collector.declare([(UNNAMED, letters.len() as u32)])?[0];
        collector.add_cells(contig, name, letters)
    }

    pub fn finish(self, collector: &mut Collector<'_>) -> Result<()> {
        let Some((grid, names)) = self.proteins else { return Ok(()) };
        collector.sample.notes.push("read as an alignment of proteins, with each letter a category".into());
        grid.emit_categories(UNNAMED, &names, collector)
    }
}

/// A cell for each letter, empty where it is unknown or a gap at either end.
fn amino_acids(letters: &[u8], gaps: super::Gaps) -> impl Iterator<Item = &[u8]> {
    let is_residue = |letter: &u8| *letter != DELETED;
    let inner = letters.iter().position(is_residue).unwrap_or(0)..letters.iter().rposition(is_residue).unwrap_or(0);
    letters.chunks(1).enumerate().map(move |(at, cell)| match cell {
        b"X" | b"?" => &[],
        [DELETED] if gaps == super::Gaps::Missing || !inner.contains(&at) => &[],
        _ => cell,
    })
}

/// Sequences of one length may still be unaligned. They then differ from their consensus at most positions.
pub(super) fn misalignment(contig: &Contig) -> Option<String> {
    const FEWEST_POSITIONS: usize = 50;
    let strays = contig.rows.iter().zip(contig.rows.names().iter()).filter(|(row, _)| {
        let substitutions = row.edits.iter().filter(|edit| matches!(edit.change, Change::Substitution(_)));
        2 * substitutions.count() > row.observed() && row.observed() >= FEWEST_POSITIONS
    });
    let names: Vec<_> = strays.map(|(_, name)| name).collect();
    let first = names.first().filter(|_| contig.alphabet.is_nucleotides())?;
    Some(format!(
        "most positions differ from the consensus in {}, such as {first}; if they are not aligned, give --reference",
        counted(names.len(), "sequence")
    ))
}
