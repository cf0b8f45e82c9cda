//! FASTQ records, wrapped or not, and which of them are mates.

use std::io::BufRead;

use super::{
    collector::Collector,
    error::{Result, refuse},
    fasta::as_dna,
    ledger::Reason,
    mapper::{Mapper, Query},
    text::{Lines, append, decode, phred_scores, quoted},
};
use crate::sample::{Mate, NO_BASE};

/// The letters that stand for a quality of 0, today and in Illumina's files before 2011.
const SANGER_ZERO: u8 = b'!';
const OLD_ILLUMINA_ZERO: u8 = b'@';

#[derive(Default)]
struct Record {
    header: String,
    bases: Vec<u8>,
    qualities: Vec<u8>,
}

/// Returns the number of reads. Files are taken two by two for first and second reads, unless the names say otherwise.
pub(super) fn read(mut reader: impl BufRead, mapper: &mut Mapper<'_>, collector: &mut Collector<'_>) -> Result<usize> {
    let file = collector.sample.sources.len();
    let in_pairs = collector.options.paths.len().is_multiple_of(2);
    let zero = quality_zero(reader.fill_buf()?);
    if zero == OLD_ILLUMINA_ZERO {
        collector.sample.notes.push("the qualities were read as Phred+64, Illumina's encoding before 2011".into());
    }
    let (mut lines, mut record, mut previous, mut count) = (Lines::new(reader), Record::default(), String::new(), 0);
    while record.advance(&mut lines).map_err(|error| error.at("line", lines.number()))? {
        let (name, stated) = split_name(&record.header);
        let name = name.strip_suffix(["_1", "_2"][file % 2]).filter(|_| in_pairs).unwrap_or(name);
        // In one file, mates follow each other.
        let number = stated.unwrap_or(if file % 2 == 1 || name == previous { 2 } else { 1 });
        name.clone_into(&mut previous);
        count += 1;
        if record.header.split_whitespace().nth(1).is_some_and(|comment| matches!(comment.get(1..4), Some(":Y:"))) {
            collector.ledger.leave_out(Reason::FailedChecks, name);
            continue;
        }
        let mut qualities = Vec::new();
        phred_scores(&record.qualities, zero, &mut qualities).map_err(|error| error.at("line", lines.number()))?;
        let mut bases = record.bases.clone();
        as_dna(&mut bases);
        bases.iter_mut().for_each(|base| *base = if base.is_ascii_uppercase() { *base } else { NO_BASE });
        let mate = Mate { link: (file as u64 / 2) << 40 | count as u64, supplementary: false, number };
        mapper.push(Query { name: name.to_owned(), mate, bases, qualities, is_read: true }, collector)?;
    }
    Ok(count)
}

impl Record {
    fn advance(&mut self, lines: &mut Lines<impl BufRead>) -> Result<bool> {
        loop {
            match lines.next()?.map(<[u8]>::trim_ascii) {
                None => return Ok(false),
                Some([]) => {}
                Some([b'@', header @ ..]) => break decode(header).as_ref().clone_into(&mut self.header),
                Some(other) => refuse!("a FASTQ record starts with '@', not {}; make the file again", quoted(other)),
            }
        }
        self.bases.clear();
        self.qualities.clear();
        loop {
            match lines.next()?.map(<[u8]>::trim_ascii) {
                Some([b'+', ..]) => break,
                None | Some([b'@', ..]) => {
                    refuse!("the record has no '+' line and no qualities; the file may be truncated")
                }
                Some(line) => append(&mut self.bases, line, "read")?,
            }
        }
        // A line of qualities may start with '@', so only their number tells where they end.
        while self.qualities.len() < self.bases.len()
            && let Some(line) = lines.next()?
        {
            self.qualities.extend_from_slice(line.trim_ascii());
        }
        if self.qualities.len() != self.bases.len() {
            let (bases, qualities) = (self.bases.len(), self.qualities.len());
            refuse!("the record has {bases} bases but {qualities} qualities; the file may be truncated");
        }
        Ok(true)
    }
}

/// Judged from the records at the head of the file: as Phred+33, the old letters would be Q31 to Q72.
fn quality_zero(head: &[u8]) -> u8 {
    let (mut lines, mut record, mut range) = (Lines::new(head), Record::default(), (u8::MAX, 0));
    while record.advance(&mut lines) == Ok(true) {
        range = record.qualities.iter().fold(range, |(low, high), &letter| (low.min(letter), high.max(letter)));
    }
    if range.0 >= OLD_ILLUMINA_ZERO && (b'`'..=b'j').contains(&range.1) { OLD_ILLUMINA_ZERO } else { SANGER_ZERO }
}

/// The name that mates share, and the mate's number where the header states it: `name/1`, `name 1:N:0` or, from the
/// Sequence Read Archive, `SRR5.7.1`.
fn split_name(header: &str) -> (&str, Option<u8>) {
    let mut words = header.split_whitespace();
    let (name, comment) = (words.next().unwrap_or("*"), words.next().unwrap_or_default());
    let is_archived = matches!(name.get(..3), Some("SRR" | "ERR" | "DRR")) && name.matches('.').count() == 2;
    match (name.as_bytes(), comment.as_bytes()) {
        ([.., b'/', number @ (b'1' | b'2')], _) => (&name[..name.len() - 2], Some(number - b'0')),
        ([.., b'.', number @ (b'1' | b'2')], _) if is_archived => (&name[..name.len() - 2], Some(number - b'0')),
        (_, [number @ (b'1' | b'2'), b':', b'Y' | b'N', b':', ..]) => (name, Some(number - b'0')),
        _ => (name, None),
    }
}
