//! The lines that lie over the strains and over the pile-up: depth, genes and the ruler.

use ratatui::{layout::Rect, style::Style};

use super::{
    grid::Grid,
    pen::{Pen, after, level, line, slice},
};
use crate::tui::{board::Board, state::Target, words};

/// Columns between the numbers of a scale.
const TICK: u32 = 10;

/// The whole region's depth, with brackets round the part in view.
pub fn depth(pen: &mut Pen, area: Rect, board: &Board, grid: &Grid) {
    let (sheet, region, field) = (&board.sheet, board.population().region, grid.field(area));
    pen.put(grid.name(area), &format!(" depth 0–{}", words::brief(sheet.greatest_depth.into())), pen.theme.faint());
    let (width, bins) = (usize::from(field.width), sheet.depth.len());
    let in_view = sheet.positions[grid.columns.clone()].iter();
    let across = |position: &u32| position.saturating_sub(region.start) as usize * width / region.len().max(1);
    let (Some(first), Some(last), 1..) =
        (in_view.clone().min().map(across), in_view.max().map(|last| across(&(last + 1))), bins)
    else {
        return;
    };
    let (open, close) = (first.saturating_sub(1), last.max(first + 1).min(width.saturating_sub(1)));
    for x in 0..width {
        let from = x * bins / width;
        let depths = &sheet.depth[from..((x + 1) * bins / width).max(from + 1)];
        let share = depths.iter().sum::<f64>() / depths.len() as f64 / f64::from(sheet.greatest_depth.max(1));
        let (symbol, style) = match x {
            _ if x == open => ("[", Style::new().bold()),
            _ if x == close => ("]", Style::new().bold()),
            _ if (open..close).contains(&x) => (level(share), pen.theme.accent().not_bold()),
            _ => (level(share), pen.theme.faint()),
        };
        pen.put(slice(field, x, 1), symbol, style);
    }
    pen.clickable(field, Target::Depth);
}

/// Each gene's name where it comes into view, and a line for as long as it lasts.
pub fn genes(pen: &mut Pen, area: Rect, board: &Board, grid: &Grid) {
    pen.put(grid.name(area), " gene", pen.theme.faint());
    let genes = &board.population().genes;
    let gene_at = |column: usize| match &board.sheet.translation {
        Some(translation) => Some(translation.codons[column].gene),
        None => {
            genes.iter().rposition(|gene| gene.exons.iter().any(|exon| exon.contains(board.sheet.positions[column])))
        }
    };
    let columns: Vec<_> = grid.columns.clone().map(|column| (column, gene_at(column))).collect();
    for run in columns.chunk_by(|a, b| a.1 == b.1) {
        if let (column, Some(gene)) = run[0] {
            let room = grid.place(area, column).union(grid.place(area, run[run.len() - 1].0));
            let room = slice(room, 0, usize::from(room.width).saturating_sub(usize::from(grid.cell > 1)));
            let rest = pen.put(room, &genes[gene].name, Style::new());
            let rest = pen.put(rest, if genes[gene].reverse { " ‹" } else { " ›" }, pen.theme.faint());
            pen.put(rest, &"─".repeat(rest.width.into()), pen.theme.faint());
        }
    }
}

/// Positions, or with `codons` the codons' numbers where the columns are codons.
pub fn ruler(pen: &mut Pen, area: Rect, board: &Board, grid: &Grid, codons: bool) {
    let translation = board.sheet.translation.as_ref().filter(|_| codons);
    let number = |column: usize| translation.map_or(board.sheet.positions[column] + 1, |t| t.codons[column].number);
    let alphabet = &board.population().alphabet;
    let label = |column: usize| match translation {
        Some(_) => number(column).to_string(),
        None => alphabet.position_label(board.sheet.positions[column]),
    };
    let heading = if translation.is_some() {
        " codon"
    } else if alphabet.is_nucleotides() {
        " position"
    } else {
        " column"
    };
    pen.put(grid.name(line(area, grid.ruler_lines() - 1)), heading, pen.theme.faint());
    for column in grid.columns.clone() {
        let style = if column == board.column { Style::reset().bold().reversed() } else { pen.theme.faint() };
        if grid.staggered {
            let (text, row) = (label(column), line(area, column % 2));
            let start =
                grid.centre(column).saturating_sub(pen.width(&text).min(2 * grid.cell - 1).saturating_sub(1) / 2);
            pen.put(slice(row, start, 2 * grid.cell - 1), &text, style);
        } else if grid.cell > 1 {
            grid.put(pen, line(area, 0), column, &label(column), style, true);
        } else if number(column) % TICK == 0 {
            let (text, room) = (format!("│{}", label(column)), after(line(area, 0), grid.centre(column)));
            pen.put(room, if pen.width(&text) <= room.width.into() { &text } else { "│" }, pen.theme.faint());
        }
    }
    if grid.cell == 1 {
        grid.point(pen, line(area, 0), board.column, false);
    }
}
