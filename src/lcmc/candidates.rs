//! Where one more representative might go.
//!
//! A group that hides another shows it as minority categories that occur together. Each candidate is the consensus of
//! a group's rows that carry one such category. Two rankings choose the categories: how many rows carry it, which finds
//! an even split, and how much worse than their group those rows fit, which finds a few rows that are far off.

use std::cmp::Reverse;

use ndarray::{Array2, aview1};

use super::{groups::vote, partition::Partition};
use crate::matrix::kernels::LANES;

/// Two passes of the distance kernel.
const CANDIDATES: usize = 2 * LANES;
/// A consensus of this many distinct rows is near enough for polishing to finish.
const VOTERS: usize = 48;
/// Categories that travel together give one candidate between them, so each ranking lists many more than it needs.
const SHORTLIST: usize = 32 * CANDIDATES;

/// A category that some of a group's rows have, and its representative has not.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Minority {
    group: u32,
    column: u32,
    category: u8,
    carriers: i64,
    /// How many more mismatches its carriers have than as many average rows of the group.
    excess: i64,
}

/// Candidate representatives, one a row. There are none when the fit is perfect.
pub fn propose(partition: &Partition) -> Array2<u8> {
    let misfitting = misfitting_rows(partition);
    let minorities = minorities(partition, &misfitting);
    let mut rankings = [ranked(&minorities, |m| m.carriers), ranked(&minorities, |m| m.excess)].map(Vec::into_iter);
    let mut found: Vec<(u32, Vec<u8>)> = vec![];
    for turn in 0..CANDIDATES - 1 {
        let is_new =
            |m: &Minority| !found.iter().any(|(from, c)| *from == m.group && c[m.column as usize] == m.category);
        if let Some(minority) = rankings[turn % 2].find(is_new) {
            found.push((minority.group, carriers_consensus(partition, &misfitting[minority.group as usize], minority)));
        }
    }
    let all: Vec<_> =
        found.into_iter().map(|(_, candidate)| candidate).chain(partition.worst_row_completed()).collect();
    let mut candidates = Array2::zeros((all.len(), partition.matrix().columns()));
    candidates.outer_iter_mut().zip(&all).for_each(|(mut row, candidate)| row.assign(&aview1(candidate)));
    candidates
}

/// For each group, its distinct rows that have a mismatch.
fn misfitting_rows(partition: &Partition) -> Vec<Vec<usize>> {
    let mut rows = vec![vec![]; partition.k()];
    for (row, (&group, &misfit)) in partition.groups().of_row().iter().zip(partition.misfits()).enumerate() {
        if misfit > 0 {
            rows[group as usize].push(row);
        }
    }
    rows
}

fn minorities(partition: &Partition, misfitting: &[Vec<usize>]) -> Vec<Minority> {
    let (matrix, layout) = (partition.matrix(), partition.matrix().layout());
    let mut minorities = vec![];
    for (group, rows) in misfitting.iter().enumerate().filter(|(_, rows)| !rows.is_empty()) {
        let (mut by_term, mut mec) = (vec![0; layout.terms()], 0);
        for &row in rows {
            let mismatches = i64::from(partition.misfits()[row]) * i64::from(matrix.weights()[row]);
            matrix.tally(row, mismatches, &mut by_term);
            mec += mismatches;
        }
        let (mismatches, counts) = (layout.cell_sums(&by_term), partition.groups().counts(layout, group));
        let mean_misfit = mec as f64 / partition.groups().sizes()[group] as f64;
        for (column, held) in partition.representative(group).into_iter().enumerate() {
            for (category, cell) in (0..=u8::MAX).zip(layout.cells_of(column)) {
                let carriers = i64::from(counts[cell]);
                if category != held && carriers > 0 {
                    let excess = mismatches[cell] - (mean_misfit * carriers as f64) as i64;
                    minorities.push(Minority {
                        group: group as u32,
                        column: column as u32,
                        category,
                        carriers,
                        excess,
                    });
                }
            }
        }
    }
    minorities
}

fn ranked(minorities: &[Minority], score: impl Fn(&Minority) -> i64) -> Vec<Minority> {
    let mut order: Vec<_> = minorities.iter().zip(0_u32..).map(|(m, index)| (Reverse(score(m)), index)).collect();
    if order.len() > SHORTLIST {
        order.select_nth_unstable(SHORTLIST);
        order.truncate(SHORTLIST);
    }
    order.sort_unstable();
    order.into_iter().map(|(_, index)| minorities[index as usize]).collect()
}

fn carriers_consensus(partition: &Partition, rows: &[usize], minority: Minority) -> Vec<u8> {
    let (matrix, layout) = (partition.matrix(), partition.matrix().layout());
    let mut by_term = vec![0; layout.terms()];
    let carriers = rows.iter().filter(|&&row| matrix.carries(row, minority.column as usize, minority.category));
    for &row in carriers.take(VOTERS) {
        matrix.tally(row, matrix.weights()[row] as i32, &mut by_term);
    }
    let mut consensus = partition.representative(minority.group as usize);
    vote(layout, &layout.cell_sums(&by_term), &mut consensus);
    consensus
}
