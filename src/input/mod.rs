//! Files to a [`Sample`].
//!
//! Format, compression and encoding are found from the content. Each file is read once, as a stream, so a pipe
//! serves as well as a file, and memory grows with the rows' differences and qualities but not with the text.
//! A file that is ambiguous or broken gives an [`Error`] that names it, the place and the cure.

mod alignments;
pub mod answers;
mod collector;
mod decode;
mod error;
mod fasta;
mod format;
mod genomes;
mod ledger;
mod options;
mod primers;
mod reference;
mod stream;
mod text;

use std::{io::BufRead, path::Path};

pub use alignments::{Header, Item, Record, walk};
pub use error::Error;
pub use options::{Gaps, Options};

use crate::{
    progress::{Observer, Stage},
    sample::{Sample, Source},
};
use collector::Collector;
use error::{Result, refuse};
use format::Format;
use primers::Primers;
use reference::Reference;
use stream::Stream;

/// Reads every file that the options name. The sample's sources list the inputs first, in their order.
pub fn load(options: &Options, observer: &dyn Observer) -> Result<Sample> {
    observer.stage(Stage::Reading);
    let reference = options.reference.as_deref().map(|path| read_reference(path, observer)).transpose()?;
    let primers = options.primers.as_deref().map(|path| read_file(path, "primers BED", observer, |s| Primers::read(s)));
    let (reference, reference_source) = reference.unzip();
    let (primers, primers_source) = primers.transpose()?.unzip();
    let mut collector = Collector::new(options, reference.as_ref(), primers.as_ref(), observer);
    let mut shared_names = false;
    for path in &options.paths {
        let (format, source) = read_input(path, &mut collector).map_err(|error| error.in_file(path))?;
        shared_names |= format.has_alignments();
        collector.sample.sources.push(source);
    }
    let mut sample = collector.finish(shared_names)?;
    sample.sources.extend(reference_source.into_iter().chain(primers_source));
    Ok(sample)
}

fn read_input(path: &Path, collector: &mut Collector<'_>) -> Result<(Format, Source)> {
    let mut stream = Stream::open(path, collector.observer)?;
    let format = Format::detect(stream.fill_buf()?)?;
    match format {
        Format::Sam | Format::Bam | Format::Cram => return Ok((format, alignments::read(stream, format, collector)?)),
        Format::Fasta => genomes::read(&mut stream, collector)?,
        other => refuse!("{} is not read; give SAM, BAM, CRAM or aligned FASTA", other.name()),
    }
    Ok((format, stream.finish(format.name())?))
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
