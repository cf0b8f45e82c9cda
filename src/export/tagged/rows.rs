//! A BAM record for each row. What a row does not observe, such as the gap between mates, is skipped over.

use noodles::sam::alignment::RecordBuf;

use super::{NAMES, strain_numbers, tag};
use crate::{
    analysis::Outcome,
    export::{Draft, Error, bam, text},
    sample::{Alignment, Change, Contig, Edit, Mate, Row, Sample, Step, Strand},
};

/// The highest Phred score that SAM can spell.
const HIGHEST_QUALITY: u8 = 93;

/// `why` the input's own records are not used goes into the header.
pub fn add(draft: &mut Draft, outcome: &Outcome, sample: &Sample, why: &str) -> Result<(), Error> {
    let names = text::sequence_names(&outcome.populations);
    let mut header =
        bam::header(names.iter().zip(&sample.contigs).map(|(name, contig)| (name.as_str(), contig.length)));
    header.add_comment(format!("A record for each row, with mates joined, because {}", text::printable(why)));
    let contigs = sample.contigs.iter().zip(strain_numbers(outcome)).enumerate();
    let records = contigs.flat_map(|(index, (contig, (_, numbers)))| {
        let starts =
            contig.rows.iter().enumerate().filter_map(|(row, it)| Some((it.segments.first()?.span.start, row)));
        let mut order: Vec<_> = starts.collect();
        order.sort_unstable();
        order.into_iter().map(move |(start, row)| {
            let mut record = record(index, contig, contig.rows.names().get(row), contig.rows.get(row), start);
            tag(&mut record, numbers[row]);
            record
        })
    });
    bam::add(draft, NAMES, &header, records)
}

fn record(index: usize, contig: &Contig, name: &str, row: Row<'_>, start: u32) -> RecordBuf {
    let mut read = Spelling { contig, end: start, steps: Vec::new(), bases: Vec::new(), qualities: Vec::new() };
    let mut edits = row.edits.iter().peekable();
    for (segment, scores) in row.scored_segments() {
        let span = segment.span;
        read.pass(span.start, Step::Skipped);
        let scores_from = |position: u32| scores.get((position - span.start) as usize..).unwrap_or_default();
        while let Some(&Edit { position, change }) = edits.next_if(|edit| edit.position < span.end) {
            let copied = if let Change::Deletion(_) = change { position } else { position + 1 };
            read.copy(copied, scores_from(read.end));
            match change {
                Change::Substitution(base) => read.bases.last_mut().into_iter().for_each(|last| *last = base),
                Change::Deletion(length) => read.pass(position + length, Step::Deleted),
                Change::Insertion(at) => read.insert(&contig.insertions[at as usize], scores_from(position).first()),
            }
        }
        read.copy(span.end, scores_from(read.end));
    }
    let is_reverse = row.segments.iter().all(|segment| segment.strand == Strand::Reverse);
    let strand = if is_reverse { Strand::Reverse } else { Strand::Forward };
    let Spelling { steps, bases, qualities, .. } = &read;
    bam::record(index, &Alignment { name, mate: Mate::default(), strand, start, steps, bases, qualities })
}

/// A row spelled out as far as the position `end`.
struct Spelling<'a> {
    contig: &'a Contig,
    end: u32,
    steps: Vec<Step>,
    bases: Vec<u8>,
    qualities: Vec<u8>,
}

impl Spelling<'_> {
    /// Goes on to `end` with the backbone's bases.
    fn copy(&mut self, end: u32, scores: &[u8]) {
        let length @ 1.. = end.saturating_sub(self.end) else { return };
        let offset = (self.end - self.contig.region.start) as usize;
        self.bases.extend_from_slice(&self.contig.backbone[offset..offset + length as usize]);
        self.qualities.extend(scores.iter().take(length as usize).map(|&score| score.min(HIGHEST_QUALITY)));
        match self.steps.last_mut() {
            Some(Step::Aligned(before)) => *before += length,
            _ => self.steps.push(Step::Aligned(length)),
        }
        self.end = end;
    }

    /// Goes on to `end` with no bases.
    fn pass(&mut self, end: u32, step: fn(u32) -> Step) {
        if end > self.end {
            self.steps.push(step(end - self.end));
            self.end = end;
        }
    }

    /// Inserted bases have the quality of the position before them.
    fn insert(&mut self, bases: &[u8], score: Option<&u8>) {
        self.steps.push(Step::Inserted(bases.len() as u32));
        self.bases.extend_from_slice(bases);
        if let Some(&score) = score {
            self.qualities.resize(self.bases.len(), score.min(HIGHEST_QUALITY));
        }
    }
}
