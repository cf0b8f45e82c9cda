//! Finds the strains in a viral sample by latent structural categorical matrix completion (LCMC).

mod progress;
mod words;

mod matrix;

mod lcmc;

mod sample;

mod input;

mod strains;

mod analysis;

mod compare;
mod evaluate;
mod export;
mod simulate;

mod tui;

mod cli;

pub use cli::run_command;
pub use lcmc::{
    Algorithm, Rule,
    library::{Error, Matrix, Model, Params},
};
pub use progress::{Cancelled, Observer, Stage};
