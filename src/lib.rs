//! Finds the strains in a viral sample by latent structural categorical matrix completion (LCMC).

mod progress;

mod matrix;

mod lcmc;

mod sample;

mod input;

mod strains;

mod analysis;

mod evaluate;
mod export;
mod simulate;

pub use lcmc::{
    Algorithm, Rule,
    library::{Error, Matrix, Model, Params},
};
pub use progress::{Cancelled, Observer, Stage};
mod tui;
