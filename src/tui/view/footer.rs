//! The bottom line: hints at the keys that matter now, or the prompt.

use ratatui::{
    layout::{Position, Rect},
    style::Style,
};

use super::pen::{Pen, slice};
use crate::tui::{
    keys::{self, Intent, Way},
    state::{App, Dialog, Menu, Prompt, Target},
};

/// Returns where the terminal's cursor goes, if text is being typed.
pub fn draw(pen: &mut Pen, area: Rect, app: &App) -> Option<Position> {
    let hints: &[(&str, &str)] = match &app.dialog {
        Some(Dialog::Prompt(prompt, input)) => {
            let field = pen.put(area, if *prompt == Prompt::Find { " /" } else { " :" }, pen.theme.accent());
            let (before, rest) = input
                .value()
                .split_at(input.value().char_indices().nth(input.cursor()).map_or(input.value().len(), |(at, _)| at));
            let fits = before
                .char_indices()
                .map(|(at, _)| &before[at..])
                .find(|tail| pen.width(tail) + 1 < field.width.into());
            let cursor = pen.put(field, fits.unwrap_or_default(), Style::new());
            pen.put(cursor, rest, Style::new());
            return (!cursor.is_empty()).then(|| cursor.as_position());
        }
        Some(Dialog::Page(..)) => &[("↑↓", "scroll"), ("Esc", "close")],
        Some(Dialog::Menu(Menu::Candidates, ..)) => &[("↑↓", "choose"), ("Enter", "promote"), ("Esc", "close")],
        Some(Dialog::Menu(Menu::Merge, ..)) => &[("↑↓", "choose"), ("Enter", "merge"), ("Esc", "cancel")],
        Some(Dialog::Menu(Menu::Unphased, ..)) => &[("↑↓", "choose"), ("Enter", "go there"), ("Esc", "close")],
        Some(Dialog::Question(_)) => &[],
        None => {
            draw_bindings(pen, area, app);
            &[]
        }
    };
    hints.iter().fold(area, |rest, (label, hint)| put_hint(pen, rest, label, hint));
    None
}

/// As many as fit, with write, help and quit always among them.
fn draw_bindings(pen: &mut Pen, area: Rect, app: &App) {
    let contigs = app.board.as_ref().is_some_and(|board| board.outcome.populations.len() > 1);
    let pressing = [
        (app.zoomed && !keys::hints(app.focus).contains(&Intent::Close), Intent::Close),
        (contigs, Intent::Contig(Way::On)),
    ];
    let pressing = pressing.into_iter().filter(|(applies, _)| *applies).map(|(_, intent)| intent);
    let width = |pen: &Pen, intent| keys::binding(intent).map_or(0, |b| pen.width(b.label) + pen.width(b.hint) + 3);
    let always = [Intent::Write, Intent::Help, Intent::Quit];
    let mut used: usize = always.iter().map(|&intent| width(pen, intent)).sum();
    let wanted = pressing.chain(keys::hints(app.focus).iter().copied());
    let fitting: Vec<Intent> = wanted
        .take_while(|&intent| {
            used += width(pen, intent);
            used <= usize::from(area.width) + 1
        })
        .collect();
    let mut rest = area;
    for intent in fitting.into_iter().chain(always) {
        if let Some(binding) = keys::binding(intent) {
            pen.clickable(slice(rest, 0, width(pen, intent)), Target::Hint(intent));
            rest = put_hint(pen, rest, binding.label, binding.hint);
        }
    }
}

fn put_hint(pen: &mut Pen, area: Rect, label: &str, hint: &str) -> Rect {
    let rest = pen.put(area, &format!(" {label}"), pen.theme.accent());
    pen.put(rest, &format!(" {hint} "), Style::new())
}
