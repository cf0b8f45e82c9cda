//! What is read from each template: a pair, a long read or a genome.

use std::{iter, ops::Range};

use rand::{RngExt, SeedableRng};

use super::{
    Random, Simulation,
    sequencer::{Read, Sequencer},
    template::{self, Place, Template, Unit},
};
use crate::sample::{Alignment, DELETED, Mate, NO_BASE, Span, Step, Strand};

const READ_LENGTH: usize = 250;
/// Up to this share of a genome is missing from each end.
const RAGGED_END: f64 = 0.005;
/// One genome in ten has lost an amplicon, which is this share of it.
const DROPOUT_CHANCE: f64 = 0.1;
const DROPOUT_LENGTH: f64 = 0.01;

pub struct SimulatedRow {
    pub name: String,
    /// An index into the true strains; none for a chimera.
    pub strain: Option<usize>,
    /// The part that is not primer.
    pub insert: Span,
    /// No read of this row or of a later one starts before this.
    pub floor: u32,
    /// One, or the first and second of a pair.
    pub reads: Vec<Read>,
}

impl SimulatedRow {
    pub fn alignments(&self) -> impl Iterator<Item = Alignment<'_>> {
        self.reads.iter().enumerate().map(|(index, read)| Alignment {
            name: &self.name,
            mate: Mate { number: if self.reads.len() > 1 { index as u8 + 1 } else { 0 }, ..Mate::default() },
            strand: read.strand,
            start: read.start,
            steps: &read.steps,
            bases: &read.bases,
            qualities: &read.qualities,
        })
    }

    /// A genome as a line of an alignment to the reference, which has no columns for insertions.
    pub fn cells(&self, length: u32) -> Vec<u8> {
        let mut cells = Vec::with_capacity(length as usize);
        for read in &self.reads {
            cells.resize(read.start as usize, NO_BASE);
            let mut bases = &read.bases[..];
            for &step in &read.steps {
                let (own, rest) = bases.split_at(step.bases());
                match step {
                    Step::Aligned(_) => cells.extend_from_slice(own),
                    _ => cells.extend(iter::repeat_n(DELETED, step.positions() as usize)),
                }
                bases = rest;
            }
        }
        cells.resize(length as usize, NO_BASE);
        cells
    }
}

impl Simulation {
    /// By ascending floor. Each call gives the same rows.
    pub(super) fn rows(&self) -> impl Iterator<Item = SimulatedRow> {
        let (recipe, mut random) = (&self.recipe, Random::seed_from_u64(self.recipe.seed));
        // The truth took the first stream.
        random.set_stream(1);
        let sequencer = Sequencer::new(recipe.errors_per_base(), recipe.long);
        let prefix = if recipe.genomes { "genome" } else { "read" };
        template::places(recipe, &self.truth, &mut random).into_iter().enumerate().map(move |(index, place)| {
            let Template { units, strain } = Template::draw(place, recipe, &self.truth, &mut random);
            let reads = self.read(&units, place, &sequencer, &mut random);
            SimulatedRow {
                name: format!("{prefix}_{}", index + 1),
                strain,
                insert: place.insert,
                floor: place.span.start,
                reads,
            }
        })
    }

    fn read(&self, units: &[Unit], place: Place, sequencer: &Sequencer, random: &mut Random) -> Vec<Read> {
        let is_flipped = random.random();
        let parts = match (self.recipe.genomes, self.recipe.long) {
            (true, _) => genome_parts(units.len(), random).into_iter().map(|part| (part, Strand::Unknown)).collect(),
            (_, true) => vec![(0..units.len(), if is_flipped { Strand::Reverse } else { Strand::Forward })],
            _ => {
                let left = (0..units_in_a_read(units.iter()), Strand::Forward);
                let right = (units.len() - units_in_a_read(units.iter().rev())..units.len(), Strand::Reverse);
                if is_flipped { vec![right, left] } else { vec![left, right] }
            }
        };
        parts.into_iter().map(|(part, strand)| sequencer.read(units, place.span.start, part, strand, random)).collect()
    }
}

fn units_in_a_read<'a>(units: impl Iterator<Item = &'a Unit>) -> usize {
    let mut bases = 0;
    let is_room = |unit: &&Unit| {
        bases += usize::from(unit.base().is_some());
        bases <= READ_LENGTH
    };
    units.take_while(is_room).count()
}

/// What an assembly recovers: all but the very ends, and sometimes a stretch in between.
fn genome_parts(length: usize, random: &mut Random) -> Vec<Range<usize>> {
    let share = |share: f64| (length as f64 * share) as usize;
    let (start, end) =
        (random.random_range(0..=share(RAGGED_END)), length - random.random_range(0..=share(RAGGED_END)));
    if !random.random_bool(DROPOUT_CHANCE) {
        return iter::once(start..end).collect();
    }
    let lost = random.random_range(start + 1..end - share(DROPOUT_LENGTH));
    vec![start..lost, lost + share(DROPOUT_LENGTH)..end]
}
