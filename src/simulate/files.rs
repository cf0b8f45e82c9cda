//! Writes a simulation as a folder.

use std::{
    collections::BTreeMap,
    io::{self, Write},
    iter,
    path::Path,
};

use noodles::sam::alignment::{RecordBuf, record::Flags};

use super::{CONTIG, Simulation, rows::SimulatedRow};
use crate::export::{self, Destination, Manifest, bam, fasta::write_record};

const REFERENCE: &str = "reference.fasta";
const TRUTH: &str = "truth.fasta";
const PLAIN_TRUTH: &str = "truth.plain.fasta";
const READS: [&str; 2] = ["reads.bam", "reads.bam.bai"];
const GENOMES: &str = "genomes.fasta";
const LABELS: &str = "labels.tsv";
const PRIMERS: &str = "primers.bed";
const SPORADIC: &str = "sporadic.tsv";
const MANIFEST: &str = "simulation.json";

impl Simulation {
    /// Returns the names of the files. An earlier simulation in the folder is replaced.
    pub fn write(&self, folder: &Path, force: bool) -> Result<Vec<&'static str>, export::Error> {
        let (recipe, truth) = (&self.recipe, &self.truth);
        let earlier = Manifest::read(&folder.join(MANIFEST)).map(|manifest| manifest.files).unwrap_or_default();
        let mut files = if recipe.genomes { vec![GENOMES] } else { READS.to_vec() };
        files.extend([REFERENCE, TRUTH, PLAIN_TRUTH, LABELS]);
        files.extend(recipe.amplicons.then_some(PRIMERS).into_iter().chain((recipe.sporadic > 0).then_some(SPORADIC)));
        files.push(MANIFEST);

        let mut draft = Destination::claim(folder, &earlier, &files, force)?.begin()?;
        let mut labels = String::new();
        let mut rows = self.rows().inspect(|row| {
            labels
                .extend(row.strain.into_iter().flat_map(|strain| [&row.name, "\t", &truth.strains[strain].name, "\n"]));
        });
        if recipe.genomes {
            draft
                .add(GENOMES, |out| rows.try_for_each(|row| write_record(out, &row.name, &row.cells(recipe.length))))?;
        } else {
            bam::add(&mut draft, READS, &bam::header([(CONTIG, recipe.length)]), sorted_records(&mut rows))?;
        }
        drop(rows);
        draft.add(REFERENCE, |out| write_record(out, CONTIG, &truth.reference))?;
        draft.add(TRUTH, |out| self.write_strains(out, true))?;
        draft.add(PLAIN_TRUTH, |out| self.write_strains(out, false))?;
        draft.add(LABELS, |out| out.write_all(labels.as_bytes()))?;
        if recipe.amplicons {
            draft.add(PRIMERS, |out| self.write_primers(out))?;
        }
        if recipe.sporadic > 0 {
            draft.add(SPORADIC, |out| self.write_sporadic(out))?;
        }
        draft.add(MANIFEST, |out| Manifest::write(out, &files, recipe))?;
        draft.publish()?;
        Ok(files)
    }

    fn write_strains(&self, out: &mut impl Write, aligned: bool) -> io::Result<()> {
        self.truth.strains.iter().try_for_each(|strain| {
            let bases =
                if aligned { strain.haplotype.cells.clone() } else { strain.haplotype.sequence(self.truth.span()) };
            // Rounded, so that 0.3 does not become 0.30000000000000004.
            write_record(out, &format!("{} freq:{}", strain.name, strain.frequency as f32), &bases)
        })
    }

    /// In the form of the ARTIC schemes, with two pools.
    fn write_primers(&self, out: &mut impl Write) -> io::Result<()> {
        for (index, amplicon) in self.truth.amplicons.iter().enumerate() {
            let (whole, insert, number, pool) = (amplicon.0, amplicon.insert(), index + 1, index % 2 + 1);
            writeln!(out, "{CONTIG}\t{}\t{}\tamplicon_{number}_LEFT\t{pool}\t+", whole.start, insert.start)?;
            writeln!(out, "{CONTIG}\t{}\t{}\tamplicon_{number}_RIGHT\t{pool}\t-", insert.end, whole.end)?;
        }
        Ok(())
    }

    fn write_sporadic(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "position\tbase\tfrequency")?;
        let mut variants = self.truth.sporadic.iter();
        variants.try_for_each(|it| writeln!(out, "{}\t{}\t{:.4}", it.position + 1, char::from(it.base), it.frequency))
    }
}

/// In order of position. A record waits only until no later row can start before it.
fn sorted_records(rows: impl Iterator<Item = SimulatedRow>) -> impl Iterator<Item = RecordBuf> {
    let (mut rows, mut waiting, mut serial) = (rows.peekable(), BTreeMap::new(), 0_u64);
    iter::from_fn(move || {
        while let Some(row) =
            rows.next_if(|row| waiting.first_key_value().is_none_or(|(&(start, _), _)| row.floor < start))
        {
            for (read, record) in row.reads.iter().zip(records(&row)) {
                serial += 1;
                waiting.insert((read.start, serial), record);
            }
        }
        waiting.pop_first().map(|(_, record)| record)
    })
}

fn records(row: &SimulatedRow) -> Vec<RecordBuf> {
    let mut records: Vec<_> = row.alignments().map(|alignment| bam::record(0, &alignment)).collect();
    if let [first, second] = &mut records[..] {
        let fragment = row.alignments().map(|alignment| alignment.span()).reduce(|one, other| one.hull(other));
        let length = fragment.map_or(0, |span| span.len() as i32);
        pair(first, second, Flags::FIRST_SEGMENT, length);
        pair(second, first, Flags::LAST_SEGMENT, length);
    }
    records
}

fn pair(record: &mut RecordBuf, mate: &RecordBuf, place: Flags, fragment_length: i32) {
    let faces_right = mate.flags().is_reverse_complemented();
    record.flags_mut().insert(Flags::SEGMENTED | Flags::PROPERLY_SEGMENTED | place);
    record.flags_mut().set(Flags::MATE_REVERSE_COMPLEMENTED, faces_right);
    *record.mate_reference_sequence_id_mut() = mate.reference_sequence_id();
    *record.mate_alignment_start_mut() = mate.alignment_start();
    *record.template_length_mut() = if faces_right { fragment_length } else { -fragment_length };
}
