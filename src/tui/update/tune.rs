//! Asking for another solve: ε, S, k, the region and the genes.

use crate::{
    analysis::{Curve, Selection, Settings},
    lcmc::PAPER_EPSILON,
    sample::Span,
    tui::{
        commands::Command,
        keys::Way,
        state::{App, Effect, Progress, Prompt, Work},
        words,
        worker::Request,
    },
};

/// Where the curve offers no other k, ε moves along these.
const EPSILON_STEPS: [f64; 13] = [1e-4, 2e-4, 5e-4, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.9];

impl App {
    /// Changes the request and has it solved, unless nothing changes or there are no rows to solve.
    pub(super) fn ask(&mut self, change: impl FnOnce(&mut Request)) {
        if let Some(why) = &self.no_rows {
            return self.warn(format!("That needs the rows, but {why}"));
        }
        let mut request = self.request.clone();
        change(&mut request);
        if request == self.request {
            return;
        }
        request.serial += 1;
        let reviewed = request.decisions != self.request.decisions;
        self.effects.push(Effect::Solve(request.clone()));
        self.request = request;
        if reviewed || self.has_unwritten_decisions() {
            self.keep_decisions();
        }
        match &mut self.work {
            Work::Busy(progress) => progress.rungs.clear(),
            work => *work = Work::Busy(Progress::default()),
        }
    }

    pub(super) fn select_by(&mut self, selection: Selection) {
        self.ask(|request| request.settings.selection = selection);
    }

    /// One press is one other k, where the curve tells which ε gives it.
    pub(super) fn step_epsilon(&mut self, way: Way) {
        let no_curve = Curve::default();
        let curve = self.board.as_ref().map_or(&no_curve, |board| &board.population().curve);
        let (epsilon, k) = match self.request.settings.selection {
            Selection::Epsilon(epsilon) => (epsilon, k_for(curve, epsilon)),
            Selection::Strains(k) => (epsilon_for(curve, k).unwrap_or(PAPER_EPSILON), Some(k)),
            Selection::Auto => (curve.nearest_epsilon().unwrap_or(PAPER_EPSILON), Some(curve.chosen)),
        };
        let ks = curve.rungs.iter().map(|rung| rung.k);
        let next = match way {
            Way::On => (ks.rev().filter(|&other| k.is_none_or(|k| other < k)))
                .find_map(|k| epsilon_for(curve, k))
                .or_else(|| EPSILON_STEPS.into_iter().find(|&step| step > epsilon)),
            Way::Back => {
                (ks.filter(|&other| k.is_some_and(|k| other > k))).find_map(|k| epsilon_for(curve, k)).or_else(|| {
                    // Only an ε under the range of this k asks for more rungs.
                    let least = k.and_then(|k| curve.epsilon_range(k)).map_or(epsilon, |(low, _)| low.min(epsilon));
                    EPSILON_STEPS.into_iter().rfind(|&step| step < least)
                })
            }
        };
        match next {
            Some(next) => self.select_by(Selection::Epsilon(next)),
            None => self.say("The keys take ε no further. :epsilon takes any value between 0 and 1."),
        }
    }

    pub(super) fn step_splits(&mut self, way: Way) {
        match self.request.settings.splits.saturating_add_signed(way.sign()) {
            splits @ 1..=Settings::MAX_SPLITS => self.ask(|request| request.settings.splits = splits),
            _ => self.say(format!("S goes from 1 to {}.", Settings::MAX_SPLITS)),
        }
    }

    pub(super) fn step_strains(&mut self, way: Way) {
        let k = match (self.request.settings.selection, &self.board) {
            (Selection::Strains(k), _) => k,
            (_, Some(board)) => board.population().curve.chosen,
            (_, None) => return self.say("There is no k to start from yet. :k 5 pins one now."),
        };
        match k.saturating_add_signed(way.sign()) {
            k @ 1..=Settings::MAX_STRAINS => self.select_by(Selection::Strains(k)),
            _ => self.say(format!("k goes from 1 to {}.", Settings::MAX_STRAINS)),
        }
    }

    /// Opens the prompt with the stretch in view, ready to be changed or taken.
    pub(super) fn offer_region(&mut self) {
        let stretch = self.board.as_ref().and_then(|board| {
            let columns = &board.scrolls.columns;
            let in_view = board.sheet.positions.iter().skip(columns.first()).take(columns.page());
            Some(Span::new(*in_view.clone().min()?, in_view.max()? + 1).to_string())
        });
        self.prompt(Prompt::Command, &format!("region {}", stretch.unwrap_or_default()));
    }

    /// A bare stretch is on the contig in view.
    pub(super) fn set_region(&mut self, region: Option<String>) {
        let region = region.map(|region| match &self.board {
            Some(board) if is_stretch(&region) => format!("{}:{region}", board.population().contig),
            _ => region,
        });
        self.ask(|request| request.input.region = region);
    }

    pub(super) fn obey(&mut self, command: Command) {
        match command {
            Command::Select(selection) => self.select_by(selection),
            Command::Splits(splits) => self.ask(|request| request.settings.splits = splits),
            Command::MinFrequency(share) => self.ask(|request| request.settings.min_frequency = share),
            Command::Method(method) => self.ask(|request| request.settings.method = method),
            Command::Seed(seed) => self.ask(|request| request.settings.seed = seed),
            Command::Region(region) => self.set_region(region),
            Command::Genes(path) => self.ask(|request| (request.input.genes, request.input.frame) = (Some(path), None)),
            Command::Frame(frame) => {
                self.ask(|request| (request.input.genes, request.input.frame) = (None, Some(frame)))
            }
            Command::Note(text) => self.note(text),
            Command::Write(folder) => self.write(folder),
            Command::Export(extra) => self.export(extra),
            Command::Quit => self.quit(),
        }
    }
}

fn is_stretch(region: &str) -> bool {
    region.contains('-') && region.chars().all(|letter| letter.is_ascii_digit() || matches!(letter, '-' | ','))
}

fn k_for(curve: &Curve, epsilon: f64) -> Option<usize> {
    let gives = |k: &usize| curve.epsilon_range(*k).is_some_and(|(low, high)| low < epsilon && epsilon <= high);
    curve.rungs.iter().map(|rung| rung.k).find(gives)
}

/// The roundest ε in the middle of the range that gives this k.
fn epsilon_for(curve: &Curve, k: usize) -> Option<f64> {
    let (low, high) = curve.epsilon_range(k)?;
    let middle = (low.max(high / 100.0) * high).sqrt();
    (1..=6).map(|digits| words::significant(middle, digits)).find(|&epsilon| low < epsilon && epsilon < high)
}
