//! Coordinates that are 0-based in memory and 1-based for people and files.

use std::{fmt, ops::Range};

use serde::{Deserialize, Serialize};

/// A 0-based position on a contig. It is shown and saved 1-based.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "u64", try_from = "u64")]
pub struct Position(pub u32);

impl From<Position> for u64 {
    fn from(position: Position) -> Self {
        Self::from(position.0) + 1
    }
}

impl TryFrom<u64> for Position {
    type Error = String;

    fn try_from(one_based: u64) -> Result<Self, String> {
        let position = one_based.checked_sub(1).and_then(|p| u32::try_from(p).ok());
        position.map(Self).ok_or_else(|| format!("{one_based} is not a 1-based position"))
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        u64::from(*self).fmt(f)
    }
}

/// A 0-based, half-open stretch of a contig. It is shown and saved 1-based and inclusive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "(Position, u32)", from = "(Position, u32)")]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: u32, end: u32) -> Self {
        Self { start, end }
    }

    pub fn len(self) -> usize {
        self.end.saturating_sub(self.start) as usize
    }

    pub fn is_empty(self) -> bool {
        self.end <= self.start
    }

    pub fn contains(self, position: u32) -> bool {
        self.positions().contains(&position)
    }

    /// The positions in both, which may be none.
    pub fn intersection(self, other: Self) -> Self {
        Self::new(self.start.max(other.start), self.end.min(other.end))
    }

    /// The shortest span that holds every position of both.
    pub fn hull(self, other: Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (_, true) => self,
            (true, false) => other,
            (false, false) => Self::new(self.start.min(other.start), self.end.max(other.end)),
        }
    }

    pub fn positions(self) -> Range<u32> {
        self.start..self.end
    }
}

impl From<Span> for (Position, u32) {
    fn from(span: Span) -> Self {
        (Position(span.start), span.end)
    }
}

impl From<(Position, u32)> for Span {
    fn from((first, end): (Position, u32)) -> Self {
        Self::new(first.0, end)
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", Position(self.start), self.end)
    }
}
