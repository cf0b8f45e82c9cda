//! Gathers the rows of every input file, contig by contig, and applies the options that all formats share.

use rustc_hash::FxHashMap;

use super::{
    Options,
    error::{Result, refuse},
    ledger::{Ledger, Reason},
    primers::Primers,
    reference::Reference,
    text::counted,
};
use crate::{
    progress::Observer,
    sample::{
        Alignment, Alphabet, Built, ContigBuilder, MAX_POSITIONS, NO_BASE, RowKind, Sample, Source, Span, find_region,
    },
};

/// The most records that are kept. As reads of 150 bases they take some 20 GB.
const MAX_RECORDS: usize = 50_000_000;
/// The most positions in all the contigs that have rows.
const MAX_TOTAL_POSITIONS: u64 = 10 * MAX_POSITIONS as u64;

pub(super) const BASES: Alphabet = Alphabet::Nucleotides { column_names: None };

/// A declared contig. It costs nothing more until it has a row.
struct Slot<'a> {
    name: String,
    length: u32,
    bases: Option<&'a [u8]>,
    builder: Option<Box<ContigBuilder>>,
}

pub(super) struct Collector<'a> {
    pub options: &'a Options,
    pub reference: Option<&'a Reference>,
    pub observer: &'a dyn Observer,
    pub ledger: Ledger,
    /// Its sources, notes and warnings so far.
    pub sample: Sample,
    /// `None` leaves it to the rows' coverage.
    pub kind: Option<RowKind>,
    /// A header says that a program has trimmed the primers.
    pub primers_trimmed: bool,
    /// The bases that every strain has where no row is observed, if the input states them.
    pub background: Vec<u8>,
    /// Files that were read because they lie beside an input.
    pub companions: Vec<Source>,
    primers: Option<&'a Primers>,
    slots: Vec<Slot<'a>>,
    indices: FxHashMap<String, usize>,
    region: Option<(usize, Span)>,
    records: usize,
    positions: u64,
    overhanging: usize,
    masked: Vec<u8>,
}

impl<'a> Collector<'a> {
    pub fn new(
        options: &'a Options,
        reference: Option<&'a Reference>,
        primers: Option<&'a Primers>,
        observer: &'a dyn Observer,
    ) -> Self {
        let (ledger, sample, kind, slots, indices, region, records, positions, overhanging, masked) =
            Default::default();
        Self {
            options,
            reference,
            observer,
            ledger,
            sample,
            kind,
            primers_trimmed: false,
            background: Vec::new(),
            companions: Vec::new(),
            primers,
            slots,
            indices,
            region,
            records,
            positions,
            overhanging,
            masked,
        }
    }

    /// Makes contigs known, and returns the index that each has here.
    pub fn declare<'n>(&mut self, contigs: impl IntoIterator<Item = (&'n str, u32)>) -> Result<Vec<usize>> {
        let indices = contigs.into_iter().map(|(name, length)| self.slot(name, length)).collect::<Result<_>>()?;
        if let Some(region) = self.options.region.as_ref().filter(|_| self.region.is_none() && !self.slots.is_empty()) {
            let known: Vec<_> = self.slots.iter().map(|slot| (slot.name.as_str(), slot.length)).collect();
            self.region = Some(find_region(region, &known)?);
        }
        Ok(indices)
    }

    fn slot(&mut self, name: &str, length: u32) -> Result<usize> {
        let index = *self.indices.entry(name.to_owned()).or_insert(self.slots.len());
        match self.slots.get(index) {
            None => self.slots.push(Slot { name: name.to_owned(), length, bases: None, builder: None }),
            Some(slot) if slot.length != length => {
                refuse!("{name} is given two lengths, {} and {length}; align all reads to one reference", slot.length)
            }
            Some(_) => {}
        }
        Ok(index)
    }

    /// The name and length of every contig, with rows or without.
    pub fn declared(&self) -> Vec<(String, u32)> {
        self.slots.iter().map(|slot| (slot.name.clone(), slot.length)).collect()
    }

    /// The contig and span of `--region`, once contigs are declared.
    pub fn region(&self) -> Option<(usize, Span)> {
        self.region
    }

    /// Makes room for a contig's rows, unless it has some already.
    pub fn open(&mut self, contig: usize, alphabet: impl FnOnce() -> Alphabet) -> Result<&mut ContigBuilder> {
        let slot = &mut self.slots[contig];
        if let Some(builder) = slot.builder.take() {
            return Ok(slot.builder.insert(builder));
        }
        self.positions += u64::from(slot.length.min(MAX_POSITIONS));
        if self.positions > MAX_TOTAL_POSITIONS {
            refuse!(
                "the contigs that have reads add up to more than the limit of {MAX_TOTAL_POSITIONS} positions; \
                 choose the virus's contig with --region"
            );
        }
        slot.bases = self.reference.map(|reference| reference.bases(&slot.name, slot.length)).transpose()?;
        let mut builder = ContigBuilder::new(&slot.name, slot.length, alphabet());
        if let Some((_, span)) = self.region.filter(|&(wanted, _)| wanted == contig) {
            builder.include(span)?;
        }
        Ok(slot.builder.insert(Box::new(builder)))
    }

    /// Whether a record is wanted. If not, it is listed.
    fn admit(&mut self, contig: usize, name: &str, span: Span) -> Result<bool> {
        if self.region.is_some_and(|(wanted, part)| wanted != contig || part.intersection(span).is_empty()) {
            self.ledger.leave_out(Reason::OutsideRegion, name);
            return Ok(false);
        }
        self.records += 1;
        if self.records > MAX_RECORDS {
            refuse!("there are more than the limit of {MAX_RECORDS} records; take a sample of them, or use --region");
        }
        Ok(true)
    }

    /// Adds a row with a cell for each position.
    pub fn add_cells(&mut self, contig: usize, name: &str, cells: &[u8]) -> Result<()> {
        if self.admit(contig, name, Span::new(0, u32::MAX))? {
            self.open(contig, || BASES)?.push_cells(name, cells)?;
        }
        Ok(())
    }

    /// Adds an alignment, less its primers and its poor bases. `=` stands for the reference's base.
    pub fn add(&mut self, contig: usize, alignment: &Alignment<'_>, mapping_quality: u8) -> Result<()> {
        let span = alignment.span();
        if mapping_quality < self.options.min_mapping_quality {
            self.ledger.leave_out(Reason::MappingQuality, alignment.name);
            return Ok(());
        }
        if !self.admit(contig, alignment.name, span)? {
            return Ok(());
        }
        self.open(contig, || BASES)?;
        let slot = &mut self.slots[contig];
        self.overhanging += usize::from(span.end > slot.length);
        let window = self.primers.map_or(span, |primers| primers.trim(&slot.name, span));
        let (floor, mut alignment) = (self.options.min_base_quality, *alignment);
        let abbreviated = memchr::memchr(b'=', alignment.bases).is_some();
        if floor > 0 || abbreviated {
            alignment.bases.clone_into(&mut self.masked);
            if abbreviated {
                spell_out(&mut self.masked, &alignment, slot.bases)?;
            }
            for (base, &quality) in self.masked.iter_mut().zip(alignment.qualities) {
                *base = if quality < floor { NO_BASE } else { *base };
            }
            alignment.bases = &self.masked;
        }
        Ok(slot.builder.as_mut().map_or(Ok(()), |builder| builder.push_within(&alignment, window))?)
    }

    /// With `shared_names`, the records of one name are one row.
    pub fn finish(mut self, shared_names: bool) -> Result<Sample> {
        let region = self.region.map(|(contig, span)| (self.slots[contig].name.clone(), span));
        let kind = self.options.row_kind().or(self.kind);
        for Slot { bases, builder, .. } in self.slots {
            let Some(builder) = builder else { continue };
            let Built { mut contig, blank } = builder.finish(kind, bases.map(<[u8]>::to_vec), self.observer)?;
            contig.backbone_is_given = !self.background.is_empty();
            for (cell, &base) in contig.backbone.iter_mut().zip(&self.background).filter(|(cell, _)| **cell == NO_BASE)
            {
                *cell = base;
            }
            blank.iter().for_each(|name| self.ledger.leave_out(Reason::NothingObserved, name));
            self.sample.contigs.extend((!contig.rows.is_empty()).then_some(contig));
        }
        if self.overhanging > 0 {
            let records = counted(self.overhanging, "alignment");
            self.sample.notes.push(format!("the bases past a contig's end were dropped from {records}"));
        }
        if self.sample.contigs.is_empty() {
            self.sample.warnings.push(why_no_rows(&self.ledger, region.is_some()).to_owned());
        } else if self.ledger.count(Reason::UnknownContig) > 0 {
            self.sample.warnings.push("some reads lie on contigs that the header lacks; add their @SQ lines".into());
        }
        self.sample.sources.append(&mut self.companions);
        self.ledger.close(&mut self.sample, shared_names);
        Ok(match region {
            Some((name, span)) => self.sample.clipped(&name, span),
            None => self.sample,
        })
    }
}

fn why_no_rows(ledger: &Ledger, has_region: bool) -> &'static str {
    if ledger.count(Reason::MappingQuality) > 0 {
        "no reads are left to analyse; lower --min-mapping-quality"
    } else if has_region {
        "no reads lie in the region; choose another"
    } else if ledger.count(Reason::Unmapped) > 0 {
        "nothing is mapped; give this virus's genome with --reference"
    } else {
        "the input has no reads or other rows to analyse"
    }
}

fn spell_out(bases: &mut [u8], alignment: &Alignment<'_>, reference: Option<&[u8]>) -> Result<()> {
    let Some(reference) = reference else {
        refuse!("the read has '=' for bases that match the reference; give that with --reference");
    };
    let (mut position, mut offset) = (alignment.start as usize, 0);
    for step in alignment.steps {
        let given = reference.iter().skip(position).take(step.positions() as usize);
        for (base, &given) in bases[offset..][..step.bases()].iter_mut().zip(given).filter(|(base, _)| **base == b'=') {
            *base = given;
        }
        (position, offset) = (position + step.positions() as usize, offset + step.bases());
    }
    Ok(())
}
