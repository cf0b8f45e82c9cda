//! `quasiscope INPUT...` and `quasiscope demo`: the explorer.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueHint};

use super::{Usage, tuning::Tuning};
use crate::{
    analysis::Settings,
    export, input,
    tui::{self, Launch, Origin},
};

#[derive(Debug, Args)]
pub struct Explore {
    /// The folder that the key w writes [default: you are asked]
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    output: Option<PathBuf>,
    /// Leave the mouse to the terminal, so that text can be selected
    #[arg(long)]
    no_mouse: bool,
    #[command(flatten)]
    tuning: Tuning,
}

impl Explore {
    pub fn open(self, input: input::Options) -> Result<()> {
        let folder = match &input.paths[..] {
            [path] if path.is_dir() || path.ends_with(export::RESULT) => path.clone(),
            _ => return self.launch(Origin::Files(input)),
        };
        let bare = input::Options { paths: input.paths.clone(), ..input::Options::default() };
        if input != bare || self.tuning.settings()? != Settings::default() {
            let advice = "open it without options for the input or the solver, and tune it there";
            return Err(
                Usage(format!("{} is a written result, with its own settings: {advice}", folder.display())).into()
            );
        }
        self.launch(Origin::Folder(folder))
    }

    pub fn launch(self, source: Origin) -> Result<()> {
        let settings = self.tuning.settings()?;
        // The explorer's worker uses the global pool. If a caller has set that up already, it stays as it is.
        let _ = self.tuning.pool().build_global();
        Ok(tui::explore(Launch { source, settings, output: self.output, mouse: !self.no_mouse })?)
    }
}
