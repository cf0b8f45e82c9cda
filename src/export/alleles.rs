//! A strain's differences from the baseline, in the form that VCF wants.
//!
//! Substitutions stay single. Indels that touch become one replacement. A lone indel moves left as far as it goes
//! without crossing another difference of the same strain, so that applying them all gives the strain back.

use crate::{
    sample::{DELETED, NO_BASE},
    strains::{Allele, Haplotype, Variant},
};

/// `bases` stand in place of `start..end` of the baseline. Offsets count from the start of the region.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Replacement {
    pub start: usize,
    pub end: usize,
    pub bases: Vec<u8>,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Substitution,
    /// A run of `N` where the baseline has bases.
    NoEvidence,
    Indel,
}

impl Replacement {
    fn is_lone_indel(&self) -> bool {
        self.bases.is_empty() || self.start == self.end
    }

    /// Drops the bases at either end that replace themselves. One at the very start keeps its anchor.
    fn trim(&mut self, baseline: &[u8]) {
        while self.start > 0 && !self.is_lone_indel() && self.bases.len() != self.end - self.start {
            if self.bases.last() == Some(&baseline[self.end - 1]) {
                self.bases.pop();
                self.end -= 1;
            } else if self.bases[0] == baseline[self.start] {
                self.bases.remove(0);
                self.start += 1;
            } else {
                break;
            }
        }
    }

    fn shift_left(&mut self, baseline: &[u8], floor: usize) {
        while self.is_lone_indel() && self.start > floor {
            let last = self.bases.last().unwrap_or(&baseline[self.end - 1]);
            if *last != baseline[self.start - 1] {
                break;
            }
            let turn = self.bases.len().min(1);
            self.bases.rotate_right(turn);
            (self.start, self.end) = (self.start - 1, self.end - 1);
        }
    }

    /// The offset of POS, with REF and ALT. Neither may be empty, so a lone indel takes in the base before it,
    /// or at the very start the base after it. Nothing, if no base is left or none is changed.
    pub fn padded<'a>(&self, baseline: &'a [u8]) -> Option<(usize, &'a [u8], Vec<u8>)> {
        let (start, end) = match (self.is_lone_indel(), self.start) {
            (false, _) => (self.start, self.end),
            (true, 0) => (0, self.end + 1),
            (true, _) => (self.start - 1, self.end),
        };
        let reference = baseline.get(start..end)?;
        let alternate = [&baseline[start..self.start], &self.bases, &baseline[self.end..end]].concat();
        (reference != alternate).then_some((start, reference, alternate))
    }
}

/// Ascending and disjoint. `origin` is the position at which the region starts.
pub fn of_strain(baseline: &[u8], origin: u32, strain: &Haplotype) -> Vec<Replacement> {
    let mut found = Vec::new();
    let mut insertions = strain.insertions.iter().peekable();
    for (offset, (&cell, &base)) in strain.cells.iter().zip(baseline).enumerate() {
        // A deletion at the very start has no base before it, so it takes in the next, whatever that is.
        let leads =
            matches!(&found[..], [Replacement { start: 0, end, bases, .. }] if bases.is_empty() && *end == offset);
        match cell {
            DELETED => extend(&mut found, Kind::Indel, offset, 1, &[]),
            _ if leads => extend(&mut found, Kind::Indel, offset, 1, &[cell]),
            _ if cell == base => {}
            NO_BASE => extend(&mut found, Kind::NoEvidence, offset, 1, &[cell]),
            _ => extend(&mut found, Kind::Substitution, offset, 1, &[cell]),
        }
        while let Some(insertion) = insertions.next_if(|next| next.after.0 <= origin + offset as u32) {
            extend(&mut found, Kind::Indel, offset + 1, 0, insertion.bases.as_bytes());
        }
    }
    let mut floor = 1;
    for replacement in &mut found {
        replacement.trim(baseline);
        replacement.shift_left(baseline, floor);
        // Two indels keep a base between them, for the second to be anchored on.
        floor = replacement.end + usize::from(replacement.kind == Kind::Indel);
    }
    found
}

fn extend(found: &mut Vec<Replacement>, kind: Kind, start: usize, length: usize, bases: &[u8]) {
    match found.last_mut() {
        Some(last) if last.kind == kind && last.end == start && kind != Kind::Substitution => {
            last.end += length;
            last.bases.extend_from_slice(bases);
        }
        _ => found.push(Replacement { start, end: start + length, bases: bases.to_vec(), kind }),
    }
}

/// A variant on its own, if it lies in the region and is one of bases.
pub fn of_variant(baseline: &[u8], origin: u32, variant: &Variant) -> Option<Replacement> {
    let at = variant.position.0.checked_sub(origin).map(|at| at as usize).filter(|&at| at < baseline.len())?;
    let (start, end, bases, kind) = match &variant.to {
        Allele::Base(base) => (at, at + 1, vec![u8::try_from(*base).ok()?], Kind::Substitution),
        Allele::Deletion(length) => (at, baseline.len().min(at + *length as usize), Vec::new(), Kind::Indel),
        Allele::Insertion(bases) => (at + 1, at + 1, bases.clone().into_bytes(), Kind::Indel),
        Allele::Category(_) => return None,
    };
    let mut replacement =
        Some(Replacement { start, end, bases, kind }).filter(|it| start < end || !it.bases.is_empty())?;
    replacement.shift_left(baseline, 1);
    Some(replacement)
}
