//! Reads only the part of a BAM or CRAM file that its index gives for a region.

use std::{
    fs::File,
    io::{BufReader, Read, Seek, SeekFrom},
    path::{Path, PathBuf},
};

use noodles::{
    bam::bai,
    bgzf,
    core::{Position, region::Interval},
    cram::{self, crai},
    csi::{self, BinningIndex, binning_index::index::reference_sequence::bin::Chunk},
};

use super::{Header, Visitor, bam};
use crate::{
    input::{
        decode::BGZF_END,
        error::{Error, Result, TRUNCATED},
        format::Format,
        reference::Reference,
    },
    sample::Span,
};

/// Where a region's records lie in a file.
pub(super) enum Parts {
    Chunks(Vec<Chunk>),
    /// The offsets of containers.
    Containers(Vec<u64>),
}

impl Parts {
    /// `None` unless a readable index lies beside the file and is no older than it. The file is then read whole.
    pub fn find(path: &Path, format: Format, contig: usize, span: Span) -> Option<Self> {
        let interval = Interval::from(Position::new(span.start as usize + 1)?..=Position::new(span.end as usize)?);
        match format {
            Format::Bam => {
                let from_bai = || bai::fs::read(index_of(path, "bai")?).ok()?.query(contig, interval).ok();
                let from_csi = || csi::fs::read(index_of(path, "csi")?).ok()?.query(contig, interval).ok();
                from_bai().or_else(from_csi).map(Self::Chunks)
            }
            Format::Cram => {
                let slices = crai::fs::read(index_of(path, "crai")?).ok()?;
                let overlaps = |slice: &&crai::Record| {
                    let start = slice.alignment_start().map_or(0, |start| start.get() - 1);
                    slice.reference_sequence_id() == Some(contig)
                        && start < span.end as usize
                        && start.saturating_add(slice.alignment_span()) > span.start as usize
                };
                let mut offsets: Vec<_> = slices.iter().filter(overlaps).map(crai::Record::offset).collect();
                offsets.sort_unstable();
                offsets.dedup();
                Some(Self::Containers(offsets))
            }
            _ => None,
        }
    }

    pub fn visit(
        self,
        path: &Path,
        header: &Header,
        reference: Option<&Reference>,
        visitor: &mut dyn Visitor,
    ) -> Result<()> {
        let mut file = File::open(path)?;
        match self {
            Self::Chunks(chunks) => {
                check_end(&mut file, &BGZF_END)?;
                let mut blocks = bgzf::io::Reader::new(BufReader::new(file));
                bam::read_records(csi::io::Query::new(&mut blocks, chunks), header, visitor)
            }
            Self::Containers(offsets) => {
                check_end(&mut file, &CRAM_END)?;
                let mut reader = cram::io::Reader::new(BufReader::new(file));
                let mut decoder = super::cram::Decoder::new(header, reference);
                offsets.into_iter().try_for_each(|offset| {
                    reader.seek(SeekFrom::Start(offset))?;
                    decoder.visit_container(&mut reader, visitor).map(drop)
                })
            }
        }
    }
}

/// The last bytes of the container that ends a whole CRAM 3 file (CRAM specification, 9).
const CRAM_END: [u8; 10] = [1, 0, 1, 0, 1, 0, 0xEE, 0x63, 1, 0x4B];

fn check_end(file: &mut File, marker: &[u8]) -> Result<()> {
    let mut tail = Vec::new();
    file.seek(SeekFrom::End(-(marker.len() as i64)))?;
    file.read_to_end(&mut tail)?;
    if tail == marker { Ok(()) } else { Err(Error::new(TRUNCATED)) }
}

/// `reads.bam.bai` or `reads.bai`. An older one may describe a file that has since been replaced.
fn index_of(path: &Path, extension: &str) -> Option<PathBuf> {
    let modified = |path: &Path| path.metadata().and_then(|metadata| metadata.modified()).ok();
    let made = modified(path)?;
    [path.with_added_extension(extension), path.with_extension(extension)]
        .into_iter()
        .find(|index| modified(index) >= Some(made))
}
