//! Which rows belong to which strain, and the frequencies that follow.

use ndarray::Array2;

use crate::matrix::Matrix;
use crate::sample::Pattern;

/// The normal quantile of a two-sided 95% interval.
const Z_95: f64 = 1.96;

/// One strain's part of the rows.
#[derive(Clone, Debug, Default)]
pub struct Group {
    pub frequency: f64,
    /// How many rows of certain origin would tell the frequency as well as the real ones do.
    pub effective_rows: f64,
    /// Each row that may be its own, with the probability that it is.
    pub shares: Vec<(u32, f32)>,
}

impl Group {
    /// Wilson's score interval, which holds up for the few rows of a rare strain.
    pub fn interval(&self) -> (f64, f64) {
        let (share, weight) = (self.frequency, Z_95 * Z_95 / self.effective_rows.max(1.0));
        let centre = (share + weight / 2.0) / (1.0 + weight);
        let half = (weight * share * (1.0 - share).max(0.0) + weight * weight / 4.0).sqrt() / (1.0 + weight);
        ((centre - half).clamp(0.0, share), (centre + half).max(share).min(1.0))
    }

    pub fn absorb(&mut self, other: Self) {
        self.frequency += other.frequency;
        self.effective_rows = self.effective_rows.max(other.effective_rows);
        self.shares.extend(other.shares);
        self.shares.sort_by_key(|&(row, _)| row);
        self.shares.dedup_by(|later, earlier| {
            let same_row = later.0 == earlier.0;
            earlier.1 += if same_row { later.1 } else { 0.0 };
            same_row
        });
    }
}

/// Each row's distance from each pattern.
pub struct Mismatches<'a> {
    by_pattern: Vec<Vec<i32>>,
    distinct_of: &'a [u32],
}

impl<'a> Mismatches<'a> {
    pub fn new(matrix: &'a Matrix, patterns: &[Pattern]) -> Self {
        let table = Array2::from_shape_fn((patterns.len(), matrix.columns()), |(strain, site)| patterns[strain][site]);
        Self { by_pattern: matrix.mismatches(table.view()), distinct_of: matrix.distinct_of() }
    }

    pub fn of(&self, row: usize, pattern: usize) -> u32 {
        self.by_pattern[pattern][self.distinct_of[row] as usize] as u32
    }
}

/// Gives each row that observes a site wholly to the nearest pattern, and to the first of equals as the paper does.
pub fn nearest_groups(matrix: &Matrix, patterns: &[Pattern], observed: &[u32]) -> Vec<Group> {
    let mismatches = Mismatches::new(matrix, patterns);
    let mut groups = vec![Group::default(); patterns.len()];
    for row in (0..matrix.rows()).filter(|&row| observed[row] > 0 || patterns.len() == 1) {
        if let Some(nearest) = (0..patterns.len()).min_by_key(|&pattern| mismatches.of(row, pattern)) {
            groups[nearest].shares.push((row as u32, 1.0));
        }
    }
    let assigned = groups.iter().map(|group| group.shares.len()).sum::<usize>().max(1) as f64;
    for group in &mut groups {
        (group.frequency, group.effective_rows) = (group.shares.len() as f64 / assigned, assigned);
    }
    groups
}
