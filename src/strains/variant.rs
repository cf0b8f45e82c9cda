//! One difference between two sequences, and its name.

use serde::{Deserialize, Serialize};

use crate::sample::{Alphabet, Position, Span};

/// What a sequence has at a site.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Allele {
    /// A nucleotide.
    Base(char),
    /// An index into the column's values.
    Category(u8),
    /// This many positions are deleted, starting here.
    Deletion(u32),
    /// These bases follow the position; empty for no insertion.
    Insertion(String),
}

impl Allele {
    pub fn of_cell(cell: u8, alphabet: &Alphabet) -> Self {
        if alphabet.is_nucleotides() { Self::Base(char::from(cell)) } else { Self::Category(cell) }
    }
}

/// A change at one site, from a baseline's allele to a strain's.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Variant {
    pub position: Position,
    pub from: Allele,
    pub to: Allele,
}

impl Variant {
    /// As in `G455A`, `del301-306`, `ins300:GAGCCA` or `legs=4`. `no-` marks an indel that only the baseline has.
    pub fn name(&self, alphabet: &Alphabet) -> String {
        let at = self.position.0;
        let place = alphabet.position_label(at);
        let deletion = |length: u32| match length {
            1 => format!("del{place}"),
            _ => format!("del{}", Span::new(at, at.saturating_add(length))),
        };
        match (&self.from, &self.to) {
            (_, Allele::Category(value)) => format!("{place}={}", alphabet.cell_label(at, *value)),
            (_, Allele::Deletion(length)) => deletion(*length),
            (Allele::Insertion(bases), Allele::Insertion(none)) if none.is_empty() => format!("no-ins{place}:{bases}"),
            (_, Allele::Insertion(bases)) => format!("ins{place}:{bases}"),
            (Allele::Deletion(length), _) => format!("no-{}", deletion(*length)),
            (Allele::Base(from), Allele::Base(to)) => format!("{from}{place}{to}"),
            (_, Allele::Base(to)) => format!("{place}{to}"),
        }
    }
}
