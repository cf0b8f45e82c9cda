//! From keys, clicks and the worker's reports to a new state. Nothing here waits or touches the outside world.

mod changes;
mod dialog;
mod find;
mod mouse;
mod navigate;
mod reports;
mod review;
mod tune;
mod write;

use crossterm::event::{Event, KeyEventKind};

use super::{
    keys::{self, Intent},
    state::{App, Dialog, Effect, Menu, Page, Prompt},
};
use crate::analysis::Selection;

impl App {
    pub fn on_event(&mut self, event: &Event) {
        match *event {
            Event::Key(key) if key.kind != KeyEventKind::Release => match keys::intent(key) {
                Some(intent @ (Intent::Interrupt | Intent::Suspend | Intent::Redraw)) => self.act(intent),
                intent => {
                    self.notice = None;
                    match (self.dialog.take(), intent) {
                        (Some(dialog), _) => self.on_dialog_key(dialog, key),
                        (None, Some(intent)) => self.act(intent),
                        (None, None) => {}
                    }
                }
            },
            Event::Mouse(mouse) => self.on_mouse(mouse),
            Event::Paste(ref text) => self.on_paste(text),
            _ => {}
        }
    }

    fn act(&mut self, intent: Intent) {
        match intent {
            Intent::Vertical(step) => self.move_vertically(self.focus, step),
            Intent::Sideways(step) => self.move_sideways(self.focus, step),
            Intent::Far(step) => self.move_far(step),
            Intent::Focus(pane) => self.focus_on(pane),
            Intent::NextPane(way) => self.next_pane(way),
            Intent::Zoom => self.zoomed = !self.zoomed,
            Intent::Open => self.open(),
            Intent::Close => self.close(),
            Intent::Difference(way) => self.next_difference(way),
            Intent::Find => self.prompt(Prompt::Find, ""),
            Intent::Contig(way) => self.next_contig(way),
            Intent::Dots => self.change_display(|display| display.letters = !display.letters),
            Intent::Baseline => self.next_baseline(),
            Intent::AllSites => self.change_display(|display| display.all_sites = !display.all_sites),
            Intent::RowSites => self.toggle_row_sites(),
            Intent::Protein => self.toggle_protein(),
            Intent::Epsilon(way) => self.step_epsilon(way),
            Intent::Splits(way) => self.step_splits(way),
            Intent::Strains(way) => self.step_strains(way),
            Intent::Automatic => self.select_by(Selection::Auto),
            Intent::Region => self.offer_region(),
            Intent::WholeRegion => self.set_region(None),
            Intent::Type => self.prompt(Prompt::Command, ""),
            Intent::Reject => self.reject(),
            Intent::Merge => self.open_menu(Menu::Merge),
            Intent::Candidates => self.open_menu(Menu::Candidates),
            Intent::Unphased => self.open_menu(Menu::Unphased),
            Intent::Note => self.offer_note(),
            Intent::Undo => self.undo(),
            Intent::Order => self.change_pile(|pile| pile.order = pile.order.next()),
            Intent::Unassigned => self.change_pile(|pile| pile.unassigned = !pile.unassigned),
            Intent::Write => self.write(None),
            Intent::Info => self.dialog = Some(Dialog::Page(Page::Info, Default::default())),
            Intent::Help => self.dialog = Some(Dialog::Page(Page::Help, Default::default())),
            Intent::Mouse => self.toggle_mouse(),
            Intent::Redraw => self.effects.push(Effect::Redraw),
            Intent::Suspend => self.effects.push(Effect::Suspend),
            Intent::Interrupt => self.effects.push(Effect::Interrupt),
            Intent::Quit => self.quit(),
        }
    }
}
