//! Making full sequences and comparing them.

use std::collections::BTreeMap;

use super::{Allele, Haplotype, Insertion, Variant};
use crate::sample::{Alphabet, Change, Contig, DELETED, Edit, Position, Span};

impl Haplotype {
    /// The backbone with these edits, which must be ascending. A deletion wins over whatever it covers.
    pub fn from_edits(contig: &Contig, edits: &[Edit]) -> Self {
        let mut haplotype = Self { cells: contig.backbone.clone(), insertions: vec![] };
        let mut deleted_to = 0;
        for edit in edits {
            let offset = (edit.position - contig.region.start) as usize;
            match edit.change {
                Change::Substitution(cell) if offset >= deleted_to => haplotype.cells[offset] = cell,
                Change::Substitution(_) => {}
                Change::Deletion(length) => {
                    deleted_to = deleted_to.max(offset + length as usize).min(haplotype.cells.len());
                    haplotype.cells[offset..deleted_to].fill(DELETED);
                }
                Change::Insertion(index) => {
                    let bases = String::from_utf8_lossy(&contig.insertions[index as usize]).into_owned();
                    haplotype.insertions.push(Insertion { after: Position(edit.position), bases });
                }
            }
        }
        haplotype
    }

    /// What turns `baseline` into this sequence, ascending, wherever both are known. An indel is one variant.
    pub fn differences(&self, baseline: &Self, region: Span, alphabet: &Alphabet) -> Vec<Variant> {
        let (unknown, nucleotides) = (alphabet.unknown(), alphabet.is_nucleotides());
        let is_gap = |cell: u8| nucleotides && cell == DELETED;
        let mut variants = vec![];
        let mut offset = 0;
        while let Some(next) = next_difference(&baseline.cells, &self.cells, offset) {
            let (from, to) = (baseline.cells[next], self.cells[next]);
            offset = next + 1;
            if from == unknown || to == unknown {
                continue;
            }
            if is_gap(from) || is_gap(to) {
                let pairs = baseline.cells[offset..].iter().zip(&self.cells[offset..]);
                offset += pairs.take_while(|&(&a, &b)| (is_gap(a), is_gap(b)) == (is_gap(from), is_gap(to))).count();
            }
            let allele = |cell: u8| match cell {
                _ if is_gap(cell) => Allele::Deletion((offset - next) as u32),
                _ => Allele::of_cell(cell, alphabet),
            };
            variants.push(Variant {
                position: Position(region.start + next as u32),
                from: allele(from),
                to: allele(to),
            });
        }
        let mut inserted: BTreeMap<Position, [&str; 2]> = BTreeMap::new();
        for (side, haplotype) in [baseline, self].into_iter().enumerate() {
            haplotype.insertions.iter().for_each(|own| inserted.entry(own.after).or_default()[side] = &own.bases);
        }
        for (position, [from, to]) in inserted {
            let known = |own: &Self| own.cells.get(position.0.wrapping_sub(region.start) as usize) != Some(&unknown);
            if from != to && known(baseline) && known(self) {
                variants.push(Variant {
                    position,
                    from: Allele::Insertion(from.into()),
                    to: Allele::Insertion(to.into()),
                });
            }
        }
        variants.sort_by_key(|variant| variant.position);
        variants
    }

    /// The positions, known in both, at which the two differ, and the insertions that only one has.
    pub fn distance(&self, other: &Self, unknown: u8) -> usize {
        let pairs = self.cells.iter().zip(&other.cells);
        let cells: u32 = pairs.map(|(&a, &b)| u32::from((a != b) & (a != unknown) & (b != unknown))).sum();
        let only_in = |a: &Self, b: &Self| a.insertions.iter().filter(|own| !b.insertions.contains(own)).count();
        cells as usize + only_in(self, other) + only_in(other, self)
    }
}

fn next_difference(a: &[u8], b: &[u8], mut from: usize) -> Option<usize> {
    // Whole blocks compare as vectors, and most are equal.
    const BLOCK: usize = 32;
    while a.get(from..from + BLOCK).is_some_and(|block| Some(block) == b.get(from..from + BLOCK)) {
        from += BLOCK;
    }
    (from..a.len().min(b.len())).find(|&offset| a[offset] != b[offset])
}
