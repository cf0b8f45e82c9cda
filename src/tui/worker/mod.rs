//! Loading, solving and writing, away from the keys.
//!
//! The newest request wins: it cancels the solve under way, and those in between are never started. A load goes on,
//! since the next request needs it too. An error or a panic becomes a report.

mod samples;
mod watch;

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
        mpsc::{self, Receiver, Sender},
    },
    thread,
    time::{Duration, Instant},
};

use self::{samples::Samples, watch::Watch};
use super::Origin;
use crate::{
    analysis::{Outcome, Rung, Settings},
    export, input,
    progress::Stage,
    sample::Sample,
    strains::Decision,
};

/// As the newest serial number, this stops all work.
const CLOSED: u64 = u64::MAX;

#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    pub serial: u64,
    pub input: input::Options,
    pub settings: Settings,
    pub decisions: Vec<Decision>,
}

/// A result to be written.
pub struct Order {
    pub folder: PathBuf,
    pub input: input::Options,
    pub outcome: Arc<Outcome>,
    pub sample: Option<Arc<Sample>>,
    pub request: export::Request,
}

pub enum Refusal {
    /// The user may overrule this.
    Unless(Obstacle),
    Other(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    Review,
    OtherFiles,
}

pub enum Report {
    /// With its percentage, where that is known.
    Loading(Stage, Option<u8>),
    /// What was to be opened cannot be.
    Unreadable(String),
    /// With the extra files that the folder has, so that writing it again does not drop them.
    Opened(Box<input::Options>, Arc<Outcome>, export::Request),
    /// The rows behind an opened result, or why they cannot be had.
    Rows(Result<Arc<Sample>, String>),
    /// On the request with this serial number.
    Solving(u64, News),
    Written(Box<Order>, Result<(), Refusal>),
}

pub enum News {
    Stage(Stage, Option<u8>),
    Fitted(Rung),
    Preview(Arc<Outcome>, Arc<Sample>),
    Solved(Arc<Outcome>, Arc<Sample>, Duration),
    Failed(String),
}

/// The worker's line to the explorer.
#[derive(Clone)]
struct Line {
    newest: Arc<AtomicU64>,
    report: Arc<dyn Fn(Report) + Send + Sync>,
}

/// Dropping it stops the work, and does not wait for that.
pub struct Worker {
    requests: Sender<Request>,
    line: Line,
}

impl Worker {
    pub fn start(origin: Origin, report: impl Fn(Report) + Send + Sync + 'static) -> Self {
        let (requests, inbox) = mpsc::channel();
        let line = Line { newest: Arc::default(), report: Arc::new(report) };
        let own = line.clone();
        thread::spawn(move || {
            let samples = match origin {
                Origin::Folder(folder) => open(&folder, &own),
                Origin::Files(_) | Origin::Demo => Some(Samples::default()),
            };
            samples.into_iter().for_each(|samples| serve(samples, &inbox, &own));
        });
        Self { requests, line }
    }

    pub fn solve(&self, request: Request) {
        self.line.newest.store(request.serial, Ordering::Relaxed);
        // The thread has ended only where there are no rows, and it has reported that.
        self.requests.send(request).ok();
    }

    /// On a thread of its own, so that tuning can go on.
    pub fn write(&self, order: Box<Order>) {
        let report = self.line.report.clone();
        thread::spawn(move || {
            let Order { folder, input, outcome, sample, request } = &*order;
            let result = match guarded(|| Ok(export::write(folder, input, outcome, sample.as_deref(), request))) {
                Ok(Ok(_)) => Ok(()),
                Ok(Err(export::Error::Reviewed(_))) => Err(Refusal::Unless(Obstacle::Review)),
                Ok(Err(export::Error::Occupied { .. })) => Err(Refusal::Unless(Obstacle::OtherFiles)),
                Ok(Err(error)) => Err(Refusal::Other(error.to_string())),
                Err(why) => Err(Refusal::Other(why)),
            };
            report(Report::Written(order, result));
        });
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.line.newest.store(CLOSED, Ordering::Relaxed);
    }
}

fn guarded<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref::<&str>().copied());
        Err(format!("quasiscope met a fault of its own, which is worth reporting: {}", text.unwrap_or("a panic")))
    })
}

/// The strains are reported first, since they need no more than the folder.
fn open(folder: &Path, line: &Line) -> Option<Samples> {
    let saved = guarded(|| export::open(folder).map_err(|error| error.to_string()));
    let saved = saved.map_err(|why| (line.report)(Report::Unreadable(why))).ok()?;
    let extras = export::Request::as_in(folder);
    (line.report)(Report::Opened(Box::new(saved.input.clone()), Arc::new(saved.outcome.clone()), extras));
    let reopened = guarded(|| Samples::reopen(&saved, &Watch::loading(line)));
    (line.report)(Report::Rows(reopened.as_ref().map(|(_, sample)| sample.clone()).map_err(String::clone)));
    Some(reopened.ok()?.0)
}

fn serve(mut samples: Samples, inbox: &Receiver<Request>, line: &Line) {
    while let Ok(first) = inbox.recv() {
        let request = inbox.try_iter().last().unwrap_or(first);
        let started = Instant::now();
        let solved = guarded(|| {
            let (sample, analysis) = samples.select(&request.input, &Watch::loading(line))?;
            let watch = Watch::solving(line, &request, &sample);
            let outcome = analysis.solve(&request.settings, &request.decisions, &watch);
            Ok(News::Solved(Arc::new(outcome.map_err(|error| error.to_string())?), sample.clone(), started.elapsed()))
        });
        // A cancelled solve fails too, but the explorer heeds only news of its newest request.
        (line.report)(match solved {
            Err(why) if samples.is_empty() => Report::Unreadable(why),
            solved => Report::Solving(request.serial, solved.unwrap_or_else(News::Failed)),
        });
    }
}
