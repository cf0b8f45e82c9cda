//! Amino acids: a strain's genes translated, and its changes named from whole codons.
//!
//! Codons are numbered and read in the gene's annotated frame with the standard code, so substitutions that follow a
//! frameshift or a stop are still named as if it were not there. The cost is linear in the gene's length.

mod code;
#[cfg(test)]
mod tests;

use super::Haplotype;
use crate::sample::{DELETED, Gene, NO_BASE, Span};
pub use code::{STOP, UNKNOWN_AMINO_ACID};
use code::{amino_acid, complement};

/// An aligner often writes one replacement as two indels. Two that restore the frame within this many codons are one.
const COMPENSATING_CODONS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Codon {
    /// From 1, at the gene's first whole codon.
    pub number: u32,
    /// In the order of translation.
    pub positions: [u32; 3],
    /// A letter, [`STOP`], [`DELETED`] when all three bases are, or [`UNKNOWN_AMINO_ACID`].
    pub amino_acid: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChangeKind {
    Synonymous,
    Missense,
    /// A stop is gained or lost.
    Stop,
    Frameshift,
    InFrameIndel,
    /// A base differs, and another in the codon is unknown.
    Uncertain,
}

impl ChangeKind {
    pub fn label(self) -> &'static str {
        match self {
            Self::Synonymous => "synonymous",
            Self::Missense => "missense",
            Self::Stop => "stop",
            Self::Frameshift => "frameshift",
            Self::InFrameIndel => "in-frame indel",
            Self::Uncertain => "uncertain",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProteinChange {
    pub gene: String,
    /// The first codon that it touches.
    pub codon: u32,
    /// Of the codons that it comes from, within the region, ascending.
    pub positions: Vec<u32>,
    /// As in `RT:K103N`, `RT:W88*`, `RT:K65fs`, `S:del69-70` or `S:ins214:EPE`.
    pub name: String,
    pub kind: ChangeKind,
}

/// The gene's codons that lie wholly in `region`, in the order of translation.
pub fn translate(gene: &Gene, region: Span, haplotype: &Haplotype) -> Vec<Codon> {
    let reading = Reading { gene, region, haplotype };
    let inside = frame(gene, region).into_iter().filter(|place| place.positions.iter().all(|&p| region.contains(p)));
    let codon = |place: Place| Codon {
        number: place.number,
        positions: place.positions,
        amino_acid: amino_acid(&reading.codon(&place)),
    };
    inside.map(codon).collect()
}

/// How `strain` differs from `baseline`, gene by gene and in the order of translation.
pub fn changes(genes: &[Gene], region: Span, baseline: &Haplotype, strain: &Haplotype) -> Vec<ProteinChange> {
    let in_gene = |gene| {
        let [from, to] = [baseline, strain].map(|haplotype| Reading { gene, region, haplotype });
        Comparison { from, to }.changes()
    };
    genes.iter().flat_map(in_gene).collect()
}

/// Where a codon is.
struct Place {
    number: u32,
    positions: [u32; 3],
    /// The coding position that follows each of the three.
    next: [Option<u32>; 3],
}

/// The codons that touch `region`.
fn frame(gene: &Gene, region: Span) -> Vec<Place> {
    let oriented = |exon: &Span| {
        let Span { start, end } = *exon;
        exon.positions().map(move |position| if gene.reverse { end - 1 - (position - start) } else { position })
    };
    let coding: Vec<u32> = gene.exons.iter().flat_map(oriented).skip(gene.phase.into()).collect();
    let place = |(index, &positions): (usize, &[u32; 3])| Place {
        number: index as u32 + 1,
        positions,
        next: [1, 2, 3].map(|step| coding.get(3 * index + step).copied()),
    };
    let places = coding.as_chunks().0.iter().enumerate().map(place);
    places.filter(|place| place.positions.iter().any(|&position| region.contains(position))).collect()
}

/// A haplotype as one gene reads it.
struct Reading<'a> {
    gene: &'a Gene,
    region: Span,
    haplotype: &'a Haplotype,
}

impl Reading<'_> {
    fn base(&self, position: u32) -> u8 {
        let cell = position.checked_sub(self.region.start).and_then(|offset| self.haplotype.cells.get(offset as usize));
        let base = cell.copied().unwrap_or(NO_BASE);
        if self.gene.reverse { complement(base) } else { base }
    }

    fn codon(&self, place: &Place) -> [u8; 3] {
        place.positions.map(|position| self.base(position))
    }

    /// What is inserted between two coding positions. Next to an intron or the gene's end, nothing is.
    fn inserted(&self, position: u32, next: Option<u32>) -> Vec<u8> {
        let Some(left) = next.filter(|next| next.abs_diff(position) == 1).map(|next| next.min(position)) else {
            return vec![];
        };
        let insertions = &self.haplotype.insertions;
        let found = insertions.binary_search_by_key(&left, |insertion| insertion.after.0);
        let bases = found.map_or("", |index| &insertions[index].bases).bytes();
        if self.gene.reverse { bases.rev().map(complement).collect() } else { bases.collect() }
    }
}

struct Comparison<'a> {
    from: Reading<'a>,
    to: Reading<'a>,
}

impl Comparison<'_> {
    fn changes(&self) -> Vec<ProteinChange> {
        let places = frame(self.from.gene, self.from.region);
        let (mut changes, mut rest) = (vec![], places.as_slice());
        while let Some(first) = rest.first() {
            let length = self.indel_length(rest);
            if length == 0 {
                changes.extend(self.substitution(first));
            } else {
                changes.extend(self.indel(&rest[..length]));
            }
            rest = &rest[length.max(1)..];
        }
        changes
    }

    fn substitution(&self, place: &Place) -> Option<ProteinChange> {
        let (from, to) = (self.from.codon(place), self.to.codon(place));
        let differs = from.iter().zip(&to).any(|(&a, &b)| a != b && a != NO_BASE && b != NO_BASE);
        let (from, to) = (differs.then(|| amino_acid(&from))?, amino_acid(&to));
        let says_something = from != UNKNOWN_AMINO_ACID || to != UNKNOWN_AMINO_ACID;
        says_something.then(|| self.replacement(std::slice::from_ref(place), place.number, from, to))
    }

    /// How many codons from the start of `places` belong to one indel.
    fn indel_length(&self, places: &[Place]) -> usize {
        let run = |from: usize| places[from..].iter().take_while(|place| self.has_indel(place)).count();
        let length = run(0);
        if length == 0 || self.keeps_frame(&places[..length]) {
            return length;
        }
        let gap = places[length..].iter().take(COMPENSATING_CODONS).position(|place| self.has_indel(place));
        let joined = gap.map(|gap| length + gap + run(length + gap));
        joined.filter(|&joined| self.keeps_frame(&places[..joined])).unwrap_or(length)
    }

    fn has_indel(&self, place: &Place) -> bool {
        place.positions.into_iter().zip(place.next).any(|(position, next)| {
            let (from, to) = (self.from.base(position), self.to.base(position));
            let differs = (from == DELETED) != (to == DELETED)
                || self.from.inserted(position, next) != self.to.inserted(position, next);
            differs && from != NO_BASE && to != NO_BASE
        })
    }

    fn keeps_frame(&self, places: &[Place]) -> bool {
        let [from, to] = self.sequences(places);
        from.len() % 3 == to.len() % 3
    }

    /// Both sides with deletions closed and insertions in. Where one side is unknown, neither has an indel.
    fn sequences(&self, places: &[Place]) -> [Vec<u8>; 2] {
        let mut sequences = [vec![], vec![]];
        for (position, next) in places.iter().flat_map(|place| place.positions.into_iter().zip(place.next)) {
            let unknown = self.from.base(position) == NO_BASE || self.to.base(position) == NO_BASE;
            for (side, sequence) in [&self.from, &self.to].into_iter().zip(&mut sequences) {
                match side.base(position) {
                    DELETED if unknown => sequence.push(NO_BASE),
                    DELETED => {}
                    base => sequence.push(base),
                }
                sequence.extend(side.inserted(position, next).into_iter().filter(|_| !unknown));
            }
        }
        sequences
    }

    fn indel(&self, places: &[Place]) -> Vec<ProteinChange> {
        let (first, last) = (places[0].number, places[places.len() - 1].number);
        let [from, to] = self.sequences(places).map(|bases| bases.chunks(3).map(amino_acid).collect::<Vec<_>>());
        let same_start = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
        if !self.keeps_frame(places) {
            let was = char::from(amino_acid(&self.from.codon(&places[0])));
            return vec![self.change(places, first, format!("{was}{first}fs"), ChangeKind::Frameshift)];
        }
        let (from, to) = (&from[same_start..], &to[same_start..]);
        let same_end = from.iter().rev().zip(to.iter().rev()).take_while(|(a, b)| a == b).count();
        let (from, to) = (&from[..from.len() - same_end], &to[..to.len() - same_end]);
        // Amino acids that the baseline has in an insertion of its own have no number, and take the last codon's.
        let number = |offset: usize| (first + (same_start + offset) as u32).min(last);
        let replaced = from.iter().zip(to).enumerate().filter(|(_, (a, b))| a != b);
        let mut changes: Vec<_> = replaced.map(|(i, (&a, &b))| self.replacement(places, number(i), a, b)).collect();
        let paired = from.len().min(to.len());
        let (lost, gained) = (&from[paired..], &to[paired..]);
        let kind =
            if lost.contains(&STOP) || gained.contains(&STOP) { ChangeKind::Stop } else { ChangeKind::InFrameIndel };
        let before = (first + (same_start + paired) as u32 - 1).min(last);
        if !gained.is_empty() {
            changes.push(self.change(places, before, format!("ins{before}:{}", String::from_utf8_lossy(gained)), kind));
        } else if before + lost.len() as u32 > last {
            changes.push(self.change(
                places,
                before,
                format!("no-ins{before}:{}", String::from_utf8_lossy(lost)),
                kind,
            ));
        } else if !lost.is_empty() {
            let (start, end) = (before + 1, before + lost.len() as u32);
            let name = if start == end { format!("del{start}") } else { format!("del{start}-{end}") };
            changes.push(self.change(places, start, name, kind));
        }
        changes
    }

    fn replacement(&self, places: &[Place], number: u32, from: u8, to: u8) -> ProteinChange {
        let kind = match (from, to) {
            (UNKNOWN_AMINO_ACID, _) | (_, UNKNOWN_AMINO_ACID) => ChangeKind::Uncertain,
            _ if from == to => ChangeKind::Synonymous,
            (STOP, _) | (_, STOP) => ChangeKind::Stop,
            _ => ChangeKind::Missense,
        };
        self.change(places, number, format!("{}{number}{}", char::from(from), char::from(to)), kind)
    }

    fn change(&self, places: &[Place], codon: u32, name: String, kind: ChangeKind) -> ProteinChange {
        let gene = self.from.gene.name.clone();
        let all = places.iter().flat_map(|place| place.positions);
        let mut positions: Vec<u32> = all.filter(|&position| self.from.region.contains(position)).collect();
        positions.sort_unstable();
        positions.dedup();
        ProteinChange { name: format!("{gene}:{name}"), gene, codon, positions, kind }
    }
}
