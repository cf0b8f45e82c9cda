//! From fits to strains, with their frequencies, mutations and evidence.

pub mod codons;
mod decision;
mod flag;
pub mod saved;
mod strain;
mod variant;

pub use decision::{Action, Decision};
pub use flag::Flag;
pub use strain::{Assignment, Candidate, Evidence, Haplotype, Insertion, Neighbour, Strain, StrainId, Unphased};
pub use variant::{Allele, Variant};
