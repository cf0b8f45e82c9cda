//! What a strain carries, in the words that all the files share.

use crate::{
    analysis::Population,
    strains::{
        Haplotype, Strain, Variant,
        codons::{self, ChangeKind},
    },
};

pub fn variants(population: &Population, variants: &[Variant]) -> Vec<String> {
    variants.iter().map(|variant| variant.name(&population.alphabet)).collect()
}

/// Against the same baseline as the mutations. Synonymous changes are none.
pub fn amino_acid_changes(population: &Population, strain: &Strain) -> Vec<String> {
    if population.genes.is_empty() {
        return Vec::new();
    }
    let baseline = Haplotype { cells: population.baseline_cells().to_vec(), insertions: Vec::new() };
    let changes = codons::changes(&population.genes, population.region, &baseline, &strain.haplotype);
    changes.into_iter().filter(|change| change.kind != ChangeKind::Synonymous).map(|change| change.name).collect()
}

/// A strain's category, or its base with any that are inserted after it; nothing where it has no evidence.
pub fn cell(population: &Population, strain: &Strain, position: u32) -> Option<String> {
    let (alphabet, insertions) = (&population.alphabet, &strain.haplotype.insertions);
    let cell = strain.haplotype.cells[(position - population.region.start) as usize];
    let inserted = insertions.binary_search_by_key(&position, |insertion| insertion.after.0);
    let inserted = inserted.map_or("", |index| &insertions[index].bases);
    (cell != alphabet.unknown()).then(|| alphabet.cell_label(position, cell) + inserted)
}
