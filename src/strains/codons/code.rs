//! The standard genetic code.

use crate::sample::{DELETED, NO_BASE};

pub const STOP: u8 = b'*';
pub const UNKNOWN_AMINO_ACID: u8 = b'X';

const BASES: [u8; 4] = *b"TCAG";
/// NCBI's translation table 1, with codons in the order of `BASES` and the last base running fastest.
const AMINO_ACIDS: &[u8; 64] = b"FFLLSSSSYY**CC*WLLLLPPPPHHQQRRRRIIIMTTTTNNKKSSRRVVVVAAAADDEEGGGG";

/// An unknown third base does no harm where all four give the same amino acid.
pub fn amino_acid(codon: &[u8]) -> u8 {
    let index = |base: u8| BASES.iter().position(|&known| known == base);
    let &[first, second, third] = codon else { return UNKNOWN_AMINO_ACID };
    let (Some(first), Some(second)) = (index(first), index(second)) else {
        return if codon == [DELETED; 3] { DELETED } else { UNKNOWN_AMINO_ACID };
    };
    let family = &AMINO_ACIDS[16 * first + 4 * second..][..4];
    match index(third) {
        Some(third) => family[third],
        None if third == NO_BASE && family.iter().all(|&acid| acid == family[0]) => family[0],
        None => UNKNOWN_AMINO_ACID,
    }
}

pub fn complement(base: u8) -> u8 {
    match base {
        b'A' => b'T',
        b'C' => b'G',
        b'G' => b'C',
        b'T' => b'A',
        other => other,
    }
}
