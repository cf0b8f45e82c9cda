//! The paper's U, with each group's counts kept up to date as rows move.

use ndarray::{Array2, Axis};

use crate::matrix::{Layout, Matrix, kernels};

/// The group of a row that is in none yet.
const NO_GROUP: u32 = u32::MAX;

#[derive(Clone)]
pub struct Groups {
    /// The group of each distinct row.
    of_row: Vec<u32>,
    /// For each group and term, how many of its rows have it.
    tallies: Array2<i32>,
    sizes: Vec<i64>,
}

impl Groups {
    /// `k` empty groups.
    pub fn new(matrix: &Matrix, k: usize) -> Self {
        let tallies = Array2::zeros((k, matrix.layout().terms()));
        Self { of_row: vec![NO_GROUP; matrix.distinct_rows()], tallies, sizes: vec![0; k] }
    }

    pub fn of_row(&self) -> &[u32] {
        &self.of_row
    }

    pub fn sizes(&self) -> &[i64] {
        &self.sizes
    }

    pub fn first_empty(&self) -> Option<usize> {
        self.sizes.iter().position(|&size| size == 0)
    }

    /// How many of a group's rows were observed to have each cell.
    pub fn counts(&self, layout: &Layout, group: usize) -> Vec<i32> {
        layout.cell_sums(self.tallies.row(group).to_slice().unwrap_or_default())
    }

    /// Moves each row to its group in `wanted`, and marks in `changed` the groups that won or lost one.
    pub fn move_to(&mut self, matrix: &Matrix, wanted: &[u32], changed: &mut [bool]) {
        for (row, (now, &wanted)) in self.of_row.iter_mut().zip(wanted).enumerate() {
            if *now == wanted {
                continue;
            }
            let weight = matrix.weights()[row] as i32;
            for (group, amount) in [(std::mem::replace(now, wanted), -weight), (wanted, weight)] {
                if group != NO_GROUP {
                    let group = group as usize;
                    matrix.tally(row, amount, self.tallies.row_mut(group).into_slice().unwrap_or_default());
                    self.sizes[group] += i64::from(amount);
                    changed[group] = true;
                }
            }
        }
    }

    pub fn push_empty(&mut self) {
        self.tallies = with_row(&self.tallies, &vec![0; self.tallies.ncols()]);
        self.sizes.push(0);
    }

    /// Later groups move up, and the group's own rows are left in none.
    pub fn remove(&mut self, group: usize) {
        self.tallies.remove_index(Axis(0), group);
        self.sizes.remove(group);
        let removed = group as u32;
        for now in self.of_row.iter_mut().filter(|now| **now != NO_GROUP) {
            *now = if *now == removed { NO_GROUP } else { *now - u32::from(*now > removed) };
        }
    }
}

/// `array` with one more row.
pub fn with_row<T: Copy + Default>(array: &Array2<T>, row: &[T]) -> Array2<T> {
    let mut longer = Array2::default((array.nrows() + 1, array.ncols()));
    let (mut old, mut new) = longer.view_mut().split_at(Axis(0), array.nrows());
    old.assign(array);
    new.assign(&ndarray::aview1(row));
    longer
}

/// The U step (Proposition 1): for each row the first of the nearest groups, and its distance.
pub fn nearest<T: Copy + Ord>(distances: &[impl AsRef<[T]>]) -> (Vec<u32>, Vec<T>) {
    let mut least = distances.first().map(|first| first.as_ref().to_vec()).unwrap_or_default();
    let mut groups = vec![0; least.len()];
    for (group, distances) in (0..).zip(distances).skip(1) {
        kernels::keep_nearer(group, distances.as_ref(), &mut least, &mut groups);
    }
    (groups, least)
}

/// The first of the rows that fit worst, unless all fit perfectly.
pub fn worst_row<T: Copy + Ord + Default>(misfits: &[T]) -> Option<usize> {
    let worst = misfits.iter().copied().max().filter(|&worst| worst > T::default())?;
    misfits.iter().position(|&misfit| misfit == worst)
}

/// Gives each column of `representative` its commonest category in `counts`, and says whether any changed.
/// A tie keeps what was there, and so does a column that nothing observed.
pub fn vote<T: Copy + PartialOrd>(layout: &Layout, counts: &[T], representative: &mut [u8]) -> bool {
    let mut changed = false;
    for (column, held) in representative.iter_mut().enumerate() {
        let counts = &counts[layout.cells_of(column)];
        for (category, &count) in (0..=u8::MAX).zip(counts) {
            if count > counts[usize::from(*held)] {
                *held = category;
                changed = true;
            }
        }
    }
    changed
}
