//! Which part of a long list is in view.

use std::{cell::Cell, ops::Range};

/// Only drawing knows how much fits, so drawing moves the window, and keys ask where it was left.
#[derive(Debug, Default)]
pub struct Scroll {
    first: Cell<usize>,
    room: Cell<usize>,
}

impl Scroll {
    /// Moves as little as keeps the cursor in view.
    pub fn follow(&self, cursor: usize, room: usize, total: usize) -> Range<usize> {
        self.place(self.first.get().min(cursor).max((cursor + 1).saturating_sub(room)), room, total)
    }

    /// Centres the cursor once it leaves the view, so that most steps redraw two cells and not the whole pane.
    pub fn leap(&self, cursor: usize, room: usize, total: usize) -> Range<usize> {
        let first = self.first.get();
        let in_view = (first..first + room).contains(&cursor);
        self.place(if in_view { first } else { cursor.saturating_sub(room / 2) }, room, total)
    }

    /// Starts at `first`, or as near to it as fills the view.
    pub fn place(&self, first: usize, room: usize, total: usize) -> Range<usize> {
        let first = first.min(total.saturating_sub(room));
        self.first.set(first);
        self.room.set(room);
        first..total.min(first + room)
    }

    pub fn first(&self) -> usize {
        self.first.get()
    }

    pub fn shows(&self, index: usize) -> bool {
        (self.first()..self.first() + self.room.get()).contains(&index)
    }

    pub fn page(&self) -> usize {
        self.room.get().max(1)
    }
}

/// A move through a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    By(isize),
    Pages(isize),
    First,
    Last,
}

impl Step {
    pub fn from(self, index: usize, total: usize, scroll: &Scroll) -> usize {
        let target = match self {
            Self::By(steps) => index.saturating_add_signed(steps),
            Self::Pages(pages) => index.saturating_add_signed(pages * scroll.page() as isize),
            Self::First => 0,
            Self::Last => total,
        };
        target.min(total.saturating_sub(1))
    }
}
