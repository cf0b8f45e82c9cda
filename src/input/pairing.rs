//! Checks that reads which share a name are mates, since two files of single reads may number theirs alike.

use rustc_hash::FxHashMap;

use super::error::{Result, refuse};

/// Enough pairs to tell, at most and at least.
const MOST_PAIRS: usize = 1000;
const LEAST_PAIRS: usize = 40;
/// Mates face each other, and half of unrelated reads do not.
const MOST_ON_ONE_STRAND: f64 = 0.3;

#[derive(Default)]
pub(super) struct Pairing {
    /// Whether each of the first reads is reversed.
    firsts: FxHashMap<String, bool>,
    pairs: usize,
    on_one_strand: usize,
}

impl Pairing {
    pub fn see(&mut self, name: &str, number: u8, reverse: bool) {
        if number == 1 && self.firsts.len() + self.pairs < MOST_PAIRS {
            self.firsts.insert(name.to_owned(), reverse);
        } else if let Some(first) = (number == 2).then(|| self.firsts.remove(name)).flatten() {
            self.pairs += 1;
            self.on_one_strand += usize::from(first == reverse);
        }
    }

    pub fn check(&self) -> Result<()> {
        let Self { pairs, on_one_strand, .. } = *self;
        if pairs >= LEAST_PAIRS && on_one_strand as f64 > MOST_ON_ONE_STRAND * pairs as f64 {
            refuse!(
                "reads that share a name are no mates: {on_one_strand} of the first {pairs} pairs lie on one strand; \
                 if they are single reads, join the files into one with cat"
            );
        }
        Ok(())
    }
}
