use super::{rows::SimulatedRow, *};
use crate::sample::{DELETED, NO_BASE, Step};

fn simulate(recipe: Recipe) -> Simulation {
    Simulation::new(&recipe).unwrap()
}

/// Each aligned base of a row, with its position and quality.
fn aligned(row: &SimulatedRow) -> Vec<(usize, u8, u8)> {
    let mut found = Vec::new();
    for read in &row.reads {
        let (mut position, mut offset) = (read.start as usize, 0);
        for &step in &read.steps {
            if let Step::Aligned(length) = step {
                let base = |at| (position + at, read.bases[offset + at], read.qualities[offset + at]);
                found.extend((0..length as usize).map(base));
            }
            (position, offset) = (position + step.positions() as usize, offset + step.bases());
        }
        assert_eq!(offset, read.bases.len());
    }
    found
}

fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() < tolerance, "{found} is not near {expected}");
}

#[test]
fn the_default_is_the_papers_protocol() {
    let simulation = simulate(Recipe::default());
    let rows: Vec<_> = simulation.rows().collect();
    assert_eq!((rows.len(), simulation.truth.reference.len()), (6500, 1300));
    assert!(rows.iter().all(|row| row.reads.len() == 2 && row.reads.iter().all(|read| read.bases.len() == 250)));
    assert_near(rows.iter().map(|row| row.insert.len() as f64).sum::<f64>() / 6500.0, 650.0, 0.01);
    for (strain, frequency) in [0.5, 0.3, 0.15, 0.04, 0.01].into_iter().enumerate() {
        assert_near(rows.iter().filter(|row| row.strain == Some(strain)).count() as f64 / 6500.0, frequency, 0.3);
    }
}

#[test]
fn diversity_is_the_mean_distance_between_strains() {
    let strains = simulate(Recipe { strains: Some(10), diversity: 0.04, ..Recipe::default() }).truth.strains;
    let pairs =
        strains.iter().enumerate().flat_map(|(index, one)| strains[..index].iter().map(move |other| (one, other)));
    let apart =
        pairs.flat_map(|(one, other)| one.haplotype.cells.iter().zip(&other.haplotype.cells)).filter(|(a, b)| a != b);
    assert_near(apart.count() as f64 / 45.0 / 1300.0, 0.04, 0.05);
}

#[test]
fn errors_come_at_the_rate_asked_for_and_as_the_qualities_say() {
    let simulation = simulate(Recipe { error_rate: Some(0.007), reads: Some(2000), ..Recipe::default() });
    // Errors seen and errors promised, among bases below Q20 and among the others.
    let (mut seen, mut promised) = ([0.0; 2], [0.0; 2]);
    for row in simulation.rows() {
        let cells = &simulation.truth.strains[row.strain.unwrap()].haplotype.cells;
        for (position, base, quality) in aligned(&row) {
            seen[usize::from(quality >= 20)] += f64::from(base != cells[position]);
            promised[usize::from(quality >= 20)] += 10f64.powf(-f64::from(quality) / 10.0);
        }
    }
    assert_near((seen[0] + seen[1]) / 1e6, 0.007, 0.05);
    (0..2).for_each(|class| assert_near(seen[class], promised[class], 0.06));
}

#[test]
fn long_reads_lose_bases_most_in_homopolymers() {
    let simulation =
        simulate(Recipe { strains: Some(1), diversity: 0.0, long: true, reads: Some(400), ..Recipe::default() });
    let reference = &simulation.truth.reference;
    let (mut depth, mut errors) = (vec![0.0; 1300], 0);
    for row in simulation.rows() {
        for (position, base, _) in aligned(&row) {
            depth[position] += 1.0;
            errors += usize::from(base != reference[position]);
        }
        let indels = row.reads[0].steps.iter().filter(|step| !matches!(step, Step::Aligned(_)));
        errors += indels.map(|step| step.bases() + step.positions() as usize).sum::<usize>();
    }
    assert_near(errors as f64 / 400.0 / 1300.0, 0.05, 0.1);
    let loss = |same: usize| {
        let places = (1..1299)
            .filter(|&at| [at - 1, at + 1].iter().filter(|&&next| reference[next] == reference[at]).count() == same);
        let lost: Vec<f64> = places.map(|at| 400.0 - depth[at]).collect();
        lost.iter().sum::<f64>() / lost.len() as f64
    };
    assert!(loss(2) > 2.5 * loss(0), "{} against {}", loss(2), loss(0));
}

#[test]
fn without_errors_a_read_is_a_piece_of_its_strain_with_its_indels() {
    let simulation = simulate(Recipe { indels: 6, error_rate: Some(0.0), reads: Some(300), ..Recipe::default() });
    let truth = &simulation.truth;
    for strain in &truth.strains {
        assert_eq!(strain.haplotype.insertions.len(), 3);
        assert_eq!(
            strain.haplotype.cells.windows(2).filter(|pair| pair[0] != DELETED && pair[1] == DELETED).count(),
            3
        );
    }
    for row in simulation.rows() {
        let haplotype = &truth.strains[row.strain.unwrap()].haplotype;
        let sequence = haplotype.sequence(truth.span());
        assert!(row.reads.iter().all(|read| memchr::memmem::find(&sequence, &read.bases).is_some()));
        assert!(aligned(&row).iter().all(|&(position, base, _)| haplotype.cells[position] == base));
    }
}

#[test]
fn a_chimera_switches_once() {
    let recipe =
        Recipe { freqs: vec![1.0, 1.0], chimeras: 0.4, long: true, error_rate: Some(0.0), ..Recipe::default() };
    let simulation = simulate(Recipe { reads: Some(1000), ..recipe });
    let [one, other] = [0, 1].map(|index| &simulation.truth.strains[index].haplotype.cells);
    let switches = |row: &SimulatedRow| {
        let telling = aligned(row).into_iter().filter(|&(at, ..)| one[at] != other[at]);
        telling
            .map(|(at, base, _)| base == one[at])
            .collect::<Vec<_>>()
            .windows(2)
            .filter(|pair| pair[0] != pair[1])
            .count()
    };
    assert!(simulation.rows().all(|row| switches(&row) <= usize::from(row.strain.is_none())));
    // Half of the switches land on the same strain.
    assert_near(simulation.rows().map(|row| switches(&row)).sum::<usize>() as f64, 200.0, 0.2);
}

#[test]
fn sporadic_variants_are_not_linked() {
    let recipe = Recipe { strains: Some(1), sporadic: 60, genomes: true, error_rate: Some(0.0), ..Recipe::default() };
    let simulation = simulate(Recipe { reads: Some(4000), length: 300, ..recipe });
    let mut variants = simulation.truth.sporadic.clone();
    variants.sort_by(|a, b| b.frequency.total_cmp(&a.frequency));
    let genomes: Vec<_> = simulation.rows().map(|row| row.cells(300)).collect();
    let share = |wanted: &[truth::Sporadic]| {
        genomes.iter().filter(|cells| wanted.iter().all(|it| cells[it.position as usize] == it.base)).count() as f64
            / 4000.0
    };
    assert_near(share(&variants[..1]), variants[0].frequency, 0.15);
    assert_near(share(&variants[..2]), variants[0].frequency * variants[1].frequency, 0.4);
}

#[test]
fn primers_show_the_reference_and_inserts_cover_the_rest() {
    let recipe =
        Recipe { amplicons: true, diversity: 0.2, error_rate: Some(0.0), reads: Some(200), ..Recipe::default() };
    let simulation = simulate(recipe);
    let truth = &simulation.truth;
    assert!(truth.amplicons.windows(2).all(|pair| pair[1].insert().start < pair[0].insert().end));
    assert_eq!((truth.amplicons[0].0.start, truth.amplicons.last().unwrap().0.end), (0, 1300));
    for row in simulation.rows() {
        let strain = &truth.strains[row.strain.unwrap()].haplotype.cells;
        let source = |at: usize| if row.insert.contains(at as u32) { strain[at] } else { truth.reference[at] };
        assert!(aligned(&row).iter().all(|&(position, base, _)| base == source(position)));
    }
}

#[test]
fn genomes_are_their_strains_with_holes() {
    let simulation =
        simulate(Recipe { genomes: true, indels: 2, error_rate: Some(0.0), reads: Some(100), ..Recipe::default() });
    let mut holes = 0;
    for row in simulation.rows() {
        let (cells, strain) = (row.cells(1300), &simulation.truth.strains[row.strain.unwrap()].haplotype.cells);
        assert!(cells.iter().zip(strain).all(|(&cell, &truth)| cell == truth || cell == NO_BASE));
        holes += usize::from(cells[10..1290].contains(&NO_BASE));
    }
    assert!((3..25).contains(&holes), "{holes}");
}

#[test]
fn options_that_cannot_be_met_are_refused() {
    let refusal = |recipe| Simulation::new(&recipe).unwrap_err();
    assert_eq!(refusal(Recipe { indels: 500, ..Recipe::default() }), Impossible::NoRoom("indels"));
    assert_eq!(refusal(Recipe { sporadic: 1300, ..Recipe::default() }), Impossible::NoRoom("sporadic variants"));
    let clash = Recipe { strains: Some(3), freqs: vec![0.5, 0.5], ..Recipe::default() };
    assert_eq!(refusal(clash), Impossible::Disagreement { strains: 3, listed: 2 });
}

#[test]
fn the_demo_has_a_reference_and_a_gene() {
    let [contig] = &demo().contigs[..] else { panic!("one contig") };
    assert_eq!((contig.rows.len(), contig.genes[0].exons[0].len()), (6500, 1302));
    let mut codons = contig.reference.as_ref().unwrap().chunks(3);
    assert!(codons.all(|codon| !matches!(codon, b"TAA" | b"TAG" | b"TGA")));
}
