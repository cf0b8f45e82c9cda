//! Latent structural categorical matrix completion (Zhang and Lin, 2026), and the ladder built on it.
//!
//! Rows are put into k groups, each with a representative row, so that few observed entries differ from their group's
//! representative. The paper's algorithms have a file each; `docs/lcmc.md` lists where they depart from the print.
//! Every method finds a local optimum, and none knows that an entry may be an error: what k means is the caller's
//! to judge.

mod adaptive;
mod candidates;
mod fit;
mod groups;
mod knee;
mod ladder;
pub mod library;
mod merge;
mod partition;
mod search;
mod solver;
mod split;
mod svd;
#[cfg(test)]
mod tests;
mod trc;

pub use fit::Fit;
pub use solver::{Algorithm, PAPER_EPSILON, Rule, Solution, Solver};
