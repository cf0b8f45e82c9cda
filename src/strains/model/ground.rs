//! What all walks from one mixture share, laid out site by site. In the order of the batches, a walk would spend most
//! of its time waiting for memory.

use rayon::prelude::*;

use super::{
    Problem,
    frequencies::blend,
    lanes::{Coarse, Lanes},
    polish::Polished,
    prices::Prices,
    reads::Column,
};

/// Sites whose columns are gathered together, since a batch holds them side by side.
const SITES_AT_ONCE: usize = 16;

/// One batch at one site.
pub struct Cell {
    pub batch: u32,
    pub column: Column,
    /// The chance of what each read shows, given the rest of it.
    pub predicted: Coarse,
}

pub struct Ground<'a> {
    pub state: &'a Polished,
    pub prices: Prices<'a>,
    /// For each batch, one over the frequency of the strains that each read fits.
    pub rarity: Vec<Lanes>,
    /// For each site.
    pub cells: Vec<Vec<Cell>>,
}

impl<'a> Ground<'a> {
    pub fn new(problem: &'a Problem, state: &'a Polished) -> Self {
        let rarity = |likelihoods: &[Lanes]| {
            let best = likelihoods.iter().fold(Lanes::ZERO, |best, &likelihood| best.max(likelihood));
            best / blend(likelihoods, &state.mixture.frequencies)
        };
        let cells = |site: usize| {
            let cell = |(batch, place, &column): (usize, usize, &Column)| Cell {
                batch: batch as u32,
                column,
                predicted: state.survey.predicted[batch][place],
            };
            problem.reads.columns_at(site).map(cell).collect()
        };
        Self {
            state,
            prices: problem.prices(&state.mixture),
            rarity: state.survey.likelihoods.chunks_exact(state.mixture.k()).map(rarity).collect(),
            cells: (0..problem.reads.site_count()).into_par_iter().with_min_len(SITES_AT_ONCE).map(cells).collect(),
        }
    }
}
