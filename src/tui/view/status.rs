//! The lines under the panes: what is under the cursor, a notice, and on a small screen the verdict on the strain.

use ratatui::{
    layout::Rect,
    style::Style,
    text::{Line, Span},
    widgets::{Clear, Widget},
};

use super::{
    evidence, mec,
    pen::{Pen, after, below},
    sse,
};
use crate::{
    sample,
    strains::Evidence,
    tui::{
        board::{Board, protein},
        keys::Pane,
        state::App,
        theme::Theme,
        words,
    },
};

pub fn draw(pen: &mut Pen, area: Rect, screen: Rect, app: &App) {
    if area.is_empty() {
        return;
    }
    let text = after(area, 1);
    if let Some(board) = &app.board {
        let last = usize::from(text.height) - 1;
        let (verdict, detail) = match app.focus {
            Pane::Sse => (sse::reason(board), sse::rung_in_words(board)),
            Pane::Mec => (mec::in_words(board), site(pen.theme, board)),
            Pane::Reads => (Line::default(), row(board, text.width)),
            _ => (evidence::verdict(pen.theme, board), site(pen.theme, board)),
        };
        pen.put_wrapped(Rect { height: last as u16, ..text }, &[verdict]);
        pen.put_line(below(text, last), &detail);
    }
    if let Some(notice) = &app.notice {
        // A long notice grows upward, over the panes if it must.
        let style = if notice.alert { pen.theme.alert() } else { pen.theme.accent() };
        let lines = pen.wrap(&[Line::styled(notice.text.as_str(), style)], text.width);
        let height = lines.len().min(usize::from(screen.height / 3).max(1)) as u16;
        let place = Rect { y: area.bottom() - height, height, ..area };
        Clear.render(if height > 1 { place.union(area) } else { place }, pen.buffer);
        pen.put_lines(after(place, 1), &lines);
    }
}

/// The selected strain at the cursor.
fn site(theme: Theme, board: &Board) -> Line<'static> {
    let (population, position) = (board.population(), board.position());
    let Some(strain) = board.selected() else { return Line::default() };
    let (alphabet, offset) = (&population.alphabet, (position - population.region.start) as usize);
    let cell = strain.haplotype.cells.get(offset).copied().unwrap_or(alphabet.unknown());
    let place = alphabet.position_label(position);
    let names = board.sheet.differences_at(board.strain, position).iter().map(|variant| variant.name(alphabet));
    let mut facts = vec![match names.collect::<Vec<_>>().join(" ") {
        _ if cell == alphabet.unknown() => format!("{place}: unobserved in this strain"),
        none if none.is_empty() => format!("{place}: {}", alphabet.cell_label(position, cell)),
        names => names,
    }];
    facts.extend(protein::in_words(board));
    match board.evidence().iter().find(|evidence| evidence.variant.position.0 == position) {
        Some(evidence) => facts.extend(support(board, evidence)),
        None => facts.extend(population.depth.get(offset).map(|&depth| format!("depth {}", words::count(depth)))),
    }

    facts.extend(population.unphased.iter().filter(|unphased| unphased.variant.position.0 == position).map(
        |unphased| format!("unphased {} in {} of {}", unphased.variant.name(alphabet), unphased.rows, unphased.depth),
    ));
    if strain.unlinked.iter().any(|stretch| stretch.contains(position)) {
        facts.push("no read links the strain across here".into());
    }
    let first = Span::styled(facts.remove(0), theme.strain(board.colour(strain)).bold());
    Line::from(vec![first, Span::raw(format!("  {}", facts.join("  ")))])
}

fn support(board: &Board, evidence: &Evidence) -> Vec<String> {
    let population = board.population();
    let rows = words::counted(evidence.supporting + evidence.opposing, words::row_noun(population.kind));
    let mut facts = vec![format!("{} of {rows}", words::count(evidence.supporting))];
    if evidence.forward + evidence.reverse > 0 {
        // Where mates overlap, a row has read both strands.
        let both = (evidence.forward + evidence.reverse).saturating_sub(evidence.supporting);
        let overlapping = if both > 0 { format!(", {both} ±") } else { String::new() };
        facts[0] += &format!(
            " ({} +, {} −{overlapping})",
            evidence.forward.saturating_sub(both),
            evidence.reverse.saturating_sub(both)
        );
    }
    facts.extend(evidence::link(board, evidence).map(|(other, rows)| format!("linked to site {other} by {rows}")));
    facts
}

/// The row under the pile-up's cursor.
fn row(board: &Board, width: u16) -> Line<'static> {
    let Some((contig, &index)) = board.rows().zip(board.piled_rows().get(board.pile.cursor)) else {
        return Line::default();
    };
    let (row, assignment) = (contig.rows.get(index), board.population().assignments[index]);
    let position = board.position();
    let mut facts = Vec::new();
    if let Some(cell) = contig.cell(row, position) {
        let quality = super::reads::quality(row, position).map(|quality| format!(" Q{quality}")).unwrap_or_default();
        let alphabet = &contig.alphabet;
        facts.push(format!("{}: {}{quality}", alphabet.position_label(position), alphabet.cell_label(position, cell)));
    }
    facts.push(match assignment.strain {
        Some(_) => format!("MEC {}  posterior {:.2}", assignment.mec, assignment.posterior),
        None => "tells no strains apart".into(),
    });
    if let Some((first, last)) = row.segments.first().zip(row.segments.last()) {
        facts.push(format!("spans {}", sample::Span::new(first.span.start, last.span.end)));
    }
    let (facts, width) = (format!("  {}", facts.join("  ")), usize::from(width));
    let name =
        words::shortened(contig.rows.names().get(index), width.saturating_sub(facts.chars().count()).max(width / 4));
    Line::from(vec![Span::styled(name, Style::new().bold()), Span::raw(facts)])
}
