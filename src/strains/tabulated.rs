//! A contig's rows as a matrix over its sites: what every method starts from.

use std::sync::Arc;

use super::{Allele, Haplotype, Unphased, Variant, draft::Draft};
use crate::matrix::Matrix;
use crate::sample::{Change, Contig, Edit, Pileup, Position, ReadVariants, RowKind, Sites, genome_sites};

pub struct Tabulated {
    pub pileup: Pileup,
    /// For reads only.
    pub variants: Option<ReadVariants>,
    pub sites: Sites,
    pub matrix: Arc<Matrix>,
    /// How many sites each row observes.
    pub observed: Vec<u32>,
    /// What mutations are named against: the reference, else the consensus.
    pub baseline: Haplotype,
}

impl Tabulated {
    /// `min_frequency` bears on the sites of genomes and tables only.
    pub fn new(contig: &Contig, min_frequency: f64) -> Self {
        let pileup = Pileup::new(contig);
        let variants = (contig.kind == RowKind::Reads).then(|| ReadVariants::find(contig, &pileup));
        let sites = match &variants {
            Some(variants) => variants.sites(contig, &pileup),
            None => genome_sites(contig, &pileup, min_frequency),
        };
        let (matrix, observed) = sites.matrix(contig);
        let region = contig.region.start as usize..contig.region.end as usize;
        let cells = contig.reference.as_ref().and_then(|whole| whole.get(region)).unwrap_or(&contig.backbone).to_vec();
        let baseline = Haplotype { cells, insertions: vec![] };
        Self { pileup, variants, sites, matrix: Arc::new(matrix), observed, baseline }
    }

    /// The alleles that are surely real and that no kept strain has.
    pub fn unphased(&self, contig: &Contig, drafts: &[Draft]) -> Vec<Unphased> {
        let is_real = |edit: &Edit| match &self.variants {
            Some(variants) => variants.suspects.get(edit).is_some_and(|suspect| suspect.certain),
            None => self.pileup.count(*edit) > 1,
        };
        let is_carried =
            |edit: &Edit| drafts.iter().any(|draft| draft.is_kept() && draft.edits.binary_search(edit).is_ok());
        let mut edits: Vec<Edit> = self.sites.edits().filter(|edit| is_real(edit) && !is_carried(edit)).collect();
        edits.sort_unstable();
        let unphased = |edit: Edit| Unphased {
            variant: self.variant(contig, edit),
            rows: self.pileup.count(edit),
            depth: self.pileup.depth_at(edit.position),
        };
        edits.into_iter().map(unphased).collect()
    }

    fn variant(&self, contig: &Contig, edit: Edit) -> Variant {
        let baseline = self.baseline.cells[(edit.position - contig.region.start) as usize];
        let allele = |cell: u8| Allele::of_cell(cell, &contig.alphabet);
        let (from, to) = match edit.change {
            Change::Substitution(cell) if cell == baseline => (allele(contig.backbone_at(edit.position)), allele(cell)),
            Change::Substitution(cell) => (allele(baseline), allele(cell)),
            Change::Deletion(length) => (allele(baseline), Allele::Deletion(length)),
            Change::Insertion(index) => {
                let bases = String::from_utf8_lossy(&contig.insertions[index as usize]).into_owned();
                (Allele::Insertion(String::new()), Allele::Insertion(bases))
            }
        };
        Variant { position: Position(edit.position), from, to }
    }
}
