//! Finds the strains in a viral sample by latent structural categorical matrix completion (LCMC).

mod progress;

mod sample;

mod strains;

mod analysis;
