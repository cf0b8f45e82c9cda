//! Each strain's frequency, and under them what is in no strain.

use ratatui::{layout::Rect, style::Style, text::Line};

use super::{
    pen::{Pen, after, bar, below, line, lower_border},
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
    let stride = stride(board, room);
    let largest = population.strains.first().map_or(1.0, |strain| strain.frequency);
    for (row, index) in shown.clone().enumerate() {
        let strain = &population.strains[index];
        let rest = strain_label(pen, line(rows, row * stride), board, index);
        let (tag, style) = tag(pen, board, index);
        let rest = pen.put_right(rest, &format!("{tag:<5}"), style);
        let text =
            figures(&words::count(strain.rows), &words::interval(strain.interval), &words::percent(strain.frequency));
        let rest = pen.put_right(rest, &text, if index == board.strain { Style::new().bold() } else { Style::new() });
        pen.put(rest, &bar(strain.frequency / largest, rest.width.into()), pen.theme.strain(board.colour(strain)));
    }
    draw_others(pen, area, after(below(rows, shown.len() * stride), 1), board);
    if shown.len() < population.strains.len() {
        let more = if shown.end < population.strains.len() { " ▼ " } else { " ▲ " };
        pen.put_right(lower_border(area), more, Style::reset());
    }
}

/// In the spare lines, the likeliest candidates among them; with too few, on the border.
fn draw_others(pen: &mut Pen, area: Rect, spare: Rect, board: &Board) {
    let population = board.population();
    let mut others = others(board);
    if others.len() <= spare.height.into() && others.iter().all(|text| pen.width(text) <= spare.width.into()) {
        let listed = population.candidates.iter().take(usize::from(spare.height).saturating_sub(others.len() + 1));
        let listed = listed.map(|it| format!("  if real, {} near {}", words::percent(it.frequency), it.nearest));
        let after_count = others.len().min(1);
        others.splice(after_count..after_count, listed);
        let lines: Vec<_> = others.into_iter().map(|text| Line::styled(text, pen.theme.faint())).collect();
        pen.put_lines(below(spare, usize::from(spare.height) - lines.len()), &lines);
    } else if 2 * unassigned(board) > population.assignments.len() {
        pen.caption(area, "most rows fit any strain (i)");
    } else if !population.candidates.is_empty() {
        pen.caption(area, &format!("{} left out (c)", population.candidates.len()));
    } else if !population.unphased.is_empty() {
        pen.caption(area, &format!("{} unphased (p)", population.unphased.len()));
    }
}

/// Lines to a strain, here and in the MEC pane: two where nothing else needs the room.
pub fn stride(board: &Board, room: usize) -> usize {
    let population = board.population();
    1 + usize::from(2 * population.strains.len() + population.candidates.len() + others(board).len() <= room)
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

fn unassigned(board: &Board) -> usize {
    let population = board.population();
    let assigned: u64 = population.strains.iter().map(|strain| strain.rows).sum();
    population.assignments.len().saturating_sub(assigned as usize)
}

fn others(board: &Board) -> Vec<String> {
    let population = board.population();

    let counts = [
        (population.candidates.len(), "candidate", "left out (c)"),
        (population.unphased.len(), "variant", "in no strain (p)"),
        (unassigned(board), words::row_noun(population.kind), "unassigned (U)"),
    ];
    let present = counts.into_iter().filter(|(count, ..)| *count > 0);
    present.map(|(count, noun, rest)| format!("{} {rest}", words::counted(count, noun))).collect()
}
