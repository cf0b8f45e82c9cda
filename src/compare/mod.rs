//! Finds the strains that recur across samples.
//!
//! Samples are taken in turn. Each strain joins the nearest haplotype so far on its contig, or founds a new one, and
//! no two strains of a sample join the same. Only positions that both know are compared, so a strain with much `N`
//! could belong to several, and joins the earliest. The cost is strains × haplotypes × length at worst, but a
//! comparison ends at the first mismatch too many.

mod sequence;
mod table;

use sequence::Sequence;

use crate::{
    analysis::{Outcome, Population},
    sample::Alphabet,
    strains::Strain,
};

#[derive(Debug)]
pub struct Cohort {
    max_mismatches: usize,
    samples: Vec<String>,
    contigs: Vec<Locus>,
}

/// A contig on which positions mean the same in every sample.
#[derive(Debug)]
struct Locus {
    name: String,
    length: u32,
    alphabet: Alphabet,
    /// The first that a sample gave.
    reference: Option<Sequence>,
    /// Indexes of the samples that have rows on it, ascending.
    samples: Vec<usize>,
    haplotypes: Vec<Recurrence>,
}

#[derive(Debug)]
struct Recurrence {
    /// The founder's, with its gaps in evidence filled from those who joined.
    sequence: Sequence,
    /// By ascending sample.
    sightings: Vec<Sighting>,
}

#[derive(Debug)]
struct Sighting {
    sample: usize,
    strain: String,
    frequency: f64,
    interval: (f64, f64),
    support: &'static str,
    mismatches: usize,
}

impl Sighting {
    fn new(sample: usize, strain: &Strain, mismatches: usize) -> Self {
        let (frequency, interval, support) = (strain.frequency, strain.interval, strain.support());
        Self { sample, strain: strain.name.clone(), frequency, interval, support, mismatches }
    }
}

impl Cohort {
    pub fn new(max_mismatches: usize) -> Self {
        Self { max_mismatches, samples: Vec::new(), contigs: Vec::new() }
    }

    /// Keeps nothing of the outcome but its strains, which must be of nucleotides.
    pub fn add(&mut self, name: String, outcome: &Outcome) {
        for population in &outcome.populations {
            let index = self.contigs.iter().position(|locus| locus.holds(population)).unwrap_or_else(|| {
                self.contigs.push(Locus::new(population));
                self.contigs.len() - 1
            });
            self.contigs[index].add(self.samples.len(), population, self.max_mismatches);
        }
        self.samples.push(name);
    }

    /// The samples that have strains, but no contig in common with any other, so that nothing was compared.
    pub fn strangers(&self) -> impl Iterator<Item = &str> {
        let is_stranger = |sample: &usize| {
            let mut own = self.contigs.iter().filter(|locus| locus.samples.binary_search(sample).is_ok()).peekable();
            self.samples.len() > 1 && own.peek().is_some() && own.all(|locus| locus.samples.len() == 1)
        };
        (0..self.samples.len()).filter(is_stranger).map(|sample| self.samples[sample].as_str())
    }
}

impl Locus {
    fn new(population: &Population) -> Self {
        let (name, length, alphabet) =
            (population.contig.clone(), population.contig_length, population.alphabet.clone());
        Self { name, length, alphabet, reference: None, samples: Vec::new(), haplotypes: Vec::new() }
    }

    fn holds(&self, population: &Population) -> bool {
        (&self.name, self.length, &self.alphabet)
            == (&population.contig, population.contig_length, &population.alphabet)
    }

    fn add(&mut self, sample: usize, population: &Population, max_mismatches: usize) {
        self.samples.push(sample);
        if self.reference.is_none() {
            self.reference = population.reference.as_deref().map(Sequence::of_reference);
        }
        let strains = &population.strains;
        let mut waiting: Vec<_> =
            strains.iter().map(|it| Some(Sequence::new(population.region, it.haplotype.clone()))).collect();
        let mut pairs = Vec::new();
        for (strain, sequence) in waiting.iter().flatten().enumerate() {
            let near = |(index, known): (usize, &Recurrence)| {
                Some((known.sequence.distance(sequence, max_mismatches)?, strain, index))
            };
            pairs.extend(self.haplotypes.iter().enumerate().filter_map(near));
        }
        pairs.sort_unstable();
        for (mismatches, strain, index) in pairs {
            let known = &mut self.haplotypes[index];
            let is_free = known.sightings.last().is_none_or(|last| last.sample != sample);
            if let Some(sequence) = waiting[strain].take_if(|_| is_free) {
                known.sequence.fill_from(&sequence);
                known.sightings.push(Sighting::new(sample, &strains[strain], mismatches));
            }
        }
        let found = |(sequence, strain): (Option<Sequence>, &Strain)| {
            Some(Recurrence { sequence: sequence?, sightings: vec![Sighting::new(sample, strain, 0)] })
        };
        self.haplotypes.extend(waiting.into_iter().zip(strains).filter_map(found));
    }
}
