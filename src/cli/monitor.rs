//! Watches a run: a progress bar when it is long and someone is looking, and the time of each stage.

use std::{
    io::{self, IsTerminal},
    sync::{Mutex, PoisonError, mpsc},
    thread,
    time::{Duration, Instant},
};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::{
    analysis::Watcher,
    progress::{Observer, Stage},
};

/// Quicker work than this shows no bar, which would only flicker.
const PATIENCE: Duration = Duration::from_millis(300);
const TICK: Duration = Duration::from_millis(100);

const WITH_TOTAL: &str = "{elapsed:>4} {prefix:<20} [{bar:30}] {percent:>3}% {msg}";
const WITHOUT_TOTAL: &str = "{elapsed:>4} {prefix:<20} {spinner} {msg}";

pub struct Monitor {
    bar: ProgressBar,
    starts: Mutex<Vec<(Stage, Instant)>>,
}

impl Monitor {
    /// Returns what `work` does, and the time of each stage in the order of their first start.
    pub fn watch<T>(work: impl FnOnce(&Self) -> T) -> (T, Vec<(Stage, Duration)>) {
        let monitor = Self { bar: ProgressBar::hidden(), starts: Mutex::default() };
        let result = thread::scope(|scope| {
            let (_working, ended) = mpsc::channel::<()>();
            let bar = &monitor.bar;
            if io::stderr().is_terminal() {
                scope.spawn(move || {
                    if ended.recv_timeout(PATIENCE) == Err(mpsc::RecvTimeoutError::Timeout) {
                        bar.set_draw_target(ProgressDrawTarget::stderr());
                        bar.enable_steady_tick(TICK);
                    }
                });
            }
            work(&monitor)
        });
        monitor.bar.finish_and_clear();
        (result, totals(&monitor.starts.into_inner().unwrap_or_else(PoisonError::into_inner), Instant::now()))
    }

    fn style(&self, template: &str) {
        if let Ok(style) = ProgressStyle::with_template(template) {
            self.bar.set_style(style.progress_chars("=> ").tick_chars(r"|/-\ "));
        }
    }
}

/// A stage lasts until the next begins, and comes round again for each contig.
fn totals(starts: &[(Stage, Instant)], end: Instant) -> Vec<(Stage, Duration)> {
    let mut totals: Vec<(Stage, Duration)> = Vec::new();
    for (index, &(stage, start)) in starts.iter().enumerate() {
        let time = starts.get(index + 1).map_or(end, |next| next.1) - start;
        match totals.iter_mut().find(|(known, _)| *known == stage) {
            Some((_, total)) => *total += time,
            None => totals.push((stage, time)),
        }
    }
    totals
}

impl Observer for Monitor {
    fn stage(&self, stage: Stage) {
        self.starts.lock().unwrap_or_else(PoisonError::into_inner).push((stage, Instant::now()));
        self.style(WITHOUT_TOTAL);
        self.bar.unset_length();
        self.bar.set_prefix(stage.label());
        self.bar.set_message("");
    }

    fn advanced(&self, done: u64, total: Option<u64>) {
        if let Some(total) = total.filter(|&total| self.bar.length() != Some(total)) {
            self.bar.set_length(total);
            self.style(WITH_TOTAL);
        }
        self.bar.set_position(done);
    }

    fn fitted(&self, k: usize, _sse: f64) {
        self.bar.set_message(format!("k {k}"));
    }
}

impl Watcher for Monitor {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stage_that_comes_round_again_is_summed() {
        let zero = Instant::now();
        let at = |seconds| zero + Duration::from_secs(seconds);
        let starts = [(Stage::Sites, at(0)), (Stage::Ladder, at(1)), (Stage::Sites, at(4)), (Stage::Ladder, at(6))];
        let expected = [(Stage::Sites, Duration::from_secs(3)), (Stage::Ladder, Duration::from_secs(7))];
        assert_eq!(totals(&starts, at(10)), expected);
    }
}
