//! Decides which records count, and hands them to the collector.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{Header, Place, Record, Visitor, bam, cram, index::Parts, visit};
use crate::{
    input::{
        collector::Collector,
        error::{Result, refuse},
        format::Format,
        ledger::Reason,
        mapper::{Mapper, Query},
        stream::Stream,
    },
    progress::checkpoint,
    sample::{Alignment, Mate, RowKind, Source, Step, Strand},
};

/// minimap2's presets for whole genomes.
const ASSEMBLY_PRESETS: [&str; 3] = ["asm5", "asm10", "asm20"];
const PRIMER_TRIMMERS: [&str; 5] = ["ivar", "ampliconclip", "align_trim", "bamclipper", "TrimPrimers"];

struct Intake<'c, 'a> {
    collector: &'c mut Collector<'a>,
    mapper: &'c mut Option<Mapper<'a>>,
    /// The collector's index of each contig of the header.
    contigs: Vec<usize>,
    file: usize,
    records: usize,
    /// So far it looks like whole genomes: aligned as assemblies, and without mates or qualities.
    genomes: bool,
}

pub(in crate::input) fn read<'a>(
    mut stream: Stream<'a>,
    format: Format,
    mapper: &mut Option<Mapper<'a>>,
    collector: &mut Collector<'a>,
) -> Result<Source> {
    let (reference, observer, file) = (collector.reference, collector.observer, collector.sample.sources.len());
    let mut intake = Intake { collector, mapper, contigs: Vec::new(), file, records: 0, genomes: false };
    let path = stream.path().to_owned();
    if let Some((header, parts)) = intake.indexed(&stream, format)? {
        parts.visit(&path, &header, reference, &mut intake)?;
        let note = format!("the index of {} was used, so most reads outside the region are not listed", path.display());
        intake.collector.sample.notes.push(note);
        stream = Stream::open_stored(&path, observer)?;
    } else {
        visit(&mut stream, format, reference, &mut intake)?;
    }
    if !intake.genomes {
        collector.kind = Some(RowKind::Reads);
    }
    stream.finish(format.name())
}

impl Intake<'_, '_> {
    /// The header and the parts to read, if there is a region and an index.
    fn indexed(&mut self, stream: &Stream<'_>, format: Format) -> Result<Option<(Header, Parts)>> {
        if self.collector.options.region.is_none() || format == Format::Sam || !stream.is_regular_file() {
            return Ok(None);
        }
        let mut start = Stream::open(stream.path(), self.collector.observer)?;
        let header = match format {
            Format::Cram => cram::read_header(&mut noodles::cram::io::Reader::new(start))?,
            _ => bam::read_header(&mut start)?,
        };
        self.header(&header)?;
        let parts = self.collector.region().and_then(|(wanted, span)| {
            Parts::find(stream.path(), format, self.contigs.iter().position(|&contig| contig == wanted)?, span)
        });
        Ok(parts.map(|parts| (header, parts)))
    }

    /// Where a record lies, or why it is left out.
    fn place(&self, record: &Record<'_>) -> std::result::Result<(usize, u32), Reason> {
        let flags = record.flags;
        match record.place {
            _ if flags.is_secondary() => Err(Reason::Secondary),
            _ if flags.is_qc_fail() => Err(Reason::FailedChecks),
            _ if flags.is_duplicate() && !self.collector.options.keep_duplicates => Err(Reason::Duplicate),
            _ if flags.is_unmapped() => Err(Reason::Unmapped),
            Place::Nowhere => Err(Reason::Unmapped),
            Place::UnknownContig => Err(Reason::UnknownContig),
            _ if record.fields.bases.is_empty() || record.fields.steps.is_empty() => Err(Reason::NothingObserved),
            Place::At(contig, start) => Ok((self.contigs[contig], start)),
        }
    }

    /// Aligns a read of a file that has no contigs, as sequencers write them.
    fn map(&mut self, record: &Record<'_>) -> Result<()> {
        let (name, mate) = (record.row_name().into_owned(), self.mate(record, 0));
        let (bases, qualities) = (record.fields.bases.clone(), record.fields.qualities.clone());
        let query = Query { name, mate, bases, qualities, is_read: true };
        self.mapper.as_mut().map_or(Ok(()), |mapper| mapper.push(query, self.collector))
    }

    fn mate(&self, record: &Record<'_>, start: u32) -> Mate {
        let flags = record.flags;
        let number = u8::from(flags.is_first_segment()) + 2 * u8::from(flags.is_last_segment());
        let other = record.mate_start.filter(|_| flags.is_segmented()).unwrap_or(start);
        Mate {
            link: FxBuildHasher.hash_one((self.file, start.min(other), start.max(other))),
            supplementary: flags.is_supplementary(),
            number: if flags.is_segmented() { number } else { 0 },
        }
    }
}

impl Visitor for Intake<'_, '_> {
    fn header(&mut self, header: &Header) -> Result<()> {
        self.contigs = self.collector.declare(header.contigs.iter().map(|(name, length)| (name.as_str(), *length)))?;
        if header.contigs.is_empty() && self.mapper.is_none() {
            *self.mapper = self.collector.reference.map(|bases| Mapper::new(bases, self.collector)).transpose()?;
        }
        self.genomes = header.made_with(&ASSEMBLY_PRESETS);
        self.collector.primers_trimmed |= header.made_with(&PRIMER_TRIMMERS);
        Ok(())
    }

    fn record(&mut self, record: &Record<'_>) -> Result<()> {
        // Records from an index come through no stream that would ask.
        self.records += 1;
        if self.records.is_multiple_of(1024) {
            checkpoint(self.collector.observer)?;
        }
        let (name, fields) = (record.row_name(), record.fields);
        let (contig, start) = match self.place(record) {
            Ok(place) => place,
            Err(Reason::Unmapped) if self.contigs.is_empty() && self.mapper.is_some() => return self.map(record),
            Err(reason) => {
                self.collector.ledger.leave_out(reason, &name);
                return Ok(());
            }
        };
        let spelled: usize = fields.steps.iter().copied().map(Step::bases).sum();
        if spelled != fields.bases.len() {
            refuse!(
                "the CIGAR of {name} spells {spelled} bases, but it has {}; align the reads again",
                fields.bases.len()
            );
        }
        self.genomes &= fields.qualities.is_empty() && !record.flags.is_segmented();
        let alignment = Alignment {
            name: &name,
            mate: self.mate(record, start),
            strand: if record.flags.is_reverse_complemented() { Strand::Reverse } else { Strand::Forward },
            start,
            steps: &fields.steps,
            bases: &fields.bases,
            qualities: &fields.qualities,
        };
        self.collector.add(contig, &alignment, record.mapping_quality)
    }
}
