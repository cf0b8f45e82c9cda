//! Unwritten decisions, kept in the user's state folder from the moment they are made.
//!
//! A sample is known by its files' checksums, so it is recognised after a move, and not after a change.

use std::{
    fs,
    io::{self, Write},
    path::PathBuf,
};

use serde::{Deserialize, Serialize};

use crate::{analysis::Settings, sample::Source, strains::Decision};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Kept {
    pub settings: Settings,
    pub region: Option<String>,
    pub decisions: Vec<Decision>,
}

pub struct Journal {
    folder: Option<PathBuf>,
}

impl Journal {
    /// In `$XDG_STATE_HOME`, which the XDG specification has absolute, else in `~/.local/state`.
    pub fn of_user() -> Self {
        let named = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
        let state = named.or_else(|| Some(std::env::home_dir()?.join(".local/state")));
        Self { folder: state.map(|state| state.join("quasiscope")) }
    }

    fn path(&self, inputs: &[Source]) -> io::Result<PathBuf> {
        let folder = self.folder.as_ref().ok_or_else(|| io::Error::other("there is no home folder"))?;
        let checksums: String = inputs.iter().map(|source| source.checksum.as_str()).collect();
        Ok(folder.join(format!("{:016x}.json", xxhash_rust::xxh3::xxh3_64(checksums.as_bytes()))))
    }

    pub fn recall(&self, inputs: &[Source]) -> Option<Kept> {
        serde_json::from_slice(&fs::read(self.path(inputs).ok()?).ok()?).ok()
    }

    /// Replaces what is kept, all at once.
    pub fn keep(&self, inputs: &[Source], kept: &Kept) -> io::Result<()> {
        let path = self.path(inputs)?;
        let folder = path.parent().unwrap_or(&path);
        fs::create_dir_all(folder)?;
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(&serde_json::to_vec_pretty(kept)?)?;
        file.persist(&path)?;
        Ok(())
    }

    /// A file that cannot be removed is only offered once more, so failure is not reported.
    pub fn forget(&self, inputs: &[Source]) {
        self.path(inputs).and_then(fs::remove_file).ok();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::strains::{Action, StrainId};

    #[test]
    fn decisions_follow_the_content_and_not_the_path() {
        let folder = tempfile::tempdir().unwrap();
        let journal = Journal { folder: Some(folder.path().join("not/yet/there")) };
        let source = |path: &str, checksum: &str| {
            [Source { path: path.into(), format: "BAM".into(), bytes: 1, checksum: checksum.into() }]
        };
        let decision = Decision { contig: "pol".into(), strain: StrainId("a".into()), action: Action::Reject };
        let kept = Kept { settings: Settings::default(), region: None, decisions: vec![decision] };
        journal.keep(&source("/old", "1"), &kept).unwrap();
        assert_eq!(journal.recall(&source("/new", "1")), Some(kept));
        assert_eq!(journal.recall(&source("/old", "2")), None);
        journal.forget(&source("/old", "1"));
        assert_eq!(journal.recall(&source("/old", "1")), None);
    }
}
