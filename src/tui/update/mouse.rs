//! The wheel and clicks, by what the last frame put under the pointer.

use crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use crate::tui::{
    keys::Pane,
    scroll::Step,
    state::{App, Dialog, Effect, Target},
};

/// Lines or columns to a notch of the wheel, where the list is long.
const NOTCH: isize = 3;

impl App {
    pub(super) fn toggle_mouse(&mut self) {
        self.mouse = !self.mouse;
        self.effects.push(Effect::Mouse(self.mouse));
        self.say(if self.mouse {
            "The mouse is on."
        } else {
            "The mouse is off, so text can be selected. M turns it on."
        });
    }

    pub(super) fn on_mouse(&mut self, mouse: MouseEvent) {
        let point = Position::new(mouse.column, mouse.row);
        let under: Vec<_> = self.targets.iter().filter(|(area, _)| area.contains(point)).copied().collect();
        let shifted = mouse.modifiers.contains(KeyModifiers::SHIFT);
        match mouse.kind {
            MouseEventKind::Down(MouseButton::Left) => {
                self.notice = None;
                under.into_iter().for_each(|(area, target)| self.click(area, target, point));
            }
            MouseEventKind::ScrollUp => self.wheel(&under, -1, shifted),
            MouseEventKind::ScrollDown => self.wheel(&under, 1, shifted),
            MouseEventKind::ScrollLeft => self.wheel(&under, -1, true),
            MouseEventKind::ScrollRight => self.wheel(&under, 1, true),
            _ => {}
        }
    }

    /// Over the alignment the wheel runs along the sites, and over its names through the strains.
    fn wheel(&mut self, under: &[(Rect, Target)], sign: isize, sideways: bool) {
        let pane =
            under.iter().find_map(|(_, target)| if let Target::Pane(pane) = target { Some(*pane) } else { None });
        let on_sites = under.iter().any(|(_, target)| matches!(target, Target::Columns { .. } | Target::Depth));
        match pane {
            _ if self.dialog.is_some() => self.scroll_dialog(Step::By(sign)),
            Some(Pane::Reads) if !sideways => self.move_vertically(Pane::Reads, Step::By(sign * NOTCH)),
            Some(pane) if sideways || on_sites => self.move_sideways(pane, Step::By(sign * NOTCH)),
            Some(pane) => self.move_vertically(pane, Step::By(sign)),
            None => {}
        }
    }

    fn click(&mut self, area: Rect, target: Target, point: Position) {
        let offset = usize::from(point.x - area.x);
        match (target, &mut self.dialog, &mut self.board) {
            (Target::Item(item), Some(Dialog::Menu(_, cursor, _)), _) => *cursor = item,
            (_, Some(Dialog::Page(..)), _) => self.dialog = None,
            (_, Some(_), _) => {}
            (Target::Hint(intent), ..) => self.act(intent),
            // Focus on these two would rearrange the screen under the pointer.
            (Target::Pane(Pane::Evidence | Pane::Reads), ..) => {}
            (Target::Pane(pane), ..) => self.focus_on(pane),
            (Target::Strain(strain), _, Some(board)) => board.select(strain),
            (Target::Columns { first, width }, _, Some(board)) => {
                board.step(Step::By((first + offset / width) as isize - board.column as isize));
            }
            (Target::Depth, _, Some(board)) => {
                let region = board.population().region;
                let along = (2 * offset + 1) * region.len() / (2 * usize::from(area.width));
                board.jump(board.sheet.nearest(region.start + along as u32));
            }
            (Target::Position(position), _, Some(board)) => board.go_to(position),
            (Target::Rung(rung), _, Some(board)) => board.rung = Some(rung),
            (Target::Row(row), _, Some(board)) => {
                board.pile.cursor = row;
                self.focus_on(Pane::Reads);
            }
            _ => {}
        }
    }
}
