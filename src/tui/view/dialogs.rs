//! What lies over the panes: pages, menus, questions, and the help that goes with the prompt.

use ratatui::{
    layout::{Constraint::Length, Rect},
    style::Style,
    text::{Line, Span},
};

use super::{
    pages,
    pen::{Pen, below, line, slice},
};
use crate::tui::{
    board::Board,
    commands,
    scroll::Scroll,
    state::{App, Dialog, Menu, Page, Prompt, Question, Target},
    words,
    worker::Obstacle,
};

const WIDTH: u16 = 80;
/// Lines under a menu's items, for the whole of the one that is chosen.
const DETAIL_LINES: usize = 4;

pub fn draw(pen: &mut Pen, body: Rect, app: &App) {
    match (&app.dialog, &app.board) {
        (Some(Dialog::Page(Page::Help, scroll)), _) => {
            let columns = usize::from(body.width / pages::HELP_WIDTH).clamp(1, 2);
            let width = (pages::HELP_WIDTH * columns as u16 + 4).max(WIDTH);
            page(pen, body, width, "Help", &pages::help(pen, columns), scroll);
        }
        (Some(Dialog::Page(Page::Info, scroll)), _) => {
            let lines = pen.wrap(&pages::info(pen.theme, app), text_width(body));
            page(pen, body, WIDTH, "About this sample", &lines, scroll);
        }
        (Some(Dialog::Menu(kind, item, scroll)), Some(board)) => menu(pen, body, board, *kind, *item, scroll),
        (Some(Dialog::Question(asked)), _) => question(pen, body, app, asked),
        (Some(Dialog::Prompt(prompt, input)), _) if app.notice.is_none() => {
            prompt_help(pen, body, *prompt, input.value())
        }
        _ => {}
    }
}

fn text_width(body: Rect) -> u16 {
    WIDTH.min(body.width).saturating_sub(4)
}

/// Draws a box in the middle, and returns its inside.
fn window(pen: &mut Pen, body: Rect, width: u16, lines: usize, title: &str) -> Rect {
    let height = (lines + 2).min(body.height.into()) as u16;
    pen.frame(body.centered(Length(width), Length(height)), title, true)
}

fn padded(inside: Rect) -> Rect {
    slice(inside, 1, usize::from(inside.width).saturating_sub(2))
}

fn page(pen: &mut Pen, body: Rect, width: u16, title: &str, lines: &[Line], scroll: &Scroll) {
    let inside = window(pen, body, width, lines.len(), title);
    let shown = scroll.place(scroll.first(), inside.height.into(), lines.len());
    pen.put_lines(padded(inside), &lines[shown.clone()]);
    pen.extent(inside, &shown, lines.len());
}

fn menu(pen: &mut Pen, body: Rect, board: &Board, menu: Menu, item: usize, scroll: &Scroll) {
    let selected = board.selected().map_or("", |strain| &strain.name);
    let title = match menu {
        Menu::Candidates => "Left out, each with the share that it would have alone".into(),
        Menu::Merge => format!("Merge {selected} into"),
        Menu::Unphased => "Variants that no strain explains".into(),
    };
    let (total, detail_lines) = (menu.len(board), if menu == Menu::Candidates { DETAIL_LINES } else { 0 });
    let inside = window(pen, body, WIDTH, total + detail_lines, &title);
    let shown = scroll.follow(item, usize::from(inside.height).saturating_sub(detail_lines).max(1), total);
    for (row, index) in shown.clone().enumerate() {
        let (mark, style) = if index == item { ("▶", pen.theme.accent()) } else { (" ", Style::new()) };
        pen.put(line(inside, row), &format!("{mark}{}", menu_item(board, menu, index)), style);
        pen.clickable(line(inside, row), Target::Item(index));
    }
    if let Some(candidate) = board.population().candidates.get(item).filter(|_| menu == Menu::Candidates) {
        let names = candidate.differences.iter().map(|variant| variant.name(&board.population().alphabet));
        let detail =
            format!("Left out: {}. From {}: {}", candidate.reason, candidate.nearest, words::some_of(names, 12));
        pen.put_wrapped(padded(below(inside, shown.len() + 1)), &[Line::raw(detail)]);
    }
    pen.extent(inside, &shown, total);
}

fn menu_item(board: &Board, menu: Menu, index: usize) -> String {
    let population = board.population();
    match menu {
        Menu::Candidates => {
            let candidate = &population.candidates[index];
            let share = words::percent(candidate.frequency);
            let names = candidate.differences.iter().map(|variant| variant.name(&population.alphabet));
            format!("{share:>6}  {} with {}", candidate.nearest, words::some_of(names, 4))
        }
        Menu::Merge => {
            let other = &population.strains[Menu::merge_target(board, index)];
            let unknown = population.alphabet.unknown();
            let apart = board.selected().map_or(0, |strain| strain.haplotype.distance(&other.haplotype, unknown));
            format!(
                " {:<10} {:>6}  {} away",
                other.name,
                words::percent(other.frequency),
                words::counted(apart, "difference")
            )
        }
        Menu::Unphased => {
            let unphased = &population.unphased[index];
            let share = words::percent(f64::from(unphased.rows) / f64::from(unphased.depth.max(1)));
            let rows = words::counted(unphased.depth, words::row_noun(population.kind));
            format!(
                " {:<20} {share:>6}  {} of {rows}",
                unphased.variant.name(&population.alphabet),
                words::count(unphased.rows)
            )
        }
    }
}

fn question(pen: &mut Pen, body: Rect, app: &App, question: &Question) {
    let folder = app.output.folder.as_ref().map(|folder| folder.display().to_string()).unwrap_or_default();
    let (title, text, answers): (_, _, &[(&str, &str)]) = match question {
        Question::Quit => (
            "Quit?",
            match &app.unkept {
                None => "Your decisions have not been written.".into(),
                Some(why) => format!("Your decisions have not been written, and cannot be kept for next time: {why}"),
            },
            &[
                ("w", "write them and quit"),
                ("q", "quit, and be offered them next time"),
                ("d", "discard them and quit"),
                ("Esc", "stay"),
            ],
        ),
        Question::Replace(Obstacle::Review) => (
            "Replace a reviewed result?",
            format!("{folder} holds decisions that this result lacks."),
            &[("y", "replace it"), ("o", "write to another folder"), ("Esc", "write nothing")],
        ),
        Question::Replace(Obstacle::OtherFiles) => (
            "Write beside other files?",
            format!("{folder} holds files that are no part of a result."),
            &[("y", "write beside them"), ("o", "write to another folder"), ("Esc", "write nothing")],
        ),
        Question::Restore(kept) => (
            "Go on with your review?",
            format!(
                "Last time you left {} on this sample unwritten.",
                words::counted(kept.decisions.len(), "decision")
            ),
            &[("y", "bring them back, with the settings they were made under"), ("n", "discard them")],
        ),
    };
    let answer = |(key, meaning): &(&str, &'static str)| {
        Line::from(vec![Span::styled(format!("{key:>4}  "), pen.theme.accent()), Span::raw(*meaning)])
    };
    let paragraphs: Vec<Line> =
        [Line::raw(text), Line::default()].into_iter().chain(answers.iter().map(answer)).collect();
    let lines = pen.wrap(&paragraphs, text_width(body).min(WIDTH - 14));
    let inside = window(pen, body, WIDTH - 10, lines.len(), title);
    pen.put_lines(padded(inside), &lines);
}

/// Right above the prompt: what can be typed there.
fn prompt_help(pen: &mut Pen, body: Rect, prompt: Prompt, typed: &str) {
    let (title, lines): (_, Vec<Line>) = match prompt {
        Prompt::Command => (
            "Enter runs it, Tab completes, Esc cancels",
            commands::matching(typed).map(|usage| pages::usage(pen.theme, usage)).collect(),
        ),
        Prompt::Find => ("Find", vec![Line::raw("455   G455A   RT:K103N   RT:103   a gene, a strain or a row's name")]),
    };
    if !lines.is_empty() {
        let area = below(body, usize::from(body.height).saturating_sub(lines.len() + 1));
        let inside = pen.frame(
            Rect { height: area.height + u16::from(!body.is_empty()), ..slice(area, 0, WIDTH.into()) }
                .intersection(pen.buffer.area),
            title,
            true,
        );
        pen.put_lines(padded(inside), &lines);
    }
}
