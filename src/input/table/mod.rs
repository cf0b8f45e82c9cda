//! Read matrices and other tables of categories.
//!
//! The cells are read once, at a byte each. Only then is it guessed what they are and whether the first row and
//! column are names, so each guess rests on the whole table. A note states the guesses, and an option overrules each.

mod grid;
mod guess;
mod layout;
mod snv;

use std::{io::BufRead, path::Path};

use csv::ByteRecord;

use super::{
    Options,
    collector::Collector,
    error::{Error, Result, refuse},
    options::{Cells, Separator},
    text::{counted, decode, quoted},
};
use crate::sample::{Alphabet, MAX_CATEGORIES, Names, list_names};
pub(super) use grid::Grid;
use grid::Mapped;
use guess::Missing;
use layout::{Layout, Records, trimmed};

/// Warnings about single columns. More would bury the result.
const MOST_DOUBTS: usize = 3;

/// A table whose first row and first column are held apart as text.
struct Sheet {
    layout: Layout,
    top: Vec<String>,
    top_line: u64,
    /// The first row lacks a cell above the names, as R writes it.
    top_is_short: bool,
    side: Names,
    lines: Vec<u64>,
    short_lines: Vec<u64>,
    grid: Grid,
}

pub(super) fn read(path: &Path, reader: impl BufRead, collector: &mut Collector<'_>) -> Result<()> {
    let options = collector.options;
    let mut sheet = Sheet::read(Records::new(reader, options)?, options)?;
    if let Some(first) = sheet.short_lines.first() {
        let rows = counted(sheet.short_lines.len(), "row");
        let warning =
            format!("too few cells in {rows}, first on line {first}: the last columns count as missing there");
        collector.sample.warnings.push(warning);
    }
    if sheet.is_snv_matrix(path, options) {
        let names = sheet.settle(false, false)?;
        sheet.grid.columns.pop_if(|last| last.values.is_empty());
        return snv::emit(path, &sheet.grid, &names, collector);
    }
    let missing = Missing(&options.missing);
    let ignored = sheet.ignored(options)?;
    let body: Vec<_> = (0..sheet.top.len()).filter(|&at| at > sheet.layout.first_column && !ignored[at]).collect();
    let values = body.iter().flat_map(|&column| &sheet.grid.columns[column].values);
    let nucleotides =
        options.cells.map_or_else(|| guess::are_nucleotides(values, missing), |c| c == Cells::Nucleotides);
    let top = body.iter().map(|&column| (&sheet.grid.columns[column], sheet.top[column].as_str()));
    // Only a header leaves the cell above the names empty.
    let has_corner = || {
        sheet.top[sheet.layout.first_column].is_empty() && guess::are_row_names(&sheet.side, None, nucleotides, missing)
    };
    let header = options.header.unwrap_or_else(|| {
        sheet.top_is_short || !nucleotides && has_corner() || guess::is_header(top, nucleotides, missing)
    });
    let heading = header.then(|| sheet.top[sheet.layout.first_column].as_str());
    let named = options.row_names.unwrap_or_else(|| guess::are_row_names(&sheet.side, heading, nucleotides, missing));
    let names = sheet.settle(header, named)?;
    let columns = sheet.chosen(header, named, &ignored)?;
    collector.sample.notes.push(sheet.describe(columns.len(), nucleotides, header, named));
    let length = columns.len();
    if nucleotides {
        let name = contig_name(length, collector);
        return sheet.grid.emit((name, length), sheet.bases(columns, header, missing)?, &names, collector);
    }
    if collector.reference.is_some() {
        refuse!("a table of categories has no use for a reference; leave out --reference");
    }
    let doubts = columns.iter().filter_map(|(at, name)| guess::doubt(&sheet.grid.columns[*at], name, missing));
    collector.sample.warnings.extend(doubts.take(MOST_DOUBTS));
    let categories = sheet.grid.categories(columns.into_iter(), |text| missing.holds(text));
    sheet.grid.emit(("table", length), categories, &names, collector)
}

/// The name of the reference's sequence that has a position for each column. Without one, the reference is set aside.
fn contig_name<'a>(length: usize, collector: &mut Collector<'a>) -> &'a str {
    let found =
        collector.reference.and_then(|reference| reference.contigs().find(|contig| contig.1 as usize == length));
    if found.is_none() && collector.reference.take().is_some() {
        let warning =
            format!("the reference is not used, since none of its sequences has the matrix's {length} positions");
        collector.sample.warnings.push(warning);
    }
    found.map_or("matrix", |(name, _)| name)
}

impl Sheet {
    fn read(mut records: Records<impl BufRead>, options: &Options) -> Result<Self> {
        let mut cells = ByteRecord::new();
        let Some(top_line) = records.next(&mut cells)? else {
            refuse!("the table is empty; check the step that made it")
        };
        let Layout { width, first_column, separator, .. } = records.layout;
        let mut top: Vec<_> = cells.iter().map(|cell| decode(trimmed(cell)).into_owned()).collect();
        let mut more = records.next(&mut cells)?;
        // A row that only ends in a separator is no longer than the header.
        let is_longer = cells.iter().nth(top.len()).is_some_and(|last| !trimmed(last).is_empty());
        let top_is_short = top.len() + 1 == width && first_column == 0 && is_longer && options.header != Some(false);
        if top_is_short {
            top.insert(0, String::new());
        }
        top.resize(top.len().max(first_column + 1), String::new());
        let (mut grid, mut side, mut lines, mut short_lines) =
            (Grid::new(top.len())?, Names::default(), vec![], vec![]);
        let used = top.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        while let Some(line) = more {
            check_row(&cells, top.len(), separator).map_err(|error| error.at("line", line))?;
            short_lines.extend((cells.len() < used).then_some(line));
            side.push(&decode(trimmed(cells.get(first_column).unwrap_or_default())));
            grid.push(
                cells.iter().enumerate().map(|(at, cell)| if at == first_column { &[] } else { trimmed(cell) }),
                line,
            )?;
            lines.push(line);
            more = records.next(&mut cells)?;
        }
        Ok(Self { layout: records.layout, top, top_line, top_is_short, side, lines, short_lines, grid })
    }

    fn is_snv_matrix(&self, path: &Path, options: &Options) -> bool {
        let body = self.grid.columns.iter().flat_map(|column| &column.values).map(|value| value.text.as_str());
        let cells = self.top.iter().map(String::as_str).chain(self.side.iter()).chain(body);
        let overruled =
            options.cells == Some(Cells::Categories) || [options.header, options.row_names].contains(&Some(true));
        let is_spaced = self.layout.separator == Separator::Space;
        !overruled
            && options.ignore_columns.is_empty()
            && snv::recognises(path, is_spaced, cells.filter(|cell| !cell.is_empty()))
    }

    /// For each column, whether the user leaves it out. A name comes before a number.
    fn ignored(&self, options: &Options) -> Result<Vec<bool>> {
        let mut ignored = vec![false; self.top.len()];
        for wanted in options.ignore_columns.iter().map(|wanted| wanted.trim()) {
            let numbered = || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&column| column < self.top.len());
            let named = self.top.iter().position(|name| name == wanted && options.header != Some(false));
            let Some(column) = named.or_else(numbered) else {
                refuse!(
                    "there is no column '{wanted}' to leave out; choose from: {}",
                    list_names(self.top.iter().map(String::as_str))
                );
            };
            ignored[column] = true;
        }
        Ok(ignored)
    }

    /// Returns the first row and column to the grid unless they are names, and names the rows.
    fn settle(&mut self, header: bool, named: bool) -> Result<Names> {
        let first_column = self.layout.first_column;
        if !named {
            self.grid.fill_column(first_column, self.side.iter().zip(self.lines.iter().copied()));
        }
        if !header {
            let cells =
                self.top.iter().enumerate().map(|(at, cell)| if named && at == first_column { "" } else { cell });
            self.grid.push(cells.map(str::as_bytes), self.top_line)?;
            self.grid.move_last_row_up();
        }
        let given = (!header).then(|| self.top[first_column].as_str()).into_iter().chain(self.side.iter());
        let name = |(name, number): (&str, u64)| {
            if named && !name.is_empty() { name.to_owned() } else { format!("row_{number}") }
        };
        Ok(given.zip(1..).map(name).collect())
    }

    /// The columns to analyse, with their names.
    fn chosen(&self, header: bool, named: bool, ignored: &[bool]) -> Result<Vec<(usize, String)>> {
        let mut chosen = Vec::new();
        for (at, (column, heading)) in self.grid.columns.iter().zip(&self.top).enumerate() {
            let is_padding = header && heading.is_empty() && column.values.is_empty();
            if ignored[at] || is_padding || named && at <= self.layout.first_column {
                continue;
            }
            let name = if header && !heading.is_empty() { heading.clone() } else { (chosen.len() + 1).to_string() };
            if column.overflowed {
                refuse!(
                    "column {} ({}) has more than the limit of {MAX_CATEGORIES} values; if it holds names or \
                     measurements, leave it out with --ignore-columns",
                    at + 1,
                    quoted(heading.as_bytes())
                );
            }
            chosen.push((at, name));
        }
        if chosen.is_empty() {
            refuse!("the table has no column to analyse; check --separator, --row-names and --ignore-columns");
        }
        Ok(chosen)
    }

    fn bases(
        &self,
        columns: Vec<(usize, String)>,
        header: bool,
        missing: Missing<'_>,
    ) -> Result<(Alphabet, Vec<Mapped>)> {
        let map = |(position, (column, name)): (usize, &(usize, String))| {
            let cells = self.grid.columns[*column].values.iter().map(|value| {
                missing.base(&value.text).ok_or_else(|| {
                    let (text, name) = (quoted(value.text.as_bytes()), quoted(name.as_bytes()));
                    let cure = "correct it, or use --missing, --ignore-columns or --cells categories";
                    Error::new(format!("{text} in column {name} is no nucleotide, as most cells are; {cure}"))
                        .at("line", value.line)
                })
            });
            Ok(Mapped { column: *column, position, cells: cells.collect::<Result<_>>()? })
        };
        let mapped = columns.iter().enumerate().map(map).collect::<Result<_>>()?;
        let column_names = header.then(|| columns.into_iter().map(|(_, name)| name).collect());
        Ok((Alphabet::Nucleotides { column_names }, mapped))
    }

    fn describe(&self, columns: usize, nucleotides: bool, header: bool, named: bool) -> String {
        let skipped = self.layout.skipped;
        format!(
            "read as a table of {} and {} of {} between {}, {}, {}{}",
            counted(self.grid.height(), "row"),
            counted(columns, "column"),
            if nucleotides { "nucleotides" } else { "categories" },
            self.layout.separator.plural(),
            if header { "with a header" } else { "without a header" },
            if named { "with the rows' names in the first column" } else { "without names for the rows" },
            if skipped > 0 { format!(", after {} above it", counted(skipped, "line")) } else { String::new() },
        )
    }
}

fn check_row(cells: &ByteRecord, width: usize, separator: Separator) -> Result<()> {
    if cells.len() > width && cells.iter().skip(width).any(|cell| !trimmed(cell).is_empty()) {
        refuse!(
            "the row has {} cells between {}, but the first row has {width}; correct it, or give --separator or --skip-lines",
            cells.len(),
            separator.plural()
        );
    }
    // An unclosed quote swallows the rest of the file, up to its last line feed.
    if cells.len() < width && cells.as_slice().contains(&b'\n') || cells.as_slice().ends_with(b"\n") {
        refuse!("a quote is never closed; close or remove it");
    }
    Ok(())
}
