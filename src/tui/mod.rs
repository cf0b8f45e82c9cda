//! The explorer.
//!
//! `state` is all that it knows, `update` changes that by the table in `keys`, and `view` draws it. `board` is one
//! result with the user's place in it. `worker` loads, solves and writes on other threads, and `shell` is the loop
//! that joins them to a terminal. All but `shell` runs in tests without one.

mod board;
mod commands;
mod journal;
mod keys;
mod scroll;
mod shell;
mod state;
#[cfg(test)]
mod tests;
mod theme;
mod update;
mod view;
mod words;
mod worker;

use std::{
    io::{self, IsTerminal},
    path::PathBuf,
};

use thiserror::Error;

use crate::{analysis::Settings, input};

#[derive(Clone, Debug)]
pub enum Origin {
    Files(input::Options),
    Demo,
    /// A result that was written earlier. It has its own settings.
    Folder(PathBuf),
}

#[derive(Clone, Debug)]
pub struct Launch {
    pub source: Origin,
    pub settings: Settings,
    /// Where `w` writes. Without it the user is asked.
    pub output: Option<PathBuf>,
    pub mouse: bool,
}

#[derive(Debug, Error)]
pub enum Error {
    #[error("the explorer needs a terminal: in a script or a pipe, use `quasiscope run INPUT -o DIR`")]
    NoTerminal,
    #[error("{0}")]
    Unreadable(String),
    #[error("the terminal failed: {0}")]
    Terminal(#[from] io::Error),
    /// Ctrl-C counts as SIGINT. The custom is to print nothing, and to exit with 128 plus the number.
    #[error("ended by signal {0}")]
    Signal(i32),
}

/// Runs until the user leaves. The terminal is as it was when this returns.
pub fn explore(mut launch: Launch) -> Result<(), Error> {
    if !io::stdout().is_terminal() || std::env::var_os("TERM").is_some_and(|term| term == "dumb") {
        return Err(Error::NoTerminal);
    }
    if let Origin::Folder(path) = &mut launch.source
        && path.is_file()
    {
        // It is the folder's `result.json`.
        *path = std::path::absolute(&path)?.parent().map(PathBuf::from).unwrap_or_default();
    }
    shell::run(launch)
}
