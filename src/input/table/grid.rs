//! A table's cells at a byte each, held until it is known what they stand for.

use crate::{
    input::{
        collector::Collector,
        error::{Result, refuse},
        text::decode,
    },
    sample::{self, Alphabet, MAX_CATEGORIES, NO_CATEGORY, Names},
};

/// Five times the longest viral genome in common study.
const MAX_COLUMNS: usize = 1_000_000;
const MAX_CELLS: usize = 4_000_000_000;

const EMPTY: u8 = u8::MAX;

pub(super) struct Value {
    bytes: Box<[u8]>,
    pub text: String,
    pub count: usize,
    /// Where it first stands.
    pub line: u64,
}

#[derive(Default)]
pub(super) struct Column {
    pub values: Vec<Value>,
    /// It has more than [`MAX_CATEGORIES`] values, so it can only be left out.
    pub overflowed: bool,
}

impl Column {
    fn code(&mut self, cell: &[u8], line: u64) -> u8 {
        if cell.is_empty() || self.overflowed {
            return EMPTY;
        }
        // Comparing the first bytes spares a call for the usual cell of one letter.
        let same = |value: &Value| value.bytes[0] == cell[0] && value.bytes[1..].iter().eq(&cell[1..]);
        let index = self.values.iter().position(same).unwrap_or(self.values.len());
        match self.values.get_mut(index) {
            Some(value) => value.count += 1,
            None if index == MAX_CATEGORIES => self.overflowed = true,
            None => self.values.push(Value { bytes: cell.into(), text: decode(cell).into_owned(), count: 1, line }),
        }
        index as u8
    }
}

/// A column of the grid as a position of the contig.
pub(super) struct Mapped {
    pub column: usize,
    pub position: usize,
    /// The cell for each of the column's values.
    pub cells: Vec<u8>,
}

pub(in crate::input) struct Grid {
    pub(super) columns: Vec<Column>,
    rows: Vec<Box<[u8]>>,
    cells: usize,
}

impl Grid {
    pub(super) fn check_width(width: usize) -> Result<()> {
        if width > MAX_COLUMNS {
            refuse!("there are {width} columns, past the limit of {MAX_COLUMNS}; keep only those that vary");
        }
        Ok(())
    }

    pub fn new(width: usize) -> Result<Self> {
        Self::check_width(width)?;
        Ok(Self { columns: std::iter::repeat_with(Column::default).take(width).collect(), rows: Vec::new(), cells: 0 })
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn height(&self) -> usize {
        self.rows.len()
    }

    /// Cells past the last column are dropped, and a short row ends in empty ones.
    pub fn push<'a>(&mut self, cells: impl Iterator<Item = &'a [u8]>, line: u64) -> Result<()> {
        let row: Box<_> = self.columns.iter_mut().zip(cells).map(|(column, cell)| column.code(cell, line)).collect();
        self.cells += row.len();
        if self.cells > MAX_CELLS {
            refuse!("there are more than the limit of {MAX_CELLS} cells; keep only the columns that vary");
        }
        self.rows.push(row);
        Ok(())
    }

    /// Makes the last row the first.
    pub(super) fn move_last_row_up(&mut self) {
        self.rows.rotate_right(1);
    }

    /// Fills a column that was left empty.
    pub(super) fn fill_column<'a>(&mut self, column: usize, cells: impl Iterator<Item = (&'a str, u64)>) {
        for (row, (cell, line)) in self.rows.iter_mut().zip(cells) {
            if let Some(code) = row.get_mut(column) {
                *code = self.columns[column].code(cell.as_bytes(), line);
            }
        }
    }

    /// The chosen columns with their values in sorted order, numbers first, so that the rows' order plays no part.
    pub(super) fn categories(
        &self,
        chosen: impl Iterator<Item = (usize, String)>,
        is_missing: impl Fn(&str) -> bool,
    ) -> (Alphabet, Vec<Mapped>) {
        let describe = |(position, (column, name)): (usize, (usize, String))| {
            let texts = self.columns[column].values.iter().map(|value| &value.text);
            let mut values: Vec<_> = texts.clone().filter(|text| !is_missing(text)).cloned().collect();
            values.sort_by_cached_key(|text| (text.parse::<i64>().unwrap_or(i64::MAX), text.clone()));
            values.dedup();
            let code = |text| values.iter().position(|value| value == text).map_or(NO_CATEGORY, |index| index as u8);
            let mapped = Mapped { column, position, cells: texts.map(code).collect() };
            (sample::Column { name, values }, mapped)
        };
        let (columns, mapped) = chosen.enumerate().map(describe).unzip();
        (Alphabet::Categories { columns }, mapped)
    }

    /// Adds the rows to a new contig.
    pub(super) fn emit(
        &self,
        (name, length): (&str, usize),
        (alphabet, mapped): (Alphabet, Vec<Mapped>),
        names: &Names,
        collector: &mut Collector<'_>,
    ) -> Result<()> {
        let contig = collector.declare([(name, length as u32)])?[0];
        let unknown = alphabet.unknown();
        collector.open(contig, || alphabet)?;
        let mut cells = vec![unknown; length];
        for (row, name) in self.rows.iter().zip(names.iter()) {
            crate::progress::checkpoint(collector.observer)?;
            for Mapped { column, position, cells: values } in &mapped {
                let value = row.get(*column).and_then(|&code| values.get(usize::from(code)));
                cells[*position] = value.copied().unwrap_or(unknown);
            }
            collector.add_cells(contig, name, &cells)?;
        }
        Ok(())
    }

    /// Adds the rows to a new contig as categories, in columns that are known by their numbers.
    pub fn emit_categories(&self, name: &str, names: &Names, collector: &mut Collector<'_>) -> Result<()> {
        let columns = (0..self.width()).map(|column| (column, (column + 1).to_string()));
        self.emit((name, self.width()), self.categories(columns, |_| false), names, collector)
    }
}
