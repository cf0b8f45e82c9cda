//! SAM text (SAM specification, 1.4).

use std::io::BufRead;

use noodles::sam::alignment::record::Flags;
use rustc_hash::FxHashMap;

use super::{Fields, Header, Original, Place, Record, Visitor};
use crate::input::{
    error::{Error, Result, refuse},
    fasta::as_dna,
    reference::Reference,
    text::{Lines, decode, number, number_in, phred_scores, quoted},
};

/// A file without `@SQ` lines takes its contigs from the reference.
pub(super) fn read(reader: impl BufRead, reference: Option<&Reference>, visitor: &mut dyn Visitor) -> Result<()> {
    let mut lines = Lines::new(reader);
    let mut header = Header::default();
    while matches!(lines.peek()?, Some(b'@' | b'\r' | b'\n')) {
        if let Some(line) = lines.next()?.filter(|line| !line.is_empty()) {
            header.add_line(line).map_err(|error| error.at("line", lines.number()))?;
        }
    }
    if let Some(reference) = reference.filter(|_| header.contigs.is_empty()) {
        header.contigs.extend(reference.contigs().map(|(name, length)| (name.to_owned(), length)));
    }
    visitor.header(&header)?;
    let contigs: FxHashMap<_, _> =
        header.contigs.iter().enumerate().map(|(index, (name, _))| (name.as_str(), index)).collect();
    let mut fields = Fields::default();
    lines.each(|line| visitor.record(&parse(line, &contigs, &mut fields)?))
}

fn parse<'a>(line: &'a [u8], contigs: &FxHashMap<&str, usize>, fields: &'a mut Fields) -> Result<Record<'a>> {
    let [name, flags, contig, start, mapping_quality, cigar, _, mate_start, _, bases, qualities] = split(line)?;
    let flags = parse_flags(flags)?;
    let place = match (number_in(start, "POS")?.checked_sub(1), contigs.get(decode(contig).as_ref())) {
        (Some(start), Some(&contig)) => Place::At(contig, start),
        (Some(_), None) if contig != b"*" && !flags.is_unmapped() && contigs.is_empty() => {
            refuse!("the header has no @SQ lines; give --reference, or keep the header with samtools view -h")
        }
        (Some(_), None) if contig != b"*" => Place::UnknownContig,
        _ => Place::Nowhere,
    };
    parse_cigar(cigar, fields)?;
    parse_sequence(bases, qualities, fields)?;
    Ok(Record {
        name,
        flags,
        place,
        mate_start: number(mate_start).and_then(|start| start.checked_sub(1)),
        mapping_quality: number_in(mapping_quality, "MAPQ")?.try_into().unwrap_or(u8::MAX),
        fields,
        original: Original::Sam(line),
    })
}

fn split(line: &[u8]) -> Result<[&[u8]; 11]> {
    let mut fields = [&line[..0]; 11];
    let (mut ends, mut start) = (memchr::memchr_iter(b'\t', line).chain([line.len()]), 0);
    for (count, field) in fields.iter_mut().enumerate() {
        match ends.next() {
            Some(end) => (*field, start) = (line[start..end].trim_ascii(), end + 1),
            None if line.starts_with(b"@") => {
                refuse!("a header line follows the records; merge files with samtools merge")
            }
            None => refuse!("a SAM record has 11 fields or more, but this has {count}; the file may be truncated"),
        }
    }
    Ok(fields)
}

fn parse_flags(field: &[u8]) -> Result<Flags> {
    let bits = match field.strip_prefix(b"0x") {
        Some(digits) => u16::from_str_radix(&decode(digits), 16).ok(),
        None => number(field).and_then(|bits| bits.try_into().ok()),
    };
    let wrong = || Error::new(format!("FLAG is {}, not a number below 65536; correct it", quoted(field)));
    bits.map(Flags::from).ok_or_else(wrong)
}

fn parse_cigar(cigar: &[u8], fields: &mut Fields) -> Result<()> {
    fields.steps.clear();
    for step in cigar.split_inclusive(|byte| !byte.is_ascii_digit()).filter(|_| cigar != b"*") {
        match step.split_last().and_then(|(&operation, length)| Some((operation, number(length)?))) {
            Some((operation, length)) => fields.push_step(operation, length)?,
            None => refuse!("{} is not a CIGAR; align the reads again", quoted(cigar)),
        }
    }
    Ok(())
}

fn parse_sequence(bases: &[u8], qualities: &[u8], fields: &mut Fields) -> Result<()> {
    let [bases, qualities] = [bases, qualities].map(|field| if field == b"*" { &[] } else { field });
    if !qualities.is_empty() && qualities.len() != bases.len() {
        refuse!("the record has {} bases but {} qualities; the file may be truncated", bases.len(), qualities.len());
    }
    bases.clone_into(&mut fields.bases);
    as_dna(&mut fields.bases);
    phred_scores(qualities, b'!', &mut fields.qualities)
}
