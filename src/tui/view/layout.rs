//! Where the panes go. A larger screen shows more panes, not emptier ones.

use ratatui::layout::{
    Constraint::{Fill, Length},
    Layout, Rect,
};

use super::alignment;
use crate::tui::{keys::Pane, state::App};

/// Below this, only the pane with the focus is shown.
const SMALLEST: (u16, u16) = (56, 18);
/// From this width on, the evidence stands beside the alignment.
const WIDE: u16 = 140;
/// The fewest lines in which the evidence or the pile-up is worth a place of its own.
const USEFUL_HEIGHT: u16 = 8;
/// Enough for every column of the evidence.
const EVIDENCE_WIDTH: u16 = 72;
const BORDERS: usize = 2;
/// Lines below the panes for the verdict on a strain, where the evidence has no pane.
const VERDICT_LINES: u16 = 2;

pub struct Plan {
    pub header: Rect,
    pub body: Rect,
    pub panes: Vec<(Pane, Rect)>,
    pub status: Rect,
    pub footer: Rect,
}

impl Plan {
    pub fn new(screen: Rect, app: &App) -> Self {
        let margin = u16::from(screen.height > 4);
        let [header, body, status, footer] =
            Layout::vertical([Length(2), Fill(1), Length(margin), Length(margin)]).areas(screen);
        let mut plan = Self { header, body, panes: Vec::new(), status, footer };
        let lines = app.board.as_ref().map_or(USEFUL_HEIGHT.into(), alignment::full_height);
        let alignment = u16::try_from(lines + BORDERS).unwrap_or(u16::MAX);
        if app.zoomed || screen.width < SMALLEST.0 || screen.height < SMALLEST.1 {
            plan.panes.push((app.focus, body));
        } else if screen.width >= WIDE {
            plan.wide(app.focus, alignment);
        } else {
            plan.narrow(app.focus, alignment);
        }
        plan
    }

    /// Places the three summary panes, and returns what is left below them.
    fn summaries(&mut self) -> Rect {
        let height = (self.body.height * 3 / 10).clamp(8, 16).min(self.body.height / 2);
        let [top, rest] = Layout::vertical([Length(height), Fill(1)]).areas(self.body);
        let shares = if top.width < WIDE { [28, 26, 26] } else { [40, 30, 30] };
        let areas: [Rect; 3] = Layout::horizontal(shares.map(Fill)).areas(top);
        self.panes.extend([Pane::Sse, Pane::Sizes, Pane::Mec].into_iter().zip(areas));
        rest
    }

    fn stack(&mut self, area: Rect, upper: Pane, height: u16, lower: Pane) {
        let areas: [Rect; 2] = Layout::vertical([Length(height), Fill(1)]).areas(area);
        self.panes.extend([upper, lower].into_iter().zip(areas));
    }

    fn wide(&mut self, focus: Pane, alignment: u16) {
        let rest = if focus == Pane::Reads { self.body } else { self.summaries() };
        let [left, right] = Layout::horizontal([Fill(1), Length((rest.width / 5 * 2).min(EVIDENCE_WIDTH))]).areas(rest);
        if focus == Pane::Reads {
            self.stack(left, Pane::Alignment, alignment.min(left.height * 2 / 5), Pane::Reads);
        } else if left.height >= alignment.saturating_add(USEFUL_HEIGHT) {
            self.stack(left, Pane::Alignment, alignment, Pane::Reads);
        } else {
            self.panes.push((Pane::Alignment, left));
        }
        self.panes.push((Pane::Evidence, right));
    }

    fn narrow(&mut self, focus: Pane, alignment: u16) {
        if focus == Pane::Reads {
            return self.stack(self.body, Pane::Evidence, (self.body.height * 9 / 20).min(14), Pane::Reads);
        }
        let rest = self.summaries();
        if rest.height >= alignment.saturating_add(USEFUL_HEIGHT) {
            self.stack(rest, Pane::Alignment, alignment, Pane::Evidence);
        } else if focus == Pane::Evidence {
            self.panes.clear();
            self.stack(self.body, Pane::Evidence, self.body.height / 2, Pane::Alignment);
        } else {
            let [pane, verdict] = Layout::vertical([Fill(1), Length(VERDICT_LINES)]).areas(rest);
            self.panes.push((Pane::Alignment, pane));
            self.status = self.status.union(verdict);
        }
    }
}
