//! FASTA records one at a time, and the spellings of a base.

use std::io::BufRead;

use super::{
    error::{Error, Result},
    text::{Lines, append, decode, quoted},
};

/// Files that were joined end to end have one before each file's first header.
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub(super) struct Fasta<R> {
    lines: Lines<R>,
    /// The header's first word.
    pub name: String,
    /// The header whole.
    pub header: String,
    /// In upper case, without spaces, with `-` for every spelling of a gap. U is still U.
    pub letters: Vec<u8>,
    /// The header's line.
    pub line: u64,
    count: usize,
}

impl<R: BufRead> Fasta<R> {
    pub fn new(reader: R) -> Self {
        Self {
            lines: Lines::new(reader),
            name: String::new(),
            header: String::new(),
            letters: Vec::new(),
            line: 0,
            count: 0,
        }
    }

    /// Moves to the next record, if there is one.
    pub fn advance(&mut self) -> Result<bool> {
        if !self.header()? {
            return Ok(false);
        }
        self.letters.clear();
        while self.lines.peek()?.is_some_and(|first| first != b'>' && first != BYTE_ORDER_MARK[0]) {
            match self.lines.next()? {
                Some([b';', ..]) | None => {}
                Some(line) => {
                    append(&mut self.letters, line, "sequence").map_err(|error| error.at("line", self.line))?
                }
            }
        }
        if !is_plain(&self.letters) {
            tidy(&mut self.letters).map_err(|error| error.at("record at line", self.line))?;
        }
        Ok(true)
    }

    fn header(&mut self) -> Result<bool> {
        while let Some(line) = self.lines.next()? {
            match line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line).trim_ascii() {
                [] | [b';', ..] => {}
                [b'>', header @ ..] => {
                    self.count += 1;
                    self.header = decode(header).into_owned();
                    self.name = match self.header.split_whitespace().next() {
                        Some(word) => word.to_owned(),
                        None => format!("sequence_{}", self.count),
                    };
                    self.line = self.lines.number();
                    return Ok(true);
                }
                other => {
                    let problem = format!("FASTA starts with '>' and a name, not {}; give a FASTA file", quoted(other));
                    return Err(Error::new(problem).at("line", self.lines.number()));
                }
            }
        }
        Ok(false)
    }
}

/// Written without an early exit, so that it runs on vector instructions.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn is_plain(letters: &[u8]) -> bool {
    letters.iter().fold(true, |plain, &letter| plain & (letter.is_ascii_uppercase() | (letter == b'-')))
}

fn tidy(letters: &mut Vec<u8>) -> Result<()> {
    letters.make_ascii_uppercase();
    if is_plain(letters) {
        return Ok(());
    }
    // Some editors number the lines, and files joined end to end keep their end marks.
    letters.retain(|byte| !matches!(byte, b' ' | b'\t' | b'0'..=b'9' | 0x1A | 0xA0 | 0xC2));
    for letter in letters {
        match *letter {
            b'.' | b'~' => *letter = b'-',
            b'A'..=b'Z' | b'-' | b'?' | b'*' | b'!' => {}
            b'>' => return Err(Error::new("a '>' stands inside the sequence; start each header on a line of its own")),
            other => return Err(Error::new(format!("{} is no letter of a sequence; remove it", quoted(&[other])))),
        }
    }
    Ok(())
}

/// Upper case, with T for U.
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub(super) fn as_dna(letters: &mut [u8]) {
    for letter in letters {
        let upper = letter.to_ascii_uppercase();
        *letter = if upper == b'U' { b'T' } else { upper };
    }
}

/// Whether one in twenty of the first letters are amino acids that are no nucleotide codes. A third of a usual protein's are.
pub(super) fn is_protein(letters: &[u8]) -> bool {
    let sample = letters.iter().filter(|letter| !b"-X?".contains(letter)).take(1000);
    sample.map(|letter| if b"EFILPQ".contains(letter) { 19 } else { -1 }).sum::<i32>() > 0
}
