//! Moving about a result, and changing how it is shown.

use crate::{
    analysis::Selection,
    tui::{
        board::{Baseline, Board, Display, Pile},
        keys::{Pane, Way},
        scroll::Step,
        state::{App, Prompt},
    },
};

const TAB_ORDER: [Pane; 5] = [Pane::Sse, Pane::Sizes, Pane::Mec, Pane::Alignment, Pane::Evidence];

impl App {
    pub(super) fn move_vertically(&mut self, pane: Pane, step: Step) {
        let Some(board) = &mut self.board else { return };
        let strains = board.population().strains.len();
        match pane {
            Pane::Sse => step_rung(board, step),
            Pane::Sizes => board.select(step.from(board.strain, strains, &board.scrolls.sizes)),
            Pane::Mec => board.select(step.from(board.strain, strains, &board.scrolls.mec)),
            Pane::Alignment => board.select(step.from(board.strain, strains, &board.scrolls.strains)),
            Pane::Evidence => step_evidence(board, step),
            Pane::Reads => {
                board.pile.cursor = step.from(board.pile.cursor, board.piled_rows().len(), &board.pile.scroll)
            }
        }
    }

    pub(super) fn move_sideways(&mut self, pane: Pane, step: Step) {
        match &mut self.board {
            Some(board) if pane == Pane::Sse => step_rung(board, step),
            Some(board) => board.step(step),
            None => {}
        }
    }

    pub(super) fn move_far(&mut self, step: Step) {
        match self.focus {
            Pane::Alignment => self.move_sideways(self.focus, step),
            _ => self.move_vertically(self.focus, step),
        }
    }

    pub(super) fn focus_on(&mut self, pane: Pane) {
        self.focus = pane;
        let Some(board) = &mut self.board else { return };
        if pane != Pane::Sse {
            board.rung = None;
        }
        if pane != Pane::Reads && board.pile.unassigned {
            board.select(board.strain);
        }
        if pane == Pane::Reads && board.display.protein {
            board.change_display(|display| display.protein = false);
        }
    }

    pub(super) fn next_pane(&mut self, way: Way) {
        let index = TAB_ORDER.iter().position(|&pane| pane == self.focus);
        self.focus_on(index.map_or(Pane::Evidence, |index| TAB_ORDER[way.around(index, TAB_ORDER.len())]));
    }

    /// Unless the user has picked a site, the pile-up opens at one that sets the strain apart.
    pub(super) fn open(&mut self) {
        let Some(board) = &mut self.board else { return };
        match self.focus {
            Pane::Sse if board.rung.is_some() => {
                if let Some(rung) = board.population().curve.rungs.get(board.rung()).copied() {
                    self.select_by(Selection::Strains(rung.k));
                }
            }
            Pane::Reads => board.jump(board.column),
            _ => {
                if board.aimed {
                    board.jump(board.column);
                } else {
                    board.go_to_best_evidence();
                }
                self.focus_on(Pane::Reads);
            }
        }
    }

    pub(super) fn close(&mut self) {
        if !std::mem::take(&mut self.zoomed) {
            self.focus_on(Pane::Alignment);
        }
    }

    pub(super) fn next_difference(&mut self, way: Way) {
        let Some(board) = &mut self.board else { return };
        let reviewing = matches!(self.focus, Pane::Evidence | Pane::Reads);
        if !(reviewing && board.go_to_evidence(way) || board.go_to_difference(way)) {
            let text = format!("This strain does not differ from the baseline ({}).", board.sheet.baseline_name);
            self.say(text);
        }
    }

    pub(super) fn next_contig(&mut self, way: Way) {
        let Some(board) = &mut self.board else { return };
        match board.outcome.populations.len() {
            1 if self.request.input.region.is_some() => self.say("The region has one contig. R solves everything."),
            1 => self.say("There is only this contig."),
            contigs => board.show_contig(way.around(board.contig, contigs)),
        }
    }

    pub(super) fn change_display(&mut self, change: impl FnOnce(&mut Display)) {
        if let Some(board) = &mut self.board {
            board.change_display(change);
        }
    }

    pub(super) fn toggle_row_sites(&mut self) {
        let columns = |app: &Self| app.board.as_ref().map(|board| board.sheet.positions.len());
        let before = columns(self);
        self.change_display(|display| (display.row_sites, display.all_sites) = (!display.row_sites, false));
        if before.is_some() && before == columns(self) {
            self.say("There is no site at which only the rows vary.");
        }
    }

    pub(super) fn next_baseline(&mut self) {
        let Some(strain) = self.board.as_ref().map(|board| board.strain) else { return };
        self.change_display(|display| {
            display.baseline = match display.baseline {
                Baseline::Reference => Baseline::Consensus,
                Baseline::Strain(baseline) if baseline == strain => Baseline::Reference,
                Baseline::Consensus | Baseline::Strain(_) => Baseline::Strain(strain),
            }
        });
    }

    pub(super) fn toggle_protein(&mut self) {
        let Some(population) = self.board.as_ref().map(Board::population) else { return };
        if !population.alphabet.is_nucleotides() {
            self.say("A table of categories has no amino acids.");
        } else if population.genes.is_empty() {
            self.prompt(Prompt::Command, "frame ");
            self.say("No gene is known. Give the first codon's position, or type :genes FILE for a GFF3 file.");
        } else {
            if self.focus == Pane::Reads {
                self.focus_on(Pane::Alignment);
            }
            self.change_display(|display| display.protein = !display.protein);
        }
    }

    pub(super) fn change_pile(&mut self, change: impl FnOnce(&mut Pile)) {
        if let Some(board) = &mut self.board {
            change(&mut board.pile);
            board.jump(board.column);
            self.focus_on(Pane::Reads);
        }
    }
}

fn step_rung(board: &mut Board, step: Step) {
    board.rung = Some(step.from(board.rung(), board.population().curve.rungs.len(), &board.scrolls.rungs));
}

fn step_evidence(board: &mut Board, step: Step) {
    if let Step::By(steps) = step {
        board.go_to_evidence(if steps < 0 { Way::Back } else { Way::On });
        return;
    }
    let evidence = board.evidence();
    let here = evidence.partition_point(|evidence| evidence.variant.position.0 < board.position());
    if let Some(evidence) = evidence.get(step.from(here, evidence.len(), &board.scrolls.evidence)) {
        board.go_to(evidence.variant.position.0);
    }
}
