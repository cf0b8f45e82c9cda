//! A coding sequence on a contig.

use serde::{Deserialize, Serialize};

use super::Span;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Gene {
    pub name: String,
    /// In the order of translation, so by falling position on the reverse strand.
    /// Neighbours overlap where the ribosome slips.
    pub exons: Vec<Span>,
    pub reverse: bool,
    /// Bases to skip before the first whole codon.
    pub phase: u8,
}
