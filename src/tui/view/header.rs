//! The top two lines: what is open, the settings, and the state of the work.

use ratatui::{layout::Rect, style::Style};

use super::pen::{Pen, after, bar, line, slice};
use crate::{
    analysis::{Method, Selection},
    progress::Stage,
    tui::{
        board::Board,
        keys::Intent,
        state::{App, Target, Work, Writing},
        words,
    },
};

const PROGRESS_WIDTH: usize = 10;

pub fn draw(pen: &mut Pen, area: Rect, app: &App) {
    let mut first = pen.put(line(area, 0), " quasiscope ", pen.theme.accent());
    let warnings = app.board.as_ref().map_or(0, |board| board.outcome.warnings.len());
    let alerts = warnings + usize::from(app.unkept.is_some());
    if alerts > 0 {
        let left = pen.put_right(first, &format!(" {} (i) ", words::counted(alerts, "warning")), pen.theme.alert());
        pen.clickable(after(first, left.width.into()), Target::Hint(Intent::Info));
        first = left;
    }
    let subject = app.board.as_ref().map(subject).unwrap_or_default();
    let room = usize::from(first.width).saturating_sub(pen.width(&subject)).max(16);
    let title_end = pen.put(slice(first, 0, room), &format!(" {}", app.title), Style::new().bold());
    let rest = after(first, usize::from(title_end.x - first.x));
    let without_sites = subject.rsplit_once(" × ").filter(|_| pen.width(&subject) > rest.width.into());
    pen.put(rest, without_sites.map_or(&subject, |(rows, _)| rows), Style::new());

    let (state, style) = state(pen, app);
    let mut second = pen.put_right(line(area, 1), &format!(" {state} "), style);
    for (name, value) in settings(app) {
        second = pen.put(second, &format!(" {name} "), Style::new());
        second = pen.put(second, &format!("{value}  "), Style::new().bold());
    }
    for (text, style) in remarks(pen, app) {
        if pen.width(&text) < second.width.into() {
            second = pen.put(second, &format!(" {text}"), style);
            second = after(second, 2);
        }
    }
}

fn subject(board: &Board) -> String {
    let population = board.population();
    let place = match board.outcome.populations.len() {
        1 => String::new(),
        all => format!(" <{} of {all}>", board.contig + 1),
    };
    let (rows, sites) = (words::count(population.assignments.len()), words::counted(population.sites.len(), "site"));
    let contig = words::shortened(&population.contig, 24);
    format!("  {contig}:{}{place}  {rows} {} × {sites}", population.region, population.technology)
}

fn settings(app: &App) -> [(&'static str, String); 3] {
    let settings = &app.request.settings;
    let population = app.board.as_ref().filter(|_| !app.is_busy()).map(Board::population);
    let nearest = population.and_then(|population| population.curve.nearest_epsilon());
    let nearest = nearest.map(|epsilon| format!(" ({})", words::significant(epsilon, 2))).unwrap_or_default();
    let found = population.map_or("…".into(), |population| population.strains.len().to_string());
    let (epsilon, k) = match settings.selection {
        Selection::Auto => (format!("auto{nearest}"), found),
        Selection::Epsilon(epsilon) => (epsilon.to_string(), found),
        Selection::Strains(k) if population.is_none() || found == k.to_string() => {
            ("off".into(), format!("{k} pinned"))
        }
        Selection::Strains(k) => ("off".into(), format!("{found} of {k} pinned")),
    };
    [("ε", epsilon), ("S", settings.splits.to_string()), ("k", k)]
}

/// What follows the settings where there is room, the most pressing first.
fn remarks(pen: &Pen, app: &App) -> Vec<(String, Style)> {
    let decisions = words::counted(app.request.decisions.len(), "decision");
    let population = app.board.as_ref().map(Board::population);
    let rate = |name: &str, rate: Option<f64>| Some((format!("{name} {}", words::percent(rate?)), pen.theme.faint()));
    let remarks = [
        match (app.has_unwritten_decisions(), app.request.decisions.is_empty()) {
            (true, true) => Some(("undo unwritten".into(), pen.theme.alert())),
            (true, false) => Some((format!("{decisions} unwritten"), pen.theme.alert())),
            (false, false) => Some((decisions, Style::new())),
            (false, true) => None,
        },
        (app.request.settings.method != Method::Refined).then(|| ("paper's method".into(), Style::new())),
        rate("errors", population.and_then(|population| population.error_rate)),
        rate("chimeras", population.and_then(|population| population.chimera_rate)),
    ];
    remarks.into_iter().flatten().collect()
}

fn state(pen: &Pen, app: &App) -> (String, Style) {
    let progress = match &app.work {
        Work::Busy(progress) => progress,
        _ if app.output.state != Writing::Idle && app.dialog.is_none() => {
            return ("writing".into(), pen.theme.accent());
        }
        Work::Solved(time) => return (format!("done in {:.2} s", time.as_secs_f64()), pen.theme.good()),
        Work::Opened => return ("done, as written".into(), pen.theme.good()),
        Work::Failed => return ("failed".into(), pen.theme.alert()),
    };
    let text = match progress.stage {
        None if app.board.is_some() => "solving".into(),
        None | Some(Stage::Reading) => "loading".into(),
        Some(stage) => format!("solving: {}", stage.label()),
    };
    let detail = match (progress.percent, progress.rungs.last()) {
        (Some(percent), _) => {
            format!(" {:·<PROGRESS_WIDTH$} {percent:>2}%", bar(f64::from(percent) / 100.0, PROGRESS_WIDTH))
        }
        (None, Some(rung)) => format!(", k {}", rung.k),
        (None, None) => "…".into(),
    };
    (text + &detail, pen.theme.accent())
}
