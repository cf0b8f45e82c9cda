//! The population that is sequenced: a random reference, and strains with independent mutations.

use rand::{
    RngExt,
    seq::{SliceRandom, index},
};

use super::{Impossible, Random, Recipe, other_base, random_base};
use crate::{
    sample::{DELETED, Position, Span},
    strains::{Haplotype, Insertion},
};

const STOP_CODONS: [&[u8]; 3] = [b"TAA", b"TAG", b"TGA"];
const LONGEST_INDEL: usize = 9;
/// Unchanged bases on each side of an indel, so that there is one way to align it.
const INDEL_MARGIN: usize = 4;
/// As left by the reverse transcription of few templates. Within this range the density falls as 1/f².
const SPORADIC_FREQUENCIES: (f64, f64) = (0.01, 0.25);

/// The usual tiling for 2 × 250 reads.
const AMPLICON_LENGTH: u32 = 400;
const PRIMER_LENGTH: u32 = 24;
/// Neighbours overlap by enough that each one's primer lies within the other's insert.
const LONGEST_AMPLICON_STEP: u32 = 300;

#[derive(Clone, Debug)]
pub struct Truth {
    pub reference: Vec<u8>,
    /// By falling frequency.
    pub strains: Vec<TrueStrain>,
    /// By ascending position.
    pub sporadic: Vec<Sporadic>,
    pub amplicons: Vec<Amplicon>,
}

#[derive(Clone, Debug)]
pub struct TrueStrain {
    pub name: String,
    pub frequency: f64,
    pub haplotype: Haplotype,
}

/// Each template has this base with this probability, whatever its strain.
#[derive(Clone, Copy, Debug)]
pub struct Sporadic {
    pub position: u32,
    pub base: u8,
    pub frequency: f64,
}

/// From the start of one primer to the end of the other.
#[derive(Clone, Copy, Debug)]
pub struct Amplicon(pub Span);

impl Amplicon {
    /// What lies between the primers.
    pub fn insert(self) -> Span {
        Span::new(self.0.start + PRIMER_LENGTH, self.0.end - PRIMER_LENGTH)
    }
}

impl Truth {
    pub fn new(recipe: &Recipe, random: &mut Random) -> Result<Self, Impossible> {
        let mut reference: Vec<u8> = (0..recipe.length).map(|_| random_base(random)).collect();
        if recipe.coding {
            open_frame(&mut reference);
        }
        let mut strains = Vec::new();
        for (index, frequency) in recipe.frequencies()?.into_iter().enumerate() {
            let mut haplotype = mutated(&reference, recipe, random);
            add_indels(&mut haplotype, &reference, recipe.indels, random)?;
            strains.push(TrueStrain { name: format!("true_{}", index + 1), frequency, haplotype });
        }
        let sporadic = sporadic(&reference, &strains, recipe.sporadic as usize, random)?;
        let amplicons = if recipe.amplicons { tiling(recipe.length) } else { Vec::new() };
        Ok(Self { reference, strains, sporadic, amplicons })
    }

    pub fn span(&self) -> Span {
        Span::new(0, self.reference.len() as u32)
    }

    /// A strain's index, drawn by frequency.
    pub fn draw_strain(&self, random: &mut Random) -> usize {
        let mut rest: f64 = random.random();
        let passes = |strain: &TrueStrain| {
            rest -= strain.frequency;
            rest < 0.0
        };
        self.strains.iter().position(passes).unwrap_or(0)
    }
}

/// Turns each stop codon of the first frame into one for glutamine or arginine.
fn open_frame(bases: &mut [u8]) {
    bases.chunks_exact_mut(3).filter(|codon| STOP_CODONS.contains(&&**codon)).for_each(|codon| codon[0] = b'C');
}

/// Two strains differ by the mutations of both, so each gets half the diversity.
fn mutated(reference: &[u8], recipe: &Recipe, random: &mut Random) -> Haplotype {
    let expected = reference.len() as f64 * recipe.diversity / 2.0;
    let count = ((expected + random.random::<f64>()) as usize).max(usize::from(expected > 0.0));
    let mut cells = reference.to_vec();
    for position in index::sample(random, cells.len(), count) {
        cells[position] = other_base(cells[position], random);
    }
    if recipe.coding {
        open_frame(&mut cells);
    }
    Haplotype { cells, insertions: Vec::new() }
}

/// Each indel has a slot of its own, and is placed where it cannot be shifted left.
fn add_indels(strain: &mut Haplotype, reference: &[u8], count: u32, random: &mut Random) -> Result<(), Impossible> {
    let slot = LONGEST_INDEL + 2 * INDEL_MARGIN;
    let first = slot + random.random_range(0..slot);
    let is_unchanged = |&start: &usize| strain.cells[start..start + slot] == reference[start..start + slot];
    let mut starts: Vec<_> = (first..reference.len() - 2 * slot).step_by(slot).filter(is_unchanged).collect();
    starts.shuffle(random);
    let mut places = starts.into_iter().map(|start| start + INDEL_MARGIN);
    let mut placed = 0;
    while placed < count {
        let at = places.next().ok_or(Impossible::NoRoom("indels"))?;
        let (length, before) = (random.random_range(1..=LONGEST_INDEL), reference[at - 1]);
        if placed % 2 == 1 {
            let mut bases: String = (1..length).map(|_| char::from(random_base(random))).collect();
            bases.push(other_base(before, random).into());
            strain.insertions.push(Insertion { after: Position(at as u32 - 1), bases });
        } else if reference[at + length - 1] != before {
            strain.cells[at..at + length].fill(DELETED);
        } else {
            continue;
        }
        placed += 1;
    }
    strain.insertions.sort_by_key(|insertion| insertion.after);
    Ok(())
}

/// They go where every strain has the reference's base.
fn sporadic(
    reference: &[u8],
    strains: &[TrueStrain],
    count: usize,
    random: &mut Random,
) -> Result<Vec<Sporadic>, Impossible> {
    let is_shared = |&at: &usize| strains.iter().all(|strain| strain.haplotype.cells[at] == reference[at]);
    let free: Vec<_> = (0..reference.len()).filter(is_shared).collect();
    if free.len() < count {
        return Err(Impossible::NoRoom("sporadic variants"));
    }
    let mut chosen = index::sample(random, free.len(), count).into_vec();
    chosen.sort_unstable();
    let (rarest, commonest) = SPORADIC_FREQUENCIES;
    let variant = |index: usize| Sporadic {
        position: free[index] as u32,
        base: other_base(reference[free[index]], random),
        frequency: 1.0 / random.random_range(1.0 / commonest..1.0 / rarest),
    };
    Ok(chosen.into_iter().map(variant).collect())
}

/// Evenly spaced, from the first base to the last.
fn tiling(length: u32) -> Vec<Amplicon> {
    let last_start = length.saturating_sub(AMPLICON_LENGTH);
    let steps = last_start.div_ceil(LONGEST_AMPLICON_STEP);
    let starts = (0..=steps).map(|step| (u64::from(last_start) * u64::from(step) / u64::from(steps.max(1))) as u32);
    starts.map(|start| Amplicon(Span::new(start, length.min(start + AMPLICON_LENGTH)))).collect()
}
