//! The strains, site by site, against a baseline.

use ratatui::{layout::Rect, style::Style};

use super::{
    grid::Grid,
    pen::{Pen, below, line, lower_border},
    strain_label, tracks,
};
use crate::{
    sample::{DELETED, NO_BASE, Position},
    strains::{Allele, Haplotype},
    tui::{board::Board, state::Target, words},
};

/// The fewest strains that stay in view before a track is given up.
const STRAINS_BEFORE_TRACKS: usize = 5;

pub fn subtitle(board: &Board) -> String {
    let (display, name) = (board.display, &board.sheet.baseline_name);
    let unit = if display.protein { "codons" } else { "sites" };
    let which = if display.all_sites {
        "all"
    } else if display.row_sites {
        "variant and noisy"
    } else {
        "variant"
    };
    let article = if matches!(name.as_str(), "reference" | "consensus") { "the " } else { "" };
    format!("{which} {unit} · against {article}{name}")
}

/// The lines that all strains take, with the depth, any genes, two lines of ruler, the baseline and what is unphased.
pub fn full_height(board: &Board) -> usize {
    let population = board.population();
    population.strains.len()
        + 4
        + usize::from(!population.genes.is_empty())
        + usize::from(!population.unphased.is_empty())
}

pub fn draw(pen: &mut Pen, area: Rect, board: &Board, grid: &Grid) {
    let population = board.population();
    let needed = grid.ruler_lines() + 1 + population.strains.len().min(STRAINS_BEFORE_TRACKS);
    let spare = usize::from(area.height).saturating_sub(needed);
    let with_genes = !population.genes.is_empty() && spare > usize::from(!board.display.protein);
    let mut rest = area;
    if spare > usize::from(with_genes) {
        tracks::depth(pen, line(rest, 0), board, grid);
        rest = below(rest, 1);
    }
    grid.clickable(pen, rest);
    if with_genes {
        tracks::genes(pen, line(rest, 0), board, grid);
        rest = below(rest, 1);
    }
    tracks::ruler(pen, rest, board, grid, true);
    rest = below(rest, grid.ruler_lines());
    draw_baseline(pen, line(rest, 0), board, grid, true);
    rest = below(rest, 1);
    let shown = board.scrolls.strains.follow(board.strain, rest.height.into(), population.strains.len());
    for (row, index) in shown.clone().enumerate() {
        draw_strain(pen, line(rest, row), board, grid, index, true);
        if index == board.strain {
            grid.point(pen, line(rest, row), board.column, !population.alphabet.is_nucleotides());
        }
    }
    if !board.sheet.unphased.is_empty() && !board.display.protein {
        draw_unphased(pen, line(rest, shown.len()), board, grid);
    }
    let legend = match (board.display.protein, population.alphabet.is_nucleotides()) {
        (true, _) => "· same  = synonymous  * stop  ! frameshift  X unknown",
        (_, true) => "· same  - deleted  + inserted  N unseen  ~ unlinked",
        _ => "? unseen",
    };
    pen.caption(area, legend);
    let hidden = population.strains.len() - shown.len();
    let more = if hidden > 0 { format!(" {hidden} more ↑↓ ") } else { String::new() };
    let place = format!("{more} {}/{} ", words::count(board.column + 1), words::count(board.sheet.positions.len()));
    pen.put_right(lower_border(area), &place, Style::reset());
}

fn draw_unphased(pen: &mut Pen, area: Rect, board: &Board, grid: &Grid) {
    pen.put(grid.name(area), " unphased (V)", pen.theme.faint());
    for column in grid.columns.clone() {
        if let Some(symbol) = board.sheet.unphased.get(&board.sheet.positions[column]) {
            grid.put(pen, area, column, &symbol.to_string(), Style::new(), false);
        }
    }
}

/// With `codons`, amino acids where the columns are codons.
pub fn draw_baseline(pen: &mut Pen, area: Rect, board: &Board, grid: &Grid, codons: bool) {
    pen.put(grid.name(area), &format!(" {}", board.sheet.baseline_name), Style::new());
    let alphabet = &board.population().alphabet;
    for column in grid.columns.clone() {
        let position = board.sheet.positions[column];
        let text = match board.sheet.translation.as_ref().filter(|_| codons) {
            Some(translation) => translation.codons[column].baseline.to_string(),
            None => alphabet.cell_label(position, cell(board, &board.sheet.baseline, position)),
        };
        grid.put(pen, area, column, &text, Style::new(), !alphabet.is_nucleotides());
    }
}

pub fn draw_strain(pen: &mut Pen, area: Rect, board: &Board, grid: &Grid, index: usize, codons: bool) {
    let population = board.population();
    let strain = &population.strains[index];
    let rest = strain_label(pen, grid.name(area), board, index);
    pen.clickable(area, Target::Strain(index));
    let rest = pen.put(rest, &format!("{:>5} ", words::percent(strain.frequency)), Style::new());
    pen.put(rest, if strain.is_weak() { "weak" } else { "" }, pen.theme.alert());
    for column in grid.columns.clone() {
        let position = board.sheet.positions[column];
        let (mut text, style) = match board.sheet.translation.as_ref().filter(|_| codons) {
            Some(translation) => {
                residue(pen, board, translation.residue(index, column), translation.codons[column].baseline)
            }
            None => allele(pen, board, grid, index, position),
        };
        // Between two columns, a stretch is unlinked if it lies between their positions.
        let before = column.checked_sub(1).map_or(position, |before| board.sheet.positions[before]);
        let unlinked = |from: u32, to: u32| strain.unlinked.iter().any(|gap| gap.start < to && from < gap.end);
        if grid.cell == 1 && text == "·" && unlinked(position, position + 1) {
            text = "~".into();
        } else if grid.cell > 1 && before < position && unlinked(before + 1, position) {
            let gap = grid.gap_before(area, column);
            pen.put(gap, &"~".repeat(gap.width.into()), pen.theme.faint());
        }
        grid.put(pen, area, column, &text, style, !population.alphabet.is_nucleotides());
    }
}

pub fn cell(board: &Board, haplotype: &Haplotype, position: u32) -> u8 {
    let population = board.population();
    let offset = position.wrapping_sub(population.region.start) as usize;
    haplotype.cells.get(offset).copied().unwrap_or(population.alphabet.unknown())
}

/// A base or value, as a dot or faint where it is the baseline's.
pub fn glyph(pen: &Pen, board: &Board, position: u32, own: u8) -> (String, Style) {
    let alphabet = &board.population().alphabet;
    let same = own == cell(board, &board.sheet.baseline, position);
    let colour = if alphabet.is_nucleotides() { pen.theme.base(own) } else { Style::new() };
    match () {
        _ if own == alphabet.unknown() => (alphabet.cell_label(position, own), pen.theme.faint()),
        _ if same && !board.display.letters => ("·".into(), pen.theme.faint()),
        _ if same && alphabet.is_nucleotides() => (alphabet.cell_label(position, own), colour),
        _ if same => (alphabet.cell_label(position, own), pen.theme.faint()),
        _ if board.display.letters => (alphabet.cell_label(position, own), colour.bold().underlined()),
        _ => (alphabet.cell_label(position, own), colour.bold()),
    }
}

/// An insertion is a `+` after the base, or in its place where a column is one letter wide.
pub fn with_insertion((text, style): (String, Style), length: usize, grid: &Grid) -> (String, Style) {
    let style = if text == "·" { Style::new().bold() } else { style };
    match grid.cell {
        1 => ("+".into(), style),
        ..6 => (format!("{text}+"), style),
        _ => (format!("{text}+{length}"), style),
    }
}

fn allele(pen: &Pen, board: &Board, grid: &Grid, index: usize, position: u32) -> (String, Style) {
    let population = board.population();
    let haplotype = &population.strains[index].haplotype;
    let own = cell(board, haplotype, position);
    let (mut text, style) = glyph(pen, board, position, own);
    if population.alphabet.is_nucleotides() && own == DELETED && grid.cell > 1 {
        let mut differences = board.sheet.differences_at(index, position).iter();
        let length =
            differences.find_map(|v| if let Allele::Deletion(length @ 2..) = v.to { Some(length) } else { None });
        text +=
            &length.map(|length| length.to_string()).filter(|digits| digits.len() < grid.cell / 2).unwrap_or_default();
    }
    match haplotype.insertions.binary_search_by_key(&Position(position), |insertion| insertion.after) {
        Ok(at) if own != NO_BASE => with_insertion((text, style), haplotype.insertions[at].bases.len(), grid),
        _ => (text, style),
    }
}

fn residue(pen: &Pen, board: &Board, residue: char, baseline: char) -> (String, Style) {
    let (symbol, style) = match residue {
        'X' | '=' => (residue, pen.theme.faint()),
        _ if residue == baseline => (if board.display.letters { residue } else { '·' }, pen.theme.faint()),
        '*' | '!' => (residue, pen.theme.alert()),
        _ => (residue, pen.theme.accent()),
    };
    (symbol.into(), style)
}
