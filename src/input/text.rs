//! Lines, numbers and names in text of any line ending and one-byte encoding.

use std::{borrow::Cow, io::BufRead};

use super::error::{Error, Result, refuse};
pub(super) use crate::words::counted;

/// The longest line, sequence or binary record: a human chromosome fits.
pub(super) const MAX_LINE: usize = 256 << 20;

/// Lines that end in LF, CRLF, CR or the end of the file. Most are lent from the reader's buffer, not copied.
pub(super) struct Lines<R> {
    reader: R,
    /// The bytes of the reader's buffer that the last line lent out.
    lent: usize,
    pieces: Vec<u8>,
    after_return: bool,
    number: u64,
}

impl<R: BufRead> Lines<R> {
    pub fn new(reader: R) -> Self {
        Self { reader, lent: 0, pieces: Vec::new(), after_return: false, number: 0 }
    }

    /// Of the last line returned, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The first byte of the next line.
    pub fn peek(&mut self) -> Result<Option<u8>> {
        self.reader.consume(std::mem::take(&mut self.lent));
        if std::mem::take(&mut self.after_return) && self.reader.fill_buf()?.first() == Some(&b'\n') {
            self.reader.consume(1);
        }
        Ok(self.reader.fill_buf()?.first().copied())
    }

    pub fn next(&mut self) -> Result<Option<&[u8]>> {
        if self.peek()?.is_none() {
            return Ok(None);
        }
        self.number += 1;
        self.pieces.clear();
        loop {
            let buffer = self.reader.fill_buf()?;
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            if let Some(end) = end {
                (self.lent, self.after_return) = (end + 1, buffer[end] == b'\r');
                if self.pieces.is_empty() {
                    return Ok(Some(&self.reader.fill_buf()?[..end]));
                }
            }
            let length = end.unwrap_or(buffer.len());

            append(&mut self.pieces, &buffer[..length], "line").map_err(|error| error.at("line", self.number))?;
            if end.is_some() || length == 0 {
                return Ok(Some(&self.pieces));
            }
            self.reader.consume(length);
        }
    }

    /// Calls `read` with each line that is not blank, and gives its errors the line's number.
    pub fn each(mut self, mut read: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        while let Some(line) = self.next()? {
            if !line.trim_ascii().is_empty() {
                read(line).map_err(|error| error.at("line", self.number))?;
            }
        }
        Ok(())
    }
}

/// Lengthens a line or a sequence, within the limit and the memory that there is.
pub(super) fn append(whole: &mut Vec<u8>, more: &[u8], what: &str) -> Result<()> {
    if whole.len() + more.len() > MAX_LINE {
        return Err(too_long(what));
    }
    if whole.try_reserve(more.len()).is_err() {
        refuse!("a {what} of over {} MB does not fit in memory; check that this is the right file", whole.len() >> 20);
    }
    whole.extend_from_slice(more);
    Ok(())
}

pub(super) fn too_long(what: &str) -> Error {
    Error::new(format!("a {what} is longer than the limit of {} MB; check that this is the right file", MAX_LINE >> 20))
}

/// UTF-8 where it is valid, else Windows-1252.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}

/// The start of a field, in quotes, for a message.
pub(super) fn quoted(bytes: &[u8]) -> String {
    const SHOWN: usize = 40;
    let text = decode(bytes);
    let cut = text.char_indices().nth(SHOWN).map(|(end, _)| format!("'{}...'", &text[..end]));
    cut.unwrap_or_else(|| format!("'{text}'"))
}

/// A whole number that is not negative. Past `u32::MAX` it stays there, which is past the end of every contig.
pub(super) fn number(field: &[u8]) -> Option<u32> {
    let field = field.trim_ascii();
    let digits = field.strip_prefix(b"+").unwrap_or(field);
    let add = |sum: u32, digit: &u8| sum.saturating_mul(10).saturating_add(u32::from(digit - b'0'));
    (!digits.is_empty() && digits.iter().all(u8::is_ascii_digit)).then(|| digits.iter().fold(0, add))
}

/// As [`number`], with an error that names the field.
pub(super) fn number_in(field: &[u8], name: &str) -> Result<u32> {
    number(field).ok_or_else(|| Error::new(format!("{name} is {}, not a whole number; correct it", quoted(field))))
}

/// The highest Phred score that a letter can spell.
pub(super) const MAX_QUALITY: u8 = b'~' - b'!';

/// Replaces `scores` by those that letters spell, where `zero` is the letter for 0.
pub(super) fn phred_scores(letters: &[u8], zero: u8, scores: &mut Vec<u8>) -> Result<()> {
    scores.clear();
    scores.extend(letters.iter().map(|letter| letter.wrapping_sub(zero)));
    if scores.iter().fold(0, |highest, &score| score.max(highest)) > MAX_QUALITY {
        let zero = char::from(zero);
        return Err(Error::new(format!("a quality is no letter from '{zero}' to '~'; make the file again")));
    }
    Ok(())
}
