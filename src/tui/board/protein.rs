//! Amino acids for the screen: columns of codons, and the names of a strain's changes.

use std::cell::OnceCell;

use super::Board;
use crate::{
    analysis::Population,
    sample::Gene,
    strains::{
        Haplotype, Variant,
        codons::{self, ChangeKind, ProteinChange},
    },
};

/// What stands for an amino acid whose codon alone has changed.
const SYNONYMOUS: char = '=';
const FRAMESHIFT: char = '!';
const INSERTION: char = '+';

/// Gene after gene, so where genes overlap a position is in two columns.
pub struct Translation {
    pub codons: Vec<Column>,
    /// For each strain, what it shows in each column.
    residues: Vec<Vec<char>>,
}

pub struct Column {
    pub gene: usize,
    pub number: u32,
    pub positions: [u32; 3],
    pub baseline: char,
    /// The one of its positions that the cursor stands for: a variant site if it has one.
    site: u32,
}

impl Translation {
    /// The codons that touch one of the ascending `sites`.
    pub(super) fn new(population: &Population, baseline: &Haplotype, sites: &[u32]) -> Self {
        let mut translation = Self { codons: Vec::new(), residues: vec![Vec::new(); population.strains.len()] };
        for (index, gene) in population.genes.iter().enumerate() {
            let mut kept = Vec::new();
            for (at, codon) in codons::translate(gene, population.region, baseline).into_iter().enumerate() {
                if let Some(&site) = codon.positions.iter().find(|position| sites.binary_search(position).is_ok()) {
                    let (number, positions, baseline) = (codon.number, codon.positions, codon.amino_acid.into());
                    translation.codons.push(Column { gene: index, number, positions, baseline, site });
                    kept.push(at);
                }
            }
            for (strain, residues) in population.strains.iter().zip(&mut translation.residues) {
                let own = codons::translate(gene, population.region, &strain.haplotype);
                let changes =
                    codons::changes(std::slice::from_ref(gene), population.region, baseline, &strain.haplotype);
                residues
                    .extend(kept.iter().map(|&at| mark(&changes, own[at].number).unwrap_or(own[at].amino_acid.into())));
            }
        }
        translation
    }

    pub(super) fn positions(&self) -> Vec<u32> {
        self.codons.iter().map(|codon| codon.site).collect()
    }

    pub fn residue(&self, strain: usize, column: usize) -> char {
        self.residues[strain][column]
    }

    pub(super) fn differing_columns(&self, strain: usize) -> Vec<usize> {
        let pairs = self.residues.get(strain).into_iter().flatten().zip(&self.codons).enumerate();
        let unknown = char::from(codons::UNKNOWN_AMINO_ACID);
        let differs = |residue: char, baseline| ![baseline, SYNONYMOUS, unknown].contains(&residue);
        pairs.filter(|(_, (residue, codon))| differs(**residue, codon.baseline)).map(|(column, _)| column).collect()
    }
}

/// For a change that the amino acid itself does not show. The changes ascend by codon.
fn mark(changes: &[ProteinChange], codon: u32) -> Option<char> {
    let from = changes.partition_point(|change| change.codon < codon);
    changes[from..].iter().take_while(|change| change.codon == codon).find_map(|change| match change.kind {
        ChangeKind::Synonymous => Some(SYNONYMOUS),
        ChangeKind::Frameshift => Some(FRAMESHIFT),
        ChangeKind::InFrameIndel if change.name.contains("ins") => Some(INSERTION),
        _ => None,
    })
}

/// Each strain's changes against the baseline, worked out when first shown.
#[derive(Default)]
pub struct Proteins(Vec<OnceCell<Vec<ProteinChange>>>);

impl Proteins {
    pub(super) fn new(strains: usize) -> Self {
        Self(vec![OnceCell::new(); strains])
    }
}

fn changes(board: &Board, strain: usize) -> &[ProteinChange] {
    let Some(cell) = board.sheet.proteins.0.get(strain) else { return &[] };
    cell.get_or_init(|| {
        let (population, baseline) = (board.population(), &board.sheet.baseline);
        codons::changes(&population.genes, population.region, baseline, &population.strains[strain].haplotype)
    })
}

fn touching(changes: &[ProteinChange], position: u32) -> impl Iterator<Item = &ProteinChange> {
    changes.iter().filter(move |change| change.positions.binary_search(&position).is_ok())
}

/// Stops and frameshifts are spelt out, since they speak against a strain.
fn flagged(change: &ProteinChange) -> String {
    match change.kind {
        ChangeKind::Stop | ChangeKind::Frameshift => format!("{} ({})", change.name, change.kind.label()),
        _ => change.name.clone(),
    }
}

/// The selected strain's changes under the cursor, or else the baseline's residues there, as in `RT:K103`.
pub fn in_words(board: &Board) -> Vec<String> {
    let (population, position) = (board.population(), board.position());
    let own: Vec<String> = touching(changes(board, board.strain), position).map(flagged).collect();
    let residue = |gene: &Gene| {
        let mut codons = codons::translate(gene, population.region, &board.sheet.baseline).into_iter();
        let codon = codons.find(|codon| codon.positions.contains(&position))?;
        Some(format!("{}:{}{}", gene.name, char::from(codon.amino_acid), codon.number))
    };
    let genes = population.genes.iter().filter(|gene| gene.exons.iter().any(|exon| exon.contains(position)));
    if own.is_empty() { genes.filter_map(residue).collect() } else { own }
}

/// What one of the differences from the selected strain's neighbour is in the protein, named as [`Board::name_apart`] does.
pub fn apart(board: &Board, variant: &Variant) -> String {
    let (carrier, prefix) = board.carrier(variant);
    let names = touching(changes(board, carrier), variant.position.0).map(|change| format!("{prefix}{}", change.name));
    names.collect::<Vec<_>>().join(" ")
}

/// All of the selected strain's changes that are not silent, stops and frameshifts first.
pub fn notable(board: &Board) -> Vec<String> {
    let mut notable: Vec<_> = changes(board, board.strain).iter().collect();
    notable.retain(|change| change.kind != ChangeKind::Synonymous);
    notable.sort_by_key(|change| !matches!(change.kind, ChangeKind::Stop | ChangeKind::Frameshift));
    notable.into_iter().map(flagged).collect()
}

/// Goes to `RT:K103N` or `K103N` in a strain that has it, else to that codon, as for `RT:103`.
pub fn find(board: &mut Board, query: &str) -> Option<String> {
    let is_it = |change: &&ProteinChange| {
        let bare = &change.name[change.gene.len() + 1..];
        change.name.eq_ignore_ascii_case(query) || bare.eq_ignore_ascii_case(query)
    };
    let carrier = board.strains_from_selected().find_map(|strain| {
        let positions = &changes(board, strain).iter().find(is_it)?.positions;
        let changed = positions.iter().find(|&&position| !board.sheet.differences_at(strain, position).is_empty());
        Some((strain, *changed.or(positions.first())?))
    });
    let (position, remark) = match carrier {
        Some((strain, position)) => {
            board.select(strain);
            (position, String::new())
        }
        None => codon_named(board, query)?,
    };
    board.go_to(position);
    Some(remark)
}

fn codon_named(board: &Board, query: &str) -> Option<(u32, String)> {
    let population = board.population();
    let (gene, change) = query.rsplit_once(':').map_or((None, query), |(gene, change)| (Some(gene), change));
    let number: u32 = change.trim_matches(|letter: char| !letter.is_ascii_digit()).parse().ok()?;
    let genes = population.genes.iter().filter(|it| gene.is_none_or(|gene| it.name.eq_ignore_ascii_case(gene)));
    let mut codons = genes.flat_map(|gene| codons::translate(gene, population.region, &board.sheet.baseline));
    // With no gene named, the residue tells which is meant.
    let is_meant = |residue: u8| {
        gene.is_some() || change.to_ascii_uppercase().starts_with(&format!("{}{number}", char::from(residue)))
    };
    let positions = codons.find(|codon| codon.number == number && is_meant(codon.amino_acid))?.positions;
    let position = positions.into_iter().find(|&it| board.sheet.column_at(it).is_some()).unwrap_or(positions[0]);
    let bare = change.parse::<u32>().is_ok();
    Some((position, if bare { String::new() } else { format!("No strain has {query}. This is its codon.") }))
}
