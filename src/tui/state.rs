//! All that the explorer knows. `update` changes it and asks for effects; `view` draws it.

use std::{path::PathBuf, time::Duration};

use ratatui::layout::Rect;
use tui_input::Input;

use super::{
    Launch, Origin,
    board::Board,
    journal::Kept,
    keys::{Intent, Pane},
    scroll::Scroll,
    theme::Theme,
    worker::{Obstacle, Order, Request},
};
use crate::{analysis::Rung, export, input, progress::Stage, strains::Decision};

pub struct App {
    pub theme: Theme,
    /// What was opened, for the top line.
    pub title: String,
    /// What the user has asked for. The board may still show an earlier answer.
    pub request: Request,
    /// The request that the board answers, to go back to when a later one fails.
    pub answered: Option<Request>,
    pub work: Work,
    pub board: Option<Board>,
    /// Why the rows cannot be had, and so nothing can be solved again.
    pub no_rows: Option<String>,
    pub focus: Pane,
    pub zoomed: bool,
    pub dialog: Option<Dialog>,
    /// Shown until the next key.
    pub notice: Option<Notice>,
    /// What the last solve changed, in full.
    pub changes: Vec<String>,
    pub output: Output,
    /// Why the state folder could not take the unwritten decisions.
    pub unkept: Option<String>,
    pub mouse: bool,
    /// What the last frame put where.
    pub targets: Vec<(Rect, Target)>,
    pub effects: Vec<Effect>,
}

pub enum Work {
    Busy(Progress),
    Solved(Duration),
    /// A written result, shown as it was.
    Opened,
    Failed,
}

#[derive(Default)]
pub struct Progress {
    pub stage: Option<Stage>,
    pub percent: Option<u8>,
    /// The curve so far, by ascending k.
    pub rungs: Vec<Rung>,
}

#[derive(Default)]
pub struct Output {
    pub folder: Option<PathBuf>,
    /// The extra files asked for so far, and whether the user has let this folder be replaced.
    pub request: export::Request,
    /// The extra files as they were last written, to go back to when a new one cannot be.
    pub extras: export::Request,
    /// The decisions as they were last written.
    pub written: Vec<Decision>,
    pub state: Writing,
    pub then_quit: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Writing {
    #[default]
    Idle,
    /// It starts when the solve or write under way has ended.
    Waiting,
    Busy {
        again: bool,
    },
}

pub struct Notice {
    pub text: String,
    pub alert: bool,
}

/// What lies over the panes and takes the keys.
pub enum Dialog {
    Prompt(Prompt, Input),
    Page(Page, Scroll),
    Menu(Menu, usize, Scroll),
    Question(Question),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prompt {
    Command,
    Find,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Page {
    Help,
    Info,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Menu {
    Candidates,
    Merge,
    Unphased,
}

pub enum Question {
    Quit,
    /// The folder holds this, which the user may want to keep.
    Replace(Obstacle),
    Restore(Kept),
}

/// What a click lands on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Pane(Pane),
    Strain(usize),
    /// Columns of equal width, the first of them at the area's left edge.
    Columns {
        first: usize,
        width: usize,
    },
    /// The whole region, across the area.
    Depth,
    Position(u32),
    Rung(usize),
    Row(usize),
    Item(usize),
    Hint(Intent),
}

/// What `update` asks the outside world to do.
pub enum Effect {
    Solve(Request),
    Write(Box<Order>),
    /// Look for decisions that an earlier visit left unwritten.
    Recall,
    /// Keep these safe from a dropped connection, or with none, keep nothing any more.
    Keep(Option<Kept>),
    Mouse(bool),
    Redraw,
    Suspend,
    Quit,
    Interrupt,
    /// Nothing could be opened, for this reason.
    Fail(String),
}

impl App {
    pub fn new(launch: &Launch, theme: Theme) -> Self {
        let name = |path: &PathBuf| path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
        let (title, input, folder) = match &launch.source {
            Origin::Files(input) => (input.paths.iter().map(name).collect::<Vec<_>>().join(" "), input.clone(), None),
            Origin::Demo => ("demo".into(), input::Options::default(), None),
            Origin::Folder(folder) => (name(folder), input::Options::default(), Some(folder.clone())),
        };
        let request = Request { serial: 0, input, settings: launch.settings, decisions: Vec::new() };
        Self {
            theme,
            title,
            effects: folder.is_none().then(|| Effect::Solve(request.clone())).into_iter().collect(),
            request,
            answered: None,
            work: Work::Busy(Progress::default()),
            board: None,
            no_rows: folder.as_ref().map(|_| "the folder is still being opened".into()),
            focus: Pane::Alignment,
            zoomed: false,
            dialog: None,
            notice: None,
            changes: Vec::new(),
            output: Output { folder: launch.output.clone().or(folder), ..Output::default() },
            unkept: None,
            mouse: launch.mouse,
            targets: Vec::new(),
        }
    }

    pub fn is_busy(&self) -> bool {
        matches!(self.work, Work::Busy(_))
    }

    /// The board shows an answer to an earlier request.
    pub fn is_stale(&self) -> bool {
        self.is_busy() && self.answered.is_some()
    }

    pub fn has_unwritten_decisions(&self) -> bool {
        self.request.decisions != self.output.written
    }

    pub fn say(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice { text: text.into(), alert: false });
    }

    pub fn warn(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice { text: text.into(), alert: true });
    }
}

impl Menu {
    /// How many items it has.
    pub fn len(self, board: &Board) -> usize {
        let population = board.population();
        match self {
            Self::Candidates => population.candidates.len(),
            Self::Merge => population.strains.len().saturating_sub(1),
            Self::Unphased => population.unphased.len(),
        }
    }

    /// The strain that an item of [`Menu::Merge`] stands for: the list leaves out the selected one.
    pub fn merge_target(board: &Board, item: usize) -> usize {
        item + usize::from(item >= board.strain)
    }
}
