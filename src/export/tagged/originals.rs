//! The input's own records, tagged and sorted. They wait on disk, so that memory holds only their positions.

use std::{
    fs::File,
    io::{self, BufReader, BufWriter, Read, Seek, Write},
};

use noodles::{
    bam,
    sam::{
        self,
        alignment::{RecordBuf, io::Write as _},
    },
};
use rustc_hash::FxHashMap;

use super::{NAMES, strain_numbers, tag};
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
    /// Of all the files together.
    header: sam::Header,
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
    let (header, encoder, waiting) = (export::bam::header([]), Vec::new().into(), BufWriter::new(scratch));
    let mut records = Records { header, own: Default::default(), encoder, waiting, entries: Vec::new() };
    for path in &input.paths {
        input::walk(path, input.reference.as_deref(), &(), |item| match item {
            Item::Header(header) => {
                records.merge(header);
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
    /// Takes in a file's contigs, and those of its other lines that are valid and new.
    fn merge(&mut self, header: &input::Header) {
        let mut parser = sam::header::Parser::default();
        for line in header.text.split(|&byte| byte == b'\n').filter(|line| !line.starts_with(b"@HD")) {
            let _ = parser.parse_partial(line.trim_ascii_end());
        }
        let (parsed, contigs, all) = (parser.finish(), header.contigs_only(), &mut self.header);
        all.read_groups_mut().extend(parsed.read_groups().clone());
        all.programs_mut().as_mut().extend(parsed.programs().as_ref().clone());
        all.comments_mut().extend_from_slice(parsed.comments());
        let mut indexes = Vec::new();
        for (name, bare) in contigs.reference_sequences() {
            let described = parsed.reference_sequences().get(name).filter(|it| it.length() == bare.length());
            indexes.push(all.reference_sequences_mut().insert_full(name.clone(), described.unwrap_or(bare).clone()).0);
        }
        self.own = (contigs, indexes);
    }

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
        self.encoder.write_alignment_record(&self.header, &copy)?;
        Ok(copy)
    }

    pub fn add_to(self, draft: &mut Draft) -> Result<(), Error> {
        draft.add(NAMES[0], |out| {
            let mut writer = bam::io::Writer::new(out);
            writer.write_header(&self.header)?;
            let (mut blocks, mut waiting) = (writer.into_inner(), BufReader::new(self.waiting.into_inner()?));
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
