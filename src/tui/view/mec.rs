//! Each strain's MEC, and how it is spread over its rows. A second hump in the spread betrays a hidden strain.

use ratatui::{layout::Rect, style::Style, text::Line};

use super::{
    pen::{Pen, after, below, level, line, slice},
    sizes, strain_label,
};
use crate::{
    strains::Strain,
    tui::{board::Board, words},
};

/// The histogram's last bin takes this share of the rows at most, so that one stray row does not squeeze the rest.
const TAIL: f64 = 0.002;
const TABLE_WIDTH: usize = 24;
const BIN_WIDTH: usize = 5;
/// The least room in which the selected strain gets a histogram of its own.
const HISTOGRAM: (u16, u16) = (20, 5);

pub fn draw(pen: &mut Pen, area: Rect, board: &Board) {
    let beside = after(area, TABLE_WIDTH + 2);
    let stride = sizes::stride(board, usize::from(area.height.saturating_sub(1)));
    let under = below(area, board.population().strains.len() * stride + 2);
    let chart = [beside, under].into_iter().find(|room| room.width >= HISTOGRAM.0 && room.height >= HISTOGRAM.1);
    table(pen, if chart == Some(beside) { slice(area, 0, TABLE_WIDTH) } else { area }, board);
    if let Some((chart, strain)) = chart.zip(board.selected()) {
        histogram(pen, chart, board, strain);
    }
}

fn table(pen: &mut Pen, area: Rect, board: &Board) {
    let strains = &board.population().strains;
    let (rows, room) = (below(area, 1), usize::from(area.height.saturating_sub(1)));
    let shown = board.scrolls.mec.follow(board.strain, room, strains.len());
    let stride = sizes::stride(board, room);
    let reach = strains.iter().map(|strain| reach(&strain.misfit)).max().unwrap_or(0);
    for (row, index) in shown.enumerate() {
        let strain = &strains[index];
        let rest = strain_label(pen, line(rows, row * stride), board, index);
        if row == 0 {
            pen.put(Rect { y: area.y, ..rest }, "total /entry spread", pen.theme.faint());
        }
        let text = format!("{:>5} {:>6} ", words::brief(strain.mec as f64), words::percent(strain.mec_per_entry()));
        let rest = pen.put(rest, &text, if index == board.strain { Style::new().bold() } else { Style::new() });
        let (_, bins) = binned(&strain.misfit, reach, rest.width.into());
        let spread: String = heights(&bins).map(level).collect();
        pen.put(rest, &spread, pen.theme.strain(board.colour(strain)));
    }
}

fn histogram(pen: &mut Pen, area: Rect, board: &Board, strain: &Strain) {
    let noun = words::row_noun(board.population().kind);
    pen.put(area, &format!("{noun}s by misfit"), pen.theme.faint());
    let most = usize::from(area.width) / BIN_WIDTH;
    let (size, bins) = binned(&strain.misfit, reach(&strain.misfit).max(most.min(6)), most);
    let (field, width) = (below(area, 1), usize::from(area.width) / bins.len());
    let lines = usize::from(field.height) - 2;
    for (bin, height) in heights(&bins).enumerate() {
        let column = slice(field, bin * width, width - 1);
        let filled = (height * lines as f64).ceil() as usize;
        for step in 0..filled {
            let cell = level(height * lines as f64 - step as f64).repeat(width - 1);
            pen.put(line(column, lines - step), &cell, pen.theme.strain(board.colour(strain)));
        }
        pen.put(line(column, lines - filled), &words::brief(bins[bin] as f64), Style::new());
        let more = if bin + 1 == bins.len() || size > 1 { "+" } else { "" };
        pen.put(line(column, lines + 1), &format!("{}{more}", bin * size), pen.theme.faint());
    }
}

/// How many values of misfit it takes to hold all but the tail.
fn reach(misfit: &[u64]) -> usize {
    let mut allowed = (misfit.iter().sum::<u64>() as f64 * TAIL) as u64;
    let in_tail = |rows: &&u64| allowed.checked_sub(**rows).inspect(|left| allowed = *left).is_some();
    misfit.len() - misfit.iter().rev().take_while(in_tail).count()
}

/// The size of a bin, and the rows in each. The last bin takes all that lie beyond it.
fn binned(misfit: &[u64], reach: usize, most: usize) -> (usize, Vec<u64>) {
    let most = most.max(1);
    // Single values say more than pairs, so a short tail goes into the last bin.
    let size = if reach < 2 * most { 1 } else { reach.div_ceil(most) };
    let mut bins = vec![0; reach.div_ceil(size).clamp(1, most)];
    for (mismatches, rows) in misfit.iter().enumerate() {
        let bin = (mismatches / size).min(bins.len() - 1);
        bins[bin] += rows;
    }
    (size, bins)
}

/// By the square root, so that a hump of a few per cent shows beside the main one.
fn heights(bins: &[u64]) -> impl Iterator<Item = f64> {
    let tallest = bins.iter().copied().max().unwrap_or(0).max(1);
    bins.iter().map(move |&rows| (rows as f64 / tallest as f64).sqrt())
}

pub fn in_words(board: &Board) -> Line<'static> {
    let Some(strain) = board.selected() else { return Line::default() };
    let (size, bins) = binned(&strain.misfit, reach(&strain.misfit).max(3), 5);
    let bin = |(bin, rows): (usize, &u64)| {
        let upper = match (bin + 1 == bins.len(), size) {
            (true, _) => "+".to_owned(),
            (false, 1) => String::new(),
            (false, _) => format!("–{}", (bin + 1) * size - 1),
        };
        format!("{}{upper}: {}", bin * size, words::count(*rows))
    };
    Line::raw(format!(
        "{}'s {}s by mismatches: {}.{}",
        strain.name,
        words::row_noun(board.population().kind),
        bins.iter().enumerate().map(bin).collect::<Vec<_>>().join(", "),
        if has_second_hump(&bins) { " The second hump may be a hidden strain: ] tries one more." } else { "" }
    ))
}

/// Whether the counts fall and then rise again by more than chance would make them.
fn has_second_hump(bins: &[u64]) -> bool {
    let clearly_more = |more: u64, less: u64| more as f64 > less as f64 + 2.0 * ((more + less) as f64).sqrt();
    let is_dip = |dip: usize| {
        [&bins[..dip], &bins[dip..]].iter().all(|side| side.iter().any(|&rows| clearly_more(rows, bins[dip])))
    };
    (0..bins.len()).any(is_dip)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stray_row_does_not_stretch_the_bins_and_is_still_counted() {
        let mut misfit = vec![900, 60, 0, 39];
        misfit.extend([0; 40].into_iter().chain([1]));
        assert_eq!(reach(&misfit), 4);
        assert_eq!(binned(&misfit, 4, 6), (1, vec![900, 60, 0, 40]));
        assert_eq!(binned(&misfit, 4, 2), (2, vec![960, 40]));
    }

    #[test]
    fn a_second_hump_needs_a_clear_dip_before_it() {
        assert!(has_second_hump(&[900, 60, 2, 30]));
        assert!(!has_second_hump(&[900, 60, 2, 5]) && !has_second_hump(&[5, 60, 900, 30]));
    }
}
