//! A folder to work in, and ways to read what the program leaves there.

use std::{
    collections::BTreeMap,
    fs,
    path::PathBuf,
    process::{Command, Output},
};

use serde_json::Value;
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_quasiscope");

/// The program's working folder. It is removed at the end of the test.
pub struct Workspace(TempDir);

impl Workspace {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a small, easy mixture of three strains in `mix`, made with these further options.
    pub fn with_mixture(options: &str) -> Self {
        let workspace = Self::new();
        workspace.succeeds(&format!("simulate -o mix --freqs 0.6,0.3,0.1 --length 800 --reads 600 {options}"));
        workspace
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// `arguments` are split at white space.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// Returns standard output.
    #[track_caller]
    pub fn succeeds(&self, arguments: &str) -> String {
        String::from_utf8(self.ends_with(0, arguments).stdout).unwrap()
    }

    /// Checks the exit status, and that standard error holds these words.
    #[track_caller]
    pub fn says(&self, status: i32, arguments: &str, words: &str) {
        let said = String::from_utf8(self.ends_with(status, arguments).stderr).unwrap();
        assert!(said.contains(words), "`{arguments}` said: {said}");
    }

    #[track_caller]
    fn ends_with(&self, status: i32, arguments: &str) -> Output {
        let output = self.command(arguments).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "`{arguments}`: {}", String::from_utf8_lossy(&output.stderr));
        output
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// Each record's header and sequence.
    pub fn fasta(&self, name: &str) -> Vec<(String, String)> {
        let lines: Vec<_> = self.read(name).lines().map(str::to_owned).collect();
        lines.chunks(2).map(|record| (record[0][1..].to_owned(), record[1].clone())).collect()
    }

    pub fn table(&self, name: &str) -> Vec<BTreeMap<String, String>> {
        parse_table(&self.read(name))
    }

    /// Everything in a folder, hidden or not, with each file's content.
    pub fn snapshot(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let entries = fs::read_dir(self.path(folder)).unwrap().map(Result::unwrap);
        entries.map(|it| (it.file_name().into_string().unwrap(), fs::read(it.path()).unwrap_or_default())).collect()
    }
}

/// The lines of a TSV file, by the titles of its columns.
pub fn parse_table(text: &str) -> Vec<BTreeMap<String, String>> {
    let mut reader = csv::ReaderBuilder::new().delimiter(b'\t').from_reader(text.as_bytes());
    reader.deserialize().map(Result::unwrap).collect()
}
