//! The sequences of a FASTA file as rows.

use std::io::BufRead;

use super::{
    Gaps,
    collector::Collector,
    error::{Result, refuse},
    fasta::{Fasta, as_dna},
};
use crate::sample::{DELETED, NO_BASE};

pub(super) fn read(reader: impl BufRead, collector: &mut Collector<'_>) -> Result<()> {
    let mut fasta = Fasta::new(reader);
    let mut width = None;
    while fasta.advance()? {
        let length = fasta.letters.len();
        if *width.get_or_insert(length) != length {
            refuse!("the sequences differ in length; give --reference to align them");
        }
        let name = collector.reference.map_or("alignment", |reference| &reference.sequences[0].name);
        let contig = collector.declare([(name, length as u32)])?[0];
        as_dna(&mut fasta.letters);
        mask_gaps(&mut fasta.letters, collector.options.gaps);
        collector.add_cells(contig, &fasta.name, &fasta.letters)?;
    }
    Ok(())
}

/// Gaps before the first base and after the last only say that the sequence is short.
fn mask_gaps(letters: &mut [u8], gaps: Gaps) {
    let is_base = |letter: &&mut u8| b"ACGT".contains(letter);
    letters.iter_mut().take_while(|letter| !is_base(letter)).for_each(|letter| *letter = NO_BASE);
    letters.iter_mut().rev().take_while(|letter| !is_base(letter)).for_each(|letter| *letter = NO_BASE);
    if gaps == Gaps::Missing {
        letters.iter_mut().for_each(|letter| *letter = if *letter == DELETED { NO_BASE } else { *letter });
    }
}
