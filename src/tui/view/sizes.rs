//! Each strain's frequency, and under them what is in no strain.

use ratatui::{layout::Rect, style::Style, text::Line};

use super::{
    pen::{Pen, after, bar, below, line, slice},
    strain_label,
};
use crate::tui::{board::Board, words};

/// From these widths on there is room for the interval, and then for the number of rows.
const WITH_INTERVAL: u16 = 36;
const WITH_ROWS: u16 = 50;

pub fn draw(pen: &mut Pen, area: Rect, board: &Board) {
    let population = board.population();
    let figures = |rows: &str, interval: &str, share: &str| {
        let rows = if area.width >= WITH_ROWS { format!("{rows:>9}") } else { String::new() };
        let interval = if area.width >= WITH_INTERVAL { format!("{interval:>13}") } else { String::new() };
        format!(" {share:>5}{interval}{rows} ")
    };
    let heading = figures(&format!("{}s", words::row_noun(population.kind)), "95% interval", "share") + "     ";
    let rest = pen.put_right(line(area, 0), &heading, pen.theme.faint());
    pen.put(rest, " strain", pen.theme.faint());
    let (rows, room) = (below(area, 1), usize::from(area.height.saturating_sub(1)));
    let shown = board.scrolls.sizes.follow(board.strain, room, population.strains.len());
    let largest = population.strains.first().map_or(1.0, |strain| strain.frequency);
    for (row, index) in shown.clone().enumerate() {
        let strain = &population.strains[index];
        let rest = strain_label(pen, line(rows, row), board, index);
        let (tag, style) = tag(pen, board, index);
        let rest = pen.put_right(rest, &format!("{tag:<5}"), style);
        let text =
            figures(&words::count(strain.rows), &words::interval(strain.interval), &words::percent(strain.frequency));
        let rest = pen.put_right(rest, &text, if index == board.strain { Style::new().bold() } else { Style::new() });
        pen.put(rest, &bar(strain.frequency / largest, rest.width.into()), pen.theme.strain(board.colour(strain)));
    }
    let (others, spare) = (others(board), after(below(rows, shown.len()), 1));
    if others.len() <= spare.height.into() && others.iter().all(|text| pen.width(text) <= spare.width.into()) {
        let lines: Vec<_> = others.into_iter().map(|text| Line::styled(text, pen.theme.faint())).collect();
        pen.put_lines(below(spare, usize::from(spare.height) - lines.len()), &lines);
    } else if !population.candidates.is_empty() {
        pen.caption(slice(area, 0, area.width.into()), &format!("{} left out (c)", population.candidates.len()));
    } else if !population.unphased.is_empty() {
        pen.caption(area, &format!("{} unphased (p)", population.unphased.len()));
    }
    if shown.len() < population.strains.len() {
        pen.put_right(
            Rect { y: area.bottom(), height: area.height.min(1), ..area },
            if shown.end < population.strains.len() { " ▼ " } else { " ▲ " },
            Style::reset(),
        );
    }
}

/// Weakness first; else what the last solve did to it.
fn tag(pen: &Pen, board: &Board, index: usize) -> (&'static str, Style) {
    let strain = &board.population().strains[index];
    match board.comparison().map(|comparison| comparison.origins[index]) {
        _ if strain.is_weak() => ("weak", pen.theme.alert()),
        Some(None) => ("new", pen.theme.accent()),
        _ if strain.note.is_some() => ("note", pen.theme.faint()),
        Some(Some(origin)) if origin.moved => ("moved", pen.theme.faint()),
        _ => ("", Style::new()),
    }
}

fn others(board: &Board) -> Vec<String> {
    let population = board.population();
    let assigned: u64 = population.strains.iter().map(|strain| strain.rows).sum();
    let counts = [
        (population.candidates.len(), "candidate", "left out (c)"),
        (population.unphased.len(), "variant", "in no strain (p)"),
        (
            population.assignments.len().saturating_sub(assigned as usize),
            words::row_noun(population.kind),
            "unassigned (U)",
        ),
    ];
    let present = counts.into_iter().filter(|(count, ..)| *count > 0);
    present.map(|(count, noun, rest)| format!("{} {rest}", words::counted(count, noun))).collect()
}
