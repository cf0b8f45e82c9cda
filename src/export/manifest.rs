//! The JSON file in each written folder. It begins by saying who wrote it, in which format, and with which files.

use std::{
    fs,
    io::{self, Write},
    path::Path,
};

use serde::{Deserialize, Serialize};
use serde_json::ser::Formatter;

use super::{Error, PROGRAM, VERSION};

/// Fields may be added within a format. None is removed or changes its meaning.
pub const FORMAT: u64 = 1;

/// The fields that every format has, so that any release can tell what a folder holds.
#[derive(Deserialize)]
pub struct Manifest {
    pub format: u64,
    program: String,
    version: String,
    pub files: Vec<String>,
    #[serde(default)]
    pub decisions: Vec<serde_json::Value>,
}

impl Manifest {
    /// Nothing, unless the file is there and is ours.
    pub fn read(path: &Path) -> Option<Self> {
        let text = path.is_file().then(|| fs::read(path))?.ok()?;
        serde_json::from_slice(&text).ok().filter(|manifest: &Self| manifest.program == PROGRAM)
    }

    /// The fields of `content` follow those of the manifest.
    pub fn write(out: &mut impl Write, files: &[&str], content: &impl Serialize) -> io::Result<()> {
        #[derive(Serialize)]
        struct Whole<'a, T> {
            format: u64,
            program: &'a str,
            version: &'a str,
            files: &'a [&'a str],
            #[serde(flatten)]
            content: T,
        }
        let whole = Whole { format: FORMAT, program: PROGRAM, version: VERSION, files, content };
        whole.serialize(&mut serde_json::Serializer::with_formatter(&mut *out, Layout { depth: 0 }))?;
        writeln!(out)
    }

    pub fn too_new(self, path: &Path) -> Error {
        Error::NewerFormat { path: path.to_owned(), format: self.format, version: self.version }
    }
}

/// A line for each field down to those of a strain, and no white space in arrays or below.
struct Layout {
    depth: usize,
}

impl Layout {
    const DEEPEST_LINE: usize = 3;
}

impl Formatter for Layout {
    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth += 1;
        out.write_all(b"{")
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth -= 1;
        if self.depth < Self::DEEPEST_LINE {
            write!(out, "\n{:1$}", "", 2 * self.depth)?;
        }
        out.write_all(b"}")
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        if !first {
            out.write_all(b",")?;
        }
        if self.depth <= Self::DEEPEST_LINE { write!(out, "\n{:1$}", "", 2 * self.depth) } else { Ok(()) }
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(if self.depth <= Self::DEEPEST_LINE { b": " } else { b":" })
    }
}
