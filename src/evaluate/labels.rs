//! The paper's accuracy and size-weighted precision, recall and F1.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::cheapest_matching;
use crate::analysis::Outcome;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct LabelScores {
    /// The rows that have a label. One that is unassigned or filtered counts as missed.
    pub rows: u64,
    pub true_k: usize,
    pub found_k: usize,
    pub accuracy: f64,
    pub precision: f64,
    pub recall: f64,
    pub f1: f64,
    pub groups: Vec<Group>,
}

/// The rows of one label.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Group {
    pub label: String,
    pub rows: u64,
    pub strain: Option<String>,
    pub precision: f64,
    pub recall: f64,
    pub f1: f64,
}

/// `labels` maps a row's name to its label. Nothing, if no row has one.
pub fn score_labels(outcome: &Outcome, labels: &FxHashMap<&str, &str>) -> Option<LabelScores> {
    let strains: Vec<_> = outcome.strains().map(|(_, strain)| strain.name.as_str()).collect();
    let (mut rows, mut first) = (Vec::new(), 0);
    let mut unseen = labels.clone();
    for population in &outcome.populations {
        for (name, assignment) in population.row_names.iter().zip(&population.assignments) {
            unseen.remove(name);
            rows.extend(
                labels.get(name).map(|&label| (label, assignment.strain.map(|index| first + usize::from(index)))),
            );
        }
        first += population.strains.len();
    }
    // A filtered record may share its name with a row that was kept.
    let filtered = outcome.filtered.iter().flat_map(|group| group.names.iter());
    rows.extend(filtered.filter_map(|name| Some((unseen.remove(name)?, None))));
    score(&rows, &strains)
}

/// Each row is a label, and an index into `strains`.
fn score(rows: &[(&str, Option<usize>)], strains: &[&str]) -> Option<LabelScores> {
    let mut tallies: BTreeMap<&str, (u64, Vec<u64>)> = BTreeMap::new();
    for &(label, strain) in rows {
        let (size, by_strain) = tallies.entry(label).or_insert_with(|| (0, vec![0; strains.len()]));
        *size += 1;
        strain.into_iter().for_each(|index| by_strain[index] += 1);
    }
    let tallies: Vec<_> = tallies.into_iter().map(|(label, (size, by_strain))| (label, size, by_strain)).collect();
    let claimed: Vec<u64> =
        (0..strains.len()).map(|strain| tallies.iter().map(|tally| tally.2[strain]).sum()).collect();
    let partners = cheapest_matching(tallies.len(), strains.len(), |label, strain| -(tallies[label].2[strain] as i64));
    let group = |((label, size, by_strain), partner): ((&str, u64, Vec<u64>), Option<usize>)| {
        let partner = partner.filter(|&strain| by_strain[strain] > 0);
        let (right, claimed) = partner.map_or((0.0, 1.0), |strain| (by_strain[strain] as f64, claimed[strain] as f64));
        Group {
            label: label.to_owned(),
            rows: size,
            strain: partner.map(|strain| strains[strain].to_owned()),
            precision: right / claimed,
            recall: right / size as f64,
            f1: 2.0 * right / (claimed + size as f64),
        }
    };
    let groups: Vec<_> = tallies.into_iter().zip(partners).map(group).collect();
    let weighted =
        |of: fn(&Group) -> f64| groups.iter().map(|it| of(it) * it.rows as f64).sum::<f64>() / rows.len() as f64;
    let (precision, recall, f1) = (weighted(|it| it.precision), weighted(|it| it.recall), weighted(|it| it.f1));
    // Recall weighted by size is the share of rows that are right.
    let (accuracy, rows, true_k, found_k) = (recall, rows.len() as u64, groups.len(), strains.len());
    (rows > 0).then_some(LabelScores { rows, true_k, found_k, accuracy, precision, recall, f1, groups })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scores_agree_with_a_case_worked_on_paper() {
        // A: 4 rows in x, 1 in y, 1 unassigned. B: 1 in x, 2 in y. C: 1 in y, and no strain left for it.
        let counts = [
            ("A", Some(0), 4),
            ("A", Some(1), 1),
            ("A", None, 1),
            ("B", Some(0), 1),
            ("B", Some(1), 2),
            ("C", Some(1), 1),
        ];
        let rows: Vec<_> = counts.iter().flat_map(|&(label, strain, count)| vec![(label, strain); count]).collect();
        let scores = score(&rows, &["x", "y"]).unwrap();
        let partners: Vec<_> = scores.groups.iter().map(|group| group.strain.as_deref()).collect();
        assert_eq!(partners, [Some("x"), Some("y"), None]);
        let expected = [0.6, 0.6 * 0.8 + 0.3 * 0.5, 0.6 * 8.0 / 11.0 + 0.3 * 4.0 / 7.0];
        for (found, expected) in [scores.accuracy, scores.precision, scores.f1].into_iter().zip(expected) {
            assert!((found - expected).abs() < 1e-12, "{found} for {expected}");
        }
    }
}
