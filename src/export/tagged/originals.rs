//! The input's own records, tagged and sorted. They wait on disk, so that memory holds only their positions.

use std::{
    fs::File,
    io::{self, BufReader, BufWriter, Read, Seek, Write},
};

use noodles::{
    bam, bgzf,
    sam::{
        self,
        alignment::{RecordBuf, io::Write as _},
    },
};
use rustc_hash::FxHashMap;

use super::{NAMES, header::Merged, strain_numbers, tag};
use crate::{
    analysis::Outcome,
    export::{self, Draft, Error, saved::verify},
    input::{self, Item},
};

pub enum Failure {
    /// Why the input's records cannot be copied.
    Unusable(String),
    Write(io::Error),
}

impl From<input::Error> for Failure {
    fn from(error: input::Error) -> Self {
        Self::Unusable(error.to_string())
    }
}

/// Sorts as BAM does: by contig, with unplaced records last, then by position, then as the input has them.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    contig: u32,
    position: u32,
    offset: u64,
    size: u32,
}

/// By contig and row name.
type Strains<'a> = FxHashMap<(&'a str, &'a str), Option<i32>>;

pub struct Records {
    header: Merged,
    /// The contigs of the file that is being read, and the index of each in `header`.
    own: (sam::Header, Vec<usize>),
    encoder: bam::io::Writer<Vec<u8>>,
    waiting: BufWriter<File>,
    entries: Vec<Entry>,
}

pub fn collect(scratch: File, input: &input::Options, outcome: &Outcome) -> Result<Records, Failure> {
    for source in outcome.inputs.iter().take(input.paths.len()) {
        if !["SAM", "BAM", "CRAM"].iter().any(|format| source.format.contains(format)) {
            return Err(Failure::Unusable(format!("the input is {}", source.format)));
        }
        verify(source, &()).map_err(|error| Failure::Unusable(error.to_string()))?;
    }
    if input.paths.is_empty() {
        return Err(Failure::Unusable("the sample has no file".into()));
    }
    let strains = strains_by_name(outcome);
    let (header, encoder, waiting) = (Merged::default(), Vec::new().into(), BufWriter::new(scratch));
    let mut records = Records { header, own: Default::default(), encoder, waiting, entries: Vec::new() };
    for path in &input.paths {
        input::walk(path, input.reference.as_deref(), &(), |item| match item {
            Item::Header(header) => {
                let contigs = header.contigs_only();
                let indexes = records.header.add(header, &contigs);
                records.own = (contigs, indexes);
                Ok(())
            }
            Item::Record(record) => records.keep(record, &strains),
        })?;
    }
    records.entries.sort_unstable();
    Ok(records)
}

/// A name that rows of different strains share has none.
fn strains_by_name(outcome: &Outcome) -> Strains<'_> {
    let mut strains = Strains::default();
    for (population, numbers) in strain_numbers(outcome) {
        for (name, number) in population.row_names.iter().zip(numbers) {
            strains.entry((&population.contig, name)).or_insert(number).take_if(|known| Some(*known) != number);
        }
    }
    strains
}

impl Records {
    fn keep(&mut self, record: &input::Record<'_>, strains: &Strains<'_>) -> Result<(), Failure> {
        let unusable =
            |error| Failure::Unusable(format!("the record of {} is not valid BAM: {error}", record.row_name()));
        let copy = self.encode(record, strains).map_err(unusable)?;
        let bytes = self.encoder.get_ref();
        self.waiting.write_all(bytes).map_err(Failure::Write)?;
        self.entries.push(Entry {
            contig: copy.reference_sequence_id().map_or(u32::MAX, |index| index as u32),
            position: copy.alignment_start().map_or(0, |position| position.get() as u32),
            offset: self.entries.last().map_or(0, |last| last.offset + u64::from(last.size)),
            size: bytes.len() as u32,
        });
        Ok(())
    }

    /// Leaves the record's bytes in the encoder.
    fn encode(&mut self, record: &input::Record<'_>, strains: &Strains<'_>) -> io::Result<RecordBuf> {
        let (contigs, indexes) = &self.own;
        let mut copy = RecordBuf::try_from_alignment_record(contigs, &*record.original()?)?;
        let contig = copy.reference_sequence_id().and_then(|index| contigs.reference_sequences().get_index(index));
        let contig = contig.and_then(|(name, _)| str::from_utf8(name).ok());
        let contig = contig.filter(|_| !copy.flags().is_secondary() && !copy.flags().is_unmapped());
        tag(&mut copy, contig.and_then(|contig| *strains.get(&(contig, &*record.row_name()))?));
        let merged = |index: Option<usize>| indexes.get(index?).copied();
        *copy.reference_sequence_id_mut() =
            merged(copy.reference_sequence_id().filter(|_| copy.alignment_start().is_some()));
        *copy.mate_reference_sequence_id_mut() = merged(copy.mate_reference_sequence_id());
        *copy.name_mut() = copy.name().map(|name| export::bam::read_name(name).into());
        self.encoder.get_mut().clear();
        self.encoder.write_alignment_record(&self.header.contigs, &copy)?;
        Ok(copy)
    }

    pub fn add_to(self, draft: &mut Draft) -> Result<(), Error> {
        draft.add(NAMES[0], |out| {
            let (mut blocks, mut waiting) = (bgzf::io::Writer::new(out), BufReader::new(self.waiting.into_inner()?));
            self.header.write(&mut blocks)?;
            waiting.rewind()?;
            let (mut at, mut bytes) = (0, Vec::new());
            for entry in &self.entries {
                waiting.seek_relative(entry.offset as i64 - at as i64)?;
                bytes.resize(entry.size as usize, 0);
                waiting.read_exact(&mut bytes)?;
                blocks.write_all(&bytes)?;
                at = entry.offset + u64::from(entry.size);
            }
            blocks.finish().map(drop)
        })?;
        export::bam::add_index(draft, NAMES)
    }
}
