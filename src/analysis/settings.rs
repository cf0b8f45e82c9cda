//! What the user can tune.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    /// The ladder, and for reads the read model.
    #[default]
    Refined,
    /// The paper's algorithms alone, with TRC.
    Paper,
    /// The paper's algorithms alone, with aTRC.
    PaperAdaptive,
}

/// How k is chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Selection {
    /// By likelihood for reads and by the knee otherwise; for the paper's methods, ε = 0.01.
    #[default]
    Auto,
    /// The smallest k with SSE(k+1)/SSE(k) > 1 − ε.
    Epsilon(f64),
    /// Exactly this k.
    Strains(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub method: Method,
    pub selection: Selection,
    /// S, the number of parts for split-merge-refine.
    pub splits: usize,
    /// Rarer strains are candidates only. Without it the kind of rows decides.
    pub min_frequency: Option<f64>,
    pub seed: u64,
}

impl Settings {
    pub const MAX_STRAINS: usize = 200;
    pub const MAX_SPLITS: usize = 256;
}

impl Default for Settings {
    fn default() -> Self {
        Self { method: Method::default(), selection: Selection::default(), splits: 1, min_frequency: None, seed: 1 }
    }
}
