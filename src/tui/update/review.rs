//! The reviewer's decisions. Each is added to the request, and undo takes the last one off.

use crate::{
    strains::{Action, Decision, StrainId},
    tui::{
        journal::Kept,
        state::{App, Dialog, Effect, Menu, Prompt},
    },
};

impl App {
    pub(super) fn reject(&mut self) {
        match &self.board {
            Some(board) if board.population().strains.len() == 1 => self.say("The only strain cannot be rejected."),
            _ => self.decide_on_selected(Action::Reject),
        }
    }

    pub(super) fn offer_note(&mut self) {
        let note = self.board.as_ref().and_then(|board| board.selected()?.note.clone());
        self.prompt(Prompt::Command, &format!("note {}", note.unwrap_or_default()));
    }

    pub(super) fn note(&mut self, text: String) {
        self.decide_on_selected(Action::Note { text });
    }

    pub(super) fn undo(&mut self) {
        if self.request.decisions.is_empty() {
            return self.say("There is no decision to undo. To undo tuning, a chooses k automatically again.");
        }
        self.ask(|request| drop(request.decisions.pop()));
    }

    pub(super) fn open_menu(&mut self, menu: Menu) {
        let Some(board) = &self.board else { return };
        if menu.len(board) == 0 {
            return self.say(match menu {
                Menu::Candidates => "No candidate was left out. ] asks for one more strain.",
                Menu::Merge => "There is no other strain to merge it into.",
                Menu::Unphased => "The strains explain every variant.",
            });
        }

        let item = (0..menu.len(board))
            .find(|&item| menu == Menu::Merge && Some(Menu::merge_target(board, item)) == board.neighbour());
        self.dialog = Some(Dialog::Menu(menu, item.unwrap_or(0), Default::default()));
    }

    pub(super) fn choose(&mut self, menu: Menu, item: usize) {
        let Some(board) = &mut self.board else { return };
        let population = board.population();
        match menu {
            Menu::Candidates => self.decide(self.candidate(item), Action::Promote),
            Menu::Merge => {
                if let Some(into) = population.strains.get(Menu::merge_target(board, item)) {
                    let into = into.id.clone();
                    self.decide_on_selected(Action::Merge { into });
                }
            }
            Menu::Unphased => {
                if let Some(unphased) = population.unphased.get(item) {
                    board.go_to(unphased.variant.position.0);
                }
            }
        }
    }

    fn candidate(&self, index: usize) -> Option<StrainId> {
        Some(self.board.as_ref()?.population().candidates.get(index)?.id.clone())
    }

    fn decide_on_selected(&mut self, action: Action) {
        self.decide(self.board.as_ref().and_then(|board| Some(board.selected()?.id.clone())), action);
    }

    fn decide(&mut self, strain: Option<StrainId>, action: Action) {
        let (Some(strain), Some(board), Some(_)) = (strain, &self.board, &self.answered) else {
            return self.say("There is no finished strain to decide on yet.");
        };
        let decision = Decision { contig: board.population().contig.clone(), strain, action };
        // A key that repeats while the refit is under way means the same decision, not another.
        if self.request.decisions.last() != Some(&decision) {
            self.ask(|request| request.decisions.push(decision));
        }
    }

    pub(super) fn keep_decisions(&mut self) {
        let kept = self.has_unwritten_decisions().then(|| Kept {
            settings: self.request.settings,
            region: self.request.input.region.clone(),
            decisions: self.request.decisions.clone(),
        });
        self.effects.push(Effect::Keep(kept));
    }

    /// The settings come back too, since the decisions are about the strains that those gave.
    pub(super) fn restore(&mut self, kept: Kept) {
        self.ask(|request| {
            (request.settings, request.input.region, request.decisions) = (kept.settings, kept.region, kept.decisions);
        });
    }
}
