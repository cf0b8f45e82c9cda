//! Dense matrices for tests, and their sparse form.

use std::sync::Arc;

use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng};

use super::{Matrix, MatrixBuilder};

#[derive(Clone, Debug)]
pub struct Dense {
    /// How many categories every column has.
    pub categories: u8,
    pub rows: Vec<Vec<Option<u8>>>,
}

impl Dense {
    /// A digit is a category and `.` is unobserved. `0110*3` stands for three equal rows.
    pub fn parse(text: &str) -> Self {
        let copies = |word: &str| {
            let (entries, count) = word.split_once('*').unwrap_or((word, "1"));
            let row: Vec<_> = entries.chars().map(|entry| entry.to_digit(10).map(|digit| digit as u8)).collect();
            vec![row; count.parse().unwrap()]
        };
        let rows: Vec<_> = text.split_whitespace().flat_map(copies).collect();
        Self { categories: rows.iter().flatten().flatten().max().map_or(1, |largest| largest + 1), rows }
    }

    /// Copies of random representatives, `sizes[g]` of the g-th. An entry is redrawn with probability `noise`, and
    /// hidden with probability `missing`.
    pub fn planted(sizes: &[usize], columns: usize, noise: f64, missing: f64, seed: u64) -> Self {
        let (categories, mut random, mut rows) = (4, ChaCha8Rng::seed_from_u64(seed), vec![]);
        for &size in sizes {
            let representative: Vec<u8> = (0..columns).map(|_| random.random_range(0..categories)).collect();
            let mut entry = |&category: &u8| {
                let seen = if random.random_bool(noise) { random.random_range(0..categories) } else { category };
                (!random.random_bool(missing)).then_some(seen)
            };
            rows.extend((0..size).map(|_| representative.iter().map(&mut entry).collect()));
        }
        Self { categories, rows }
    }

    pub fn columns(&self) -> usize {
        self.rows.first().map_or(0, Vec::len)
    }

    pub fn sparse(&self) -> Arc<Matrix> {
        let mut builder = MatrixBuilder::new(vec![self.categories; self.columns()]);
        for row in &self.rows {
            let entries: Vec<_> = (0..).zip(row).filter_map(|(column, entry)| Some((column, (*entry)?))).collect();
            let observed: Vec<_> = entries.iter().map(|&(column, _)| column..column + 1).collect();
            builder.push_row(&observed, &entries);
        }
        Arc::new(builder.finish())
    }

    pub fn mismatches<'a>(&self, row: usize, representative: impl IntoIterator<Item = &'a u8>) -> usize {
        self.rows[row].iter().zip(representative).filter(|(entry, held)| entry.is_some_and(|e| e != **held)).count()
    }
}

/// Small noisy matrices of every shape, with some rows equal and some empty.
pub fn small_matrices() -> impl proptest::strategy::Strategy<Value = Dense> {
    use proptest::prelude::*;
    let shape = (prop::collection::vec(1..12_usize, 1..5), 1..14_usize, 0.0..0.5, 0.0..0.7, any::<u64>());
    shape.prop_map(|(sizes, columns, noise, missing, seed)| Dense::planted(&sizes, columns, noise, missing, seed))
}

/// The same cases on every run.
pub fn seeded() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases: 96, rng_seed, failure_persistence: None, ..Default::default() }
}
