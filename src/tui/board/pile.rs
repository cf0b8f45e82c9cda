//! The rows behind the selected strain, in the order that the pile-up shows them.
//!
//! They are gathered only when drawn, and again only when the strain, the order or the anchor changes.

use std::{
    cell::{OnceCell, RefCell},
    cmp::Reverse,
    collections::BTreeMap,
};

use super::Board;
use crate::{
    sample::{Row, Span, Strand},
    tui::scroll::Scroll,
};

/// In each order the rows that cover the anchor come first, and then those nearest to it.
/// None puts a row first for having the strain's allele, which would flatter the strain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Order {
    /// Those that span most of the sites that set the strain apart.
    #[default]
    Linkage,
    Position,
    Misfit,
}

impl Order {
    pub fn next(self) -> Self {
        match self {
            Self::Linkage => Self::Position,
            Self::Position => Self::Misfit,
            Self::Misfit => Self::Linkage,
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Linkage => "best linked first",
            Self::Position => "by position",
            Self::Misfit => "worst fit first",
        }
    }
}

#[derive(Default)]
pub struct Pile {
    pub order: Order,
    /// Show the rows that no strain took, in place of the strain's.
    pub unassigned: bool,
    pub anchor: u32,
    /// An index into the ordered rows.
    pub cursor: usize,
    pub scroll: Scroll,
    rows: OnceCell<Vec<usize>>,
    tallies: RefCell<Option<(u32, Vec<Tally>)>>,
}

/// The rows that show one cell at a position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub cell: u8,
    pub rows: usize,
    pub forward: usize,
    pub reverse: usize,
}

impl Pile {
    pub fn gather_at(&mut self, anchor: u32) {
        *self = Self { order: self.order, unassigned: self.unassigned, anchor, ..Self::default() };
    }
}

impl Board {
    /// Indices into the contig's rows.
    pub fn piled_rows(&self) -> &[usize] {
        self.pile.rows.get_or_init(|| {
            let Some(contig) = self.rows() else { return Vec::new() };
            let assignments = &self.population().assignments;
            let wanted = (!self.pile.unassigned).then_some(self.strain);
            let telling: Vec<u32> = self.evidence().iter().map(|evidence| evidence.variant.position.0).collect();
            let mut rows: Vec<usize> =
                (0..assignments.len()).filter(|&row| assignments[row].strain.map(usize::from) == wanted).collect();
            rows.sort_by_cached_key(|&index| {
                let row = contig.rows.get(index);
                let merit = match self.pile.order {
                    Order::Linkage => spanned(row, &telling),
                    Order::Position => 0,
                    Order::Misfit => assignments[index].mec as usize,
                };
                let start = row.segments.first().map(|segment| segment.span.start);
                (distance(row, self.pile.anchor), Reverse(merit), start)
            });
            rows
        })
    }

    /// Selects a row's strain, and puts the cursors on the row.
    pub fn show_row(&mut self, row: usize) {
        let strain = self.population().assignments[row].strain;
        self.change_display(|display| display.protein = false);
        self.select(strain.map_or(self.strain, usize::from));
        self.pile.unassigned = strain.is_none();
        let covers = |position: &u32| self.rows().is_some_and(|it| it.rows.get(row).segment_at(*position).is_some());
        if !covers(&self.position()) {
            self.jump(self.sheet.positions.iter().position(covers).unwrap_or(self.column));
        }
        self.pile.cursor = self.piled_rows().iter().position(|&piled| piled == row).unwrap_or(0);
    }

    /// What the piled rows show under the cursor, the commonest first.
    pub fn tallies(&self) -> Vec<Tally> {
        let position = self.position();
        let mut kept = self.pile.tallies.borrow_mut();
        kept.take_if(|(at, _)| *at != position);
        kept.get_or_insert_with(|| (position, self.count_cells(position))).1.clone()
    }

    fn count_cells(&self, position: u32) -> Vec<Tally> {
        let Some(contig) = self.rows() else { return Vec::new() };
        let mut tallies = BTreeMap::new();
        for row in self.piled_rows().iter().map(|&row| contig.rows.get(row)) {
            if let Some((segment, cell)) = row.segment_at(position).zip(contig.cell(row, position)) {
                let tally = tallies.entry(cell).or_insert(Tally { cell, ..Tally::default() });
                tally.rows += 1;
                tally.forward += usize::from(matches!(segment.strand, Strand::Forward | Strand::Both));
                tally.reverse += usize::from(matches!(segment.strand, Strand::Reverse | Strand::Both));
            }
        }
        let mut tallies: Vec<Tally> = tallies.into_values().collect();
        tallies.sort_by_key(|tally| Reverse(tally.rows));
        tallies
    }
}

fn distance(row: Row<'_>, position: u32) -> Option<u32> {
    let to = |span: Span| span.start.saturating_sub(position).max((position + 1).saturating_sub(span.end));
    row.segments.iter().map(|segment| to(segment.span)).min()
}

fn spanned(row: Row<'_>, ascending: &[u32]) -> usize {
    let before = |end: u32| ascending.partition_point(|&position| position < end);
    row.segments.iter().map(|segment| before(segment.span.end) - before(segment.span.start)).sum()
}
