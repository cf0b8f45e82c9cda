//! The molecules that reach the sequencer: where each lies, and what it carries.

use std::f64::consts::TAU;

use rand::{RngExt, seq::IndexedRandom};

use super::{Random, Recipe, Truth};
use crate::sample::{DELETED, Span};

/// Mean and standard deviation.
const FRAGMENT_LENGTH: (f64, f64) = (650.0, 30.0);
const LONG_READ_LENGTH: (f64, f64) = (5000.0, 500.0);

/// A column of a sequence's alignment to the reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Aligned(u8),
    Inserted(u8),
    Deleted,
}

impl Unit {
    pub fn base(self) -> Option<u8> {
        match self {
            Self::Aligned(base) | Self::Inserted(base) => Some(base),
            Self::Deleted => None,
        }
    }

    pub fn takes_position(self) -> bool {
        !matches!(self, Self::Inserted(_))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub span: Span,
    /// The part that shows the virus. The rest shows a primer, and so the reference.
    pub insert: Span,
}

/// A place for each row, by ascending start.
pub fn places(recipe: &Recipe, truth: &Truth, random: &mut Random) -> Vec<Place> {
    let mut places: Vec<_> = (0..recipe.rows()).map(|_| place(recipe, truth, random)).collect();
    places.sort_by_key(|place| place.span.start);
    places
}

fn place(recipe: &Recipe, truth: &Truth, random: &mut Random) -> Place {
    if let Some(amplicon) = truth.amplicons.choose(random) {
        return Place { span: amplicon.0, insert: amplicon.insert() };
    }
    let (mean, deviation) = if recipe.long { LONG_READ_LENGTH } else { FRAGMENT_LENGTH };
    let drawn = (mean + deviation * standard_normal(random)).max(mean / 2.0) as u32;
    let length = if recipe.genomes { recipe.length } else { drawn.min(recipe.length) };
    let start = random.random_range(0..=recipe.length - length);
    let span = Span::new(start, start + length);
    Place { span, insert: span }
}

/// By the Box-Muller transform.
fn standard_normal(random: &mut Random) -> f64 {
    (-2.0 * (1.0 - random.random::<f64>()).ln()).sqrt() * (TAU * random.random::<f64>()).cos()
}

pub struct Template {
    pub units: Vec<Unit>,
    /// An index into the true strains; none for a chimera.
    pub strain: Option<usize>,
}

impl Template {
    pub fn draw(place: Place, recipe: &Recipe, truth: &Truth, random: &mut Random) -> Self {
        let Place { span, insert } = place;
        let left = truth.draw_strain(random);
        let (right, joint) = match random.random_bool(recipe.chimeras) {
            true => (truth.draw_strain(random), random.random_range(insert.positions())),
            false => (left, insert.end),
        };
        let primer =
            |from: u32, to: u32| truth.reference[from as usize..to as usize].iter().map(|&base| Unit::Aligned(base));
        let mut units = Vec::with_capacity(span.len());
        units.extend(primer(span.start, insert.start));
        copy(truth, left, Span::new(insert.start, joint), &mut units, random);
        copy(truth, right, Span::new(joint, insert.end), &mut units, random);
        units.extend(primer(insert.end, span.end));
        Self { units, strain: (left == right).then_some(left) }
    }
}

/// Appends a stretch of a strain, with the sporadic variants that this molecule happens to have.
fn copy(truth: &Truth, strain: usize, span: Span, units: &mut Vec<Unit>, random: &mut Random) {
    let haplotype = &truth.strains[strain].haplotype;
    let mut insertions = &haplotype.insertions[haplotype.insertions.partition_point(|it| it.after.0 < span.start)..];
    let mut sporadic = &truth.sporadic[truth.sporadic.partition_point(|it| it.position < span.start)..];
    for position in span.positions() {
        let mut cell = haplotype.cells[position as usize];
        if let [variant, rest @ ..] = sporadic
            && variant.position == position
        {
            sporadic = rest;
            if random.random_bool(variant.frequency) {
                cell = variant.base;
            }
        }
        units.push(if cell == DELETED { Unit::Deleted } else { Unit::Aligned(cell) });
        if let [insertion, rest @ ..] = insertions
            && insertion.after.0 == position
        {
            insertions = rest;
            units.extend(insertion.bases.bytes().map(Unit::Inserted));
        }
    }
}
