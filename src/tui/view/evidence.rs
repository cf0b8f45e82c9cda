//! Why the selected strain was called: what sets it apart from its neighbour, and what its rows say of that.

use ratatui::{
    layout::Rect,
    style::Style,
    text::{Line, Span},
};

use super::pen::{Pen, after, below, line, slice};
use crate::{
    strains::{Evidence, Strain},
    tui::{
        board::{Board, protein},
        state::Target,
        theme::Theme,
        words,
    },
};

/// The table keeps its heading and this many mutations, however much else there is to say.
const LEAST_TABLE: usize = 3;
/// From this height on, paragraphs are set apart by empty lines.
const AIRY_HEIGHT: u16 = 14;
const HEADINGS: [&str; 7] = ["mutation", "protein", "for", "against", "+/−", "end", "linked"];
/// Which columns hold numbers, and so are set to the right.
const NUMERIC: [bool; 7] = [false, false, true, true, true, true, false];
const WIDEST_COLUMN: usize = 18;
/// How to read the table, where there is room to spare.
const GUIDE: [&str; 6] = [
    "no A12G: it lacks that mutation of its nearest strain",
    "for, against: the strain's rows with and without the mutation",
    "+/−: by strand (both if mates overlap); one alone is suspect",
    "end: median bases to a read's end; a few are suspect",
    "linked: another of its sites on the same rows, and on how many",
    "A true strain has linked mutations and few rows against.",
];

pub fn draw(pen: &mut Pen, area: Rect, board: &Board) {
    let Some(strain) = board.selected() else { return };
    let text = slice(area, 1, usize::from(area.width).saturating_sub(2));
    let air = usize::from(area.height >= AIRY_HEIGHT);
    let mut paragraphs = vec![headline(pen.theme, board, strain)];
    let doubts: Vec<String> = strain.flags.iter().map(|flag| words::capitalised(&format!("{flag}."))).collect();
    let doubts = if air == 1 || doubts.is_empty() { doubts } else { vec![doubts.join(" ")] };
    paragraphs.extend(doubts.into_iter().map(|doubt| Line::styled(doubt, pen.theme.alert().not_bold())));
    paragraphs.extend(strain.note.iter().map(|note| Line::raw(format!("Note: {note}"))));
    paragraphs.extend((air == 1).then(Line::default));
    let mut lines = pen.wrap(&paragraphs, text.width);
    let table_lines = (board.evidence().len() + 1).min(LEAST_TABLE);
    if lines.len() + table_lines > area.height.into() {
        lines.truncate(usize::from(area.height).saturating_sub(table_lines).max(1));
        pen.caption(area, "z shows all");
    }
    pen.put_lines(text, &lines);
    let rest = below(area, lines.len());
    let used = table(pen, rest, area, board);
    let rest = below(text, lines.len() + used + air);
    let cells = usize::from(rest.width) * usize::from(rest.height);
    if cells > 0 {
        let rest = pen.put_wrapped(rest, &mutations(board, strain, cells, air));
        let stranded = board.evidence().iter().any(|evidence| evidence.end_distance.is_some());
        let guide = GUIDE
            .into_iter()
            .filter(|text| stranded || !text.starts_with(HEADINGS[4]) && !text.starts_with(HEADINGS[5]));
        let guide = pen.wrap(&guide.map(|text| Line::styled(text, pen.theme.faint())).collect::<Vec<_>>(), rest.width);
        if guide.len() < rest.height.into() && used > 0 {
            pen.put_lines(below(rest, usize::from(rest.height) - guide.len()), &guide);
        }
    }
}

fn headline(theme: Theme, board: &Board, strain: &Strain) -> Line<'static> {
    let rows = words::counted(strain.rows, words::row_noun(board.population().kind));
    let (share, interval) = (words::percent(strain.frequency), words::interval(strain.interval));
    Line::from(vec![
        Span::styled(strain.name.clone(), theme.strain(board.colour(strain)).bold()),
        Span::raw(format!("  {share} (95%: {interval})  {rows}  ")),
        Span::styled(strain.support(), if strain.is_weak() { theme.alert() } else { theme.good().bold() }),
    ])
}

pub fn neighbour(strain: &Strain) -> String {
    match &strain.nearest {
        Some(nearest) => {
            format!("{} from its nearest, {}", words::counted(nearest.differences.len(), "difference"), nearest.name)
        }
        None => "the only strain".into(),
    }
}

/// All in one paragraph, for a screen with no room for the pane.
pub fn verdict(theme: Theme, board: &Board) -> Line<'static> {
    let Some(strain) = board.selected() else { return Line::raw("No strain was found here.") };
    let mut verdict = headline(theme, board, strain);
    let names = words::some_of(board.evidence().iter().map(|evidence| board.name_apart(&evidence.variant)), 3);
    verdict.push_span(match strain.flags.as_slice() {
        [] if names.is_empty() => format!(", {}.", neighbour(strain)),
        [] => format!(". {}: {names}", neighbour(strain)),
        [flag] => format!(": {flag}."),
        [flag, more @ ..] => format!(": {flag} ({} more under Enter).", more.len()),
    });
    verdict
}

/// The site of the other difference that most rows carry with this one, and how many do.
pub fn link(board: &Board, evidence: &Evidence) -> Option<(String, String)> {
    let (other, rows) = evidence.linked?;
    Some((
        board.population().alphabet.position_label(board.evidence().get(other)?.variant.position.0),
        words::count(rows),
    ))
}

fn cells(board: &Board, evidence: &Evidence) -> [String; 7] {
    let stranded = evidence.forward + evidence.reverse > 0;
    [
        board.name_apart(&evidence.variant),
        protein::apart(board, &evidence.variant),
        words::count(evidence.supporting),
        words::count(evidence.opposing),
        if stranded { format!("{}/{}", evidence.forward, evidence.reverse) } else { String::new() },
        evidence.end_distance.map(words::count).unwrap_or_default(),
        link(board, evidence).map(|(other, rows)| format!("{other} ×{rows}")).unwrap_or_default(),
    ]
}

/// Returns how many lines it took. A column with nothing in it is left out.
fn table(pen: &mut Pen, area: Rect, pane: Rect, board: &Board) -> usize {
    let all = board.evidence();
    let here = all.partition_point(|evidence| evidence.variant.position.0 < board.position());
    let room = usize::from(area.height).saturating_sub(1);
    let shown = board.scrolls.evidence.leap(here.min(all.len().saturating_sub(1)), room, all.len());
    if shown.is_empty() {
        return 0;
    }
    let rows: Vec<[String; 7]> = all[shown.clone()].iter().map(|evidence| cells(board, evidence)).collect();
    let mut x = 1;
    for (column, heading) in HEADINGS.into_iter().enumerate() {
        let widest = rows.iter().map(|row| pen.width(&row[column])).max().unwrap_or(0);
        if widest > 0 {
            let width = widest.min(WIDEST_COLUMN).max(pen.width(heading));
            let texts = rows.iter().map(|row| (row[column].as_str(), Style::new()));
            for (row, (text, style)) in [(heading, pen.theme.faint())].into_iter().chain(texts).enumerate() {
                let indent = if NUMERIC[column] { width.saturating_sub(pen.width(text)) } else { 0 };
                pen.put(after(slice(line(area, row), x, width), indent), text, style);
            }
            x += width + if area.width < 76 { 1 } else { 2 };
        }
    }
    for (row, evidence) in all[shown.clone()].iter().enumerate() {
        let (place, position) = (line(area, row + 1), evidence.variant.position.0);
        pen.clickable(place, Target::Position(position));
        if position == board.position() {
            pen.put(place, "›", pen.theme.accent());
            pen.restyle(slice(place, 1, x), Style::new().bold());
        }
    }
    pen.extent(pane, &shown, all.len());
    shown.len() + 1
}

/// Against the baseline, and no more of them than so many cells could hold.
fn mutations(board: &Board, strain: &Strain, cells: usize, air: usize) -> Vec<Line<'static>> {
    const CELLS_PER_NAME: usize = 12;
    let population = board.population();
    let most = (cells / CELLS_PER_NAME / if population.genes.is_empty() { 1 } else { 2 }).max(1);
    let differences = board.sheet.differences[board.strain].iter().map(|variant| variant.name(&population.alphabet));
    let near = population.candidates.iter().filter(|candidate| candidate.nearest == strain.name);
    let near: Vec<String> = near.map(|candidate| words::percent(candidate.frequency)).collect();
    let lists = [
        (format!("Against {}", board.sheet.baseline_name), words::some_of(differences, most)),
        ("Protein changes".into(), words::some_of(protein::notable(board).into_iter(), most)),
        ("No read links across".into(), words::some_of(strain.unlinked.iter().map(ToString::to_string), most)),
        ("Candidates near it (c)".into(), words::some_of(near.into_iter(), most)),
    ];
    let mut lines = Vec::new();
    for (heading, names) in lists.into_iter().filter(|(_, names)| !names.is_empty()) {
        lines.push(Line::from(vec![Span::styled(format!("{heading}: "), Style::new().bold()), Span::raw(names)]));
        lines.extend((air == 1).then(Line::default));
    }
    lines
}
