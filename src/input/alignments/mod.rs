//! SAM, BAM and CRAM: one kind of header and record for the three, and the way from records to rows.
//!
//! Of the header only the contigs are parsed, and of a record only its eleven mandatory fields, so whatever samtools
//! accepts elsewhere in a file does no harm here.

mod bam;
mod cram;
mod header;
mod index;
mod rows;
mod sam;

use std::{borrow::Cow, io, path::Path};

use noodles::sam::alignment::{self, RecordBuf, record::Flags};

use super::{
    error::{Error, Result, refuse},
    format::Format,
    read_reference,
    reference::Reference,
    stream::Stream,
    text::{MAX_QUALITY, decode},
};
use crate::{progress::Observer, sample::Step};
pub use header::Header;
pub(super) use rows::read;

/// Receives a file's header, then each of its records.
trait Visitor {
    fn header(&mut self, header: &Header) -> Result<()>;
    fn record(&mut self, record: &Record<'_>) -> Result<()>;
}

/// A record, lent until the next is read.
#[derive(Clone, Copy, Debug)]
pub struct Record<'a> {
    name: &'a [u8],
    flags: Flags,
    place: Place,
    mate_start: Option<u32>,
    mapping_quality: u8,
    fields: &'a Fields,
    original: Original<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    Nowhere,
    UnknownContig,
    /// An index into the header's contigs, and a 0-based position.
    At(usize, u32),
}

/// The decoded parts of a record, in buffers that serve record after record.
#[derive(Debug, Default)]
struct Fields {
    steps: Vec<Step>,
    bases: Vec<u8>,
    qualities: Vec<u8>,
}

#[derive(Clone, Copy, Debug)]
enum Original<'a> {
    Sam(&'a [u8]),
    Bam(&'a [u8]),
    Cram(&'a RecordBuf),
}

impl<'a> Record<'a> {
    /// The name of the row that it belongs to: its own, less the `/1` or `/2` that some mates carry.
    pub fn row_name(&self) -> Cow<'a, str> {
        match self.name {
            [stem @ .., b'/', b'1' | b'2'] if self.flags.is_segmented() => decode(stem),
            name => decode(name),
        }
    }

    /// The whole record with its tags, to be written under [`Header::contigs_only`].
    pub fn original(&self) -> io::Result<Box<dyn alignment::Record + 'a>> {
        Ok(match self.original {
            Original::Sam(line) => Box::new(noodles::sam::Record::try_from(line)?),
            Original::Bam(bytes) => Box::new(noodles::bam::RecordRef::new(bytes).ok_or(io::ErrorKind::InvalidData)?),
            Original::Cram(record) => Box::new(record.clone()),
        })
    }
}

impl Fields {
    /// Adds an operation of `MIDNSHP=X`.
    fn push_step(&mut self, operation: u8, length: u32) -> Result<()> {
        match Step::from_cigar(operation, length) {
            Some(step) => self.steps.push(step),
            None if matches!(operation, b'H' | b'P') => {}
            None => refuse!("the CIGAR has an operation that is none of MIDNSHP=X; align the reads again"),
        }
        Ok(())
    }

    /// Takes binary scores, where 255 means that there are none.
    fn set_qualities(&mut self, scores: &[u8]) {
        self.qualities.clear();
        if scores.first() != Some(&u8::MAX) {
            self.qualities.extend(scores.iter().map(|&score| score.min(MAX_QUALITY)));
        }
    }
}

fn visit(
    stream: &mut Stream<'_>,
    format: Format,
    reference: Option<&Reference>,
    visitor: &mut dyn Visitor,
) -> Result<()> {
    match format {
        Format::Sam => sam::read(stream, reference, visitor),
        Format::Bam => bam::read(stream, visitor),
        Format::Cram => cram::read(stream, reference, visitor),
        other => refuse!("this is {}, which holds no alignment records; give SAM, BAM or CRAM", other.name()),
    }
}

/// What [`walk`] meets in a file: the header once, then each record.
#[derive(Clone, Copy, Debug)]
pub enum Item<'a> {
    Header(&'a Header),
    Record(&'a Record<'a>),
}

impl<F: FnMut(Item<'_>) -> Result<()>> Visitor for F {
    fn header(&mut self, header: &Header) -> Result<()> {
        self(Item::Header(header))
    }

    fn record(&mut self, record: &Record<'_>) -> Result<()> {
        self(Item::Record(record))
    }
}

/// Goes through a SAM, BAM or CRAM file in its own order, leaving nothing out. An error of `meet` ends the walk and
/// comes back as it is.
pub fn walk<E: From<Error>>(
    path: &Path,
    reference: Option<&Path>,
    observer: &dyn Observer,
    mut meet: impl FnMut(Item<'_>) -> std::result::Result<(), E>,
) -> std::result::Result<(), E> {
    let reference = reference.map(|path| read_reference(path, observer)).transpose()?.map(|(reference, _)| reference);
    let mut failure = None;
    let mut visitor = |item: Item<'_>| {
        meet(item).map_err(|error| {
            failure = Some(error);
            Error::default()
        })
    };
    let walked = Stream::open(path, observer).and_then(|mut stream| {
        let format = Format::detect(io::BufRead::fill_buf(&mut stream)?)?;
        visit(&mut stream, format, reference.as_ref(), &mut visitor)
    });
    failure.map_or_else(|| Ok(walked.map_err(|error| error.in_file(path))?), Err)
}
