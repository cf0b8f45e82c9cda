//! The pile-up: the rows behind the selected strain, in the alignment's columns.

use ratatui::{layout::Rect, style::Style, text::Line};

use super::{
    alignment,
    grid::Grid,
    pen::{Pen, after, below, line, lower_border},
    tracks,
};
use crate::{
    sample::{Contig, Row, Strand},
    tui::{
        board::Board,
        keys::Pane,
        state::{App, Target},
        words,
    },
};

/// A base under this Phred score, wrong once in a hundred, is shown in lower case.
const GOOD_QUALITY: u8 = 20;

pub fn title(board: &Board) -> String {
    let rows = words::capitalised(words::row_noun(board.population().kind));
    let owner = match board.selected() {
        Some(strain) if !board.pile.unassigned => &strain.name,
        _ => "no strain",
    };
    format!("{rows}s of {owner} · {}", board.pile.order.label())
}

/// It has a ruler of its own when it is `alone`, with no alignment above it.
pub fn draw(pen: &mut Pen, area: Rect, app: &App, board: &Board, grid: &Grid, alone: bool) {
    let Some(contig) = board.rows() else {
        let text =
            app.no_rows.as_ref().map_or("Loading the rows…".into(), |why| format!("The rows do not open: {why}"));
        pen.put_wrapped(after(area, 1), &[Line::raw(text)]);
        return;
    };
    let focused = app.focus == Pane::Reads;
    let mut rest = area;
    grid.clickable(pen, area);
    if alone || board.display.protein {
        tracks::ruler(pen, rest, board, grid, false);
        rest = below(rest, grid.ruler_lines());
        alignment::draw_baseline(pen, line(rest, 0), board, grid, false);
        rest = below(rest, 1);
    }
    if focused && !board.pile.unassigned && board.selected().is_some() {
        alignment::draw_strain(pen, line(rest, 0), board, grid, board.strain, false);
        rest = below(rest, 1);
    }
    let piled = board.piled_rows();
    let shown = board.pile.scroll.follow(board.pile.cursor, rest.height.into(), piled.len());
    for (row, index) in shown.clone().enumerate() {
        let pointed = focused && index == board.pile.cursor;
        draw_name(pen, grid.name(line(rest, row)), contig, piled[index], pointed);
        draw_row(pen, line(rest, row), board, grid, contig, contig.rows.get(piled[index]));
        pen.clickable(line(rest, row), Target::Row(index));
        if pointed {
            grid.point(pen, line(rest, row), board.column, !contig.alphabet.is_nucleotides());
        }
    }
    if piled.is_empty() {
        pen.put(line(rest, 0), " There is none.", pen.theme.faint());
    }
    if focused {
        pen.put(lower_border(area), &format!(" {} ", tallies(board)), Style::reset());
    } else {
        pen.caption(area, "reversed: not as the strain  lower case: low quality");
    }
    pen.extent(area, &shown, piled.len());
}

fn draw_name(pen: &mut Pen, area: Rect, contig: &Contig, index: usize, pointed: bool) {
    let strands =
        |strand| contig.rows.get(index).segments.iter().any(|s| s.strand == strand || s.strand == Strand::Both);
    let strand = match (strands(Strand::Forward), strands(Strand::Reverse)) {
        (true, true) => " ±",
        (true, false) => " +",
        (false, true) => " −",
        (false, false) => "",
    };
    let rest = pen.put_right(area, strand, pen.theme.faint());
    let rest = pen.put(rest, if pointed { "›" } else { " " }, Style::new().bold());
    let name = words::shortened(contig.rows.names().get(index), rest.width.into());
    pen.put(rest, &name, if pointed { Style::new().bold() } else { pen.theme.faint() });
}

fn draw_row(pen: &mut Pen, area: Rect, board: &Board, grid: &Grid, contig: &Contig, row: Row<'_>) {
    let strain = board.selected().filter(|_| !board.pile.unassigned);
    for column in grid.columns.clone() {
        let position = board.sheet.positions[column];
        let Some(own) = contig.cell(row, position) else { continue };
        let (mut text, mut style) = alignment::glyph(pen, board, position, own);
        let expected = strain.map(|strain| alignment::cell(board, &strain.haplotype, position));
        if expected.is_some_and(|expected| expected != own && expected != contig.alphabet.unknown()) {
            (text, style) = (contig.alphabet.cell_label(position, own), pen.theme.alert().reversed());
        }
        if text != "·" && quality(row, position).is_some_and(|quality| quality < GOOD_QUALITY) {
            text = text.to_lowercase();
        }
        if let Some(inserted) = row.insertion_after(position).and_then(|index| contig.insertions.get(index as usize)) {
            (text, style) = alignment::with_insertion((text, style), inserted.len(), grid);
        }
        grid.put(pen, area, column, &text, style, !contig.alphabet.is_nucleotides());
    }
}

pub fn quality(row: Row<'_>, position: u32) -> Option<u8> {
    let (segment, scores) = row.scored_segments().find(|(segment, _)| segment.span.contains(position))?;
    scores.get((position - segment.span.start) as usize).copied()
}

/// What the rows show under the cursor, by strand.
fn tallies(board: &Board) -> String {
    let (alphabet, position) = (&board.population().alphabet, board.position());
    let counts: Vec<String> = (board.tallies().iter())
        .map(|tally| {
            let stranded = tally.forward + tally.reverse > 0;
            let strands = if stranded { format!(" ({}+ {}−)", tally.forward, tally.reverse) } else { String::new() };
            format!("{} {}{strands}", alphabet.cell_label(position, tally.cell), words::count(tally.rows))
        })
        .collect();
    let counts = if counts.is_empty() { "not covered".into() } else { counts.join("  ") };
    format!("at {}: {counts}", alphabet.position_label(position))
}
