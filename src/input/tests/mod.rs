//! Every test writes files and reads them through [`load`].

mod alignments;
mod annotations;
mod damage;
mod mapping;
mod sequences;
mod streams;
mod tables;

use std::{io::Write, path::PathBuf};

use clap::Parser;
use noodles::{bam, cram, fasta, sam};
use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng};

use super::*;

#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    options: Options,
}

struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, content)| std::fs::write(folder.path(name), content).unwrap());
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// A word of the command line that names a file here stands for its path.
    fn options(&self, line: &str) -> Options {
        let words =
            line.split_whitespace().map(|word| if self.path(word).exists() { self.path(word) } else { word.into() });
        Arguments::try_parse_from([PathBuf::from("test")].into_iter().chain(words)).unwrap().options
    }

    fn try_load(&self, line: &str) -> Result<Sample> {
        let sample = load(&self.options(line), &())?;
        sample.contigs.iter().for_each(crate::sample::Contig::assert_sound);
        Ok(sample)
    }

    #[track_caller]
    fn load(&self, line: &str) -> Sample {
        self.try_load(line).unwrap()
    }

    #[track_caller]
    fn assert_refuses(&self, line: &str, words: &[&str]) {
        let message = self.try_load(line).map(|sample| rows(&sample)).unwrap_err().to_string();
        assert!(words.iter().all(|word| message.contains(word)), "{words:?} are not all in: {message}");
    }
}

#[track_caller]
fn loaded(content: impl AsRef<[u8]>, flags: &str) -> Sample {
    Folder::with(&[("input", content.as_ref())]).load(&format!("input {flags}"))
}

#[track_caller]
fn assert_refused(content: impl AsRef<[u8]>, flags: &str, words: &[&str]) {
    Folder::with(&[("input", content.as_ref())]).assert_refuses(&format!("input {flags}"), words);
}

/// Each row's name and spelling, contig after contig.
fn rows(sample: &Sample) -> Vec<String> {
    let named = sample.contigs.iter().flat_map(|contig| contig.rows.names().iter().zip(contig.spelled()));
    named.map(|(name, spelling)| format!("{name} {spelling}")).collect()
}

fn filtered(sample: &Sample) -> Vec<String> {
    sample.filtered.iter().flat_map(|f| f.names.iter().map(|name| format!("{name}: {}", f.reason))).collect()
}

/// SAM from lines of name, flag, contig, position, CIGAR, bases and perhaps qualities. Header lines pass as they are.
fn sam(text: &str) -> String {
    let line = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [name, flag, contig, position, cigar, bases, ref rest @ ..] if !name.starts_with('@') => {
            let qualities = rest.first().unwrap_or(&"*");
            format!("{name}\t{flag}\t{contig}\t{position}\t30\t{cigar}\t*\t0\t0\t{bases}\t{qualities}\n")
        }
        ref words => words.join("\t") + "\n",
    };
    text.trim().lines().map(line).collect()
}

fn rewritten(text: &str, writer: &mut impl sam::alignment::io::Write) {
    let mut reader = sam::io::Reader::new(text.as_bytes());
    let header = reader.read_header().unwrap();
    writer.write_alignment_header(&header).unwrap();
    reader.record_bufs(&header).for_each(|record| writer.write_alignment_record(&header, &record.unwrap()).unwrap());
    writer.finish(&header).unwrap();
}

fn as_bam(text: &str) -> Vec<u8> {
    let mut writer = bam::io::Writer::new(Vec::new());
    rewritten(text, &mut writer);
    writer.into_inner().finish().unwrap()
}

/// On a contig named `c`.
fn as_cram(text: &str, bases: &str) -> Vec<u8> {
    let record = fasta::Record::new(fasta::record::Definition::new("c", None), bases.as_bytes().to_vec().into());
    let builder =
        cram::io::writer::Builder::default().set_reference_sequence_repository(fasta::Repository::new(vec![record]));
    let mut writer = builder.build_from_writer(Vec::new());
    rewritten(text, &mut writer);
    writer.into_inner()
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn random_bases(length: usize, seed: u64) -> String {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    (0..length).map(|_| char::from(b"ACGT"[rng.random_range(0..4)])).collect()
}

/// Sorted pairs of 2 × 30 bases on a contig named `c`, some with an indel.
fn random_sam(bases: &str, pairs: usize, seed: u64) -> String {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut records = Vec::new();
    for pair in 0..pairs {
        let first = rng.random_range(0..bases.len() - 80);
        for (flag, start) in [(65, first), (145, first + rng.random_range(0..45))] {
            let part = |from: usize, to: usize| &bases[start + from..start + to];
            let (cigar, read) = match rng.random_range(0..6) {
                0 => ("10M2D20M", [part(0, 10), part(12, 32)].concat()),
                1 => ("2S8M1I19M", ["TT", part(0, 8), "G", part(8, 27)].concat()),
                _ => ("30M", [part(0, 14), "A", part(15, 30)].concat()),
            };
            let qualities: String = (0..30).map(|_| char::from(rng.random_range(b'#'..b'J'))).collect();
            records.push((start, format!("p{pair} {flag} c {} {cigar} {read} {qualities}\n", start + 1)));
        }
    }
    records.sort();
    let records: String = records.into_iter().map(|(_, line)| line).collect();
    sam(&format!("@HD VN:1.6 SO:coordinate\n@SQ SN:c LN:{}\n{records}", bases.len()))
}

fn qualities(sample: &Sample) -> Vec<Vec<u8>> {
    sample.contigs[0].rows.iter().map(|row| row.qualities.to_vec()).collect()
}
