//! Why a result could not be written or opened.

use std::{
    io,
    path::{Path, PathBuf},
};

use thiserror::Error;

#[derive(Debug, Error)]
pub enum Error {
    #[error("cannot write {}: {cause}. No result was changed; {}", path.display(), cure(cause))]
    Write { path: PathBuf, cause: io::Error },
    #[error("{} is a file, and the output is a folder: choose another name", .0.display())]
    NotAFolder(PathBuf),
    #[error(
        "{} holds other files, such as {example}: choose a new folder, or give --force to write beside them",
        folder.display()
    )]
    Occupied { folder: PathBuf, example: String },
    #[error("{} is not part of an earlier result and would be overwritten: move it, or choose another folder", .0.display())]
    InTheWay(PathBuf),
    #[error("{} is an input and would be replaced: choose another folder", .0.display())]
    ReplacesInput(PathBuf),
    #[error("{} holds a reviewed result: choose another folder, or give --force to replace it", .0.display())]
    Reviewed(PathBuf),
    #[error("another quasiscope is writing {}: wait for it, or choose another folder", .0.display())]
    Busy(PathBuf),
    #[error("the tagged BAM needs the reads, and they are not open: put the input back, or write without the BAM")]
    NoReads,
    #[error("a table of categories has no reads for a BAM: write without it")]
    NotNucleotides,
    #[error("cannot read {}: {cause}. Give a folder that `quasiscope run` or the explorer wrote", path.display())]
    Read { path: PathBuf, cause: io::Error },
    #[error("{} is damaged, or not a quasiscope result: {problem}. Run the analysis again", path.display())]
    Damaged { path: PathBuf, problem: String },
    #[error(
        "{} is in format {format}, from quasiscope {version}, and this release knows format {}: upgrade quasiscope",
        path.display(),
        super::manifest::FORMAT
    )]
    NewerFormat { path: PathBuf, format: u64, version: String },
}

fn cure(cause: &io::Error) -> &'static str {
    match cause.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded | io::ErrorKind::FileTooLarge => "free some room",
        _ => "give a folder that you may write to",
    }
}

impl Error {
    pub(super) fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Write { path: path.to_owned(), cause }
    }
}
