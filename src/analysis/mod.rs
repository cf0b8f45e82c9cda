//! The one path from a sample and settings to a result.

mod outcome;
mod settings;

pub use outcome::{Curve, Outcome, Population, Rung, Splitting};
pub use settings::{Method, Selection, Settings};
