//! A track for each strain with a mark at each mutation, named where the names have room.

use super::{
    Frame,
    axis::{Axis, STROKE},
    draw::{self, Anchor, BLUE, Canvas, FAINT, GREEN, INK, ORANGE, PURPLE, VERMILION},
};
use crate::{
    analysis::Population,
    export::labels,
    sample::Span,
    strains::{Allele, Strain},
    words::shortened,
};

const HALF_HEIGHT: f64 = 5.0;
const THINNEST_MARK: f64 = 1.2;
const LONGEST_NAME: usize = 16;

/// Shapes tell the kinds of mutation apart without their colours.
#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Tick(&'static str),
    Deletion,
    Insertion,
    NoEvidence,
}

const BASE_KEY: [(&str, Mark); 7] = [
    ("A", Mark::Tick(GREEN)),
    ("C", Mark::Tick(BLUE)),
    ("G", Mark::Tick(ORANGE)),
    ("T", Mark::Tick(VERMILION)),
    ("deletion", Mark::Deletion),
    ("insertion", Mark::Insertion),
    ("no evidence", Mark::NoEvidence),
];
const TABLE_KEY: [(&str, Mark); 2] = [("another value", Mark::Tick(BLUE)), ("no evidence", Mark::NoEvidence)];

impl Mark {
    /// With the number of positions that it covers.
    fn of(allele: &Allele) -> (Self, u32) {
        match allele {
            Allele::Base(base) => {
                (BASE_KEY.iter().find(|(name, _)| name.starts_with(*base)).map_or(Self::NoEvidence, |key| key.1), 1)
            }
            Allele::Category(_) => (Self::Tick(BLUE), 1),
            Allele::Deletion(length) => (Self::Deletion, *length),
            Allele::Insertion(_) => (Self::Insertion, 1),
        }
    }

    fn draw(self, canvas: &mut Canvas, (left, right): (f64, f64), y: f64) {
        let middle = left.midpoint(right);
        let at_least = |width: f64| (left.min(middle - width / 2.0), right.max(middle + width / 2.0));
        match self {
            Self::Tick(colour) => canvas.rectangle(at_least(THINNEST_MARK), (y - HALF_HEIGHT, y + HALF_HEIGHT), colour),
            Self::Deletion => canvas.rectangle(at_least(3.0 * THINNEST_MARK), (y - 1.8, y + 1.8), INK),
            Self::Insertion => canvas.dot((middle, y), 2.0, PURPLE, false),
            Self::NoEvidence => canvas.rectangle((left, right), (y - HALF_HEIGHT, y + HALF_HEIGHT), FAINT),
        }
    }
}

pub fn draw(canvas: &mut Canvas, frame: Frame, population: &Population) {
    let region = covered(population);
    // Position p, counted from 1, fills the axis from p − ½ to p + ½.
    let axis = Axis::linear(f64::from(region.start) + 0.5, f64::from(region.end) + 0.5, (frame.left, frame.right));
    let is_nucleotides = population.alphabet.is_nucleotides();
    axis.draw_below(canvas, frame, if is_nucleotides { "Position" } else { "Column" }, |position| position.to_string());
    for (index, strain) in population.strains.iter().enumerate() {
        track(canvas, frame, &axis, frame.row(index, population.strains.len()), population, strain);
    }
    let (mut x, y) = (frame.left, frame.bottom + 44.0);
    for (name, mark) in if is_nucleotides { &BASE_KEY[..] } else { &TABLE_KEY } {
        mark.draw(canvas, (x, x + 4.0), y);
        canvas.text((x + 8.0, y), Anchor::Start, name);
        x += 18.0 + 0.5 * draw::FONT_SIZE * name.len() as f64;
    }
}

/// From the first position that some row observes to the last.
fn covered(population: &Population) -> Span {
    let (depth, start) = (&population.depth, population.region.start);
    let ends = depth.iter().position(|&rows| rows > 0).zip(depth.iter().rposition(|&rows| rows > 0));
    ends.map_or(population.region, |(first, last)| Span::new(start + first as u32, start + last as u32 + 1))
}

fn track(canvas: &mut Canvas, frame: Frame, axis: &Axis, y: f64, population: &Population, strain: &Strain) {
    let place = |position: u32| axis.place(f64::from(position) + 0.5).clamp(frame.left, frame.right);
    let extent = |start: u32, length: u32| (place(start), place(start + length));
    canvas.line((frame.left, y), (frame.right, y), "#aaa", STROKE);
    let (unknown, mut start) = (population.alphabet.unknown(), population.region.start);
    for run in strain.haplotype.cells.chunk_by(|a, b| (*a == unknown) == (*b == unknown)) {
        if run[0] == unknown {
            Mark::NoEvidence.draw(canvas, extent(start, run.len() as u32), y);
        }
        start += run.len() as u32;
    }
    let mut names = Vec::new();
    for (variant, name) in strain.mutations.iter().zip(labels::variants(population, &strain.mutations)) {
        let (mark, length) = Mark::of(&variant.to);
        let (left, right) = extent(variant.position.0, length);
        mark.draw(canvas, (left, right), y);
        let name = shortened(&name, LONGEST_NAME);
        let half = draw::LETTER_WIDTH * draw::SMALL_FONT_SIZE * (name.chars().count() + 1) as f64 / 2.0;
        names.push((left.midpoint(right).clamp(frame.left + half, frame.right - half), half, name));
    }
    // A track with only some of its names would mislead.
    if names.windows(2).all(|pair| pair[0].0 + pair[0].1 <= pair[1].0 - pair[1].1) {
        names.iter().for_each(|(x, _, name)| canvas.small_text((*x, y - 2.0 * HALF_HEIGHT), Anchor::Middle, name));
    }
}
