//! CRAM 3, decoded by noodles against the reference that the user gives. No other reference is looked for.

use std::{
    cmp::Ordering,
    io::{self, Read},
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Arc,
};

use noodles::{
    core::Position,
    cram::{self, io::reader::Container},
    fasta::{self, record::Definition},
    sam::{
        self,
        alignment::{RecordBuf, record::cigar::op::Kind},
    },
};
use rustc_hash::FxHashMap;

use super::{Fields, Header, Original, Place, Record, Visitor};
use crate::{
    input::{
        error::{Error, Result, TRUNCATED, refuse},
        fasta::as_dna,
        reference::Reference,
        text::{MAX_LINE, decode},
    },
    sample::NO_BASE,
};

/// A read may run past its contig's end, where the reference counts as N (CRAM specification, 11).
const PADDING: usize = 100_000;
/// The bytes of the one block in the container that ends a file (CRAM specification, 9).
const LAST_BLOCK: u64 = 15;

pub(super) fn read(reader: impl Read, reference: Option<&Reference>, visitor: &mut dyn Visitor) -> Result<()> {
    let mut reader = cram::io::Reader::new(reader);
    let header = read_header(&mut reader)?;
    visitor.header(&header)?;
    let mut decoder = Decoder::new(&header, reference);
    while decoder.visit_container(&mut reader, visitor)? {}
    // noodles stops at the header of the last container.
    match io::copy(reader.get_mut(), &mut io::sink())?.cmp(&LAST_BLOCK) {
        Ordering::Less => Err(Error::new(TRUNCATED)),
        Ordering::Equal => Ok(()),
        Ordering::Greater => refuse!("more data follows the end of the CRAM; join files with samtools cat"),
    }
}

pub(super) fn read_header(reader: &mut cram::io::Reader<impl Read>) -> Result<Header> {
    let version = reader.read_file_definition()?.version();
    if version.major() != 3 {
        refuse!("CRAM {}.{} is not read; convert it with samtools view -b", version.major(), version.minor());
    }
    let mut text = Vec::new();
    let mut header_reader = reader.header_reader();
    let mut container = header_reader.container_reader()?;
    {
        let mut raw = container.raw_sam_header_reader()?;
        raw.by_ref().take(MAX_LINE as u64).read_to_end(&mut text)?;
        raw.discard_to_end()?;
    }
    container.discard_to_end()?;
    Header::parse(&text)
}

/// Hands noodles a contig's bases when a slice needs them.
struct Bases {
    reference: Option<Arc<Reference>>,
    lengths: FxHashMap<String, u32>,
}

impl fasta::repository::Adapter for Bases {
    fn get(&mut self, name: &[u8]) -> Option<io::Result<fasta::Record>> {
        let text = decode(name);
        let length = *self.lengths.get(text.as_ref())?;
        let missing =
            || Error::new(format!("CRAM stores reads as differences from {text}; give its FASTA with --reference"));
        let bases = self.reference.as_ref().ok_or_else(missing).and_then(|reference| reference.bases(&text, length));
        Some(bases.map_err(io::Error::from).map(|bases| {
            let mut padded = bases.to_vec();
            padded.resize(bases.len() + PADDING, NO_BASE);
            fasta::Record::new(Definition::new(name, None), padded.into())
        }))
    }
}

pub(super) struct Decoder {
    header: sam::Header,
    repository: fasta::Repository,
    container: Container,
    fields: Fields,
    records: u64,
}

impl Decoder {
    pub fn new(header: &Header, reference: Option<&Reference>) -> Self {
        let bases =
            Bases { reference: reference.cloned().map(Arc::new), lengths: header.contigs.iter().cloned().collect() };
        let (container, fields, records) = Default::default();
        Self { header: with_read_groups(header), repository: fasta::Repository::new(bases), container, fields, records }
    }

    /// Returns whether there was a container before the end of the file.
    pub fn visit_container(
        &mut self,
        reader: &mut cram::io::Reader<impl Read>,
        visitor: &mut dyn Visitor,
    ) -> Result<bool> {
        if reader.read_container(&mut self.container)? == 0 {
            return Ok(false);
        }
        // noodles panics on the rarest codecs and on some damage that passes the checksums.
        let records = catch_unwind(AssertUnwindSafe(|| self.decode())).unwrap_or_else(|_| {
            Err(Error::new("this part of the CRAM cannot be decoded; convert the file with samtools view -b").into())
        });
        for record in records.map_err(|error| explain(error).at("record", self.records + 1))? {
            self.records += 1;
            let record = convert(&record, self.header.reference_sequences().len(), &mut self.fields);
            record.and_then(|record| visitor.record(&record)).map_err(|error| error.at("record", self.records))?;
        }
        Ok(true)
    }

    fn decode(&self) -> io::Result<Vec<RecordBuf>> {
        let compression = self.container.compression_header()?;
        let mut all = Vec::new();
        for slice in self.container.slices() {
            let slice = slice?;
            let (core, external) = slice.decode_blocks()?;
            for record in slice.records(self.repository.clone(), &self.header, &compression, &core, &external)? {
                all.push(RecordBuf::try_from_alignment_record(&self.header, &record)?);
            }
        }
        Ok(all)
    }
}

/// A record names its read group by its place among the header's, so a repeated one is kept under another name.
fn with_read_groups(header: &Header) -> sam::Header {
    let mut known = header.contigs_only();
    for (index, line) in header.text.split(|&byte| byte == b'\n').filter(|line| line.starts_with(b"@RG")).enumerate() {
        let mut id =
            line.split(|&byte| byte == b'\t').find_map(|field| field.strip_prefix(b"ID:")).unwrap_or_default().to_vec();
        if known.read_groups().contains_key(&id[..]) {
            id.extend(format!(".{index}").bytes());
        }
        known.read_groups_mut().insert(id.into(), Default::default());
    }
    known
}

fn explain(error: io::Error) -> Error {
    if error.to_string().starts_with("reference sequence checksum mismatch") {
        return Error::new(
            "the reference's bases differ from those that the CRAM was made with; give that one with --reference",
        );
    }
    error.into()
}

fn convert<'a>(record: &'a RecordBuf, contigs: usize, fields: &'a mut Fields) -> Result<Record<'a>> {
    let zero_based = |position: Position| u32::try_from(position.get() - 1).unwrap_or(u32::MAX);
    fields.steps.clear();
    for step in record.cigar().as_ref() {
        let operation = match step.kind() {
            Kind::Match | Kind::SequenceMatch | Kind::SequenceMismatch => b'M',
            Kind::Insertion => b'I',
            Kind::Deletion => b'D',
            Kind::Skip => b'N',
            Kind::SoftClip => b'S',
            Kind::HardClip | Kind::Pad => continue,
        };
        fields.push_step(operation, step.len().try_into().unwrap_or(u32::MAX))?;
    }
    record.sequence().as_ref().clone_into(&mut fields.bases);
    as_dna(&mut fields.bases);
    let scores = record.quality_scores().as_ref();
    fields.set_qualities(if scores.len() == fields.bases.len() { scores } else { &[] });
    Ok(Record {
        name: record.name().map_or(b"*", |name| name),
        flags: record.flags(),
        place: match (record.reference_sequence_id(), record.alignment_start()) {
            (Some(contig), _) if contig >= contigs => Place::UnknownContig,
            (Some(contig), Some(start)) => Place::At(contig, zero_based(start)),
            _ => Place::Nowhere,
        },
        mate_start: record.mate_alignment_start().map(zero_based),
        mapping_quality: record.mapping_quality().map_or(u8::MAX, u8::from),
        fields,
        original: Original::Cram(record),
    })
}
