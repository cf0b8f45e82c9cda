//! A haplotype with its place on the contig, so that samples with different regions can be compared.

use crate::{
    sample::{NO_BASE, Span},
    strains::{Haplotype, Insertion},
};

/// Stretches this long are first compared whole, since nearly all are equal.
const CHUNK: usize = 64;

#[derive(Clone, Debug)]
pub struct Sequence {
    pub region: Span,
    pub haplotype: Haplotype,
}

impl Sequence {
    pub fn new(region: Span, haplotype: Haplotype) -> Self {
        Self { region, haplotype }
    }

    pub fn of_reference(bases: &str) -> Self {
        Self::new(Span::new(0, bases.len() as u32), Haplotype { cells: bases.into(), insertions: Vec::new() })
    }

    fn cells(&self, span: Span) -> &[u8] {
        &self.haplotype.cells[(span.start - self.region.start) as usize..][..span.len()]
    }

    fn cell(&self, position: u32) -> u8 {
        if self.region.contains(position) { self.cells(Span::new(position, position + 1))[0] } else { NO_BASE }
    }

    fn known(&self) -> usize {
        self.haplotype.cells.iter().filter(|&&cell| cell != NO_BASE).count()
    }

    /// The same haplotype over another region, with `N` where it does not reach.
    pub fn over(&self, region: Span) -> Haplotype {
        let insertions = self.haplotype.insertions.iter().filter(|it| region.contains(it.after.0)).cloned().collect();
        Haplotype { cells: region.positions().map(|position| self.cell(position)).collect(), insertions }
    }

    /// The positions that both know, and at which or after which they differ. Nothing if that is more than `most`,
    /// or if they share less than half of what the less known of them knows.
    pub fn distance(&self, other: &Self, most: usize) -> Option<usize> {
        let overlap = Some(self.region.intersection(other.region)).filter(|span| !span.is_empty())?;
        let (ours, theirs) = (self.cells(overlap), other.cells(overlap));
        let are_known = |(a, b): &(&u8, &u8)| **a != NO_BASE && **b != NO_BASE;
        let mut mismatches = 0;
        for (one, another) in ours.chunks(CHUNK).zip(theirs.chunks(CHUNK)).filter(|(one, another)| one != another) {
            mismatches += one.iter().zip(another).filter(are_known).filter(|(a, b)| a != b).count();
            if mismatches > most {
                return None;
            }
        }
        let mut places: Vec<_> =
            self.insertions_missing_from(other).chain(other.insertions_missing_from(self)).collect();
        places.sort_unstable();
        places.dedup();
        mismatches += places.len();
        let shared = ours.iter().zip(theirs).filter(are_known).count();
        (mismatches <= most && shared > 0 && 2 * shared >= self.known().min(other.known())).then_some(mismatches)
    }

    fn insertions_missing_from(&self, other: &Self) -> impl Iterator<Item = u32> {
        let is_missing =
            |it: &&Insertion| other.cell(it.after.0) != NO_BASE && !other.haplotype.insertions.contains(it);
        self.haplotype.insertions.iter().filter(is_missing).map(|it| it.after.0)
    }

    /// Takes over what `other` knows and this one does not.
    pub fn fill_from(&mut self, other: &Self) {
        let region = self.region.hull(other.region);
        let mut filled = self.over(region);
        filled
            .insertions
            .extend(other.haplotype.insertions.iter().filter(|it| self.cell(it.after.0) == NO_BASE).cloned());
        filled.insertions.sort_by_key(|insertion| insertion.after);
        let unknown = region.positions().zip(&mut filled.cells).filter(|(_, cell)| **cell == NO_BASE);
        unknown.for_each(|(position, cell)| *cell = other.cell(position));
        *self = Self::new(region, filled);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sample::Position;

    fn at(start: u32, cells: &str) -> Sequence {
        Sequence { region: Span::new(start, start + cells.len() as u32), ..Sequence::of_reference(cells) }
    }

    #[test]
    fn only_what_both_know_is_compared() {
        assert_eq!(at(0, "ACGTAC").distance(&at(2, "GNACTT"), 0), Some(0));
        assert_eq!(at(0, "ACGTAC").distance(&at(2, "G-ACTT"), 0), None);
        assert_eq!(at(0, "ACGTAC").distance(&at(2, "G-ACTT"), 1), Some(1));
    }

    #[test]
    fn a_slight_overlap_proves_nothing() {
        assert_eq!(at(0, "ACGTAC").distance(&at(4, "ACTTTT"), 0), None);
        assert_eq!(at(0, "ACGTAC").distance(&at(0, "NNNNNN"), 0), None);
        assert_eq!(at(0, "AC").distance(&at(9, "AC"), 5), None);
    }

    #[test]
    fn an_insertion_is_one_mismatch() {
        let with = |bases: &str| {
            let mut sequence = at(0, "ACGT");
            sequence.haplotype.insertions.push(Insertion { after: Position(1), bases: bases.into() });
            sequence
        };
        let distances =
            [with("AAA"), with("TT"), at(0, "ACGT"), at(0, "ANGT")].map(|other| with("AAA").distance(&other, 9));
        assert_eq!(distances, [Some(0), Some(1), Some(1), Some(0)]);
    }

    #[test]
    fn a_filled_gap_no_longer_matches_anything() {
        let mut known = at(0, "ACNT");
        known.fill_from(&at(1, "CGTA"));
        assert_eq!(known.haplotype.cells, b"ACGTA");
        assert_eq!(known.distance(&at(0, "ACTT"), 0), None);
    }
}
