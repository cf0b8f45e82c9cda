//! Finds a table's separator and passes over its title, then splits the rest into cells.

use std::{
    collections::VecDeque,
    io::{self, BufRead, Read},
};

use csv::ByteRecord;
use rustc_hash::FxHashSet;

use super::{Grid, guess};
use crate::input::{
    Options,
    error::{Result, refuse},
    options::Separator,
    text::{Lines, number},
};

/// The guesses rest on this many lines that are not blank, or on fewer if they are long.
const SAMPLE_LINES: usize = 60;
const SAMPLE_BYTES: usize = 4 << 20;

/// In order of precedence: a comma is more often part of a cell than a semicolon is.
const PUNCTUATION: [Separator; 4] = [Separator::Tab, Separator::Semicolon, Separator::Comma, Separator::Pipe];

impl Separator {
    fn byte(self) -> u8 {
        match self {
            Self::Comma => b',',
            Self::Semicolon => b';',
            Self::Tab => b'\t',
            Self::Pipe => b'|',
            Self::Space => b' ',
        }
    }

    pub(super) fn plural(self) -> &'static str {
        match self {
            Self::Comma => "commas",
            Self::Semicolon => "semicolons",
            Self::Tab => "tabs",
            Self::Pipe => "pipes",
            Self::Space => "spaces",
        }
    }

    fn reader<R: Read>(self, text: R) -> csv::Reader<R> {
        csv::ReaderBuilder::new().delimiter(self.byte()).has_headers(false).flexible(true).from_reader(text)
    }

    /// Writes a line as the CSV parser should see it. A blank line, which it would not count, becomes a space.
    fn normalise(self, line: &[u8], text: &mut Vec<u8>) {
        if self == Self::Space {
            let words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
            text.extend(words.collect::<Vec<_>>().join(&b' '));
        } else {
            text.extend_from_slice(line);
        }
        text.extend_from_slice(if line.trim_ascii().is_empty() { b" \n" } else { b"\n" });
    }

    fn split(self, line: &[u8]) -> ByteRecord {
        let (mut text, mut cells) = (Vec::new(), ByteRecord::new());
        self.normalise(line, &mut text);
        self.reader(&text[..]).read_byte_record(&mut cells).ok();
        cells
    }
}

/// A cell without the spaces and stray quotes around it.
pub(super) fn trimmed(cell: &[u8]) -> &[u8] {
    const NO_BREAK_SPACE: &[u8] = "\u{a0}".as_bytes();
    match cell.trim_ascii() {
        [0xA0] => &[],
        short @ ([] | [_]) => short,
        [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] => inner.trim_ascii(),
        cell => {
            // Windows-1252 spells it with the last byte alone.
            let space = if str::from_utf8(cell).is_ok() { NO_BREAK_SPACE } else { &NO_BREAK_SPACE[1..] };
            let cell = cell.strip_prefix(space).unwrap_or(cell);
            cell.strip_suffix(space).unwrap_or(cell).trim_ascii()
        }
    }
}

fn filled(cells: &ByteRecord) -> impl Iterator<Item = (usize, &[u8])> {
    cells.iter().map(trimmed).enumerate().filter(|(_, cell)| !cell.is_empty())
}

pub(super) struct Layout {
    pub separator: Separator,
    /// The lines above the table.
    pub skipped: usize,
    /// The usual number of cells in a line.
    pub width: usize,
    /// The first column that is not empty, where the rows' names would be.
    pub first_column: usize,
}

/// The table's lines: first those that the guesses were made from, then the rest.
struct Text<R> {
    separator: Separator,
    sample: VecDeque<Vec<u8>>,
    rest: Lines<R>,
    line: io::Cursor<Vec<u8>>,
}

impl<R: BufRead> Read for Text<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.line.fill_buf()?.is_empty() {
            self.line.set_position(0);
            self.line.get_mut().clear();
            if let Some(line) = self.sample.pop_front() {
                self.separator.normalise(&line, self.line.get_mut());
            } else if let Some(line) = self.rest.next()? {
                self.separator.normalise(line, self.line.get_mut());
            }
        }
        self.line.read(buffer)
    }
}

pub(super) struct Records<R> {
    pub layout: Layout,
    reader: csv::Reader<Text<R>>,
}

impl<R: BufRead> Records<R> {
    pub fn new(reader: R, options: &Options) -> Result<Self> {
        let mut rest = Lines::new(reader);
        while rest.number() < options.skip_lines.unwrap_or(0) as u64 && rest.next()?.is_some() {}
        let (mut sample, mut lines, mut bytes) = (Vec::new(), 0, 0);
        let asked = rest.number() as usize;
        while lines < SAMPLE_LINES
            && (bytes < SAMPLE_BYTES || lines < 3 && sample.len() < SAMPLE_BYTES)
            && let Some(line) = rest.next()?
        {
            (lines, bytes) = (lines + usize::from(!line.trim_ascii().is_empty()), bytes + line.len() + 1);
            // Splitting takes eight bytes for each cell, so too many are refused before that.
            let cells = PUNCTUATION.map(|separator| memchr::memchr_iter(separator.byte(), line).count() + 1);
            Grid::check_width(cells.into_iter().fold(0, usize::max))?;
            sample.push(line.to_vec());
        }
        let mut layout = guess(&sample, options)?;
        let sample = sample.into_iter().skip(layout.skipped).collect();
        layout.skipped += asked;
        let text = Text { separator: layout.separator, sample, rest, line: io::Cursor::default() };
        Ok(Self { reader: layout.separator.reader(text), layout })
    }

    /// Reads the next row that is not blank, and returns its line.
    pub fn next(&mut self, cells: &mut ByteRecord) -> Result<Option<u64>> {
        loop {
            match self.reader.read_byte_record(cells).map_err(csv::Error::into_kind) {
                Ok(false) => return Ok(None),
                Ok(true) if filled(cells).next().is_none() => {}
                Ok(true) => return Ok(cells.position().map(|at| at.line() + self.layout.skipped as u64)),
                Err(csv::ErrorKind::Io(error)) => return Err(error.into()),
                Err(other) => refuse!("the table cannot be split into cells ({other:?}); save it as CSV again"),
            }
        }
    }
}

fn guess(sample: &[Vec<u8>], options: &Options) -> Result<Layout> {
    let lines: Vec<_> = sample.iter().enumerate().filter(|(_, line)| !line.trim_ascii().is_empty()).collect();
    let split = |separator: Separator| {
        let rows = lines.iter().map(|&(index, line)| (index, separator.split(line)));
        let rows: Vec<_> = rows.filter(|(_, cells)| filled(cells).next().is_some()).collect();
        let mut widths: Vec<_> = rows.iter().map(|(_, cells)| cells.len()).collect();
        widths.sort_unstable();
        let (agreeing, width) = widths.chunk_by(usize::eq).map(|same| (same.len(), same[0])).max().unwrap_or_default();
        (agreeing, width, separator, rows)
    };
    let (_, width, separator, rows) = match options.separator {
        Some(separator) => split(separator),
        None => {
            let candidates = PUNCTUATION.into_iter().rev().map(split).filter(|&(_, width, ..)| width > 1);
            candidates.max_by_key(|&(agreeing, ..)| agreeing).unwrap_or_else(|| split(Separator::Space))
        }
    };
    if width < 2 && options.separator.is_none() {
        refuse!(
            "this is not SAM, BAM, CRAM, FASTQ or FASTA, nor a table with cells between commas, semicolons or tabs; \
             start each sequence with a '>' line, or give --separator for a table of one column"
        );
    }
    let guesses_title = options.skip_lines.is_none() && width > 1;
    let titles = rows.iter().take_while(|(_, cells)| guesses_title && is_title(cells, width)).count();
    let table = if titles < rows.len() { &rows[titles..] } else { &rows[..] };
    let first_column = table.iter().filter_map(|(_, cells)| Some(filled(cells).next()?.0)).min().unwrap_or(0);
    let first_column = first_column + usize::from(options.row_names != Some(false) && has_index_and_names(table));
    Ok(Layout { separator, skipped: table.first().map_or(0, |&(index, _)| index), width, first_column })
}

/// Whether row numbers stand before the rows' names, as R and pandas write them.
fn has_index_and_names(table: &[(usize, ByteRecord)]) -> bool {
    let column = |at: usize| table.iter().map(move |(_, cells)| trimmed(cells.get(at).unwrap_or_default()));
    let counts_from = |first: u32| column(0).skip(1).zip(first..).all(|(cell, index)| number(cell) == Some(index));
    let names: FxHashSet<&[u8]> = column(1).skip(1).filter(|cell| cell.len() > 1).collect();
    let is_index = column(0).next().is_some_and(<[u8]>::is_empty) && (counts_from(0) || counts_from(1));
    is_index && guess::are_nearly_unique(names.len(), table.len() - 1)
}

/// A comment, a line with few cells, or a line that a spreadsheet has padded with empty ones.
fn is_title(cells: &ByteRecord, width: usize) -> bool {
    let is_comment =
        cells.as_slice().starts_with(b"#") && cells.len() != width || cells.as_slice().starts_with(b"sep=");
    let has_words = filled(cells).any(|(_, cell)| cell.len() > 2);
    let is_leading_word = |(column, cell): (usize, &[u8])| column < width / 8 && cell.len() > 3;
    let is_padded = width > 2 && (filled(cells).all(|(column, _)| column == 0) || filled(cells).all(is_leading_word));
    is_comment || has_words && (2 * cells.len() <= width + 1 && cells.len() + 1 < width.max(3) || is_padded)
}
