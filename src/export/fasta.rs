//! The strains, and the sequence that they are described against, as FASTA. A sequence takes one line.

use std::io::{self, Write};

use super::text::{Share, baseline_names};
use crate::{
    analysis::{Outcome, Population},
    sample::{NO_BASE, Span},
    strains::Strain,
};

pub fn write_record(out: &mut impl Write, header: &str, bases: &[u8]) -> io::Result<()> {
    writeln!(out, ">{header}")?;
    out.write_all(bases)?;
    writeln!(out)
}

fn header(strain: &Strain) -> String {
    format!("{} freq:{}|rows:{}|support:{}", strain.name, Share(strain.frequency), strain.rows, strain.support())
}

pub fn write_aligned(out: &mut impl Write, outcome: &Outcome) -> io::Result<()> {
    outcome.strains().try_for_each(|(_, strain)| write_record(out, &header(strain), &strain.haplotype.cells))
}

pub fn write_plain(out: &mut impl Write, outcome: &Outcome) -> io::Result<()> {
    outcome.strains().try_for_each(|(population, strain)| {
        write_record(out, &header(strain), &strain.haplotype.sequence(population.region))
    })
}

/// The reference over the region, else the consensus. VCF has no ambiguity codes, so they become `N`.
pub fn baseline(population: &Population) -> Vec<u8> {
    let plain = |&base: &u8| if matches!(base, b'A' | b'C' | b'G' | b'T') { base } else { NO_BASE };
    population.baseline_cells().iter().map(plain).collect()
}

/// Part of a contig is named `contig:first-last`, from which `bcftools consensus` takes its offset.
pub fn write_baselines(out: &mut impl Write, outcome: &Outcome) -> io::Result<()> {
    for (population, name) in outcome.populations.iter().zip(baseline_names(&outcome.populations)) {
        let is_whole = population.region == Span::new(0, population.contig_length);
        let header = if is_whole { name } else { format!("{name}:{}", population.region) };
        write_record(out, &header, &baseline(population))?;
    }
    Ok(())
}
