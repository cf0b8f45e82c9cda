//! The columns of the alignment, and what each strain differs by, for one way of looking.

use std::collections::HashMap;

use unicode_width::UnicodeWidthStr;

use super::protein::{Proteins, Translation};
use crate::{
    analysis::Population,
    sample::Alphabet,
    strains::{Allele, Haplotype, Variant},
};

/// The depth track is kept in this many bins, which is more than a terminal has columns.
const DEPTH_BINS: usize = 1024;
/// Longer column names and values are cut; the status line has them whole.
const WIDEST_LABEL: usize = 12;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Baseline {
    #[default]
    Reference,
    Consensus,
    Strain(usize),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Display {
    pub letters: bool,
    pub baseline: Baseline,
    pub all_sites: bool,
    /// Also the sites at which the rows vary though the strains do not.
    pub row_sites: bool,
    pub protein: bool,
}

impl Display {
    pub(super) fn possible_for(mut self, population: &Population) -> Self {
        if self.baseline == Baseline::Reference && population.reference.is_none() {
            self.baseline = Baseline::Consensus;
        }
        self.protein &= !population.genes.is_empty();
        self
    }
}

#[derive(Default)]
pub struct Sheet {
    pub baseline: Haplotype,
    pub baseline_name: String,
    /// For each strain, against the baseline, by ascending position.
    pub differences: Vec<Vec<Variant>>,
    /// Each column's position. They ascend, except among codons.
    pub positions: Vec<u32>,
    /// Where the columns are codons.
    pub translation: Option<Translation>,
    pub proteins: Proteins,
    /// What a column needs to show its name and values, or none where columns are a letter wide under a scale.
    pub label_width: Option<usize>,
    /// A letter for each position at which a variant is in no strain.
    pub unphased: HashMap<u32, char>,
    /// Mean depth along the region.
    pub depth: Vec<f64>,
    pub greatest_depth: u32,
}

impl Sheet {
    pub(super) fn new(population: &Population, display: Display) -> Self {
        let (baseline_name, baseline) = baseline(population, display.baseline);
        let against = |haplotype: &Haplotype| haplotype.differences(&baseline, population.region, &population.alphabet);
        let differences: Vec<_> = population.strains.iter().map(|strain| against(&strain.haplotype)).collect();
        let positions = positions(population, display, &differences);
        let translation = display.protein.then(|| Translation::new(population, &baseline, &positions));
        let positions = translation.as_ref().map_or(positions, Translation::positions);
        let named = !matches!(population.alphabet, Alphabet::Nucleotides { column_names: None });
        let bin = population.depth.len().div_ceil(DEPTH_BINS).max(1);
        let mean = |depths: &[u32]| depths.iter().map(|&depth| f64::from(depth)).sum::<f64>() / depths.len() as f64;
        Self {
            label_width: (named || !display.all_sites).then(|| label_width(&population.alphabet, &positions)),
            proteins: Proteins::new(population.strains.len()),
            depth: population.depth.chunks(bin).map(mean).collect(),
            unphased: population.unphased.iter().map(|it| (it.variant.position.0, symbol(&it.variant.to))).collect(),
            greatest_depth: population.depth.iter().copied().max().unwrap_or(0),
            baseline,
            baseline_name,
            differences,
            positions,
            translation,
        }
    }

    pub fn column_at(&self, position: u32) -> Option<usize> {
        match &self.translation {
            Some(translation) => translation.codons.iter().position(|codon| codon.positions.contains(&position)),
            None => self.positions.binary_search(&position).ok(),
        }
    }

    pub fn nearest(&self, position: u32) -> usize {
        let closest = || (0..self.positions.len()).min_by_key(|&column| self.positions[column].abs_diff(position));
        self.column_at(position).or_else(closest).unwrap_or(0)
    }

    /// A strain's differences from the baseline that start at a position.
    pub fn differences_at(&self, strain: usize, position: u32) -> &[Variant] {
        let all = self.differences.get(strain).map_or(&[][..], Vec::as_slice);
        &all[all.partition_point(|v| v.position.0 < position)..all.partition_point(|v| v.position.0 <= position)]
    }

    pub(super) fn differing_columns(&self, strain: usize) -> Vec<usize> {
        match &self.translation {
            Some(translation) => translation.differing_columns(strain),
            None => {
                let differences = self.differences.get(strain).into_iter().flatten();
                differences.filter_map(|variant| self.column_at(variant.position.0)).collect()
            }
        }
    }
}

fn baseline(population: &Population, baseline: Baseline) -> (String, Haplotype) {
    let region = population.region.start as usize..population.region.end as usize;
    let chosen = match baseline {
        Baseline::Reference => population
            .reference
            .as_ref()
            .and_then(|bases| bases.as_bytes().get(region))
            .map(|cells| ("reference".into(), Haplotype { cells: cells.to_vec(), insertions: Vec::new() })),
        Baseline::Strain(index) => population.strains.get(index).map(|s| (s.name.clone(), s.haplotype.clone())),
        Baseline::Consensus => None,
    };
    chosen.unwrap_or_else(|| ("consensus".into(), population.consensus.clone()))
}

/// The variant sites; failing those the sites where rows vary; failing those every position.
fn positions(population: &Population, display: Display, differences: &[Vec<Variant>]) -> Vec<u32> {
    let neighbours = population.strains.iter().filter_map(|strain| strain.nearest.as_ref());
    let apart = neighbours.flat_map(|nearest| &nearest.differences).map(|evidence| &evidence.variant);
    let mut positions: Vec<u32> = differences.iter().flatten().chain(apart).map(|variant| variant.position.0).collect();
    if display.row_sites || positions.is_empty() {
        positions.extend(population.sites.iter().map(|site| site.0));
        positions.extend(population.unphased.iter().map(|unphased| unphased.variant.position.0));
    }
    if display.all_sites || positions.is_empty() {
        return population.region.positions().collect();
    }
    positions.retain(|&position| population.region.contains(position));
    positions.sort_unstable();
    positions.dedup();
    positions
}

fn symbol(allele: &Allele) -> char {
    match allele {
        Allele::Base(base) => *base,
        Allele::Category(_) => '*',
        Allele::Deletion(_) => '-',
        Allele::Insertion(_) => '+',
    }
}

fn label_width(alphabet: &Alphabet, positions: &[u32]) -> usize {
    let widest = match alphabet {
        Alphabet::Categories { columns } => {
            columns.iter().flat_map(|column| column.values.iter().chain([&column.name])).map(|text| text.width()).max()
        }
        Alphabet::Nucleotides { column_names: Some(names) } => names.iter().map(|name| name.width()).max(),
        Alphabet::Nucleotides { .. } => positions.iter().max().map(|&last| alphabet.position_label(last).len()),
    };
    widest.unwrap_or(0).clamp(3, WIDEST_LABEL)
}
