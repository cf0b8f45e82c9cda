//! What the worker has found.

use std::{sync::Arc, time::Duration};

use crate::{
    analysis::{Outcome, Rung},
    sample::Sample,
    tui::{
        board::Board,
        journal::Kept,
        state::{App, Dialog, Effect, Progress, Question, Work, Writing},
        words,
        worker::{News, Report},
    },
};

impl App {
    pub fn on_report(&mut self, report: Report) {
        match report {
            Report::Solving(serial, news) if serial == self.request.serial => self.on_news(news),
            Report::Solving(..) => {}
            Report::Loading(stage, percent) => {
                if let Work::Busy(progress) = &mut self.work {
                    (progress.stage, progress.percent) = (Some(stage), percent);
                }
            }
            Report::Unreadable(why) => self.effects.push(Effect::Fail(why)),
            Report::Opened(input, outcome, extras) => {
                (self.output.request, self.output.extras) = (extras, extras);
                (self.request.input, self.request.settings) = (*input, outcome.settings);
                self.request.decisions.clone_from(&outcome.decisions);
                self.output.written.clone_from(&outcome.decisions);
                self.no_rows = None;
                self.show(outcome, None, Work::Opened);
            }
            Report::Rows(Ok(sample)) => {
                if let Some(board) = &mut self.board {
                    board.sample = Some(sample);
                    board.pile.gather_at(board.position());
                }
                self.effects.push(Effect::Recall);
                self.write_when_ready();
            }
            Report::Rows(Err(why)) => {
                if self.is_busy() {
                    self.take_back(Work::Opened);
                }
                self.warn(format!("The strains are as they were written, but the rows do not open: {why}"));
                self.no_rows = Some(why);
                self.write_when_ready();
            }
            Report::Written(order, result) => self.on_written(&order, result),
        }
    }

    pub fn offer_to_restore(&mut self, kept: Kept) {
        if !self.has_unwritten_decisions() && kept.decisions != self.request.decisions {
            self.dialog = Some(Dialog::Question(Question::Restore(kept)));
        }
    }

    fn on_news(&mut self, news: News) {
        let Work::Busy(progress) = &mut self.work else { return };
        match news {
            News::Stage(stage, percent) => (progress.stage, progress.percent) = (Some(stage), percent),
            News::Fitted(rung) => add_rung(progress, rung),
            News::Preview(outcome, sample) if self.answered.is_none() => {
                self.board = Board::new(outcome, Some(sample), self.board.as_ref()).map(Board::without_history);
                self.close_menu();
            }
            News::Preview(..) => {}
            News::Solved(outcome, sample, time) => self.on_solved(outcome, sample, time),
            News::Failed(why) => {
                let stays = if self.answered.is_some() { " The last result stays." } else { "" };
                self.take_back(Work::Failed);
                self.warn(format!("Failed: {}.{stays}", why.trim_end_matches('.')));
            }
        }
    }

    /// Goes back to the settings of the result on the screen. Decisions are never dropped.
    fn take_back(&mut self, work: Work) {
        if let Some(answered) = &self.answered {
            (self.request.input, self.request.settings) = (answered.input.clone(), answered.settings);
        }
        self.work = work;
        if self.has_unwritten_decisions() {
            self.keep_decisions();
        }
        if self.output.state == Writing::Waiting {
            self.stop_writing();
        }
    }

    fn on_solved(&mut self, outcome: Arc<Outcome>, sample: Arc<Sample>, time: Duration) {
        if self.answered.is_some() && outcome.populations.is_empty() {
            return self.on_news(News::Failed("no row is left to solve there.".into()));
        }
        let carried = self.board.as_ref().map(|board| outcome.decisions_carried_from(&board.outcome));
        if let Some(carried) = carried.filter(|carried| *carried != outcome.decisions) {
            return self.ask(|request| request.decisions = carried);
        }
        if self.answered.is_none() {
            self.effects.push(Effect::Recall);
        }
        self.show(outcome, Some(sample), Work::Solved(time));
        self.write_when_ready();
    }

    fn show(&mut self, outcome: Arc<Outcome>, sample: Option<Arc<Sample>>, work: Work) {
        let before = self.board.take();
        let earlier = self.answered.replace(self.request.clone());
        let board = Board::new(outcome.clone(), sample, before.as_ref());
        self.board = if earlier.is_some() { board } else { board.map(Board::without_history) };
        self.work = work;
        self.close_menu();
        match (before, earlier, &mut self.board) {
            (Some(before), Some(earlier), Some(board)) => {
                if self.request.input.genes != earlier.input.genes || self.request.input.frame != earlier.input.frame {
                    board.change_display(|display| display.protein = true);
                }
                self.tell_changes(&before);
            }
            (.., None) => {
                let why = outcome.warnings.iter().map(|warning| words::capitalised(warning)).collect::<Vec<_>>();
                self.warn(format!("The input holds no rows to solve. {}", why.join(" ")));
            }
            _ => {
                if let Some(warning) = outcome.warnings.first() {
                    self.warn(format!("Warning: {warning}"));
                }
            }
        }
    }

    /// A menu lists the strains of one result.
    fn close_menu(&mut self) {
        self.dialog.take_if(|dialog| matches!(dialog, Dialog::Menu(..)));
    }
}

fn add_rung(progress: &mut Progress, rung: Rung) {
    match progress.rungs.binary_search_by_key(&rung.k, |known| known.k) {
        Ok(index) => progress.rungs[index] = rung,
        Err(index) => progress.rungs.insert(index, rung),
    }
}
