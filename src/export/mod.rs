//! Writes a result as a folder of files, and opens it again.
//!
//! The cost is linear in the rows, plus strains × positions. Writing fails, and changes nothing, where the disk is
//! full or the folder holds what should not be replaced.

mod alleles;
pub mod bam;
mod error;
pub mod fasta;
mod figure;
mod filesystem;
mod folder;
mod json;
mod labels;
mod manifest;
mod saved;
mod tables;
mod tagged;
#[cfg(test)]
mod tests;
pub mod text;
mod validate;
mod vcf;

use std::path::{self, Path, PathBuf};

pub use error::Error;
pub use folder::{Destination, Draft};
pub use manifest::Manifest;
pub use saved::{ReloadError, Saved, describes, open};

use crate::{analysis::Outcome, input, sample::Sample, strains::Decision};

const PROGRAM: &str = "quasiscope";
const VERSION: &str = env!("CARGO_PKG_VERSION");

const ALIGNED: &str = "haplotypes.aligned.fasta";
const PLAIN: &str = "haplotypes.fasta";
const BASELINE: &str = "baseline.fasta";
const VARIANTS: &str = "variants.vcf";
const REPRESENTATIVES: &str = "representatives.tsv";
const STRAINS: &str = "strains.tsv";
const ASSIGNMENTS: &str = "assignments.tsv";
const FILTERED: &str = "filtered.tsv";
const CURVES: &str = "sse.tsv";
const COMPLETED: &str = "completed.tsv";
const TAGGED: &str = "tagged.bam";
const TAGGED_INDEX: &str = "tagged.bam.bai";
const FIGURE: &str = "figure.svg";
pub const RESULT: &str = "result.json";

const ALL_FILES: [&str; 14] = [
    ALIGNED,
    PLAIN,
    BASELINE,
    VARIANTS,
    REPRESENTATIVES,
    STRAINS,
    ASSIGNMENTS,
    FILTERED,
    CURVES,
    COMPLETED,
    TAGGED,
    TAGGED_INDEX,
    FIGURE,
    RESULT,
];

/// What to write beyond the usual files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::Args)]
pub struct Request {
    /// Replace a reviewed result, or write beside other files
    #[arg(long)]
    pub force: bool,
    /// Also write completed.tsv, the completed matrix
    #[arg(long)]
    pub completed: bool,
    /// Also write tagged.bam, the reads with their strain in an HP tag
    #[arg(long)]
    pub bam: bool,
    /// Also write figure.svg: SSE curve, frequencies and mutations
    #[arg(long)]
    pub svg: bool,
}

impl Request {
    /// The extra files that a written folder has.
    pub fn as_in(folder: &Path) -> Self {
        let files = Manifest::read(&folder.join(RESULT)).map(|manifest| manifest.files).unwrap_or_default();
        let has = |name: &str| files.iter().any(|file| file == name) && folder.join(name).exists();
        Self { force: false, completed: has(COMPLETED), bam: has(TAGGED), svg: has(FIGURE) }
    }
}

/// Refuses a folder that [`write`] would refuse, before the work is done.
pub fn check(folder: &Path, input: &input::Options, request: &Request) -> Result<(), Error> {
    claim(folder, input, &[], request).map(drop)
}

fn claim(
    folder: &Path,
    input: &input::Options,
    decisions: &[Decision],
    request: &Request,
) -> Result<Destination, Error> {
    let mut earlier = Vec::new();
    if let Some(manifest) = Manifest::read(&folder.join(RESULT)) {
        // A review that goes on from the saved one loses nothing of it.
        let decisions: Vec<_> = decisions.iter().filter_map(|it| serde_json::to_value(it).ok()).collect();
        match manifest.format {
            _ if request.force => {}
            format if format > manifest::FORMAT => return Err(manifest.too_new(&folder.join(RESULT))),
            _ if !decisions.starts_with(&manifest.decisions) => return Err(Error::Reviewed(folder.to_owned())),
            _ => {}
        }
        earlier = manifest.files;
    }
    let is_wanted = |name: &&str| match *name {
        COMPLETED => request.completed,
        TAGGED | TAGGED_INDEX => request.bam,
        FIGURE => request.svg,
        _ => true,
    };
    let wanted: Vec<_> = ALL_FILES.into_iter().filter(is_wanted).collect();
    let destination = Destination::claim(folder, &earlier, &wanted, request.force)?;
    match input.paths.iter().chain(&input.reference).find(|path| destination.replaces(path)) {
        Some(path) => Err(Error::ReplacesInput(path.clone())),
        None => Ok(destination),
    }
}

/// Returns the names of the files. Only the BAM needs the `sample`.
pub fn write(
    folder: &Path,
    input: &input::Options,
    outcome: &Outcome,
    sample: Option<&Sample>,
    request: &Request,
) -> Result<Vec<&'static str>, Error> {
    let mut draft = claim(folder, input, &outcome.decisions, request)?.begin()?;
    if let Some(table) = outcome.populations.iter().find(|population| !population.alphabet.is_nucleotides()) {
        draft.add(REPRESENTATIVES, |out| tables::write_representatives(out, table))?;
    } else {
        draft.add(ALIGNED, |out| fasta::write_aligned(out, outcome))?;
        draft.add(PLAIN, |out| fasta::write_plain(out, outcome))?;
        draft.add(BASELINE, |out| fasta::write_baselines(out, outcome))?;
        draft.add(VARIANTS, |out| vcf::write(out, outcome))?;
    }
    draft.add(STRAINS, |out| tables::write_strains(out, outcome))?;
    draft.add(ASSIGNMENTS, |out| tables::write_assignments(out, outcome))?;
    draft.add(FILTERED, |out| tables::write_filtered(out, outcome))?;
    draft.add(CURVES, |out| tables::write_curves(out, outcome))?;
    if request.completed {
        draft.add(COMPLETED, |out| tables::write_completed(out, outcome))?;
    }
    if request.bam {
        tagged::add(&mut draft, input, outcome, sample)?;
    }
    if request.svg {
        draft.add(FIGURE, |out| figure::write(out, outcome))?;
    }
    let files = [draft.written(), &[RESULT]].concat();
    draft.add(RESULT, |out| json::write(out, &files, &relocatable(input), outcome))?;
    draft.publish()?;
    Ok(files)
}

/// The options with paths that lead to the same files from any working folder, and that JSON can hold.
fn relocatable(input: &input::Options) -> input::Options {
    let mut input = input.clone();
    let paths = input.paths.iter_mut().chain(&mut input.reference).chain(&mut input.genes).chain(&mut input.primers);
    for path in paths.filter(|path| path.as_os_str() != "-") {
        let absolute = path::absolute(&path).unwrap_or_else(|_| path.clone());
        *path = PathBuf::from(absolute.to_string_lossy().into_owned());
    }
    input
}
