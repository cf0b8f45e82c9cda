//! The reads at the sites, in batches of sixteen that start and end near each other.

use rayon::prelude::*;

use super::lanes::{Coarse, Lanes, WIDTH};
use crate::sample::{
    Change, Contig, Edit, ErrorRates, MAX_ALLELES, Observed, Pileup, ReadVariants, Row, Segment, Site, Sites, Span,
    Strand,
};

/// In place of an allele, where a read does not observe a site.
const UNOBSERVED: u8 = u8::MAX;
/// This close to a read's end, aligners hide true indels and invent others to dodge a few mismatches.
const INDEL_MARGIN: u32 = 20;
/// How often a read of a strain with an indel is aligned without it, at the least.
const INDEL_MISSED: f64 = 0.002;
/// Where reads have indel errors of their own, one of them within a few bases moves or hides a true indel.
const INDEL_NEIGHBOURHOOD: f64 = 4.0;
/// Shorter than a codon, an indel in a noisy read is nearly always an error.
const LONGEST_SLIP: usize = 2;
/// Such an error spoils the alignment of this many bases to each side.
const SLIP_REACH: u32 = 2;
/// The reads were aligned to a reference that need not be given, and whose base may be any that is this common.
const MAYBE_REFERENCE: f64 = 0.3;
/// The work is cut into at most this many parts whatever the number of threads, so that sums never depend on it.
const MOST_PARTS: usize = 32;
/// Columns in a part, at the least: enough to repay waking a thread.
const PART_COLUMNS: usize = 4000;

/// One site, as the reads of one batch see it.
#[derive(Clone, Copy)]
pub struct Column {
    pub site: u32,
    /// Bases since the batch's previous column.
    pub gap: f32,
    pub alleles: [u8; WIDTH],
    /// The chance that a read would show its allele by error, over the chance that it would show a true one.
    pub slip: Coarse,
}

impl Column {
    #[inline(always)]
    pub fn unobserved(&self) -> Lanes {
        Lanes::mask(&self.alleles, UNOBSERVED)
    }
}

pub struct Batch {
    /// The contig's rows, one to a lane. Spare lanes observe nothing.
    pub rows: Vec<u32>,
    pub columns: Vec<Column>,
}

pub struct Reads {
    pub sites: Sites,
    pub batches: Vec<Batch>,
    /// For each site, the batches that observe it, ascending, each with its column there.
    pub at_site: Vec<Vec<(u32, u32)>>,
    /// For each site, how many reads show each allele.
    pub counts: Vec<[u32; MAX_ALLELES]>,
    /// The rows that observe no site.
    pub silent: Vec<u32>,
    /// Batches for one task.
    pub part: usize,
    /// As [`ReadVariants::event_width`].
    pub event_width: u32,
}

impl Reads {
    pub fn new(contig: &Contig, pileup: &Pileup, sites: Sites, variants: &ReadVariants) -> Self {
        let (mut spans, mut silent) = (vec![], vec![]);
        for (index, row) in (0..).zip(contig.rows.iter()) {
            let seen = row.segments.iter().map(|segment| sites.within(segment.span)).filter(|seen| !seen.is_empty());
            match seen.reduce(|first, last| first.start..last.end) {
                Some(span) => spans.push((span.start, span.end, index)),
                None => silent.push(index),
            }
        }
        spans.sort_unstable();
        let chances = Chances::new(contig, pileup, &sites, &variants.errors);
        let batch = |scratch: &mut (Observed, Vec<Column>), spans: &[(u32, u32, u32)]| chances.batch(spans, scratch);
        let batches: Vec<Batch> = spans.par_chunks(WIDTH).with_min_len(32).map_init(Default::default, batch).collect();
        let mut at_site = vec![vec![]; sites.list().len()];
        let mut counts = vec![[0; MAX_ALLELES]; sites.list().len()];
        for (index, batch) in (0..).zip(&batches) {
            for (place, column) in (0..).zip(&batch.columns) {
                at_site[column.site as usize].push((index, place));
                for (allele, count) in (0..).zip(&mut counts[column.site as usize]) {
                    *count += u32::from(column.alleles.iter().map(|&own| u8::from(own == allele)).sum::<u8>());
                }
            }
        }
        let columns: usize = at_site.iter().map(Vec::len).sum();
        // An odd part would leave one of two threads idle.
        let parts = (columns / PART_COLUMNS).next_multiple_of(2).clamp(1, MOST_PARTS);
        let part = batches.len().div_ceil(parts).max(1);
        Self { sites, batches, at_site, counts, silent, part, event_width: variants.event_width }
    }

    pub fn site(&self, site: usize) -> &Site {
        &self.sites.list()[site]
    }

    pub fn site_count(&self) -> usize {
        self.counts.len()
    }

    pub fn depth(&self, site: usize) -> f32 {
        self.counts[site].iter().sum::<u32>() as f32
    }

    pub fn commonest(&self, site: usize) -> u8 {
        (0..MAX_ALLELES).rev().max_by_key(|&allele| self.counts[site][allele]).unwrap_or(0) as u8
    }

    /// Each batch that observes a site, by index, with its column's index and the column.
    pub fn columns_at(&self, site: usize) -> impl Iterator<Item = (usize, usize, &Column)> {
        let places = self.at_site[site].iter().map(|&(batch, place)| (batch as usize, place as usize));
        places.map(|(batch, place)| (batch, place, &self.batches[batch].columns[place]))
    }

    /// Each batch that observes two sites, by index, with its column at each.
    pub fn columns_at_both(&self, first: usize, second: usize) -> impl Iterator<Item = (usize, &Column, &Column)> {
        let mut seconds = self.columns_at(second).peekable();
        self.columns_at(first).filter_map(move |(batch, _, column)| {
            while seconds.next_if(|other| other.0 < batch).is_some() {}
            seconds.next_if(|other| other.0 == batch).map(|other| (batch, column, other.2))
        })
    }
}

/// The chance of each allele by error.
struct Chances<'a> {
    contig: &'a Contig,
    sites: &'a Sites,
    errors: &'a ErrorRates,
    by_site: Vec<SiteChances>,
}

struct SiteChances {
    position: u32,
    is_indel: bool,
    /// Outright for an indel, else as a share of the base's chance of error.
    by_allele: [f32; MAX_ALLELES],
    /// The chance that an indel error beside another base lets the aligner show this one, if it may be the reference's.
    hidden: [f32; MAX_ALLELES],
}

impl<'a> Chances<'a> {
    fn new(contig: &'a Contig, pileup: &Pileup, sites: &'a Sites, errors: &'a ErrorRates) -> Self {
        let of_site = |site: &Site| {
            let missed = INDEL_MISSED + INDEL_NEIGHBOURHOOD * errors.plain_indel();
            let mut by_allele = [if site.is_indel() { missed as f32 } else { 1.0 / 3.0 }; MAX_ALLELES];
            (by_allele[1..].iter_mut().zip(&site.edits))
                .for_each(|(chance, &edit)| *chance = errors.of_edit(contig, edit) as f32);
            let is_common = |edit: &Edit| {
                f64::from(pileup.count(*edit)) > MAYBE_REFERENCE * f64::from(pileup.depth_at(edit.position))
            };
            let may_be_reference = |allele: usize| allele == 0 || site.edits.get(allele - 1).is_some_and(is_common);
            let hidden =
                std::array::from_fn(|allele| if may_be_reference(allele) { errors.plain_indel() as f32 } else { 0.0 });
            SiteChances { hidden, position: site.position(), is_indel: site.is_indel(), by_allele }
        };
        Self { contig, sites, errors, by_site: sites.list().iter().map(of_site).collect() }
    }

    fn batch(&self, spans: &[(u32, u32, u32)], (observed, columns): &mut (Observed, Vec<Column>)) -> Batch {
        let (first, end) = (spans[0].0, spans.iter().map(|span| span.1).max().unwrap_or(0));
        columns.clear();
        columns.extend((first..end).map(|site| Column {
            site,
            gap: 0.0,
            alleles: [UNOBSERVED; WIDTH],
            slip: Coarse::default(),
        }));
        for (lane, &(_, _, row)) in spans.iter().enumerate() {
            let row = self.contig.rows.get(row as usize);
            self.sites.observe(row, observed);
            for site in observed.ranges.iter().cloned().flatten() {
                columns[(site - first) as usize].alleles[lane] = 0;
            }
            for &(site, allele) in &observed.differences {
                columns[(site - first) as usize].alleles[lane] = allele;
            }
            self.weigh(row, lane, first, columns);
            if self.errors.are_indel_prone() {
                self.blank_beside_slips(row, lane, first, columns);
            }
        }
        columns.retain(|column| column.alleles != [UNOBSERVED; WIDTH]);
        let position = |column: &Column| self.by_site[column.site as usize].position;
        for place in 1..columns.len() {
            columns[place].gap = (position(&columns[place]) - position(&columns[place - 1])) as f32;
        }
        Batch { rows: spans.iter().map(|span| span.2).collect(), columns: columns.clone() }
    }

    /// An aligner that meets an indel error beside a mutation often moves the mutation, and does so on read after read.
    fn blank_beside_slips(&self, row: Row<'_>, lane: usize, first: u32, columns: &mut [Column]) {
        let length = |edit: &Edit| match edit.change {
            Change::Insertion(index) => self.contig.insertions[index as usize].len(),
            _ => edit.span().len(),
        };
        for slip in row.edits.iter().filter(|edit| edit.change.is_indel() && length(edit) <= LONGEST_SLIP) {
            let around = Span::new(slip.position.saturating_sub(SLIP_REACH), slip.span().end + SLIP_REACH);
            for site in self.sites.within(around).filter(|&site| !self.by_site[site as usize].is_indel) {
                if let Some(column) = site.checked_sub(first).and_then(|place| columns.get_mut(place as usize)) {
                    (column.alleles[lane], column.slip.0[lane]) = (UNOBSERVED, 0);
                }
            }
        }
    }

    fn weigh(&self, row: Row<'_>, lane: usize, first: u32, columns: &mut [Column]) {
        for (segment, scores) in row.scored_segments() {
            let (inner, trusted) = (inner_part(segment), trusted_part(row, segment));
            for site in self.sites.within(segment.span) {
                let (column, chances) = (&mut columns[(site - first) as usize], &self.by_site[site as usize]);
                let allele = column.alleles[lane];
                let Some(&chance) = chances.by_allele.get(usize::from(allele)) else { continue };
                if !(if chances.is_indel { inner } else { trusted }).contains(chances.position) {
                    column.alleles[lane] = UNOBSERVED;
                } else if chances.is_indel {
                    column.slip.0[lane] = Coarse::of(chance);
                } else {
                    let odds = self.errors.odds_of_base(scores, (chances.position - segment.span.start) as usize);
                    let hidden = chances.hidden[usize::from(allele)];
                    column.slip.0[lane] = Coarse::of((odds * chance + hidden).min(1.0));
                }
            }
        }
    }
}

/// The part of a segment's read in which indels are aligned reliably.
fn inner_part(segment: &Segment) -> Span {
    let margin = if segment.strand == Strand::Unknown { 0 } else { INDEL_MARGIN.min(segment.read.len() as u32 / 4) };
    Span::new(segment.read.start + margin, segment.read.end - margin)
}

/// The part of a segment that no doubtful indel may have shifted.
fn trusted_part(row: Row<'_>, segment: &Segment) -> Span {
    let (inner, mut trusted) = (inner_part(segment), segment.span);
    for edit in row.edits.iter().filter(|edit| edit.change.is_indel() && segment.read.contains(edit.position)) {
        if edit.position < inner.start {
            trusted.start = edit.span().end;
        } else if edit.span().end > inner.end {
            trusted.end = trusted.end.min(edit.position);
        }
    }
    trusted
}
