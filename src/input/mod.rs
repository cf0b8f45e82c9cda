//! Files to a [`Sample`].
//!
//! Format, compression and encoding are found from the content. Each file is read once, as a stream, so a pipe
//! serves as well as a file, and memory grows with the rows' differences and qualities but not with the text.
//! A file that is ambiguous or broken gives an [`Error`] that names it, the place and the cure.

mod alignments;
mod annotate;
pub mod answers;
mod collector;
mod decode;
mod error;
mod fasta;
mod fastq;
mod files;
mod format;
mod genes;
mod genomes;
mod ledger;
mod mapper;
mod options;
mod pairing;
mod primers;
mod reference;
mod stream;
mod table;
#[cfg(test)]
mod tests;
mod text;

use std::path::Path;

pub use alignments::{Header, Item, Record, walk};
pub use error::Error;
pub use options::{Gaps, Options};

use crate::{
    progress::{Observer, Stage},
    sample::{Sample, Source},
};
use collector::Collector;
use error::Result;
use genes::Annotation;
use primers::Primers;
use reference::Reference;
use stream::Stream;

/// Reads every file that the options name. The sample's sources list the inputs first, in their order.
pub fn load(options: &Options, observer: &dyn Observer) -> Result<Sample> {
    observer.stage(Stage::Reading);
    let reference = options.reference.as_deref().map(|path| read_reference(path, observer));
    let (reference, reference_source) = reference.transpose()?.unzip();
    let primers = options.primers.as_deref().map(|path| read_file(path, "primers BED", observer, |s| Primers::read(s)));
    let (primers, primers_source) = primers.transpose()?.unzip();
    let genes = options.genes.as_deref().map(|path| read_file(path, "genes GFF3", observer, |s| Annotation::read(s)));
    let (genes, genes_source) = genes.transpose()?.unzip();

    let mut collector = Collector::new(options, reference.as_ref(), primers.as_ref(), observer);
    let format = files::read_all(&mut collector)?;
    let (declared, trimmed) = (collector.declared(), collector.primers_trimmed);
    let mut sample = collector.finish(format.holds_reads())?;
    sample.sources.extend([reference_source, primers_source, genes_source].into_iter().flatten());

    if let Some((primers, path)) = primers.as_ref().zip(options.primers.as_ref()) {
        annotate::check_primers(primers, &declared).map_err(|error| error.in_file(path))?;
    } else if format.holds_reads() && !trimmed {
        annotate::warn_of_primers(&mut sample);
    }
    if let Some((genes, path)) = genes.as_ref().zip(options.genes.as_ref()) {
        annotate::add_genes(&mut sample, genes, &declared).map_err(|error| error.in_file(path))?;
    } else if let Some(start) = options.frame {
        annotate::add_frame(&mut sample, start)?;
    }
    annotate::warn_of_misalignment(&mut sample);
    Ok(sample)
}

/// The size and checksum that a file has now, to compare with a [`Source`] that was saved. Its format is left empty.
pub fn fingerprint(path: &Path, observer: &dyn Observer) -> Result<Source> {
    Stream::open_stored(path, observer).and_then(|stream| stream.finish("")).map_err(|error| error.in_file(path))
}

fn read_reference(path: &Path, observer: &dyn Observer) -> Result<(Reference, Source)> {
    read_file(path, "reference FASTA", observer, Reference::read)
}

/// Reads a file of known format, and describes it.
fn read_file<T>(
    path: &Path,
    format: &str,
    observer: &dyn Observer,
    read: impl FnOnce(&mut Stream<'_>) -> Result<T>,
) -> Result<(T, Source)> {
    let described =
        Stream::open(path, observer).and_then(|mut stream| Ok((read(&mut stream)?, stream.finish(format)?)));
    described.map_err(|error| error.in_file(path))
}

fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}
