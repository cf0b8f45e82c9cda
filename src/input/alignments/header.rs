//! The header of an alignment file.

use std::num::NonZero;

use noodles::sam::{
    self,
    header::record::value::{Map, map::ReferenceSequence},
};

use crate::input::{
    error::{Result, refuse},
    text::{Lines, decode, number_in},
};

/// The longest contig that SAM allows (specification, 1.3).
const MAX_LENGTH: u32 = i32::MAX as u32;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Header {
    /// Every line as the file has it, each ended by a line feed.
    pub text: Vec<u8>,
    /// Names and lengths, in the order that records refer to.
    pub contigs: Vec<(String, u32)>,
}

impl Header {
    pub(super) fn parse(text: &[u8]) -> Result<Self> {
        let mut header = Self::default();
        Lines::new(text).each(|line| header.add_line(line))?;
        Ok(header)
    }

    pub(super) fn add_line(&mut self, line: &[u8]) -> Result<()> {
        self.text.extend_from_slice(line);
        self.text.push(b'\n');
        if line.starts_with(b"@SQ\t") {
            let tag = |tag: &[u8]| line.split(|&byte| byte == b'\t').find_map(|field| field.strip_prefix(tag));
            let (Some(name), Some(length)) = (tag(b"SN:"), tag(b"LN:")) else {
                refuse!("an @SQ line needs both SN: and LN:, after tabs; correct the header");
            };
            self.add_contig(name.trim_ascii(), number_in(length, "LN")?);
        }
        Ok(())
    }

    pub(super) fn add_contig(&mut self, name: &[u8], length: u32) {
        self.contigs.push((decode(name).into_owned(), length.min(MAX_LENGTH)));
    }

    /// A header for noodles that holds the contigs and nothing that its strict parser might refuse.
    pub fn contigs_only(&self) -> sam::Header {
        let contigs = self.contigs.iter().map(|(name, length)| {
            let length = NonZero::new(*length as usize).unwrap_or(NonZero::<usize>::MIN);
            (name.as_str().into(), Map::<ReferenceSequence>::new(length))
        });
        sam::Header::builder().set_reference_sequences(contigs.collect()).build()
    }

    /// Whether the line of a program that made the file holds any of these words.
    pub(super) fn made_with(&self, words: &[&str]) -> bool {
        let programs = self.text.split(|&byte| byte == b'\n').filter(|line| line.starts_with(b"@PG"));
        let mut own = programs.flat_map(|line| line.split(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_'));
        // A preset may follow its option at once, as in `-xasm5`.
        let is_it = |own: &[u8], word: &str| matches!(own.strip_suffix(word.as_bytes()), Some(b"" | b"x" | b"ax"));
        own.any(|own| words.iter().any(|word| is_it(own, word)))
    }
}
