//! Numbers and names as the screen words them.

use crate::sample::RowKind;
pub use crate::words::{count, counted, percent, shortened};

pub fn interval((low, high): (f64, f64)) -> String {
    format!("{}–{}", percent(low).trim_end_matches('%'), percent(high))
}

/// At most five characters, as in `950`, `12k` and `3.4M`.
pub fn brief(number: f64) -> String {
    match number {
        ..9_999.5 => format!("{number:.0}"),
        ..999_500.0 => format!("{:.0}k", number / 1e3),
        ..99_950_000.0 => format!("{:.1}M", number / 1e6),
        _ => format!("{number:.0e}"),
    }
}

/// Rounded to so many significant digits.
pub fn significant(number: f64, digits: usize) -> f64 {
    format!("{number:.*e}", digits.saturating_sub(1)).parse().unwrap_or(number)
}

/// `5` for `strain_5`.
pub fn strain_number(name: &str) -> &str {
    name.strip_prefix("strain_").unwrap_or(name)
}

pub fn row_noun(kind: RowKind) -> &'static str {
    match kind {
        RowKind::Reads => "read",
        RowKind::Genomes => "genome",
        RowKind::Table => "row",
    }
}

pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// The first few of a list, and how many more there are.
pub fn some_of(items: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let more = items.len().saturating_sub(most);
    let items: Vec<String> = items.take(most).collect();
    let listed = items.join(if items.iter().any(|item| item.contains(' ')) { ", " } else { " " });
    if more == 0 { listed } else { format!("{listed} and {} more", count(more)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_percentage_never_takes_more_than_five_characters() {
        let shares = [0.0, 0.000_01, 0.001_23, 0.009_99, 0.501_2, 0.999_7];
        assert_eq!(shares.map(percent), ["0%", "<.01%", "0.12%", "1.0%", "50.1%", "100%"]);
    }

    #[test]
    fn large_numbers_are_grouped_or_shortened() {
        assert_eq!([counted(1, "site"), counted(6500, "site")], ["1 site", "6,500 sites"]);
        assert_eq!([950.0, 12_345.0, 3_400_000.0].map(brief), ["950", "12k", "3.4M"]);
        assert_eq!(significant(0.004_372, 2), 0.0044);
    }
}
