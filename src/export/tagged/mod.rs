//! `tagged.bam`: the reads, each with the number of its strain in an `HP` tag.
//!
//! The input's own records are kept where they can be read again. Otherwise a record is made from each row.

mod header;
mod originals;
mod rows;

use noodles::sam::alignment::{RecordBuf, record::data::field::Tag};

use super::{Draft, Error, TAGGED, TAGGED_INDEX, describes};
use crate::{
    analysis::{Outcome, Population},
    input,
    sample::Sample,
};

const NAMES: [&str; 2] = [TAGGED, TAGGED_INDEX];
const HAPLOTYPE: Tag = Tag::new(b'H', b'P');

pub fn add(draft: &mut Draft, input: &input::Options, outcome: &Outcome, sample: Option<&Sample>) -> Result<(), Error> {
    if outcome.populations.iter().any(|population| !population.alphabet.is_nucleotides()) {
        return Err(Error::NotNucleotides);
    }
    match originals::collect(draft.scratch()?, input, outcome) {
        Ok(records) => records.add_to(draft),
        Err(originals::Failure::Write(cause)) => Err(Error::writing(&draft.path_of(TAGGED))(cause)),
        Err(originals::Failure::Unusable(why)) => {
            let sample = sample.filter(|sample| describes(outcome, sample)).ok_or(Error::NoReads)?;
            rows::add(draft, outcome, sample, &why)
        }
    }
}

/// Each contig's result, with the number in the name of each row's strain.
fn strain_numbers(outcome: &Outcome) -> impl Iterator<Item = (&Population, Vec<Option<i32>>)> {
    let mut first = 1;
    outcome.populations.iter().map(move |population| {
        let numbers = population.assignments.iter().map(|row| Some(first + i32::from(row.strain?))).collect();
        first += population.strains.len() as i32;
        (population, numbers)
    })
}

/// A tag from some earlier phasing goes in any case.
fn tag(record: &mut RecordBuf, strain: Option<i32>) {
    match strain {
        Some(number) => drop(record.data_mut().insert(HAPLOTYPE, number.into())),
        None => drop(record.data_mut().remove(&HAPLOTYPE)),
    }
}
