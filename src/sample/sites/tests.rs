use super::*;
use crate::sample::{Alphabet, ContigBuilder, RowKind};
use crate::simulate::{Recipe, Simulation};

fn genomes(rows: &[(usize, &str)]) -> Contig {
    let mut builder = ContigBuilder::new("c", rows[0].1.len() as u32, Alphabet::Nucleotides { column_names: None });
    for (copies, cells) in rows {
        (0..*copies).for_each(|_| builder.push_cells("row", cells.as_bytes()).unwrap());
    }
    builder.finish(Some(RowKind::Genomes), None, &()).unwrap().contig
}

fn variants(recipe: Recipe) -> (Simulation, Contig, ReadVariants) {
    let simulation = Simulation::new(&recipe).unwrap();
    let contig = simulation.sample().contigs.remove(0);
    let variants = ReadVariants::find(&contig, &Pileup::new(&contig));
    (simulation, contig, variants)
}

#[test]
fn a_long_deletion_is_one_site_and_hides_those_under_it() {
    let contig = genomes(&[(6, "ACGTACGTAC"), (2, "AC-----TAC"), (2, "ACGTTCGTAC")]);
    let sites = genome_sites(&contig, &Pileup::new(&contig), 0.1);
    let edits: Vec<_> = sites.edits().map(|edit| (edit.position, edit.change)).collect();
    assert_eq!(edits, [(2, Change::Deletion(5)), (4, Change::Substitution(b'T'))]);
    assert_eq!(sites.matrix(&contig).1, [2, 2, 2, 2, 2, 2, 1, 1, 2, 2]);
}

#[test]
fn a_site_of_genomes_needs_its_share_of_rows() {
    let contig = genomes(&[(993, "ACGT"), (6, "TCGT"), (1, "ACGA")]);
    let count = |least| genome_sites(&contig, &Pileup::new(&contig), least).list().len();
    assert_eq!([count(0.001), count(0.005), count(0.05)], [2, 1, 1]);
}

#[test]
fn the_error_rate_is_fitted_and_errors_alone_make_no_certain_variant() {
    for rate in [0.002, 0.01] {
        let (_, _, found) =
            variants(Recipe { strains: Some(1), reads: Some(2000), error_rate: Some(rate), ..Recipe::default() });
        assert!((found.errors.overall / rate - 1.0).abs() < 0.1, "{} for {rate}", found.errors.overall);
        assert!(!found.errors.are_indel_prone());
        assert!(found.suspects.len() < 20 && found.suspects.values().all(|suspect| !suspect.certain));
    }
    let (_, _, long) = variants(Recipe { strains: Some(1), reads: Some(300), long: true, ..Recipe::default() });
    assert!(long.errors.are_indel_prone());
}

#[test]
fn a_strain_rarer_than_the_errors_shows_by_its_links() {
    let recipe = Recipe { freqs: vec![0.995, 0.005], error_rate: Some(0.01), ..Recipe::default() };
    let (simulation, contig, found) = variants(recipe);
    let rare = &simulation.truth.strains[1].haplotype.cells;
    let own = |position: u32| Edit { position, change: Change::Substitution(rare[position as usize]) };
    let mutations: Vec<Edit> = (300..1000).filter(|&at| rare[at as usize] != contig.backbone_at(at)).map(own).collect();
    let linked = mutations.iter().filter(|edit| found.suspects.get(edit).is_some_and(|suspect| suspect.linked)).count();
    assert!(mutations.len() > 10 && 10 * linked >= 9 * mutations.len(), "{linked} of {}", mutations.len());
}
