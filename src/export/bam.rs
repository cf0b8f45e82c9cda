//! Writes a sorted BAM file and its index.

use std::{io, num::NonZero};

use noodles::{
    bam::{self, bai},
    core::Position,
    csi,
    sam::{
        self,
        alignment::{
            RecordBuf,
            io::Write as _,
            record::{
                Flags, MappingQuality,
                cigar::{Op, op::Kind},
            },
        },
        header::record::value::{
            Map,
            map::{
                self, Program, ReferenceSequence,
                header::{sort_order, tag::SORT_ORDER},
                program,
            },
        },
    },
};

use super::{Draft, Error, PROGRAM, VERSION};
use crate::sample::{Alignment, Step, Strand};

/// What aligners give a read that maps to one place.
const UNIQUE_MAPPING: u8 = 60;
/// SAM §1.4.
const LONGEST_NAME: usize = 254;

/// The header of a file sorted by coordinate, from each contig's name and length.
pub fn header<'a>(contigs: impl IntoIterator<Item = (&'a str, u32)>) -> sam::Header {
    let mut first_line = Map::<map::Header>::default();
    first_line.other_fields_mut().insert(SORT_ORDER, sort_order::COORDINATE.into());
    let mut program = Map::<Program>::default();
    program.other_fields_mut().extend([(program::tag::NAME, PROGRAM.into()), (program::tag::VERSION, VERSION.into())]);
    let mut header = sam::Header::builder().set_header(first_line).add_program(PROGRAM, program);
    for (name, length) in contigs {
        let length = NonZero::new(length as usize).unwrap_or(NonZero::<usize>::MIN);
        header = header.add_reference_sequence(name, Map::<ReferenceSequence>::new(length));
    }
    header.build()
}

/// A read's name within the letters and the length that SAM allows.
pub fn read_name(name: &[u8]) -> Vec<u8> {
    let allowed = |&byte: &u8| if byte.is_ascii_graphic() && byte != b'@' { byte } else { b'_' };
    if matches!(name, b"" | b"*") { b"_".to_vec() } else { name.iter().take(LONGEST_NAME).map(allowed).collect() }
}

pub fn position(zero_based: u32) -> Position {
    Position::new(zero_based as usize + 1).unwrap_or(Position::MIN)
}

/// A single read on the contig with this index.
pub fn record(contig: usize, alignment: &Alignment<'_>) -> RecordBuf {
    let operation = |step: &Step| match *step {
        Step::Aligned(length) => Op::new(Kind::Match, length as usize),
        Step::Inserted(length) => Op::new(Kind::Insertion, length as usize),
        Step::Deleted(length) => Op::new(Kind::Deletion, length as usize),
        Step::Skipped(length) => Op::new(Kind::Skip, length as usize),
        Step::Clipped(length) => Op::new(Kind::SoftClip, length as usize),
    };
    let mut record = RecordBuf::builder()
        .set_name(read_name(alignment.name.as_bytes()))
        .set_flags(if alignment.strand == Strand::Reverse { Flags::REVERSE_COMPLEMENTED } else { Flags::empty() })
        .set_reference_sequence_id(contig)
        .set_alignment_start(position(alignment.start))
        .set_cigar(alignment.steps.iter().map(operation).collect())
        .set_sequence(alignment.bases.to_vec().into())
        .set_quality_scores(alignment.qualities.to_vec().into())
        .build();
    *record.mapping_quality_mut() = MappingQuality::new(UNIQUE_MAPPING);
    record
}

/// Adds the records, which come in order, under the first name, and their index under the second.
pub fn add(
    draft: &mut Draft,
    [name, index_name]: [&'static str; 2],
    header: &sam::Header,
    records: impl IntoIterator<Item = RecordBuf>,
) -> Result<(), Error> {
    draft.add(name, |out| {
        let mut writer = bam::io::Writer::new(out);
        writer.write_header(header)?;
        records.into_iter().try_for_each(|record| writer.write_alignment_record(header, &record))?;
        writer.into_inner().finish().map(drop)
    })?;
    add_index(draft, [name, index_name])
}

pub fn add_index(draft: &mut Draft, [name, index_name]: [&'static str; 2]) -> Result<(), Error> {
    let path = draft.path_of(name);
    draft.add(index_name, |out| -> io::Result<()> {
        match bam::fs::index(path)? {
            bam::Index::Bai(index) => bai::io::Writer::new(out).write_index(&index),
            // For a contig too long for BAI. htslib tells the two apart by content.
            bam::Index::Csi(index) => csi::io::Writer::new(out).write_index(&index),
        }
    })
}
