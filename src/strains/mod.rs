//! From fits to strains, with their frequencies, mutations and evidence.

mod calling;
pub mod codons;
mod decision;
mod describe;
mod doubts;
mod draft;
mod evidence;
mod flag;
mod haplotype;
mod membership;
mod model;
pub mod saved;
mod strain;
mod tabulated;
mod variant;

pub use decision::{Action, Decision};
pub use describe::{Describer, Sequences};
pub use draft::{Draft, Standing, leave_out_rare, review};
pub use flag::Flag;
pub use membership::{Group, nearest_groups};
pub use model::{Observations, ReadModel};
pub use strain::{Assignment, Candidate, Evidence, Haplotype, Insertion, Neighbour, Strain, StrainId, Unphased};
pub use tabulated::Tabulated;
pub use variant::{Allele, Variant};
