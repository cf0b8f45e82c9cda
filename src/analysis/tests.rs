//! The whole analysis on simulated samples, one hazard at a time.

use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng};

use super::*;
use crate::evaluate::{Expected, StrainScores, score_strains};
use crate::sample::{Alphabet, ContigBuilder, Span};
use crate::simulate::{Recipe, Simulation};
use crate::strains::{Action, Strain};

struct Case {
    simulation: Simulation,
    analysis: Analysis,
}

impl Case {
    fn new(recipe: Recipe) -> Self {
        let simulation = Simulation::new(&recipe).unwrap();
        Self { analysis: Analysis::new(Arc::new(simulation.sample())), simulation }
    }

    fn solve(&mut self, settings: Settings, decisions: &[Decision]) -> Population {
        self.analysis.solve(&settings, decisions, &()).unwrap().populations.remove(0)
    }

    fn auto(&mut self) -> Population {
        self.solve(Settings::default(), &[])
    }

    /// Leaves out the ends, which a rare strain's reads may not reach.
    fn score(&self, population: &Population) -> StrainScores {
        let expected = self.simulation.truth.strains.iter().map(|strain| Expected {
            name: strain.name.clone(),
            frequency: Some(strain.frequency),
            cells: strain.haplotype.cells.clone(),
        });
        score_strains(population, &expected.collect::<Vec<_>>(), Span::new(150, population.region.end - 150)).unwrap()
    }

    #[track_caller]
    fn assert_exact(&self, population: &Population) {
        let scores = self.score(population);
        assert_eq!((scores.found_k, scores.exact), (scores.true_k, scores.true_k), "{scores:?}");
        assert!(scores.frequency_error.unwrap() < 0.05, "{scores:?}");
    }
}

fn three() -> Recipe {
    Recipe { freqs: vec![0.6, 0.3, 0.1], reads: Some(1500), ..Recipe::default() }
}

#[track_caller]
fn solved_exactly(recipe: Recipe) -> Population {
    let mut case = Case::new(recipe);
    let population = case.auto();
    case.assert_exact(&population);
    population
}

fn with_k(k: usize) -> Settings {
    Settings { selection: Selection::Strains(k), ..Settings::default() }
}

/// Error-free reads of 100 bases, tiled along 300, each with its strain's changes to a run of ACGT.
fn tiled(strains: &[(usize, &[(usize, u8)])]) -> Outcome {
    let mut builder = ContigBuilder::new("c", 300, Alphabet::Nucleotides { column_names: None });
    for &(copies, changes) in strains {
        let mut genome = b"ACGT".repeat(75);
        changes.iter().for_each(|&(position, cell)| genome[position] = cell);
        for start in (0..=200).step_by(10).flat_map(|start| std::iter::repeat_n(start, copies)) {
            let row = [&vec![b'N'; start], &genome[start..start + 100], &vec![b'N'; 200 - start]].concat();
            builder.push_cells("read", &row).unwrap();
        }
    }
    solve_reads(builder)
}

fn solve_reads(builder: ContigBuilder) -> Outcome {
    let contig = builder.finish(Some(RowKind::Reads), None, &()).unwrap().contig;
    let sample = Sample { contigs: vec![contig], ..Sample::default() };
    Analysis::new(Arc::new(sample)).solve(&Settings::default(), &[], &()).unwrap()
}

#[test]
fn the_papers_mixtures_come_out_exactly() {
    for strains in [1, 5, 10] {
        let population =
            solved_exactly(Recipe { strains: Some(strains), error_rate: Some(0.007), ..Recipe::default() });
        assert!(population.unphased.is_empty() && !population.strains[0].is_weak());
        assert_eq!(population.technology, "read pairs");
    }
}

#[test]
fn chimeras_make_no_strain_and_their_rate_is_found() {
    let rate = solved_exactly(Recipe { chimeras: 0.4, ..three() }).chimera_rate.unwrap();
    // Half of the joints fall within a pair's reach, and 54% of those join two different strains.
    assert!((0.06..0.18).contains(&rate), "{rate}");
    assert!(solved_exactly(three()).chimera_rate.unwrap() < 0.005);
}

#[test]
fn sporadic_variants_are_unphased_and_make_no_strain() {
    for freqs in [vec![1.0], vec![0.6, 0.3, 0.1]] {
        let mut case = Case::new(Recipe { freqs, sporadic: 30, reads: Some(3000), ..three() });
        let population = case.auto();
        case.assert_exact(&population);
        let is_sporadic = |position: u32| case.simulation.truth.sporadic.iter().any(|own| own.position == position);
        assert!(population.unphased.len() >= 20, "{}", population.unphased.len());
        assert!(population.unphased.iter().all(|unphased| is_sporadic(unphased.variant.position.0)));
    }
}

#[test]
fn strains_keep_their_indels() {
    for long in [false, true] {
        let mut case = Case::new(Recipe { indels: 2, long, reads: Some(if long { 400 } else { 1500 }), ..three() });
        let population = case.auto();
        assert_eq!(population.technology, if long { "noisy long reads" } else { "read pairs" });
        let found: Vec<_> =
            population.strains.iter().map(|strain| strain.haplotype.sequence(population.region)).collect();
        assert_eq!(found.len(), 3);
        for (found, truth) in found.iter().zip(&case.simulation.truth.strains) {
            let truth = truth.haplotype.sequence(population.region);
            assert_eq!((found.len(), &found[50..1250]), (truth.len(), &truth[50..1250]), "long: {long}");
        }
    }
}

#[test]
fn strains_are_carried_across_many_read_lengths() {
    solved_exactly(Recipe { freqs: vec![1.0; 4], length: 6000, reads: Some(3000), ..three() });
}

#[test]
fn amplicons_are_joined() {
    solved_exactly(Recipe { amplicons: true, length: 2000, ..three() });
}

/// With these seeds, climbing alone ends with the parts of the 1% strain in two mosaics.
#[test]
fn a_rare_strain_stays_one_across_amplicons() {
    for seed in [2, 16] {
        solved_exactly(Recipe { amplicons: true, length: 3000, seed, ..Recipe::default() });
    }
}

#[test]
fn mutations_that_no_read_links_join_by_frequency_and_are_marked() {
    let recipe =
        Recipe { freqs: vec![0.7, 0.25, 0.05], length: 12_000, reads: Some(20_000), diversity: 0.001, ..three() };
    let population = Case::new(recipe).auto();
    assert_eq!(population.strains.len(), 3);
    assert!(population.strains[1..].iter().all(|strain| strain.is_weak() && !strain.unlinked.is_empty()));
}

#[test]
fn one_common_substitution_or_deletion_is_a_strain() {
    for changes in [&[(150, b'A')][..], &[(149, b'-'), (150, b'-'), (151, b'-')]] {
        let population = &tiled(&[(16, &[]), (4, changes)]).populations[0];
        assert_eq!(population.strains.iter().map(|strain| strain.mutations.len()).collect::<Vec<_>>(), [0, 1]);
        assert!((population.strains[1].frequency - 0.2).abs() < 0.01);
        // Eleven starts in twenty-one miss the site.
        assert_eq!(population.assignments.iter().filter(|row| row.strain.is_none()).count(), 11 * 20);
    }
}

#[test]
fn on_whole_reads_variants_that_exclude_each_other_are_strains_among_sporadic_ones() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut builder = ContigBuilder::new("c", 1000, Alphabet::Nucleotides { column_names: None });
    for row in 0..1000 {
        let mut cells = b"A".repeat(1000);
        for sporadic in 0..30 {
            if random.random_bool(0.12 / f64::from(sporadic + 1).sqrt()) {
                cells[400 + 20 * sporadic as usize] = b'G';
            }
        }
        if row % 10 < 3 {
            cells[100 + 100 * (row % 10)] = b'T';
        }
        builder.push_cells("read", &cells).unwrap();
    }
    let strains = &solve_reads(builder).populations[0].strains;
    let mut marks: Vec<Vec<u32>> =
        strains.iter().map(|strain| strain.mutations.iter().map(|it| it.position.0).collect()).collect();
    marks.sort();
    assert_eq!(marks, [vec![], vec![100], vec![200], vec![300]]);
    assert!(strains[1..].iter().all(|strain| strain.flags.contains(&Flag::LikeBackground)));
}

#[test]
fn many_common_variants_in_no_strain_are_warned_of() {
    let mut case = Case::new(three());
    let mut warnings = |settings| case.analysis.solve(&settings, &[], &()).unwrap().warnings;
    assert!(warnings(Settings::default()).is_empty());
    assert!(warnings(with_k(1))[0].contains("are in no strain"));
    assert_eq!(case.solve(with_k(1), &[]).strains[0].flags, [Flag::PoorFit]);
}

#[test]
fn a_given_k_is_obeyed_and_what_it_adds_is_weak() {
    let mut case = Case::new(three());
    for k in [1, 2, 3, 4, 9] {
        let population = case.solve(with_k(k), &[]);
        assert_eq!((population.strains.len(), case.score(&population).exact), (k, k.min(3)));
        assert!(population.strains.iter().skip(3).all(Strain::is_weak));
        let mut neighbours = population.strains.iter().take(3).filter_map(|strain| strain.nearest.as_ref());
        assert!(neighbours.all(|nearest| !nearest.differences.is_empty()));
    }
}

#[test]
fn a_thin_matrix_of_variant_sites_alone_is_solved() {
    let strain = |site: usize, strain: usize| if site % 3 == strain { b"CGT"[strain] } else { b'A' };
    let mut builder = ContigBuilder::new("c", 120, Alphabet::Nucleotides { column_names: None });
    for row in 0..200 {
        let (start, own) = (row / 2, [0, 0, 0, 0, 0, 1, 1, 1, 2, 2][row * 7 % 10]);
        let cell = |site: usize| if (start..start + 21).contains(&site) { strain(site, own) } else { b'N' };
        builder.push_cells("read", &(0..120).map(cell).collect::<Vec<_>>()).unwrap();
    }
    let population = &solve_reads(builder).populations[0];
    assert_eq!(population.strains.len(), 3);
    for (own, found) in population.strains.iter().enumerate() {
        assert_eq!(found.haplotype.cells[10..110], (10..110).map(|site| strain(site, own)).collect::<Vec<_>>());
    }
}

#[test]
fn a_strain_that_takes_anothers_reads_fits_poorly() {
    let mut case = Case::new(three());
    let before = case.auto().strains;
    let action = Action::Merge { into: before[1].id.clone() };
    let merged =
        case.solve(Settings::default(), &[Decision { contig: "ref".into(), strain: before[2].id.clone(), action }]);
    assert_eq!(
        [&before[1].flags[..], &merged.strains[0].flags, &merged.strains[1].flags],
        [&[][..], &[], &[Flag::PoorFit]]
    );
}

#[test]
fn splitting_and_a_given_epsilon_find_the_same_strains() {
    let mut case = Case::new(three());
    for (splits, selection) in [(4, Selection::Auto), (4, Selection::Strains(3)), (1, Selection::Epsilon(0.2))] {
        let population = case.solve(Settings { splits, selection, ..Settings::default() }, &[]);
        case.assert_exact(&population);
        assert_eq!(population.curve.splitting.is_some(), splits > 1);
    }
}

#[test]
fn genomes_are_grouped_at_the_knee() {
    for strains in [1, 4] {
        let (strains, reads) = (Some(strains), Some(300));
        solved_exactly(Recipe { genomes: true, strains, reads, length: 5000, diversity: 0.005, ..Recipe::default() });
    }
}

#[test]
fn neither_threads_nor_earlier_solves_change_a_result() {
    let recipe = Recipe { chimeras: 0.1, sporadic: 15, ..Recipe::default() };
    let on = |threads: usize, first: Option<Settings>| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mut case = Case::new(recipe.clone());
            first.map(|settings| case.solve(settings, &[]));
            case.auto()
        })
    };
    let alone = on(1, None);
    assert!(alone == on(5, None) && alone == on(2, Some(with_k(8))));
}

#[test]
fn decisions_reassign_the_rows() {
    let mut case = Case::new(three());
    let before = case.auto().strains;
    let decide = |strain: usize, action| Decision { contig: "ref".into(), strain: before[strain].id.clone(), action };
    let mut after = |decisions: &[Decision]| case.solve(Settings::default(), decisions);

    let rejected = after(&[decide(2, Action::Reject)]);
    assert_eq!((rejected.strains.len(), &rejected.candidates[0].id), (2, &before[2].id));
    assert!((rejected.strains.iter().map(|strain| strain.frequency).sum::<f64>() - 1.0).abs() < 1e-6);
    assert_eq!(rejected.strains.iter().map(|strain| strain.rows).sum::<u64>(), 1500);

    let merged = after(&[decide(2, Action::Merge { into: before[1].id.clone() })]).strains;
    assert_eq!((merged.len(), merged[1].rows), (2, before[1].rows + before[2].rows));
    assert!(after(&[decide(2, Action::Reject), decide(2, Action::Promote)]).strains == before);
}

#[test]
fn the_intervals_cover_the_truth_about_95_times_in_100() {
    let mut covered = vec![];
    for seed in 0..60 {
        let mut case = Case::new(Recipe { seed, reads: Some(400), diversity: 0.01, ..three() });
        let strains = case.auto().strains;
        let truths = case.simulation.truth.strains.iter().map(|truth| truth.frequency);
        covered.extend(
            strains.iter().zip(truths).map(|(found, truth)| (found.interval.0..found.interval.1).contains(&truth)),
        );
    }
    let share = covered.iter().filter(|&&covers| covers).count() as f64 / covered.len() as f64;
    assert!((0.9..0.995).contains(&share), "{share}");
}
