//! Sends each input file to the reader of its format. Several files are pooled into one sample.

use std::{io::BufRead, path::Path};

use super::{
    alignments,
    collector::Collector,
    error::{Result, refuse},
    fastq,
    format::Format,
    genomes::Genomes,
    mapper::Mapper,
    stream::Stream,
    table,
    text::counted,
};
use crate::sample::{RowKind, Source};

#[derive(Default)]
struct Readers<'a> {
    first: Option<Format>,
    mapper: Option<Mapper<'a>>,
    genomes: Genomes,
    /// The reads in each FASTQ file.
    reads: Vec<usize>,
}

/// Returns the first file's format.
pub(super) fn read_all(collector: &mut Collector<'_>) -> Result<Format> {
    let (mut readers, paths) = (Readers::default(), &collector.options.paths);
    for (index, path) in paths.iter().enumerate() {
        let source = readers.read(path, &paths[..index], collector).map_err(|error| error.in_file(path))?;
        collector.sample.sources.push(source);
    }
    let (Some(format), Some(last)) = (readers.first, paths.last()) else {
        refuse!("there is no input; name a file of reads or genomes, or a table");
    };
    readers.finish(collector).map_err(|error| error.in_file(last))?;
    Ok(format)
}

impl<'a> Readers<'a> {
    fn read(&mut self, path: &Path, earlier: &[impl AsRef<Path>], collector: &mut Collector<'a>) -> Result<Source> {
        if earlier.iter().any(|other| other.as_ref() == path) {
            refuse!("the file is named twice; name it once");
        }
        let mut stream = Stream::open(path, collector.observer)?;
        let format = Format::detect(stream.fill_buf()?)?;
        check_company(*self.first.get_or_insert(format), format, earlier.is_empty())?;
        if matches!(format, Format::Fastq | Format::Fasta) && self.mapper.is_none() {
            self.mapper = collector.reference.map(|reference| Mapper::new(reference, collector)).transpose()?;
        }
        match (format, &mut self.mapper) {
            (Format::Sam | Format::Bam | Format::Cram, mapper) => {
                return alignments::read(stream, format, mapper, collector);
            }
            (Format::Fastq, None) => {
                refuse!("FASTQ reads are not aligned; give the virus's genome with --reference FASTA")
            }
            (Format::Fastq, Some(mapper)) => {
                collector.kind = Some(RowKind::Reads);
                self.reads.push(fastq::read(&mut stream, mapper, collector)?);
            }
            (Format::Fasta, mapper) => self.genomes.read(&mut stream, mapper.as_mut(), collector)?,
            (Format::Table, _) => table::read(path, &mut stream, collector)?,
        }
        stream.finish(format.name())
    }

    fn finish(self, collector: &mut Collector<'_>) -> Result<()> {
        if let [first, second] = self.reads[..]
            && first != second
        {
            let (first, second) = (counted(first, "read"), counted(second, "read"));
            collector
                .sample
                .warnings
                .push(format!("one FASTQ file has {first} and the other {second}; one may be truncated"));
        }
        self.mapper.map_or(Ok(()), |mapper| mapper.finish(collector))?;
        self.genomes.finish(collector)
    }
}

fn check_company(first: Format, format: Format, is_first: bool) -> Result<()> {
    match (first, format) {
        _ if is_first || first.holds_reads() && format.holds_reads() => Ok(()),
        (Format::Fasta, Format::Fasta) => Ok(()),
        (Format::Table, _) | (_, Format::Table) => {
            refuse!("a table cannot be pooled with other files; analyse each alone")
        }
        _ => refuse!("FASTA cannot be pooled with reads; if it is their reference, give it with --reference"),
    }
}
