//! The informative sites, and the step from rows to a matrix over them.
//!
//! A site is a choice among a few alleles: the bases at one position, the deletions of about one stretch, or the
//! insertions after one position. An indel is so one event however long it is. A row that has none of a site's alleles
//! (a rare third base, or a deletion across it) does not observe that site.

mod carriers;
mod errors;
mod genomes;
mod linkage;
mod reads;
mod selected;
#[cfg(test)]
mod tests;

use std::ops::Range;

use rustc_hash::FxHashMap;

pub use errors::ErrorRates;
pub use genomes::{GENOME_MIN_FREQUENCY, genome_sites};

pub use reads::{ReadVariants, Suspect};

use super::{Change, Contig, Edit, Pileup, Row, Span};
use crate::matrix::{Matrix, MatrixBuilder};

/// A site of nucleotides has at most as many alleles as there are bases.
pub const MAX_ALLELES: usize = 4;

/// An allele at each site.
pub type Pattern = Vec<u8>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Site {
    /// Allele 0 is the backbone, and allele a is `edits[a - 1]`. The commonest edit is first.
    pub edits: Vec<Edit>,
}

impl Site {
    pub fn position(&self) -> u32 {
        self.edits[0].position
    }

    pub fn alleles(&self) -> usize {
        self.edits.len() + 1
    }

    pub fn is_indel(&self) -> bool {
        self.edits[0].change.is_indel()
    }

    /// Whether a row with this edit cannot also have another allele here.
    fn contends_with(&self, edit: Edit) -> bool {
        let own = self.edits[0];
        match (own.change, edit.change) {
            (Change::Substitution(_), Change::Substitution(_)) | (Change::Insertion(_), Change::Insertion(_)) => {
                own.position == edit.position
            }
            (Change::Deletion(_), Change::Deletion(_)) => {
                let (own, other) = (own.span(), edit.span());
                let shared = Span::new(own.start.max(other.start), own.end.min(other.end));
                2 * shared.len() >= own.len().max(other.len())
            }
            _ => false,
        }
    }
}

/// What one row shows of the sites, by their indices.
#[derive(Default)]
pub struct Observed {
    pub ranges: Vec<Range<u32>>,
    /// The sites where its allele is not 0.
    pub differences: Vec<(u32, u8)>,
    blanks: Vec<u32>,
}

#[derive(Clone, Debug)]
pub struct Sites {
    list: Vec<Site>,
    start: u32,
    /// For each position of the region and one past it, how many sites lie before.
    before: Vec<u32>,
    indels: FxHashMap<Edit, (u32, u8)>,
}

impl Sites {
    /// The sites at which these edits are alleles.
    pub fn new(contig: &Contig, pileup: &Pileup, edits: impl IntoIterator<Item = Edit>) -> Self {
        let mut edits: Vec<Edit> = edits.into_iter().collect();
        edits.sort_by_cached_key(|&edit| (std::cmp::Reverse(pileup.count(edit)), edit));
        edits.dedup();
        let most_alleles = if contig.alphabet.is_nucleotides() { MAX_ALLELES } else { usize::from(u8::MAX) };
        let mut by_position: std::collections::BTreeMap<u32, Vec<Site>> = std::collections::BTreeMap::new();
        for edit in edits {
            let reach = edit.span().len() as u32;
            let near = by_position.range_mut(edit.position.saturating_sub(reach)..edit.position.saturating_add(reach));
            match near.flat_map(|(_, sites)| sites).find(|site| site.contends_with(edit)) {
                Some(site) if site.alleles() < most_alleles => site.edits.push(edit),
                Some(_) => {}
                None => by_position.entry(edit.position).or_default().push(Site { edits: vec![edit] }),
            }
        }
        let mut list: Vec<Site> = by_position.into_values().flatten().collect();
        list.sort_by_key(|site| site.edits[0]);
        Self::indexed(list, contig.region)
    }

    fn indexed(list: Vec<Site>, region: Span) -> Self {
        let mut before = Vec::with_capacity(region.len() + 1);
        for (index, site) in (0..).zip(&list) {
            before.resize((site.position() - region.start) as usize + 1, index);
        }
        before.resize(region.len() + 1, list.len() as u32);
        let mut indels = FxHashMap::default();
        for (index, site) in (0..).zip(&list).filter(|(_, site)| site.is_indel()) {
            indels.extend(site.edits.iter().zip(1..).map(|(&edit, allele)| (edit, (index, allele))));
        }
        Self { list, start: region.start, before, indels }
    }

    pub fn list(&self) -> &[Site] {
        &self.list
    }

    pub fn edits(&self) -> impl Iterator<Item = Edit> {
        self.list.iter().flat_map(|site| site.edits.iter().copied())
    }

    /// The indices of the sites that lie in a span.
    pub fn within(&self, span: Span) -> Range<u32> {
        let before =
            |position: u32| self.before[(position.saturating_sub(self.start) as usize).min(self.before.len() - 1)];
        before(span.start)..before(span.end)
    }

    /// The site and allele that an edit is.
    pub fn locate(&self, edit: Edit) -> Option<(u32, u8)> {
        if edit.change.is_indel() {
            return self.indels.get(&edit).copied();
        }
        let site = self.within(edit.span()).next()?;
        let allele = self.list[site as usize].edits.iter().position(|&own| own == edit)?;
        Some((site, allele as u8 + 1))
    }

    pub fn pattern_of(&self, edits: &[Edit]) -> Pattern {
        let mut pattern = vec![0; self.list.len()];
        edits.iter().filter_map(|&edit| self.locate(edit)).for_each(|(site, allele)| pattern[site as usize] = allele);
        pattern
    }

    /// Ascending.
    pub fn edits_of<'a>(&self, pattern: impl IntoIterator<Item = &'a u8>) -> Vec<Edit> {
        let chosen = self.list.iter().zip(pattern).filter(|&(_, &allele)| allele > 0);
        let mut edits: Vec<Edit> = chosen.map(|(site, &allele)| site.edits[usize::from(allele) - 1]).collect();
        edits.sort_unstable();
        edits
    }

    pub fn observe(&self, row: Row<'_>, observed: &mut Observed) {
        let Observed { ranges, differences, blanks } = observed;
        differences.clear();
        blanks.clear();
        for &edit in row.edits {
            let own = self.locate(edit);
            differences.extend(own);
            if own.is_none() || matches!(edit.change, Change::Deletion(_)) {
                blanks.extend(self.hidden_by(edit).filter(|&site| Some(site) != own.map(|(site, _)| site)));
            }
        }
        blanks.sort_unstable();
        ranges.clear();
        let mut blanks = blanks.iter().copied().peekable();
        for segment in row.segments {
            let Range { mut start, end } = self.within(segment.span);
            while let Some(blank) = blanks.next_if(|&blank| blank < end) {
                extend(ranges, start..blank);
                start = start.max(blank + 1);
            }
            extend(ranges, start..end);
        }
        if !self.indels.is_empty() {
            // A deletion may belong to a site that starts a little to one side, where the row may not reach.
            differences.sort_unstable();
            differences.dedup_by_key(|&mut (site, _)| site);
            let seen =
                |site: u32| ranges.get(ranges.partition_point(|r| r.end <= site)).is_some_and(|r| r.start <= site);
            differences.retain(|&(site, _)| seen(site));
        }
    }

    /// The sites whose backbone allele a row with this edit does not show.
    fn hidden_by(&self, edit: Edit) -> impl Iterator<Item = u32> {
        let span = edit.span();
        let deletes = matches!(edit.change, Change::Deletion(_));
        let reach = if deletes { span.len() as u32 } else { 0 };
        self.within(Span::new(span.start.saturating_sub(reach), span.end)).filter(move |&index| {
            let site = &self.list[index as usize];
            site.contends_with(edit) || deletes && span.contains(site.position())
        })
    }

    /// The matrix, and how many sites each row observes.
    pub fn matrix(&self, contig: &Contig) -> (Matrix, Vec<u32>) {
        let mut builder = MatrixBuilder::new(self.list.iter().map(|site| site.alleles() as u8).collect());
        let mut observed = Observed::default();
        let mut counts = Vec::with_capacity(contig.rows.len());
        for row in contig.rows.iter() {
            self.observe(row, &mut observed);
            builder.push_row(&observed.ranges, &observed.differences);
            counts.push(observed.ranges.iter().map(|range| range.len() as u32).sum());
        }
        (builder.finish(), counts)
    }
}

fn extend(ranges: &mut Vec<Range<u32>>, next: Range<u32>) {
    match ranges.last_mut() {
        _ if next.is_empty() => {}
        Some(last) if last.end == next.start => last.end = next.end,
        _ => ranges.push(next),
    }
}
