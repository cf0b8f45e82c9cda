//! Opens a result that was written earlier, and the reads behind it.

use std::{fs, io::ErrorKind, path::Path};

use serde::{Deserialize, de::DeserializeOwned};
use thiserror::Error;

use super::{Error, RESULT, manifest::FORMAT, validate};
use crate::{
    analysis::{Outcome, Population},
    input,
    progress::Observer,
    sample::{Contig, Sample, Source},
};

#[derive(Clone, Debug, PartialEq)]
pub struct Saved {
    pub input: input::Options,
    pub outcome: Outcome,
}

/// `folder` may also be its `result.json`.
pub fn open(folder: &Path) -> Result<Saved, Error> {
    #[derive(Deserialize)]
    struct Format {
        format: u64,
        version: Option<String>,
    }
    #[derive(Deserialize)]
    struct Origin {
        input_options: input::Options,
    }

    let path = if folder.is_file() { folder.to_owned() } else { folder.join(RESULT) };
    let text = fs::read(&path).map_err(|cause| Error::Read { path: path.clone(), cause })?;
    let Format { format, version } = parse(&path, &text)?;
    if format > FORMAT {
        return Err(Error::NewerFormat {
            path,
            format,
            version: version.unwrap_or_else(|| "of unknown version".into()),
        });
    }
    let saved = Saved { input: parse::<Origin>(&path, &text)?.input_options, outcome: parse(&path, &text)? };
    validate::outcome(&saved.outcome).map_err(|problem| Error::Damaged { path, problem })?;
    Ok(saved)
}

fn parse<T: DeserializeOwned>(path: &Path, text: &[u8]) -> Result<T, Error> {
    // An editor may have added a byte-order mark.
    let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
    serde_json::from_slice(text).map_err(|error| Error::Damaged { path: path.to_owned(), problem: error.to_string() })
}

/// Why the reads behind a saved result do not open.
#[derive(Debug, Error)]
pub enum ReloadError {
    #[error("the reads came from standard input or a pipe, so they cannot be opened again")]
    NotAFile,
    #[error("{0} has moved or is gone: put it back to see the reads")]
    Moved(String),
    #[error("{0} has changed since this result was written: run the analysis again")]
    Changed(String),
    #[error("the input now gives other rows than this result holds: run the analysis again")]
    OtherRows,
    #[error(transparent)]
    Input(#[from] input::Error),
}

impl Saved {
    /// The sample, if it is still the one that the result describes row for row.
    pub fn reload(&self, observer: &dyn Observer) -> Result<Sample, ReloadError> {
        self.outcome.inputs.iter().try_for_each(|source| verify(source, observer))?;
        let sample = input::load(&self.input, observer)?;
        if !describes(&self.outcome, &sample) {
            return Err(ReloadError::OtherRows);
        }
        Ok(sample)
    }
}

/// Checks that a file can be read again, and is as it was.
pub fn verify(source: &Source, observer: &dyn Observer) -> Result<(), ReloadError> {
    let path = Path::new(&source.path);
    let is_stream = path == "-" || ["/dev/fd", "/dev/stdin", "/proc"].iter().any(|root| path.starts_with(root));
    match fs::metadata(path) {
        _ if is_stream => Err(ReloadError::NotAFile),
        Err(error) if error.kind() == ErrorKind::NotFound => Err(ReloadError::Moved(source.path.clone())),
        Ok(found) if !found.is_file() => Err(ReloadError::NotAFile),
        _ if input::fingerprint(path, observer)?.checksum == source.checksum => Ok(()),
        _ => Err(ReloadError::Changed(source.path.clone())),
    }
}

/// Whether the outcome's assignments are those of the sample's rows.
pub fn describes(outcome: &Outcome, sample: &Sample) -> bool {
    let same = |(population, contig): (&Population, &Contig)| {
        (population.region, &population.alphabet, &population.row_names)
            == (contig.region, &contig.alphabet, contig.rows.names())
    };
    outcome.populations.len() == sample.contigs.len() && outcome.populations.iter().zip(&sample.contigs).all(same)
}
