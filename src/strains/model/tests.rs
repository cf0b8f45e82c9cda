//! The vector kernels against a plain model of one read at a time, and their shortcuts against whole passes.

use super::{
    chain::Chain,
    lanes::{FOLDABLE, Lanes, WIDTH},
    mixture::Noise,
    survey::Survey,
    *,
};
use crate::simulate::{Recipe, Simulation};

/// A small chimeric sample with sporadic variants and indels, and its model.
fn fitted() -> ReadModel {
    let recipe = Recipe {
        freqs: vec![0.6, 0.3, 0.1],
        reads: Some(600),
        chimeras: 0.2,
        sporadic: 8,
        indels: 1,
        ..Recipe::default()
    };
    let sample = Simulation::new(&recipe).unwrap().sample();
    let (contig, table) = (&sample.contigs[0], &Tabulated::new(&sample.contigs[0], 0.0));
    let observations = Observations { contig, table, variants: table.variants.as_ref().unwrap() };
    let model = ReadModel::fit(observations, (&[Draft::new(contig, vec![], 1.0)], &[]), &(), &|_| {}).unwrap();
    assert!(model.k() == 3 && model.mixture.noise.iter().flatten().any(|noise| noise.on));
    model
}

fn plain_log_likelihood(problem: &Problem, mixture: &Mixture) -> f64 {
    let frequencies: Vec<f64> = mixture.frequencies.iter().map(|&frequency| frequency.into()).collect();
    let mut sum = 0.0;
    for batch in &problem.reads.batches {
        for lane in 0..batch.rows.len() {
            let mut chances = frequencies.clone();
            for column in &batch.columns {
                let switch = f64::from(mixture.switch_chance(column.gap));
                let noise = mixture.noise[column.site as usize].map(|noise| f64::from(noise.active()));
                let (shown, total) = (usize::from(column.alleles[lane]), chances.iter().sum::<f64>());
                for (strain, chance) in chances.iter_mut().enumerate() {
                    let own = usize::from(mixture.strains[strain][column.site as usize]);
                    let emission = match noise.get(shown) {
                        None => 1.0,
                        Some(_) if shown == own => 1.0 - noise.iter().sum::<f64>() + noise[own],
                        Some(rate) => rate + f64::from(column.slip.lanes().0[lane]),
                    };
                    *chance = ((1.0 - switch) * *chance + switch * total * frequencies[strain]) * emission;
                }
            }
            sum += chances.iter().sum::<f64>().ln();
        }
    }
    sum
}

#[track_caller]
fn assert_near(fast: f64, plain: f64) {
    assert!((fast - plain).abs() < 0.05 + 0.002 * plain.abs(), "{fast} is not {plain}");
}

#[test]
fn the_logarithm_and_the_sum_are_right_in_every_lane() {
    let values = Lanes(std::array::from_fn(|lane| 1e-28 * 7919_f32.powf(lane as f32 / 2.0) * 1e3));
    for (fast, value) in values.ln().0.into_iter().zip(values.0) {
        assert!((fast - value.ln()).abs() < 1e-4, "{value}");
    }
    assert_eq!(Lanes(std::array::from_fn(|lane| (1 << lane) as f32)).sum(), ((1 << WIDTH) - 1) as f32);
}

#[test]
fn folded_logarithms_are_right_up_to_both_limits() {
    let three =
        [Lanes::splat(FOLDABLE.0), Lanes(std::array::from_fn(|lane| lane as f32 + 2.0)), Lanes::splat(FOLDABLE.1)];
    for (fast, lanes) in Lanes::ln_sums(three).into_iter().zip(three) {
        assert!((fast - lanes.0.map(f32::ln).iter().sum::<f32>()).abs() < 1e-3, "{lanes:?}");
    }
}

#[test]
fn the_chain_gives_the_plain_likelihood() {
    let ReadModel { problem, mixture, .. } = fitted();
    let plain = plain_log_likelihood(&problem, &mixture);
    assert!((Chain::new(&problem.reads, &mixture).log_likelihood() - plain).abs() < 0.05);
    assert!((Survey::new(&problem.reads, &mixture).log_likelihood - plain).abs() < 0.05);
}

#[test]
fn the_survey_knows_the_worth_of_every_flip_and_noise() {
    let ReadModel { problem, mixture, .. } = fitted();
    let (survey, before) = (Survey::new(&problem.reads, &mixture), plain_log_likelihood(&problem, &mixture));
    for site in 0..problem.reads.site_count() {
        let strain = site % mixture.k();
        let allele = (mixture.strains[strain][site] + 1) % problem.reads.site(site).alleles() as u8;
        let (mut flipped, flip) = (mixture.clone(), survey.flip(site, strain, allele));
        flipped.strains[strain][site] = allele;
        assert_near(flip.with_noise.into(), plain_log_likelihood(&problem, &flipped) - before);
        if let Some(noisy) = mixture.noise[site].iter().position(|noise| noise.on) {
            flipped.noise[site] = [Noise::default(); 4];
            assert_near(flip.without_noise.into(), plain_log_likelihood(&problem, &flipped) - before);
            let mut quiet = mixture.clone();
            quiet.noise[site][noisy].on = false;
            assert_near(survey.sites[site].noise[noisy].worth.into(), before - plain_log_likelihood(&problem, &quiet));
        }
    }
}

#[test]
fn an_exchange_of_heads_tails_or_a_window_is_found_and_undone() {
    let ReadModel { problem, mixture, .. } = fitted();
    let sites = problem.reads.site_count();
    for exchanged in [0..sites / 3, 2 * sites / 3..sites, sites / 4..3 * sites / 4] {
        let mut crossed = mixture.clone();
        crossings::Swap { strains: (0, 1), sites: exchanged.clone(), gain: 0.0 }.apply(&mut crossed);
        assert_ne!(crossed.strains, mixture.strains);
        let likelihoods = Chain::new(&problem.reads, &crossed).likelihoods();
        let undoes = |swap: &crossings::Swap| {
            let mut undone = crossed.clone();
            swap.apply(&mut undone);
            swap.gain > 0.0 && undone.strains == mixture.strains
        };
        assert!(problem.swaps(&crossed, &likelihoods).iter().any(undoes), "{exchanged:?}");
    }
}

#[test]
fn a_lone_variant_must_stand_above_the_background_and_linked_ones_need_not() {
    use background::{Background, Block};
    // A hundred variants from 1% up, their number above a frequency falling with its square.
    let strays: Vec<f64> = (0..100).rev().map(|rank| 0.01 * (100.0 / f64::from(rank + 1)).sqrt()).collect();
    let background = Background { strays, positions: 30_000, error_rate: 0.001 };
    let chance = |blocks: &[Block], frequency: f64| background.chance_of(blocks, frequency, 1000.0 * frequency);
    let lone = Block { events: 1, length: 0 };
    assert_eq!(chance(&[lone], 0.02), 1.0);
    assert!(chance(&[lone; 3], 0.45) < 1e-4);
    assert!(chance(&[Block { events: 6, length: 300 }], 0.02) < 1e-4);
    assert_eq!(Background { strays: vec![0.02], ..background }.chance_of(&[lone], 0.02, 20.0), 0.0);
}
