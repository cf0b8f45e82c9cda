//! Turns the progress of a load or a solve into reports, few enough for a slow link.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError, atomic::Ordering},
    time::{Duration, Instant},
};

use super::{CLOSED, Line, News, Report, Request};
use crate::{
    analysis::{Outcome, Population, Rung, Watcher},
    progress::{Observer, Stage},
    sample::Sample,
};

const PROGRESS_EVERY: Duration = Duration::from_millis(100);
/// A solve that is over sooner shows no provisional strains.
const PREVIEW_EVERY: Duration = Duration::from_millis(150);
/// The solver works this many times as long as a preview took, before it builds the next.
const WORK_PER_PREVIEW: u32 = 5;

pub struct Watch<'a> {
    line: &'a Line,
    solving: Option<(&'a Request, &'a Arc<Sample>)>,
    pace: Mutex<Pace>,
}

struct Pace {
    stage: Stage,
    next_progress: Instant,
    next_preview: Instant,
}

impl<'a> Watch<'a> {
    pub(super) fn loading(line: &'a Line) -> Self {
        let now = Instant::now();
        let pace = Pace { stage: Stage::Reading, next_progress: now, next_preview: now + PREVIEW_EVERY };
        Self { line, solving: None, pace: Mutex::new(pace) }
    }

    pub(super) fn solving(line: &'a Line, request: &'a Request, sample: &'a Arc<Sample>) -> Self {
        Self { solving: Some((request, sample)), ..Self::loading(line) }
    }

    fn pace(&self) -> MutexGuard<'_, Pace> {
        self.pace.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn tell(&self, news: News) {
        match (self.solving, news) {
            (Some((request, _)), news) => (self.line.report)(Report::Solving(request.serial, news)),
            (None, News::Stage(stage, percent)) => (self.line.report)(Report::Loading(stage, percent)),
            (None, _) => {}
        }
    }
}

impl Observer for Watch<'_> {
    fn stage(&self, stage: Stage) {
        self.pace().stage = stage;
        self.tell(News::Stage(stage, None));
    }

    fn advanced(&self, done: u64, total: Option<u64>) {
        let (mut pace, now) = (self.pace(), Instant::now());
        if let Some(total) = total.filter(|&total| total > 0 && now >= pace.next_progress) {
            pace.next_progress = now + PROGRESS_EVERY;
            self.tell(News::Stage(pace.stage, Some((done.saturating_mul(100) / total).min(99) as u8)));
        }
    }

    fn fitted(&self, k: usize, sse: f64) {
        self.tell(News::Fitted(Rung { k, sse }));
    }

    fn should_stop(&self) -> bool {
        let newest = self.line.newest.load(Ordering::Relaxed);
        self.solving.map_or(newest == CLOSED, |(request, _)| newest != request.serial)
    }
}

impl Watcher for Watch<'_> {
    /// Only the first solve has previews. Later ones leave the last result on the screen.
    fn preview(&self, contig: usize, build: &dyn Fn() -> Population) {
        let started = Instant::now();
        let Some((request, sample)) = self.solving else { return };
        if request.serial > 0 || contig > 0 || started < self.pace().next_preview {
            return;
        }
        let outcome = Outcome {
            inputs: sample.sources.clone(),
            settings: request.settings,
            decisions: Vec::new(),
            notes: sample.notes.clone(),
            warnings: sample.warnings.clone(),
            populations: vec![build()],
            filtered: Vec::new(),
        };
        self.pace().next_preview = Instant::now() + PREVIEW_EVERY.max(started.elapsed() * WORK_PER_PREVIEW);
        self.tell(News::Preview(Arc::new(outcome), sample.clone()));
    }
}
