//! The columns that are in view, and where each lies on the screen.

use std::ops::Range;

use ratatui::{layout::Rect, style::Style};

use super::{
    alignment,
    pen::{Pen, after, slice},
};
use crate::tui::{board::Board, state::Target};

/// From this height on, a second line of ruler is worth a strain's place.
const TALL: usize = 16;
/// A few columns spread out, but not so far that the eye loses the row.
const SPREAD: usize = 8;

pub struct Grid {
    /// The width of the names at the left.
    pub gutter: usize,
    pub cell: usize,
    /// Labels alternate between two lines, so that columns can be half as wide.
    pub staggered: bool,
    pub columns: Range<usize>,
}

impl Grid {
    pub fn new(board: &Board, area: Rect) -> Self {
        let (width, total) = (usize::from(area.width), board.sheet.positions.len());
        let gutter = (width / 5).clamp(15, 30).min(width / 2);
        let room = width - gutter;
        let tall = usize::from(area.height) >= alignment::full_height(board).min(TALL);
        let (cell, staggered) = match board.sheet.label_width {
            None => (1, false),
            Some(label) if (label + 1) * total <= room => ((room / total.max(1)).min(SPREAD).max(label + 1), false),
            Some(label) if tall && board.population().alphabet.is_nucleotides() => {
                ((label + 1).div_ceil(2).max(3), true)
            }
            Some(label) => (label + 1, false),
        };
        // A staggered label overhangs its column.
        let fitting = (room.saturating_sub(2 * usize::from(staggered)) / cell).max(1);
        Self { gutter, cell, staggered, columns: board.scrolls.columns.leap(board.column, fitting, total) }
    }

    pub fn ruler_lines(&self) -> usize {
        1 + usize::from(self.staggered)
    }

    pub fn name(&self, line: Rect) -> Rect {
        slice(line, 0, self.gutter.saturating_sub(1))
    }

    pub fn field(&self, area: Rect) -> Rect {
        after(area, self.gutter)
    }

    fn start(&self, column: usize) -> usize {
        self.gutter + (column - self.columns.start) * self.cell
    }

    /// Where a column's letter stands.
    pub fn centre(&self, column: usize) -> usize {
        self.start(column) + self.cell.saturating_sub(2).div_ceil(2)
    }

    pub fn place(&self, line: Rect, column: usize) -> Rect {
        slice(line, self.start(column), self.cell)
    }

    /// The space between a column's letter and the one before, where there is any.
    pub fn gap_before(&self, line: Rect, column: usize) -> Rect {
        slice(line, self.start(column), self.centre(column) - self.start(column))
    }

    /// A base with its suffix starts at the centre; a word is centred.
    pub fn put(&self, pen: &mut Pen, line: Rect, column: usize, text: &str, style: Style, word: bool) {
        let room = self.cell.saturating_sub(1).max(1);
        let start = match word {
            true => self.start(column) + room.saturating_sub(pen.width(text)).div_ceil(2),
            false => self.centre(column),
        };
        let end = self.start(column) + if word { room } else { self.cell };
        pen.put(slice(line, start, end.saturating_sub(start)), text, style);
    }

    /// Shows the cursor on a line.
    pub fn point(&self, pen: &mut Pen, line: Rect, column: usize, word: bool) {
        if self.columns.contains(&column) {
            let wide = self.cell >= 3 && !word;
            let place = if wide { slice(line, self.centre(column) - 1, 3) } else { self.place(line, column) };
            let colour = pen.buffer.cell((line.x + self.centre(column) as u16, line.y)).map(|cell| cell.fg);
            pen.restyle(place, Style::new().fg(colour.unwrap_or_default()).not_dim().reversed());
        }
    }

    pub fn clickable(&self, pen: &mut Pen, area: Rect) {
        pen.clickable(self.field(area), Target::Columns { first: self.columns.start, width: self.cell });
    }
}
