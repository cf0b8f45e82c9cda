//! Tells formats apart by their first bytes.

use super::{
    error::{Result, refuse},
    text::number,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Sam,
    Bam,
    Cram,
    Fastq,
    Fasta,
    /// Any other text.
    Table,
}

const WORKBOOK: &str =
    "this is a spreadsheet workbook or another archive; save the sheet as CSV, or unpack the archive";
const INDEX: &str = "this is an index; name the BAM or CRAM file that it belongs to";
const VARIANTS: &str = "this is a list of variants, which has lost how they are linked; name the reads or genomes";
const ALIGNMENT: &str = "this alignment format is not read; save it as FASTA";

/// Files that people bring by mistake, with what to do about each.
const OTHER_FORMATS: [(&[u8], &str); 15] = [
    (b"PK\x03\x04", WORKBOOK),
    (b"\xD0\xCF\x11\xE0", WORKBOOK),
    (b"BAI\x01", INDEX),
    (b"CSI\x01", INDEX),
    (b"##fileformat=VCF", VARIANTS),
    (b"BCF\x02", VARIANTS),
    (b"##gff-version", "this is an annotation; give it with --genes, beside the reads or genomes"),
    (b"LOCUS  ", "this is a GenBank record; save its sequence as FASTA and its genes as GFF3"),
    (b"CLUSTAL", ALIGNMENT),
    (b"#NEXUS", ALIGNMENT),
    (b"# STOCKHOLM", ALIGNMENT),
    (b"{\\rtf", "this is rich text; save it as plain text"),
    (b"<!DOCTYPE", "this is a web page; download the file itself"),
    (b"<?xml", "this is XML; save it as FASTA or CSV"),
    (b"version https://git-lfs", "this is a Git LFS pointer; fetch the file with git lfs pull"),
];

impl Format {
    /// `head` is the start of the file, after decompression.
    pub fn detect(head: &[u8]) -> Result<Self> {
        let text = head.trim_ascii_start();
        if let Some((_, advice)) = OTHER_FORMATS.iter().find(|(signature, _)| text.starts_with(signature)) {
            refuse!("{advice}");
        }
        Ok(match text {
            [b'B', b'A', b'M', 1, ..] => Self::Bam,
            [b'C', b'R', b'A', b'M', 1..=4, 0..=1, ..] => Self::Cram,
            [] => refuse!("the file is empty; check the step that made it"),
            _ if memchr::memchr(0, text).is_some() => {
                refuse!("this binary format is not known; give SAM, BAM, CRAM, FASTQ, FASTA, CSV or TSV")
            }
            [b'>', ..] => Self::Fasta,
            [b';', ..] if first_line(text, |line| !line.starts_with(b";")).starts_with(b">") => Self::Fasta,
            [b'@', b'A'..=b'Z', b'A'..=b'Z', b'\t', ..] => Self::Sam,
            [b'@', ..] => Self::Fastq,
            _ if is_sam_record(first_line(text, |_| true)) => Self::Sam,
            _ => Self::Table,
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Sam => "SAM",
            Self::Bam => "BAM",
            Self::Cram => "CRAM",
            Self::Fastq => "FASTQ",
            Self::Fasta => "FASTA",
            Self::Table => "table",
        }
    }

    pub fn holds_reads(self) -> bool {
        matches!(self, Self::Sam | Self::Bam | Self::Cram | Self::Fastq)
    }
}

fn first_line(text: &[u8], wanted: impl Fn(&[u8]) -> bool) -> &[u8] {
    text.split(|byte| b"\r\n".contains(byte)).find(|line| !line.is_empty() && wanted(line)).unwrap_or_default()
}

fn is_sam_record(line: &[u8]) -> bool {
    let fields: Vec<_> = line.splitn(11, |&byte| byte == b'\t').collect();
    let is_cigar = |field: &[u8]| matches!(field, b"*" | [b'0'..=b'9', .., b'M' | b'I' | b'S' | b'H' | b'=' | b'X']);
    fields.len() >= 10 && [1, 3, 4, 7].iter().all(|&index| number(fields[index]).is_some()) && is_cigar(fields[5])
}
