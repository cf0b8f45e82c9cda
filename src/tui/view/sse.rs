//! SSE against k, with ρ against 1 − ε, and where there is room the range of ε that gives each k.

use ratatui::{
    layout::Rect,
    style::{Color, Style},
    text::Line,
    widgets::{
        Widget,
        canvas::{self, Canvas},
    },
};

use super::pen::{Pen, after, below, line, slice};
use crate::{
    analysis::{Curve, Rung, Selection},
    tui::{
        board::Board,
        state::{App, Target},
        words,
    },
};

const AXIS_WIDTH: usize = 5;
const TABLE_WIDTH: usize = 36;
/// The narrowest plot that is worth drawing beside the table.
const PLOT_WIDTH: usize = 22;
/// From this height on, the reason for k fits under the plot.
const ROOMY_HEIGHT: u16 = 9;

pub fn draw(pen: &mut Pen, area: Rect, app: &App, board: &Board) {
    let curve = &board.population().curve;
    let selection = app.answered.as_ref().map_or(Selection::Auto, |answered| answered.settings.selection);
    let mut notes = vec![rule(curve, selection)];
    notes.extend(splitting(curve, area.width < 60));
    if area.height >= ROOMY_HEIGHT {
        notes = pen.wrap(
            &[notes, vec![Line::raw(words::capitalised(&curve.reason))]].concat(),
            area.width - 1.min(area.width),
        );
    }
    notes.truncate(usize::from(area.height / 2));
    let upper = Rect { height: area.height - notes.len() as u16, ..area };
    pen.put_lines(after(below(area, upper.height.into()), 1), &notes);
    let width = usize::from(area.width);
    let plot_width = if width >= TABLE_WIDTH + PLOT_WIDTH { width - TABLE_WIDTH - 1 } else { width };
    plot(pen, slice(upper, 0, plot_width), curve, board.rung);
    table(pen, after(upper, plot_width + 1), board);
    if !curve.knees.is_empty() {
        pen.caption(area, "◉ chosen  ◆ other knee");
    }
}

pub fn draw_growing(pen: &mut Pen, area: Rect, rungs: &[Rung]) {
    plot(pen, area, &Curve { rungs: rungs.to_vec(), ..Curve::default() }, None);
}

/// The paper's test at the chosen k.
fn rule(curve: &Curve, selection: Selection) -> Line<'static> {
    let Some(ratio) = curve.ratio(curve.chosen) else { return Line::raw(format!("k {}", curve.chosen)) };
    let epsilon = match selection {
        Selection::Epsilon(epsilon) => Some(epsilon),
        Selection::Auto => curve.nearest_epsilon(),
        Selection::Strains(_) => None,
    };
    Line::raw(match epsilon.map(|epsilon| 1.0 - epsilon) {
        Some(bar) => {
            let digits = if (ratio - bar).abs() < 0.001 { 4 } else { 3 };
            format!("ρ {ratio:.digits$} {} 1−ε {bar:.digits$}", if ratio > bar { '>' } else { '<' })
        }
        None => format!("ρ {ratio:.3} at k {}", curve.chosen),
    })
}

fn splitting(curve: &Curve, brief: bool) -> Option<Line<'static>> {
    let split = curve.splitting.as_ref()?;
    let (merged, refined) = (split.after_merging, split.after_refining);
    let parts = words::some_of(split.parts.iter().map(usize::to_string), if brief { 4 } else { 32 });
    Some(Line::raw(match brief {
        true => format!("parts {parts} → {merged} → {refined}"),
        false => format!("The parts found k = {parts}; merging left {merged}, refining {refined}."),
    }))
}

/// Why this k, for a screen too small to say it in the pane.
pub fn reason(board: &Board) -> Line<'static> {
    let curve = &board.population().curve;
    let mut reason = Line::raw(format!("{}. ", words::capitalised(curve.reason.trim_end_matches('.'))));
    reason.extend(splitting(curve, false).into_iter().flatten());
    reason
}

pub fn rung_in_words(board: &Board) -> Line<'static> {
    let curve = &board.population().curve;
    let Some(rung) = curve.rungs.get(board.rung()) else { return Line::default() };
    let ratio = curve.ratio(rung.k).map(|ratio| format!("  ρ {ratio:.3}")).unwrap_or_default();
    let range = epsilon_range(curve, rung.k).map_or("no ε gives it".into(), |range| format!("ε {range} gives it"));
    let hint = if board.rung.is_some() { "Enter pins it" } else { "←→ another k" };
    Line::raw(format!("k {}  SSE {}{ratio}  {range}  ({hint})", rung.k, words::count(rung.sse as u64)))
}

fn epsilon_range(curve: &Curve, k: usize) -> Option<String> {
    let (low, high) = curve.epsilon_range(k)?;
    let ends = |digits| (words::significant(low, digits), words::significant(high, digits));
    let (low, high) = (2..5).map(ends).find(|(low, high)| low < high).unwrap_or(ends(5));
    Some(format!("{low}–{high}"))
}

fn marker(pen: &Pen, curve: &Curve, k: usize) -> (&'static str, Style) {
    match (k == curve.chosen, curve.knees.contains(&k)) {
        (true, _) => ("◉", pen.theme.accent()),
        (_, true) => ("◆", Style::new()),
        _ => ("●", Style::new()),
    }
}

/// On a logarithmic scale, on which equal values of ρ are equal slopes.
fn plot(pen: &mut Pen, area: Rect, curve: &Curve, looked_at: Option<usize>) {
    let field = after(Rect { height: area.height.saturating_sub(1), ..area }, AXIS_WIDTH + 1);
    let (Some(first), Some(last), true) =
        (curve.rungs.first(), curve.rungs.last(), field.width > 2 && field.height > 1)
    else {
        return;
    };
    let values = curve.rungs.iter().map(|rung| rung.sse);
    let (least, most) = (values.clone().fold(f64::MAX, f64::min), values.fold(0.0, f64::max));
    let (columns, lines) = (f64::from(field.width - 3), f64::from(field.height - 1));
    let step = columns / last.k.saturating_sub(first.k).max(1) as f64;
    let step = if step >= 2.0 { step.floor() } else { step };
    let place = |rung: &Rung| {
        let fall = (most.ln_1p() - rung.sse.ln_1p()) / (most.ln_1p() - least.ln_1p()).max(f64::EPSILON);
        ((rung.k.saturating_sub(first.k) as f64 * step).round(), (fall * lines).round())
    };
    let points: Vec<(f64, f64)> = curve.rungs.iter().map(place).collect();
    join(pen, field, &points);
    for (index, value) in [(usize::from(field.height - 1), least), (0, most)] {
        pen.put_right(slice(line(area, index), 0, AXIS_WIDTH), &words::brief(value), pen.theme.faint());
    }
    let axis = Rect { y: field.bottom(), height: 1, ..field };
    pen.put_right(slice(line(area, field.height.into()), 0, AXIS_WIDTH), "k", pen.theme.faint());
    // The chosen k is drawn last and labelled first, so that neighbours never hide it.
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by_key(|&index| (Some(index) != looked_at, curve.rungs[index].k != curve.chosen));
    for &index in order.iter().rev() {
        let (symbol, style) = marker(pen, curve, curve.rungs[index].k);
        let (x, y) = (points[index].0 as usize, points[index].1 as usize);
        pen.put(after(line(field, y), x), symbol, style);
        pen.clickable(slice(field.union(axis), x, 2), Target::Rung(index));
    }
    let mut taken: Vec<(usize, usize)> = Vec::new();
    for index in order {
        let (k, x) = (curve.rungs[index].k, points[index].0 as usize);
        let end = x + k.to_string().len();
        if taken.iter().all(|&(from, to)| end < from || to < x) {
            let style = if k == curve.chosen { pen.theme.accent() } else { pen.theme.faint() };
            pen.put(after(axis, x), &k.to_string(), if Some(index) == looked_at { style.reversed() } else { style });
            taken.push((x, end));
        }
    }
}

/// Faint lines between the centres of cells.
fn join(pen: &mut Pen, field: Rect, points: &[(f64, f64)]) {
    Canvas::default()
        .x_bounds([-0.5, f64::from(field.width) - 0.5])
        .y_bounds([0.5 - f64::from(field.height), 0.5])
        .paint(|context| {
            for pair in points.windows(2) {
                context.draw(&canvas::Line::new(pair[0].0, -pair[0].1, pair[1].0, -pair[1].1, Color::Reset));
            }
        })
        .render(field, pen.buffer);
    for point in field.positions() {
        if pen.buffer[point].symbol() != " " {
            pen.buffer[point].set_style(pen.theme.faint());
        }
    }
    for &(x, y) in points {
        if let Some(cell) = pen.buffer.cell_mut((field.x + x as u16, field.y + y as u16)) {
            cell.reset();
        }
    }
}

fn table(pen: &mut Pen, area: Rect, board: &Board) {
    let curve = &board.population().curve;
    let rho = pen.theme.spell("ρ");
    pen.put(area, &format!("{:>4} {:>6} {rho:>6}  ε that gives it", "k", "SSE"), pen.theme.faint());
    let (rows, room) = (below(area, 1), usize::from(area.height.saturating_sub(1)));
    for (row, index) in
        board.scrolls.rungs.place(board.rung().saturating_sub(room / 2), room, curve.rungs.len()).enumerate()
    {
        let Rung { k, sse } = curve.rungs[index];
        let (symbol, style) = marker(pen, curve, k);
        let ratio = curve.ratio(k).map(|ratio| format!("{ratio:.3}")).unwrap_or_default();
        let range = epsilon_range(curve, k).unwrap_or_default();
        let text = format!("{}{k:>3} {:>6} {ratio:>6}  {range}", symbol.replace('●', " "), words::brief(sse));
        pen.put(line(rows, row), &text, if board.rung == Some(index) { style.reversed() } else { style });
        pen.clickable(line(rows, row), Target::Rung(index));
    }
}
