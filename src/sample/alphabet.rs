//! What the byte in a cell stands for.

use serde::{Deserialize, Serialize};

use super::Position;

/// A deleted position, among nucleotides.
pub const DELETED: u8 = b'-';
/// No evidence, among nucleotides.
pub const NO_BASE: u8 = b'N';
/// No evidence, among categories.
pub const NO_CATEGORY: u8 = u8::MAX;
/// The most values in one column: a byte, less the two values that mean no evidence and not yet seen.
pub const MAX_CATEGORIES: usize = 254;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Alphabet {
    /// Cells are the letters `A`, `C`, `G` and `T`. A read matrix with a header names each position.
    Nucleotides { column_names: Option<Vec<String>> },
    /// A cell is an index into its column's values.
    Categories { columns: Vec<Column> },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Column {
    pub name: String,
    pub values: Vec<String>,
}

impl Alphabet {
    pub fn is_nucleotides(&self) -> bool {
        matches!(self, Self::Nucleotides { .. })
    }

    /// The cell that means no evidence.
    pub fn unknown(&self) -> u8 {
        if self.is_nucleotides() { NO_BASE } else { NO_CATEGORY }
    }

    /// A position as the user knows it: its column's name, else its 1-based number.
    pub fn position_label(&self, position: u32) -> String {
        let name = match self {
            Self::Nucleotides { column_names } => column_names.as_ref().and_then(|names| names.get(position as usize)),
            Self::Categories { columns } => columns.get(position as usize).map(|column| &column.name),
        };
        name.cloned().unwrap_or_else(|| Position(position).to_string())
    }

    /// A cell as the user knows it. An unknown category is `?`.
    pub fn cell_label(&self, position: u32, cell: u8) -> String {
        match self {
            Self::Nucleotides { .. } => char::from(cell).to_string(),
            Self::Categories { columns } => {
                let value = columns.get(position as usize).and_then(|column| column.values.get(usize::from(cell)));
                value.map_or("?", String::as_str).to_owned()
            }
        }
    }
}
