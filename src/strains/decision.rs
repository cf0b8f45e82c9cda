//! What a reviewer decided.

use serde::{Deserialize, Serialize};

use super::StrainId;

/// Decisions are applied in order after each solve. One whose strain is not there has no effect, and is kept.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Decision {
    pub contig: String,
    /// A strain, or for [`Action::Promote`] a candidate.
    pub strain: StrainId,
    #[serde(flatten)]
    pub action: Action,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "action", rename_all = "snake_case")]
pub enum Action {
    /// It becomes a candidate, and its rows go where they fit best.
    Reject,
    /// It becomes a candidate, and its rows go to another strain.
    Merge {
        into: StrainId,
    },
    Promote,
    Note {
        text: String,
    },
}
