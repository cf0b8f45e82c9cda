//! The reference's sequences, and the check that they are the ones the reads were aligned to.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::{
    error::{Result, refuse},
    fasta::{Fasta, as_dna, is_protein},
    format::Format,
    stream::Stream,
};
use crate::sample::{DELETED, NO_BASE, list_names};

#[derive(Clone, Debug)]
pub(super) struct Sequence {
    pub name: String,
    /// In upper case, with T for U and without gaps.
    pub bases: Vec<u8>,
    /// With N for each gap, if it has gaps: aligners count them as positions.
    padded: Option<Vec<u8>>,
}

#[derive(Clone, Debug)]
pub(super) struct Reference {
    path: PathBuf,
    pub sequences: Vec<Sequence>,
    indices: FxHashMap<String, usize>,
}

impl Reference {
    pub fn read(stream: &mut Stream<'_>) -> Result<Self> {
        let format = Format::detect(std::io::BufRead::fill_buf(stream)?)?;
        if format != Format::Fasta {
            refuse!("a reference must be FASTA, which starts with '>' and a name; give a FASTA file");
        }
        let mut reference = Self { path: stream.path().to_owned(), sequences: Vec::new(), indices: Default::default() };
        let mut fasta = Fasta::new(stream);
        while fasta.advance()? {
            reference
                .add(&fasta.name, std::mem::take(&mut fasta.letters))
                .map_err(|error| error.at("line", fasta.line))?;
        }
        if reference.sequences.is_empty() {
            refuse!("the reference has no bases; check the step that made it");
        }
        Ok(reference)
    }

    fn add(&mut self, name: &str, mut bases: Vec<u8>) -> Result<()> {
        if is_protein(&bases) {
            refuse!("{name} is a protein; give a reference of nucleotides");
        }
        as_dna(&mut bases);
        let as_position = |&letter: &u8| if letter.is_ascii_uppercase() { letter } else { NO_BASE };
        let padded = bases.contains(&DELETED).then(|| bases.iter().map(as_position).collect());
        bases.retain(|&letter| letter != DELETED);
        bases.iter_mut().for_each(|letter| *letter = as_position(letter));
        match self.indices.get(name) {
            Some(&earlier) if self.sequences[earlier].bases != bases => {
                refuse!("two different sequences are named {name}; rename or remove one")
            }
            None if !bases.is_empty() => {
                self.indices.insert(name.to_owned(), self.sequences.len());
                self.sequences.push(Sequence { name: name.to_owned(), bases, padded });
            }
            _ => {}
        }
        Ok(())
    }

    /// Each sequence's name and length.
    pub fn contigs(&self) -> impl Iterator<Item = (&str, u32)> {
        self.sequences.iter().map(|sequence| (sequence.name.as_str(), sequence.bases.len() as u32))
    }

    /// The bases of a contig that a header declares.
    pub fn bases(&self, name: &str, length: u32) -> Result<&[u8]> {
        let path = self.path.display();
        let Some(sequence) = self.indices.get(name).map(|&index| &self.sequences[index]) else {
            let known = list_names(self.contigs().map(|(name, _)| name));
            refuse!(
                "reads are aligned to {name}, but the reference {path} holds only {known}; \
                 give the reference that they were aligned to, or choose a contig with --region"
            );
        };
        match std::iter::once(&sequence.bases).chain(&sequence.padded).find(|bases| bases.len() == length as usize) {
            Some(bases) => Ok(bases),
            None => refuse!(
                "{name} has {length} bases in the header but {} in the reference {path}; \
                 give the reference that the reads were aligned to",
                sequence.bases.len()
            ),
        }
    }
}
