//! How long work reports its progress and learns that it should stop.

use thiserror::Error;

/// A step on the way from files to a written result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Reading the input. Progress counts bytes.
    Reading,
    /// Choosing the informative sites.
    Sites,
    /// Fitting k after k.
    Ladder,
    /// Fitting the model of the reads.
    ReadModel,
    /// Calling each strain's sequence and weighing its evidence.
    Strains,
    /// Writing the result.
    Writing,
}

impl Stage {
    /// What is being done, in words for a status line.
    pub fn label(self) -> &'static str {
        match self {
            Self::Reading => "reading",
            Self::Sites => "choosing sites",
            Self::Ladder => "fitting each k",
            Self::ReadModel => "modelling the reads",
            Self::Strains => "calling strains",
            Self::Writing => "writing",
        }
    }
}

/// Watches long work, from any thread. Every method has a default that does nothing.
pub trait Observer: Sync {
    /// A stage has begun.
    fn stage(&self, _stage: Stage) {}

    /// The current stage has done `done` units of `total`, where that is known.
    fn advanced(&self, _done: u64, _total: Option<u64>) {}

    /// The solver has a fit with `k` representatives.
    fn fitted(&self, _k: usize, _sse: f64) {}

    /// Polled often; `true` ends the work with [`Cancelled`].
    fn should_stop(&self) -> bool {
        false
    }
}

/// The observer that ignores everything.
impl Observer for () {}

/// The observer asked the work to stop.
#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
#[error("cancelled")]
pub struct Cancelled;

pub(crate) fn checkpoint(observer: &dyn Observer) -> Result<(), Cancelled> {
    if observer.should_stop() { Err(Cancelled) } else { Ok(()) }
}
