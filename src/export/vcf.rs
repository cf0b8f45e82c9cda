//! `variants.vcf`: VCF 4.2 with one alternate allele to a line and a haploid sample for each strain.

use std::{
    collections::BTreeMap,
    io::{self, Write},
};

use super::{
    alleles::{self, Kind, Replacement},
    fasta,
    text::{Share, baseline_names},
};
use crate::{
    analysis::{Outcome, Population},
    sample::{DELETED, NO_BASE},
    strains::{Strain, Unphased},
};

const DEFINITIONS: &str = r#"##FILTER=<ID=PASS,Description="All filters passed">
##FILTER=<ID=weak,Description="Only strains with weak support carry the allele">
##FILTER=<ID=unphased,Description="Too common to be an error, and explained by no strain">
##FILTER=<ID=no_evidence,Description="Not a variant: a stretch in which the strains with genotype 1 have no evidence">
##INFO=<ID=AF,Number=A,Type=Float,Description="Summed frequency of the strains that carry the allele; if unphased, its share of the rows">
##INFO=<ID=DP,Number=1,Type=Integer,Description="Rows that observe the position">
##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">
"#;

pub fn write(out: &mut impl Write, outcome: &Outcome) -> io::Result<()> {
    let contigs = baseline_names(&outcome.populations);
    writeln!(out, "##fileformat=VCFv4.2\n##source=quasiscope {}", super::VERSION)?;
    writeln!(out, "##reference={}", super::BASELINE)?;
    for (population, name) in outcome.populations.iter().zip(&contigs) {
        writeln!(out, "##contig=<ID={name},length={}>", population.contig_length)?;
    }
    write!(out, "{DEFINITIONS}#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO")?;
    let samples = outcome.strains().count();
    if samples > 0 {
        write!(out, "\tFORMAT")?;
    }
    outcome.strains().try_for_each(|(_, strain)| write!(out, "\t{}", strain.name))?;
    writeln!(out)?;
    let mut first_sample = 0;
    for (population, contig) in outcome.populations.iter().zip(&contigs) {
        Block { population, contig, baseline: fasta::baseline(population), first_sample, samples }.write(out)?;
        first_sample += population.strains.len();
    }
    Ok(())
}

/// Who has an allele.
enum Carriers<'a> {
    /// Ascending indexes into the contig's strains.
    Strains(Vec<usize>),
    Unphased(&'a Unphased),
}

/// The lines of one contig.
struct Block<'a> {
    population: &'a Population,
    contig: &'a str,
    baseline: Vec<u8>,
    first_sample: usize,
    samples: usize,
}

impl Block<'_> {
    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let origin = self.population.region.start;
        let mut phased: BTreeMap<Replacement, Vec<usize>> = BTreeMap::new();
        for (index, strain) in self.population.strains.iter().enumerate() {
            for replacement in alleles::of_strain(&self.baseline, origin, &strain.haplotype) {
                phased.entry(replacement).or_default().push(index);
            }
        }
        let unphased = self.population.unphased.iter().filter_map(|unphased| {
            Some((alleles::of_variant(&self.baseline, origin, &unphased.variant)?, Carriers::Unphased(unphased)))
        });
        let all = phased.into_iter().map(|(replacement, strains)| (replacement, Carriers::Strains(strains)));
        let mut lines: Vec<_> =
            all.chain(unphased).filter_map(|(it, carriers)| Some((it.padded(&self.baseline)?, it, carriers))).collect();
        // At one POS, bcftools can apply an indel after a change of its anchor base, but not before.
        lines.sort_by_key(|((offset, ..), replacement, _)| (*offset, replacement.start));
        for ((offset, reference, alternate), replacement, carriers) in lines {
            let (reference, alternate) = (reference.escape_ascii(), alternate.escape_ascii());
            write!(out, "{}\t{}\t.\t{reference}\t{alternate}\t.\t", self.contig, origin as usize + offset + 1)?;
            self.write_filter_and_info(out, &replacement, &carriers, self.population.depth[offset])?;
            self.write_genotypes(out, &replacement, &carriers)?;
        }
        Ok(())
    }

    fn write_filter_and_info(
        &self,
        out: &mut impl Write,
        replacement: &Replacement,
        carriers: &Carriers<'_>,
        depth: u32,
    ) -> io::Result<()> {
        match carriers {
            Carriers::Unphased(Unphased { rows, depth, .. }) => {
                write!(out, "unphased\tAF={};DP={depth}", Share(f64::from(*rows) / f64::from(*depth.max(&1))))
            }
            Carriers::Strains(_) if replacement.kind == Kind::NoEvidence => write!(out, "no_evidence\t."),
            Carriers::Strains(indexes) => {
                let strains = || indexes.iter().map(|&index| &self.population.strains[index]);
                let filter = if strains().all(Strain::is_weak) { "weak" } else { "PASS" };
                write!(out, "{filter}\tAF={};DP={depth}", Share(strains().map(|strain| strain.frequency).sum()))
            }
        }
    }

    fn write_genotypes(
        &self,
        out: &mut impl Write,
        replacement: &Replacement,
        carriers: &Carriers<'_>,
    ) -> io::Result<()> {
        if self.samples > 0 {
            out.write_all(b"\tGT")?;
        }
        // An insertion is judged at the base before it.
        let judged_at = replacement.start.min(replacement.end - 1);
        for sample in 0..self.samples {
            let own = sample.checked_sub(self.first_sample).filter(|&index| index < self.population.strains.len());
            let genotype = match (own, carriers) {
                (Some(index), Carriers::Strains(indexes)) if indexes.binary_search(&index).is_ok() => b'1',
                (Some(index), Carriers::Strains(_)) => {
                    match self.population.strains[index].haplotype.cells[judged_at] {
                        NO_BASE | DELETED => b'.',
                        _ => b'0',
                    }
                }
                _ => b'.',
            };
            out.write_all(&[b'\t', genotype])?;
        }
        writeln!(out)
    }
}
