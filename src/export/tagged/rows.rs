//! A BAM record for each row. What a row does not observe, such as the gap between mates, is skipped over.

use noodles::sam::alignment::RecordBuf;

use super::{NAMES, strain_numbers, tag};
use crate::{
    analysis::Outcome,
    export::{Draft, Error, bam, text},
    sample::{Alignment, Contig, DELETED, Mate, Row, Sample, Step, Strand},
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
    let (mut steps, mut bases, mut qualities, mut end) = (Vec::new(), Vec::new(), Vec::new(), start);
    for (segment, scores) in row.scored_segments() {
        steps.extend((segment.span.start > end).then(|| Step::Skipped(segment.span.start - end)));
        for (offset, position) in segment.span.positions().enumerate() {
            let base = contig.cell(row, position).filter(|&cell| cell != DELETED);
            match (base, steps.last_mut()) {
                (Some(_), Some(Step::Aligned(length))) | (None, Some(Step::Deleted(length))) => *length += 1,
                _ => steps.push(if base.is_some() { Step::Aligned(1) } else { Step::Deleted(1) }),
            }
            bases.extend(base);
            if let Some(inserted) = row.insertion_after(position).map(|at| &contig.insertions[at as usize]) {
                steps.push(Step::Inserted(inserted.len() as u32));
                bases.extend_from_slice(inserted);
            }
            // Inserted bases have the quality of the position before them.
            if let Some(&score) = scores.get(offset) {
                qualities.resize(bases.len(), score.min(HIGHEST_QUALITY));
            }
        }
        end = segment.span.end;
    }
    let is_reverse = row.segments.iter().all(|segment| segment.strand == Strand::Reverse);
    let strand = if is_reverse { Strand::Reverse } else { Strand::Forward };
    let (steps, bases, qualities) = (&steps[..], &bases[..], &qualities[..]);
    bam::record(index, &Alignment { name, mate: Mate::default(), strand, start, steps, bases, qualities })
}
