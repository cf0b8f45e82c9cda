//! Makes a mixture whose truth is known, as files or as a sample in memory.
//!
//! Templates are drawn from the strains, and read with errors. Reads are given their true alignment, so the mistakes
//! of an aligner are not simulated. The cost is linear in the bases read, and files are written as a stream.

mod files;
mod recipe;
mod rows;
mod sequencer;
mod template;
#[cfg(test)]
mod tests;
mod truth;

use rand::{RngExt, SeedableRng};

pub use recipe::{Impossible, Recipe, share};
pub use truth::Truth;

use crate::sample::{Alphabet, ContigBuilder, Gene, RowKind, Sample};

/// Unlike `StdRng`, it stays the same from release to release.
type Random = rand::rngs::ChaCha8Rng;

const BASES: [u8; 4] = *b"ACGT";
const CONTIG: &str = "ref";

fn random_base(random: &mut Random) -> u8 {
    BASES[random.random_range(0..BASES.len())]
}

fn other_base(base: u8, random: &mut Random) -> u8 {
    let own = BASES.iter().position(|&known| known == base).unwrap_or(0);
    BASES[(own + random.random_range(1..BASES.len())) % BASES.len()]
}

#[derive(Clone, Debug)]
pub struct Simulation {
    recipe: Recipe,
    pub truth: Truth,
}

impl Simulation {
    pub fn new(recipe: &Recipe) -> Result<Self, Impossible> {
        let truth = Truth::new(recipe, &mut Random::seed_from_u64(recipe.seed))?;
        Ok(Self { recipe: recipe.clone(), truth })
    }

    /// The rows as `input` would load them, given the reference and the primers.
    pub fn sample(&self) -> Sample {
        // Neither step can fail: a recipe is no longer than a contig may be, and nothing cancels.
        let mut builder = ContigBuilder::new(CONTIG, self.recipe.length, Alphabet::Nucleotides { column_names: None });
        let filled = self.rows().try_for_each(|row| match self.recipe.genomes {
            true => builder.push_cells(&row.name, &row.cells(self.recipe.length)),
            false => row.alignments().try_for_each(|alignment| builder.push_within(&alignment, row.insert)),
        });
        let kind = if self.recipe.genomes { RowKind::Genomes } else { RowKind::Reads };
        let built = filled.ok().and_then(|()| builder.finish(Some(kind), Some(self.truth.reference.clone()), &()).ok());
        Sample { contigs: built.into_iter().map(|built| built.contig).collect(), ..Sample::default() }
    }
}

/// The paper's five strains, the rarest at 1%, on a reference that is one gene.
pub fn demo() -> Sample {
    let recipe = Recipe { diversity: 0.02, length: 1302, coding: true, ..Recipe::default() };
    let mut sample = Simulation::new(&recipe).map(|simulation| simulation.sample()).unwrap_or_default();
    for contig in &mut sample.contigs {
        contig.name = "demo".into();
        contig.genes = vec![Gene { name: "pol".into(), exons: vec![contig.region], reverse: false, phase: 0 }];
    }
    sample.notes.push("a simulated sample: five strains at 50, 30, 15, 4 and 1%".into());
    sample
}
