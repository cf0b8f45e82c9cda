//! A strain as it is reported, and what stands beside the strains in a result.

use serde::{Deserialize, Serialize};

use super::{Flag, Variant};
use crate::sample::{DELETED, Position, Span};

/// A digest of a strain's known alleles. It stays the same from solve to solve while they do.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct StrainId(pub String);

/// A full sequence over the region.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Haplotype {
    /// A cell for each position of the region: a base or category, `DELETED`, or the alphabet's unknown.
    #[serde(with = "super::saved::cells")]
    pub cells: Vec<u8>,
    /// By ascending position.
    pub insertions: Vec<Insertion>,
}

impl Haplotype {
    /// The plain bases: deletions closed, insertions in.
    pub fn sequence(&self, region: Span) -> Vec<u8> {
        let mut bases = Vec::with_capacity(self.cells.len());
        let mut insertions = self.insertions.iter().peekable();
        for (position, &cell) in region.positions().zip(&self.cells) {
            bases.extend(Some(cell).filter(|&cell| cell != DELETED));
            while let Some(insertion) = insertions.next_if(|next| next.after.0 <= position) {
                bases.extend_from_slice(insertion.bases.as_bytes());
            }
        }
        bases
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Insertion {
    pub after: Position,
    pub bases: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Strain {
    /// `strain_1`, `strain_2`, … by falling frequency, counting on from one contig to the next.
    pub name: String,
    pub id: StrainId,
    pub frequency: f64,
    /// The 95% interval of the frequency.
    pub interval: (f64, f64),
    /// How many rows are assigned to it.
    pub rows: u64,
    /// Minimum error correction: its rows' mismatches at the sites.
    pub mec: u64,
    /// Its rows' observed entries at the sites.
    pub observed: u64,
    /// How many of its rows have 0, 1, 2, … mismatches at the sites.
    pub misfit: Vec<u64>,
    pub haplotype: Haplotype,
    /// Against the reference, else the consensus.
    pub mutations: Vec<Variant>,
    /// Why it is weak. A strong strain has none.
    pub flags: Vec<Flag>,
    /// Stretches across which no read links its parts.
    pub unlinked: Vec<Span>,
    pub nearest: Option<Neighbour>,
    pub note: Option<String>,
}

impl Strain {
    pub fn is_weak(&self) -> bool {
        !self.flags.is_empty()
    }

    pub fn support(&self) -> &'static str {
        if self.is_weak() { "weak" } else { "strong" }
    }

    pub fn mec_per_entry(&self) -> f64 {
        self.mec as f64 / self.observed.max(1) as f64
    }
}

/// The most similar other strain, and what sets this one apart from it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Neighbour {
    pub name: String,
    pub differences: Vec<Evidence>,
}

/// What a strain's own rows say of one of its alleles.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Evidence {
    /// From the neighbour's allele to this strain's.
    pub variant: Variant,
    pub supporting: u32,
    pub opposing: u32,
    /// Supporting rows by strand. Overlapping mates count on both, and rows with no strand on neither.
    pub forward: u32,
    pub reverse: u32,
    /// The median distance, in bases, from the allele to the nearer end of a supporting read.
    pub end_distance: Option<u32>,
    /// The other difference that most rows carry with this one, as an index into the same list, and how many do.
    pub linked: Option<(usize, u32)>,
}

/// A strain that was considered and left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Candidate {
    pub id: StrainId,
    pub frequency: f64,
    pub haplotype: Haplotype,
    /// The name of the most similar strain, and this candidate's differences from it.
    pub nearest: String,
    pub differences: Vec<Variant>,
    pub reason: String,
}

/// An allele that is too common to be an error, and that no strain explains.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Unphased {
    /// Against the reference, else the consensus.
    pub variant: Variant,
    pub rows: u32,
    pub depth: u32,
}

/// Where a row went.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Assignment {
    /// An index into the contig's strains; none for a row that says nothing about which it is from.
    pub strain: Option<u16>,
    /// Its mismatches at the sites, against the strain that fits it best.
    pub mec: u32,
    /// The probability that it is from that strain.
    pub posterior: f32,
}
