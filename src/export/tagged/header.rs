//! One BAM header for several files, with their lines as they were.
//!
//! It is written here because noodles refuses to write what samtools and real files allow, such as UTF-8 in a
//! description, or the brackets in `A/Texas/50/2012(H3N2)`.

use std::io::{self, Write};

use noodles::sam;
use rustc_hash::FxHashMap;

use crate::input;

#[derive(Default)]
pub struct Merged {
    /// For encoding records.
    pub contigs: sam::Header,
    contig_lines: Vec<u8>,
    other_lines: Vec<u8>,
    /// Has seen the other lines, and so knows a repeated ID.
    parser: sam::header::Parser,
}

impl Merged {
    /// Takes in a file's lines that are valid and new. Returns the index that each of its `contigs` now has.
    pub fn add(&mut self, header: &input::Header, contigs: &sam::Header) -> Vec<usize> {
        let mut described = FxHashMap::default();
        for line in header.text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_end) {
            if line.starts_with(b"@SQ") {
                let mut alone = sam::header::Parser::default();
                let parsed = alone.parse_partial(line).map(|()| alone.finish()).unwrap_or_default();
                described
                    .extend(parsed.reference_sequences().iter().map(|(name, it)| ((name.clone(), it.length()), line)));
            } else if !line.starts_with(b"@HD") && self.parser.parse_partial(line).is_ok() {
                self.other_lines.extend([line, b"\n"].concat());
            }
        }
        let known = self.contigs.reference_sequences_mut();
        let mut indexes = Vec::new();
        for (name, contig) in contigs.reference_sequences() {
            let (index, earlier) = known.insert_full(name.clone(), contig.clone());
            if earlier.is_none() {
                let bare = format!("@SQ\tSN:{name}\tLN:{}", contig.length());
                let line = described.get(&(name.clone(), contig.length())).copied().unwrap_or(bare.as_bytes());
                self.contig_lines.extend([line, b"\n"].concat());
            }
            indexes.push(index);
        }
        indexes
    }

    /// SAM §4.2.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let number = |value: usize| (value as u32).to_le_bytes();
        let text = [&b"@HD\tVN:1.6\tSO:coordinate\n"[..], &self.contig_lines, &self.other_lines].concat();
        let contigs = self.contigs.reference_sequences();
        out.write_all(&[&b"BAM\x01"[..], &number(text.len()), &text, &number(contigs.len())].concat())?;
        contigs.iter().try_for_each(|(name, contig)| {
            out.write_all(&[&number(name.len() + 1)[..], &name[..], b"\0", &number(contig.length().get())].concat())
        })
    }
}
