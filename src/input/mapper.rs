//! Aligns reads and genomes to the reference with rammap, a batch at a time on every core.
//!
//! Each sequence is mapped alone and the batch is added in order, so the rows do not depend on the thread count.
//! Seeds are shorter and mismatches cheaper than in minimap2's presets, because a virus may differ from its
//! reference by a fifth. A sequence that shares no seeds with the reference is listed as unmapped.

use std::sync::OnceLock;

use rammap::api::{self, Aligner, Preset};
use rayon::prelude::*;

use super::{
    Gaps, collector::Collector, error::Result, ledger::Reason, pairing::Pairing, reference::Reference, text::counted,
};
use crate::{
    progress::checkpoint,
    sample::{Alignment, DELETED, Mate, NO_BASE, Step, Strand},
};

/// Bases in a batch: enough to keep the cores busy, and little memory.
const BATCH_BASES: usize = 2 << 20;
/// Longer than any Illumina read.
const LONGEST_SHORT_READ: usize = 650;
/// Seed lengths and windows.
const SHORT_SEEDS: (usize, usize) = (13, 5);
const LONG_SEEDS: (usize, usize) = (13, 8);
/// A match scores 2. An alignment may then reach a read's end through two or three mismatches, so that a strain's
/// own alleles are not clipped away.
const MISMATCH_PENALTY: i32 = 5;
const END_BONUS: i32 = 12;
/// A true alignment may look out of step in a variable loop, but not for this many windows.
const OUT_OF_STEP: usize = 3;

/// A sequence to be aligned.
pub(super) struct Query {
    pub name: String,
    pub mate: Mate,
    /// Upper-case DNA. A sequence from FASTA may have gaps.
    pub bases: Vec<u8>,
    pub qualities: Vec<u8>,
    /// A read's strand is evidence; the strand that a FASTA record is written on is not.
    pub is_read: bool,
}

struct Hit {
    contig: usize,
    start: u32,
    steps: Vec<Step>,
    reverse: bool,
    quality: u8,
}

pub(super) struct Mapper<'a> {
    reference: &'a Reference,
    /// The collector's index of each of the reference's sequences.
    contigs: Vec<usize>,
    short: OnceLock<Aligner>,
    long: OnceLock<Aligner>,
    batch: Vec<Query>,
    batch_bases: usize,
    /// Sequences seen, those taken as they stood, and those that found no place.
    counts: [usize; 3],
    pairing: Pairing,
}

impl<'a> Mapper<'a> {
    pub fn new(reference: &'a Reference, collector: &mut Collector<'_>) -> Result<Self> {
        let contigs = collector.declare(reference.contigs())?;
        let (short, long, batch, batch_bases, counts, pairing) = Default::default();
        Ok(Self { reference, contigs, short, long, batch, batch_bases, counts, pairing })
    }

    pub fn push(&mut self, query: Query, collector: &mut Collector<'_>) -> Result<()> {
        self.batch_bases += query.bases.len() + query.name.len();
        self.batch.push(query);
        if self.batch_bases >= BATCH_BASES { self.flush(collector) } else { Ok(()) }
    }

    pub fn finish(mut self, collector: &mut Collector<'_>) -> Result<()> {
        self.flush(collector)?;
        self.pairing.check()?;
        let [all, in_place, unmapped] = self.counts;
        if all > in_place {
            let tried = counted(all - in_place, "sequence");
            collector.sample.notes.push(format!("aligned {tried} to the reference; {unmapped} found no place"));
        }
        if 2 * unmapped > all && unmapped < all {
            collector.sample.warnings.push("most sequences do not map; check that --reference names this virus".into());
        }
        Ok(())
    }

    fn flush(&mut self, collector: &mut Collector<'_>) -> Result<()> {
        let (mut batch, observer) = (std::mem::take(&mut self.batch), collector.observer);
        self.batch_bases = 0;
        let in_place: Vec<_> = batch.par_iter().map(|query| self.in_place(query)).collect();
        // An index is built in parallel, which must not happen inside a task that others wait on.
        for (query, _) in batch.iter_mut().zip(&in_place).filter(|(_, hit)| hit.is_none()) {
            query.bases.retain(|&base| base != DELETED);
            self.aligner(query)?;
        }
        self.counts[0] += batch.len();
        self.counts[1] += in_place.iter().flatten().count();
        let place = |(query, hit): (&Query, Option<Hit>)| {
            checkpoint(observer)?;
            hit.map_or_else(|| self.map(query), |hit| Ok(vec![hit]))
        };
        let placed: Vec<_> = batch.par_iter().zip(in_place).map(place).collect::<Result<_>>()?;
        for (query, hits) in batch.iter_mut().zip(placed) {
            if hits.is_empty() {
                self.counts[2] += 1;
                collector.ledger.leave_out(Reason::Unmapped, &query.name);
            }
            hits.first().inspect(|hit| self.pairing.see(&query.name, query.mate.number, hit.reverse));
            self.add(query, hits, collector)?;
        }
        Ok(())
    }

    /// A FASTA record that has a column for each position of a reference sequence keeps the alignment it has.
    fn in_place(&self, query: &Query) -> Option<Hit> {
        let sequences = self.reference.sequences.iter().enumerate();
        let same_length = sequences.filter(|(_, sequence)| !query.is_read && sequence.bases.len() == query.bases.len());
        let has_gaps = || query.bases.contains(&DELETED);
        let compared = same_length.map(|(contig, sequence)| (compare(&query.bases, &sequence.bases), contig));
        let ((_, astray), contig) = compared.min()?;
        let steps = vec![Step::Aligned(query.bases.len() as u32)];
        let lines_up = astray == 0 || astray < OUT_OF_STEP && has_gaps();
        lines_up.then_some(Hit { contig, start: 0, steps, reverse: false, quality: u8::MAX })
    }

    fn aligner(&self, query: &Query) -> Result<&Aligner> {
        let (cell, preset, (k, w)) = match query.bases.len() {
            ..=LONGEST_SHORT_READ => (&self.short, Preset::Sr, SHORT_SEEDS),
            _ => (&self.long, Preset::MapOnt, LONG_SEEDS),
        };
        if let Some(aligner) = cell.get() {
            return Ok(aligner);
        }
        let sequences = self.reference.sequences.iter().map(|sequence| (sequence.name.clone(), sequence.bases.clone()));
        let mut aligner = Aligner::builder(preset).k(k).w(w).from_seqs(sequences.collect())?;
        let options = aligner.options_mut();
        options.scoring.mismatch_penalty = options.scoring.mismatch_penalty.min(MISMATCH_PENALTY);
        options.alignment.end_bonus = END_BONUS;
        Ok(cell.get_or_init(|| aligner))
    }

    /// The primary alignment, then the supplementary ones. A genome is split at long runs of N.
    fn map(&self, query: &Query) -> Result<Vec<Hit>> {
        if query.bases.is_empty() {
            return Ok(Vec::new());
        }
        let mappings = self.aligner(query)?.map_seq(&query.name, &query.bases).mappings;
        let hit = |mapping: api::Mapping| {
            let reverse = mapping.strand == api::Strand::Reverse;
            let (before, after) = (mapping.query_start as u32, (query.bases.len() - mapping.query_end) as u32);
            let (before, after) = if reverse { (after, before) } else { (before, after) };
            let inner =
                mapping.cigar_ops?.into_iter().filter_map(|step| Step::from_cigar(step.op_char() as u8, step.len));
            let steps: Vec<_> =
                [Step::Clipped(before)].into_iter().chain(inner).chain([Step::Clipped(after)]).collect();
            let is_whole = steps.iter().copied().map(Step::bases).sum::<usize>() == query.bases.len();
            let (contig, start, quality) = (mapping.target_id, mapping.target_start as u32, mapping.mapq as u8);
            is_whole.then_some(Hit { contig, start, steps, reverse, quality })
        };
        Ok(mappings.into_iter().filter(|mapping| mapping.is_primary).filter_map(hit).collect())
    }

    fn add(&self, query: &mut Query, hits: Vec<Hit>, collector: &mut Collector<'_>) -> Result<()> {
        let mut reversed = false;
        for (index, mut hit) in hits.into_iter().enumerate() {
            if hit.reverse != std::mem::replace(&mut reversed, hit.reverse) {
                reverse_complement(&mut query.bases);
                query.qualities.reverse();
            }
            let strand = match (query.is_read, hit.reverse) {
                (true, false) => Strand::Forward,
                (true, true) => Strand::Reverse,
                (false, _) => {
                    apply_gap_rule(&mut query.bases, &mut hit.steps, collector.options.gaps);
                    Strand::Unknown
                }
            };
            let Query { name, mate, bases, qualities, .. } = query;
            let mate = Mate { supplementary: index > 0, ..*mate };
            let alignment = Alignment { name, mate, strand, start: hit.start, steps: &hit.steps, bases, qualities };
            collector.add(self.contigs[hit.contig], &alignment, hit.quality)?;
        }
        Ok(())
    }
}

/// The mismatches between two sequences laid side by side, and the longest run of windows in which most bases
/// differ, as three in four do out of step.
fn compare(query: &[u8], reference: &[u8]) -> (usize, usize) {
    const WINDOW: usize = 64;
    let is_base = |letter: u8| (letter == b'A') | (letter == b'C') | (letter == b'G') | (letter == b'T');
    let windows = query.chunks(WINDOW).zip(reference.chunks(WINDOW));
    let mismatches = windows.map(|(query, reference)| {
        let differs = |(&a, &b): (&u8, &u8)| u8::from((a != b) & is_base(a) & is_base(b));
        usize::from(query.iter().zip(reference).map(differs).fold(0, u8::wrapping_add))
    });
    let (sum, _, longest) = mismatches.fold((0, 0, 0), |(sum, run, longest), count| {
        let run = if 2 * count < WINDOW { 0 } else { run + 1 };
        (sum + count, run, run.max(longest))
    });
    (sum, longest)
}

/// Gaps before the first base and after the last only say that the sequence is short.
pub(super) fn apply_gap_rule(letters: &mut [u8], steps: &mut [Step], gaps: Gaps) {
    let is_blank = |letter: &&mut u8| !b"ACGT".contains(letter);
    letters.iter_mut().take_while(is_blank).for_each(|letter| *letter = NO_BASE);
    letters.iter_mut().rev().take_while(is_blank).for_each(|letter| *letter = NO_BASE);
    if gaps == Gaps::Missing {
        letters.iter_mut().for_each(|letter| *letter = if *letter == DELETED { NO_BASE } else { *letter });
        for step in steps {
            if let Step::Deleted(length) = *step {
                *step = Step::Skipped(length);
            }
        }
    }
}

fn reverse_complement(bases: &mut [u8]) {
    bases.reverse();
    for base in bases {
        *base = b"ACGT".iter().position(|known| known == base).map_or(NO_BASE, |index| b"TGCA"[index]);
    }
}
