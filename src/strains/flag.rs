//! The reasons for calling a strain weak.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::sample::{Position, Span};

/// Its `Display` form is the reason in plain words.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "flag", rename_all = "snake_case")]
pub enum Flag {
    FewRows { rows: u32 },
    OneStrand,
    ReadEnds,
    Unlinked { stretches: usize },
    Mosaic { left: String, right: String, joint: Span },
    LikeBackground,
    LoneVariant,
    LooseJoint { at: Position },
    PoorFit,
    Unneeded,
}

impl Flag {
    /// One word for a table.
    pub fn code(&self) -> &'static str {
        match self {
            Self::FewRows { .. } => "few_rows",
            Self::OneStrand => "one_strand",
            Self::ReadEnds => "read_ends",
            Self::Unlinked { .. } => "unlinked",
            Self::Mosaic { .. } => "mosaic",
            Self::LikeBackground => "like_background",
            Self::LoneVariant => "lone_variant",
            Self::LooseJoint { .. } => "loose_joint",
            Self::PoorFit => "poor_fit",
            Self::Unneeded => "unneeded",
        }
    }
}

impl fmt::Display for Flag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::FewRows { rows: 1 } => write!(f, "it rests on one row"),
            Self::FewRows { rows } => write!(f, "it rests on {rows} rows"),
            Self::OneStrand => write!(f, "what sets it apart is seen on one strand only"),
            Self::ReadEnds => write!(f, "what sets it apart is seen only near the ends of reads"),
            Self::Unlinked { stretches: 1 } => {
                write!(f, "no read links its parts across one stretch: frequency alone joins them")
            }
            Self::Unlinked { stretches } => {
                write!(f, "no read links its parts across {stretches} stretches: frequency alone joins them")
            }
            Self::Mosaic { left, right, joint } => {
                write!(f, "it may be a mosaic of {left} and {right}, joined in {joint}")
            }
            Self::LikeBackground => write!(f, "sporadic variants in this sample are nearly as common"),
            Self::LoneVariant => write!(f, "one rare change sets it apart, which an early PCR error could make"),
            Self::LooseJoint { at } => {
                write!(f, "the reads fit about as well if it trades ends with another strain at {at}")
            }
            Self::PoorFit => {
                write!(f, "its reads fit it poorly, so it may be a blend of strains")
            }
            Self::Unneeded => write!(f, "errors, chimeras and the other strains explain its reads well enough"),
        }
    }
}
