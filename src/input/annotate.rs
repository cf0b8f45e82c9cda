//! Matches the genes and primers to the input's contigs, and warns of what the rows themselves betray.

use super::{
    error::{Result, refuse},
    genes::{self, Annotation},
    genomes::{UNNAMED, misalignment},
    primers::{Primers, looks_like_amplicons},
};
use crate::sample::{Alphabet, Contig, Sample, list_names};

/// `declared` holds every contig of the input, with rows or without.
pub(super) fn add_genes(sample: &mut Sample, annotation: &Annotation, declared: &[(String, u32)]) -> Result<()> {
    let annotated = annotation.contigs();
    let stand_in = match (&annotated[..], declared) {
        ([only], [(name, length)]) if name == UNNAMED || annotation.stated_length(only) == Some(*length) => Some(*only),
        _ => None,
    };
    if stand_in.is_none() {
        check_names("genes", &annotated, declared)?;
    }
    for contig in &mut sample.contigs {
        check_codons(contig)?;
        let name = stand_in.unwrap_or(&contig.name);
        if name != contig.name {
            sample.notes.push(format!("the genes of {name} were taken for those of {}", contig.name));
        }
        contig.genes = annotation.genes(name, contig.length)?;
    }
    Ok(())
}

pub(super) fn add_frame(sample: &mut Sample, start: i32) -> Result<()> {
    for contig in &mut sample.contigs {
        check_codons(contig)?;
        contig.genes = vec![genes::frame(start, contig.length)?];
    }
    Ok(())
}

/// Codons need neighbouring columns to be neighbouring bases.
fn check_codons(contig: &Contig) -> Result<()> {
    let Alphabet::Nucleotides { column_names } = &contig.alphabet else {
        refuse!("the rows are not nucleotides, so they have no codons; leave out --genes and --frame");
    };
    let mut numbered = column_names.iter().flatten().zip(1_u64..);
    if numbered.any(|(name, position)| name.parse().is_ok_and(|stated: u64| stated != position)) {
        refuse!("the matrix holds only some positions, so it has no whole codons; leave out --genes and --frame");
    }
    Ok(())
}

pub(super) fn check_primers(primers: &Primers, declared: &[(String, u32)]) -> Result<()> {
    check_names("primers", &primers.contigs(), declared)
}

fn check_names(what: &str, own: &[&str], declared: &[(String, u32)]) -> Result<()> {
    let declared = declared.iter().map(|(name, _)| name.as_str());
    if declared.len() > 0 && !declared.clone().any(|name| own.contains(&name)) {
        let (own, declared) = (list_names(own.iter().copied()), list_names(declared));
        refuse!("the {what} lie on {own}, but the input on {declared}; use the same names in both");
    }
    Ok(())
}

/// Warns of untrimmed primers among reads.
pub(super) fn warn_of_primers(sample: &mut Sample) {
    if sample.contigs.iter().any(looks_like_amplicons) {
        let warning = "the reads look like amplicons; unless their primers were trimmed, mask them with --primers BED";
        sample.warnings.push(warning.into());
    }
}

/// Warns of sequences that were taken for aligned and seem not to be.
pub(super) fn warn_of_misalignment(sample: &mut Sample) {
    sample.warnings.extend(sample.contigs.iter().filter(|contig| contig.name == UNNAMED).filter_map(misalignment));
}
