//! How near the strains come to the true ones, in sequence and in frequency.

use serde::Serialize;
use thiserror::Error;

use super::cheapest_matching;
use crate::{
    analysis::Population,
    sample::{DELETED, NO_BASE, Span},
};

/// A true strain, with a letter for each position of the contig, or of the region that was analysed.
#[derive(Clone, Debug)]
pub struct Expected {
    pub name: String,
    pub frequency: Option<f64>,
    pub cells: Vec<u8>,
}

impl Expected {
    /// From a FASTA record whose header may hold `freq:0.25` or `freq=0.25`.
    pub fn new(header: &str, cells: Vec<u8>) -> Self {
        let mut words = header.split([' ', '\t', '|', ';']);
        let frequency = words.find_map(|word| word.strip_prefix("freq")?.strip_prefix([':', '='])?.parse::<f64>().ok());
        let name = header.split_whitespace().next().unwrap_or_default().to_owned();
        Self { name, frequency: frequency.filter(|share| share.is_finite() && *share >= 0.0), cells }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct StrainScores {
    pub true_k: usize,
    pub found_k: usize,
    /// True strains that were found without one mismatch.
    pub exact: usize,
    /// Half the summed absolute differences, so from 0 to 1. Nothing unless every true strain has a frequency.
    pub frequency_error: Option<f64>,
    /// One for each true strain, then one for each strain that is left over.
    pub pairs: Vec<Pair>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Pair {
    pub truth: Option<String>,
    pub strain: Option<String>,
    pub true_frequency: Option<f64>,
    pub frequency: Option<f64>,
    /// Positions at which the truth is known and the strain differs, if only by `N`.
    pub mismatches: Option<usize>,
    /// How many of those are `N`.
    pub unknown: Option<usize>,
}

#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error(
    "{name} has {length} letters, but the contig has {contig_length} positions and the region {}: \
     give the true strains aligned to the reference, with - for a deletion and no insertions",
    region.len()
)]
pub struct NotAligned {
    name: String,
    length: usize,
    contig_length: u32,
    region: Span,
}

/// Only the positions in `window`, which lies within the population's region, are compared.
pub fn score_strains(population: &Population, truth: &[Expected], window: Span) -> Result<StrainScores, NotAligned> {
    let strains = &population.strains;
    let mut differences = Vec::new();
    for expected in truth {
        let wanted = &expected.cells[(window.start - origin(population, expected)?) as usize..][..window.len()];
        let skipped = (window.start - population.region.start) as usize;
        differences
            .push(strains.iter().map(|it| difference(wanted, &it.haplotype.cells[skipped..])).collect::<Vec<_>>());
    }
    let shares = shares(truth);
    let partners = cheapest_matching(truth.len(), strains.len(), |expected, found| {
        let apart = shares.as_ref().map_or(0.0, |shares| (shares[expected] - strains[found].frequency).abs());
        cost(differences[expected][found].0, apart)
    });
    let pair = |(index, &partner): (usize, &Option<usize>)| Pair {
        truth: Some(truth[index].name.clone()),
        strain: partner.map(|found| strains[found].name.clone()),
        true_frequency: shares.as_ref().map(|shares| shares[index]),
        frequency: partner.map(|found| strains[found].frequency),
        mismatches: partner.map(|found| differences[index][found].0),
        unknown: partner.map(|found| differences[index][found].1),
    };
    let left_over = strains.iter().enumerate().filter(|(found, _)| !partners.contains(&Some(*found)));
    let left_over = left_over.map(|(_, it)| Pair {
        strain: Some(it.name.clone()),
        frequency: Some(it.frequency),
        ..Pair::default()
    });
    let pairs: Vec<_> = partners.iter().enumerate().map(pair).chain(left_over).collect();
    let error = |pair: &Pair| (pair.true_frequency.unwrap_or(0.0) - pair.frequency.unwrap_or(0.0)).abs() / 2.0;
    Ok(StrainScores {
        true_k: truth.len(),
        found_k: strains.len(),
        exact: pairs.iter().filter(|pair| pair.mismatches == Some(0)).count(),
        frequency_error: shares.map(|_| pairs.iter().map(error).sum()),
        pairs,
    })
}

/// The position of a true strain's first letter.
fn origin(population: &Population, expected: &Expected) -> Result<u32, NotAligned> {
    let (length, contig_length, region) = (expected.cells.len(), population.contig_length, population.region);
    match length {
        _ if length == contig_length as usize => Ok(0),
        _ if length == region.len() => Ok(region.start),
        _ => Err(NotAligned { name: expected.name.clone(), length, contig_length, region }),
    }
}

/// The true frequencies, scaled to sum to one.
fn shares(truth: &[Expected]) -> Option<Vec<f64>> {
    let total = truth.iter().map(|expected| expected.frequency).sum::<Option<f64>>().filter(|&total| total > 0.0)?;
    truth.iter().map(|expected| Some(expected.frequency? / total)).collect()
}

/// The mismatches, and how many of them are `N`.
fn difference(wanted: &[u8], found: &[u8]) -> (usize, usize) {
    let wrong = wanted
        .iter()
        .zip(found)
        .filter(|(wanted, found)| wanted != found && matches!(**wanted, b'A' | b'C' | b'G' | b'T' | DELETED));
    wrong.fold((0, 0), |(all, unknown), (_, &found)| (all + 1, unknown + usize::from(found == NO_BASE)))
}

/// Fewest mismatches in all. Among such matchings, most exact strains, and then the nearest frequencies.
fn cost(mismatches: usize, frequencies_apart: f64) -> i64 {
    ((mismatches as i64) << 32) + (i64::from(mismatches > 0) << 22) + (frequencies_apart * f64::from(1 << 20)) as i64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frequency_is_found_in_the_usual_headers() {
        let read = |header| Expected::new(header, Vec::new()).frequency;
        let headers = ["a freq:0.25|rows:3", "a rows=3;freq=2.5e-1", "frequent", "a freq:NaN"];
        assert_eq!(headers.map(read), [Some(0.25), Some(0.25), None, None]);
    }

    #[test]
    fn no_evidence_is_a_mismatch_and_an_ambiguous_truth_is_none() {
        assert_eq!(difference(b"ACG-RNT", b"ANGAAAC"), (3, 1));
    }
}
