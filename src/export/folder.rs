//! Writes a set of files into a folder: all of them, or none.
//!
//! The files are written to a hidden draft beside the folder, which then takes the folder's place in one step.
//! A folder that has to stay where it is (a mount point, the working folder, one that also holds other files) gets
//! the finished files moved into it, each in one step. A draft that a killed process left is cleared by the next.

use std::{
    env,
    fs::{self, File, TryLockError},
    io::{self, BufWriter, ErrorKind, Write},
    path::{Path, PathBuf},
};

use super::{Error, filesystem};

const DRAFT: &str = ".quasiscope-draft";
const BUFFER_BYTES: usize = 1 << 16;

/// A folder that has been looked at and may be written.
#[derive(Debug)]
pub struct Destination {
    /// As the user gave it, for messages.
    shown: PathBuf,
    /// The files of the earlier output, which go.
    earlier: Vec<String>,
    /// Everything else in the folder, which stays.
    others: Vec<String>,
}

impl Destination {
    /// `earlier` names the files that an earlier output put there, and `wanted` those about to be written.
    pub fn claim(folder: &Path, earlier: &[String], wanted: &[&str], force: bool) -> Result<Self, Error> {
        let (earlier, others): (Vec<_>, Vec<_>) = entries(folder)?.into_iter().partition(|name| earlier.contains(name));
        let example = others.iter().find(|name| !name.starts_with('.'));
        if let Some(name) = others.iter().find(|name| wanted.contains(&name.as_str())) {
            return Err(Error::InTheWay(folder.join(name)));
        }
        match example {
            Some(example) if earlier.is_empty() && !force => {
                Err(Error::Occupied { folder: folder.to_owned(), example: example.clone() })
            }
            _ => Ok(Self { shown: folder.to_owned(), earlier, others }),
        }
    }

    /// Whether writing would remove or replace this file.
    pub fn replaces(&self, file: &Path) -> bool {
        let (Ok(folder), Ok(file)) = (self.shown.canonicalize(), file.canonicalize()) else { return false };
        self.earlier.iter().any(|name| folder.join(name) == file)
    }

    pub fn begin(self) -> Result<Draft, Error> {
        let (folder, path) = self.make_draft().map_err(Error::writing(&self.shown))?;
        let mut locks = Vec::new();
        for guarded in [&path, &folder] {
            // Where the file system has no locks, writing goes on without.
            let Ok(handle) = File::open(guarded) else { continue };
            if let Err(TryLockError::WouldBlock) = handle.try_lock() {
                return Err(Error::Busy(self.shown));
            }
            locks.push(handle);
        }
        // Waiting for the disk costs as much as a small solve. It pays when an earlier result is at stake,
        // and on a network, where a full disk is reported only then.
        let sync = !self.earlier.is_empty() || !filesystem::is_local(&path);
        let draft = Draft { destination: self, folder, path, sync, written: Vec::new(), _locks: locks };
        for leftover in entries(&draft.path)? {
            fs::remove_file(draft.path.join(leftover)).map_err(Error::writing(&draft.path))?;
        }
        Ok(draft)
    }

    /// Returns the folder's real path, and the draft's.
    fn make_draft(&self) -> io::Result<(PathBuf, PathBuf)> {
        let Ok(folder) = self.shown.canonicalize() else {
            let folder: PathBuf = std::path::absolute(&self.shown)?.components().collect();
            let draft = beside(&folder).ok_or(ErrorKind::InvalidFilename)?;
            return fs::create_dir_all(&draft).map(|()| (folder, draft));
        };
        let inside = folder.join(DRAFT);
        let movable = self.others.is_empty() && !inside.exists() && env::current_dir().ok().as_ref() != Some(&folder);
        if let Some(draft) = beside(&folder).filter(|draft| movable && fs::create_dir_all(draft).is_ok()) {
            if filesystem::can_stand_in(&draft, &folder) {
                return Ok((folder, draft));
            }
            fs::remove_dir_all(&draft)?;
        }
        fs::create_dir_all(&inside).map(|()| (folder, inside))
    }
}

fn beside(folder: &Path) -> Option<PathBuf> {
    Some(folder.with_file_name(format!(".{}{DRAFT}", folder.file_name()?.display())))
}

/// The sorted names in a folder, without its draft; none if it is not there.
fn entries(folder: &Path) -> Result<Vec<String>, Error> {
    let name = |entry: io::Result<fs::DirEntry>| Ok(entry?.file_name().to_string_lossy().into_owned());
    match fs::read_dir(folder).and_then(|listing| listing.map(name).collect::<io::Result<Vec<_>>>()) {
        Ok(mut names) => {
            names.retain(|name| name != DRAFT);
            names.sort();
            Ok(names)
        }
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
        Err(_) if folder.is_file() => Err(Error::NotAFolder(folder.to_owned())),
        Err(error) => Err(Error::writing(folder)(error)),
    }
}

/// Files on their way into a folder. Dropping it discards them.
#[derive(Debug)]
pub struct Draft {
    destination: Destination,
    folder: PathBuf,
    path: PathBuf,
    sync: bool,
    written: Vec<&'static str>,
    _locks: Vec<File>,
}

impl Draft {
    pub fn add(
        &mut self,
        name: &'static str,
        fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<(), Error> {
        let write = || {
            let mut out = BufWriter::with_capacity(BUFFER_BYTES, File::create(self.path_of(name))?);
            fill(&mut out)?;
            out.flush()?;
            if self.sync { out.get_ref().sync_data() } else { Ok(()) }
        };
        write().map_err(Error::writing(&self.destination.shown.join(name)))?;
        self.written.push(name);
        Ok(())
    }

    pub fn written(&self) -> &[&'static str] {
        &self.written
    }

    /// A nameless file on the destination's disk, which vanishes when it is closed.
    pub fn scratch(&self) -> Result<File, Error> {
        tempfile::tempfile_in(&self.path).map_err(Error::writing(&self.destination.shown))
    }

    /// Where a file that was added can be read until the draft is published.
    pub fn path_of(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// The file that was added last arrives last.
    pub fn publish(self) -> Result<(), Error> {
        let is_beside = !self.path.starts_with(&self.folder);
        // Renaming replaces no folder but an empty one.
        let replace = || fs::rename(&self.path, &self.folder).or_else(|_| self.exchange());
        if is_beside && replace().is_ok() {
            return Ok(());
        }
        self.move_each().map_err(Error::writing(&self.destination.shown))
    }

    fn exchange(&self) -> io::Result<()> {
        // The old folder is deleted afterwards, so nothing may have arrived in it since it was claimed.
        if entries(&self.folder).ok().as_ref() != Some(&self.destination.earlier) {
            return Err(ErrorKind::DirectoryNotEmpty.into());
        }
        filesystem::exchange(&self.path, &self.folder)
    }

    fn move_each(&self) -> io::Result<()> {
        for name in &self.written {
            fs::rename(self.path_of(name), self.folder.join(name))?;
        }
        let mut stale = self.destination.earlier.iter().filter(|name| !self.written.contains(&name.as_str()));
        stale.try_for_each(|name| fs::remove_file(self.folder.join(name)))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        // What cannot be removed now is cleared by the next draft.
        let _ = fs::remove_dir_all(&self.path);
    }
}
