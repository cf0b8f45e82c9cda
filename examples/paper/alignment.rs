//! A labelled alignment, and parts of it.

use std::{
    collections::{BTreeMap, HashSet},
    fs::{self, File},
    io::{BufWriter, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use clap::Args;

#[derive(Args)]
pub struct Labelled {
    /// Aligned genomes, as uncompressed FASTA
    pub alignment: PathBuf,
    /// A line for each genome: its name, a tab and its label
    pub labels: PathBuf,
}

impl Labelled {
    /// The names under each label, the largest group first.
    pub fn groups(&self) -> Result<Vec<(String, Vec<String>)>> {
        let file = self.labels.display();
        let text = fs::read_to_string(&self.labels).with_context(|| format!("cannot read {file}"))?;
        let mut groups: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for (index, line) in text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty()) {
            let (name, label) =
                line.split_once('\t').with_context(|| format!("{file}: line {} has no tab", index + 1))?;
            groups.entry(label.to_owned()).or_default().push(name.to_owned());
        }
        let mut groups: Vec<_> = groups.into_iter().collect();
        groups.sort_by_key(|(_, names)| std::cmp::Reverse(names.len()));
        Ok(groups)
    }

    /// Writes the first `columns` of each genome, or only of those in `names`.
    pub fn write_part(&self, path: &Path, names: Option<&HashSet<&[u8]>>, columns: usize) -> Result<()> {
        let unreadable = || format!("cannot read {} as FASTA", self.alignment.display());
        let mut records = needletail::parse_fastx_file(&self.alignment).with_context(unreadable)?;
        let mut out = BufWriter::new(File::create(path)?);
        while let Some(record) = records.next() {
            let record = record.with_context(unreadable)?;
            let name = record.id().split(u8::is_ascii_whitespace).next().unwrap_or_default();
            if names.is_none_or(|names| names.contains(name)) {
                let bases = record.seq();
                out.write_all(&[b">", name, b"\n", &bases[..columns.min(bases.len())], b"\n"].concat())?;
            }
        }
        Ok(out.flush()?)
    }
}
