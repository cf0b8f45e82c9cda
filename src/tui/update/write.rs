//! Writing the result, and leaving.

use std::path::{Path, PathBuf};

use crate::export::Request;
use crate::tui::{
    commands::Extra,
    state::{App, Dialog, Effect, Prompt, Question, Writing},
    words,
    worker::{Order, Refusal},
};

impl App {
    /// Asks for a folder where none is known.
    pub(super) fn write(&mut self, folder: Option<PathBuf>) {
        if folder.is_some() && folder != self.output.folder {
            (self.output.folder, self.output.request.force) = (folder, false);
            self.output.request.bam &= self.no_rows.is_none();
        }
        if self.output.folder.is_none() {
            let stem = self.title.split(['.', ' ']).next().filter(|stem| !matches!(*stem, "" | "-"));
            return self.prompt(Prompt::Command, &format!("write {}", unused_name(stem.unwrap_or("sample"))));
        }
        self.output.state = match self.output.state {
            Writing::Busy { .. } => Writing::Busy { again: true },
            _ => Writing::Waiting,
        };
        self.write_when_ready();
    }

    pub(super) fn export(&mut self, extra: Extra) {
        match (extra, &self.no_rows) {
            (Extra::Svg, _) => self.output.request.svg = true,
            (Extra::Completed, _) => self.output.request.completed = true,
            (Extra::Bam, Some(why)) => return self.warn(format!("That needs the rows, but {why}")),
            (Extra::Bam, None) => self.output.request.bam = true,
        }
        self.write(None);
    }

    /// What is written is the answer to the newest request, never a dimmed result.
    pub(super) fn write_when_ready(&mut self) {
        if self.output.state != Writing::Waiting || self.is_busy() {
            return;
        }
        let (Some(board), Some(answered), Some(folder)) = (&self.board, &self.answered, &self.output.folder) else {
            self.stop_writing();
            return self.warn("There is no result to write.");
        };
        if board.sample.is_none() && self.no_rows.is_none() {
            return;
        }
        self.output.state = Writing::Busy { again: false };
        self.effects.push(Effect::Write(Box::new(Order {
            folder: folder.clone(),
            input: answered.input.clone(),
            outcome: board.outcome.clone(),
            sample: board.sample.clone(),
            request: self.output.request,
        })));
    }

    pub(super) fn stop_writing(&mut self) {
        (self.output.state, self.output.then_quit) = (Writing::Idle, false);
    }

    pub(super) fn on_written(&mut self, order: &Order, result: Result<(), Refusal>) {
        let again = self.output.state == Writing::Busy { again: true };
        self.output.state = if again { Writing::Waiting } else { Writing::Idle };
        match result {
            Ok(()) => {
                // What stands in the folder now is this visit's own work, so replacing it needs no question.
                self.output.request.force = self.output.folder.as_ref() == Some(&order.folder);
                self.output.written.clone_from(&order.outcome.decisions);
                self.output.extras = order.request;
                self.keep_decisions();
                self.say(written_notice(order));
                if self.output.then_quit && !again {
                    self.quit();
                }
            }
            Err(_) if again => {}
            Err(Refusal::Unless(obstacle)) => self.dialog = Some(Dialog::Question(Question::Replace(obstacle))),
            Err(Refusal::Other(why)) => {
                self.stop_writing();
                self.output.request = Request { force: self.output.request.force, ..self.output.extras };
                self.warn(format!("Not written: {why}. :write FOLDER chooses another."));
            }
        }
        self.write_when_ready();
    }

    pub(super) fn quit(&mut self) {
        self.output.then_quit = self.output.state != Writing::Idle;
        if self.output.then_quit {
            self.say("Leaving once the result is written. Ctrl-C leaves now.");
        } else if self.has_unwritten_decisions() {
            self.dialog = Some(Dialog::Question(Question::Quit));
        } else {
            self.effects.push(Effect::Quit);
        }
    }
}

/// Samples often share a file name, and one's result must not be offered as another's folder.
fn unused_name(stem: &str) -> String {
    let numbered = (2..).map(|number: u32| format!("{stem}-strains-{number}"));
    let mut names = [format!("{stem}-strains")].into_iter().chain(numbered);
    names.find(|name| !Path::new(name).exists()).unwrap_or_default()
}

fn written_notice(order: &Order) -> String {
    let request = order.request;
    let extras =
        [(request.svg, "the figure"), (request.bam, "the tagged BAM"), (request.completed, "the completed matrix")];
    let mut parts: Vec<String> = extras.iter().filter(|(wanted, _)| *wanted).map(|(_, name)| (*name).into()).collect();
    if !order.outcome.decisions.is_empty() {
        parts.insert(0, words::counted(order.outcome.decisions.len(), "decision"));
    }
    let with = if parts.is_empty() { String::new() } else { format!(" with {}", parts.join(" and ")) };
    format!("Written{with}. To open it again: quasiscope {}", order.folder.display())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_that_exists_is_not_offered() {
        let folder = tempfile::tempdir().unwrap();
        let stem = folder.path().join("reads").display().to_string();
        assert_eq!(unused_name(&stem), format!("{stem}-strains"));
        std::fs::create_dir(unused_name(&stem)).unwrap();
        assert_eq!(unused_name(&stem), format!("{stem}-strains-2"));
    }
}
