//! What went wrong, in which file and where.

use std::{fmt, io, path::Path};

use crate::{
    progress::Cancelled,
    sample::{RegionError, TooLong},
};

pub(super) type Result<T> = std::result::Result<T, Error>;

pub(super) const TRUNCATED: &str = "the file is truncated; copy it or make it again";

/// Bad input, or a request to stop.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Error {
    cancelled: bool,
    file: Option<String>,
    place: Option<String>,
    /// What is wrong, then the cure.
    problem: String,
}

impl Error {
    pub fn is_cancelled(&self) -> bool {
        self.cancelled
    }

    pub(super) fn new(problem: impl Into<String>) -> Self {
        Self { problem: problem.into(), ..Self::default() }
    }

    /// Names a line, record or the like, unless the error already has a place or a file.
    pub(super) fn at(mut self, unit: &str, number: u64) -> Self {
        if self.file.is_none() {
            self.place.get_or_insert_with(|| format!("{unit} {number}"));
        }
        self
    }

    /// Names the file, unless the error already has one.
    pub(super) fn in_file(mut self, path: &Path) -> Self {
        let name = || if super::is_standard_input(path) { "standard input".into() } else { path.display().to_string() };
        self.file.get_or_insert_with(name);
        self
    }
}

/// Returns an [`Error`] with a formatted problem.
macro_rules! refuse {
    ($($problem:tt)*) => {
        return Err($crate::input::Error::new(format!($($problem)*)))
    };
}
pub(super) use refuse;

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match (&self.file, &self.place) {
            _ if self.cancelled => Cancelled.to_string(),
            (Some(file), Some(place)) => format!("{file}, {place}: {}", self.problem),
            (Some(only), None) | (None, Some(only)) => format!("{only}: {}", self.problem),
            (None, None) => self.problem.clone(),
        };
        // A message quotes the file, whose bytes must not drive the terminal.
        f.write_str(&text.replace(char::is_control, "?"))
    }
}

impl std::error::Error for Error {}

impl From<Cancelled> for Error {
    fn from(_: Cancelled) -> Self {
        Self { cancelled: true, ..Self::default() }
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        Self::other(error)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.downcast::<Self>() {
            Ok(own) => own,
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Self::new(TRUNCATED),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Self::new("no such file; check the path"),
            Err(error) if error.raw_os_error().is_some() => Self::new(format!("it cannot be read: {error}")),
            Err(error) => Self::new(format!("the file is damaged or truncated ({error}); copy it or make it again")),
        }
    }
}

impl From<RegionError> for Error {
    fn from(error: RegionError) -> Self {
        Self::new(error.to_string())
    }
}

impl From<TooLong> for Error {
    fn from(error: TooLong) -> Self {
        Self::new(format!("{error}; choose a part with --region CONTIG:START-END"))
    }
}
