//! BAM after inflation (SAM specification, 4.2).
//!
//! Sizes in the file are checked against the bytes that are really there before anything is allocated or sliced.

use std::io::{self, BufRead, Read};

use noodles::bam::RecordRef;

use super::{Fields, Header, Original, Place, Record, Visitor};
use crate::input::{
    error::{Error, Result, refuse},
    text::{MAX_LINE, too_long},
};

/// The two letters that each byte of a sequence stands for.
const BASE_PAIRS: [[u8; 2]; 256] = {
    let (letters, mut pairs, mut byte) = (b"=ACMGRSVTWYHKDBN", [[0; 2]; 256], 0);
    while byte < 256 {
        pairs[byte] = [letters[byte >> 4], letters[byte & 15]];
        byte += 1;
    }
    pairs
};

pub(super) fn read(mut reader: impl BufRead, visitor: &mut dyn Visitor) -> Result<()> {
    let header = read_header(&mut reader)?;
    visitor.header(&header)?;
    read_records(reader, &header, visitor)
}

pub(super) fn read_header(reader: &mut impl BufRead) -> Result<Header> {
    let (mut header, mut buffer) = (Header::default(), Vec::new());
    let _magic = read_u32(reader)?;
    read_block(reader, &mut buffer)?;
    header.text.extend_from_slice(until_nul(&buffer));
    if header.text.last().is_some_and(|&last| last != b'\n') {
        header.text.push(b'\n');
    }
    for _ in 0..read_u32(reader)? {
        read_block(reader, &mut buffer)?;
        header.add_contig(until_nul(&buffer), read_u32(reader)?);
    }
    Ok(header)
}

pub(super) fn read_records(mut reader: impl BufRead, header: &Header, visitor: &mut dyn Visitor) -> Result<()> {
    let (mut fields, mut copy) = (Fields::default(), Vec::new());
    for number in 1.. {
        let mut meet = |bytes: &[u8]| {
            let record = parse(bytes, header, &mut fields);
            record.and_then(|record| visitor.record(&record)).map_err(|error| error.at("record", number))
        };
        let buffer = reader.fill_buf()?;
        match buffer.split_first_chunk().and_then(|(size, rest)| rest.get(..u32::from_le_bytes(*size) as usize)) {
            Some(bytes) => {
                let used = size_of::<u32>() + bytes.len();
                meet(bytes)?;
                reader.consume(used);
            }
            None if buffer.is_empty() => break,
            None => {
                read_block(&mut reader, &mut copy).map_err(|error| error.at("record", number))?;
                meet(&copy)?;
            }
        }
    }
    Ok(())
}

fn read_u32(reader: &mut impl Read) -> io::Result<u32> {
    let mut bytes = [0; 4];
    reader.read_exact(&mut bytes)?;
    Ok(u32::from_le_bytes(bytes))
}

/// Reads a size, then that many bytes.
fn read_block(reader: &mut impl Read, block: &mut Vec<u8>) -> Result<()> {
    let size = read_u32(reader)? as usize;
    if size > MAX_LINE {
        return Err(too_long("record"));
    }
    block.clear();
    if reader.take(size as u64).read_to_end(block)? < size {
        return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
    }
    Ok(())
}

fn until_nul(bytes: &[u8]) -> &[u8] {
    &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())]
}

/// A view of a record whose fields fit inside it, which noodles takes on trust.
fn checked(bytes: &[u8]) -> Option<RecordRef<'_>> {
    let head: &[u8; 32] = bytes.first_chunk()?;
    let (name, steps) = (u64::from(head[8]), u64::from(u16::from_le_bytes([head[12], head[13]])));
    let bases = u64::from(u32::from_le_bytes([head[16], head[17], head[18], head[19]]));
    let size = head.len() as u64 + name + 4 * steps + bases.div_ceil(2) + bases;
    RecordRef::new(bytes).filter(|_| size <= bytes.len() as u64)
}

fn parse<'a>(bytes: &'a [u8], header: &Header, fields: &'a mut Fields) -> Result<Record<'a>> {
    let record =
        checked(bytes).ok_or_else(|| Error::new("the record's fields do not fit its size; make the file again"))?;
    let zero_based = |position: noodles::core::Position| position.get() as u32 - 1;
    let place = match (record.reference_sequence_id().transpose()?, record.alignment_start().and_then(io::Result::ok)) {
        (Some(contig), _) if contig >= header.contigs.len() => {
            refuse!(
                "the record lies on contig {}, but the header has {}; make the file again",
                contig + 1,
                header.contigs.len()
            )
        }
        (Some(contig), Some(start)) => Place::At(contig, zero_based(start)),
        _ => Place::Nowhere,
    };
    fields.steps.clear();
    for &step in record.cigar().as_bytes().as_chunks().0 {
        let step = u32::from_le_bytes(step);
        fields.push_step(b"MIDNSHP=X???????"[step as usize & 15], step >> 4)?;
    }
    let sequence = record.sequence();
    fields.bases.resize(2 * sequence.as_bytes().len(), 0);
    for (pair, &byte) in fields.bases.as_chunks_mut().0.iter_mut().zip(sequence.as_bytes()) {
        *pair = BASE_PAIRS[usize::from(byte)];
    }
    fields.bases.truncate(sequence.len());
    fields.set_qualities(record.quality_scores().as_bytes());
    Ok(Record {
        name: record.name().map_or(b"*", |name| name),
        flags: record.flags(),
        place,
        mate_start: record.mate_alignment_start().and_then(io::Result::ok).map(zero_based),
        mapping_quality: record.mapping_quality().map_or(u8::MAX, u8::from),
        fields,
        original: Original::Bam(bytes),
    })
}
