//! Keeps names as text, and numbers alike, in every file and on the terminal.

use std::{borrow::Cow, fmt, io::Write};

use rustc_hash::FxHashSet;

use crate::analysis::Population;

/// Control characters become escapes such as `\t`, so that a name stays in its field, and off the terminal's controls.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_plain = text.bytes().all(|byte| (b' '..=b'~').contains(&byte));
    // Some readers break lines at U+2028 and U+2029, and XML forbids U+FFFE and U+FFFF.
    let is_unsafe =
        |letter: char| letter.is_control() || matches!(letter, '\u{2028}' | '\u{2029}' | '\u{fffe}' | '\u{ffff}');
    if is_plain || !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::new();
    for letter in text.chars() {
        if is_unsafe(letter) { escaped.extend(letter.escape_default()) } else { escaped.push(letter) }
    }
    Cow::Owned(escaped)
}

/// A name for a table. An apostrophe goes before whatever a spreadsheet would take for a formula.
pub fn name_field(name: &str) -> Cow<'_, str> {
    let name = printable(name);
    if name.trim_start().starts_with(['=', '+', '-', '@']) { Cow::Owned(format!("'{name}")) } else { name }
}

/// A category for a table. A signed number or a lone sign is no formula, and stays as it is.
pub fn value_field(value: &str) -> Cow<'_, str> {
    let is_number = value.parse::<f64>().is_ok_and(f64::is_finite);
    if is_number || matches!(value, "-" | "+") { Cow::Borrowed(value) } else { name_field(value) }
}

pub fn tsv_writer<W: Write>(out: W) -> csv::Writer<W> {
    csv::WriterBuilder::new().delimiter(b'\t').from_writer(out)
}

/// A share of the whole, shown with four significant digits.
#[derive(Clone, Copy, Debug)]
pub struct Share(pub f64);

impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let leading_zeros = [0.1, 0.01, 0.001, 0.0001].iter().filter(|&&step| 0.0 < self.0 && self.0 < step).count();
        write!(f, "{:.*}", 4 + leading_zeros, self.0)
    }
}

/// Each contig's name within the letters that SAM (§1.2.1) and VCF (§1.4.7) allow, and still distinct.
pub fn sequence_names(populations: &[Population]) -> Vec<String> {
    names_without(populations, None)
}

/// For the VCF and its baseline. bcftools takes whatever follows a colon for a region.
pub fn baseline_names(populations: &[Population]) -> Vec<String> {
    names_without(populations, Some(':'))
}

fn names_without(populations: &[Population], banned: Option<char>) -> Vec<String> {
    let is_allowed =
        |letter: char| letter.is_ascii_graphic() && !r#"\,"'`()[]{}<>"#.contains(letter) && Some(letter) != banned;
    let mut taken = FxHashSet::default();
    let name = |population: &Population| {
        let mut name: String = population.contig.chars().map(|c| if is_allowed(c) { c } else { '_' }).collect();
        // A VCF line that starts with `#` is a header.
        if name.is_empty() || name.starts_with(['*', '=', '#']) {
            name.insert(0, '_');
        }
        while !taken.insert(name.clone()) {
            name.push('_');
        }
        name
    };
    populations.iter().map(name).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_cannot_become_formulas_or_leave_their_field() {
        for (name, field) in [
            ("=1+1", "'=1+1"),
            ("+a", "'+a"),
            ("-1", "'-1"),
            (" @SUM(A1)", "' @SUM(A1)"),
            ("a\tb\r\n", "a\\tb\\r\\n"),
            ("\u{1b}[2J\u{9b}", "\\u{1b}[2J\\u{9b}"),
            ("Côte d'Ivoire/1", "Côte d'Ivoire/1"),
        ] {
            assert_eq!(name_field(name), field);
        }
    }

    #[test]
    fn signed_numbers_stay_values() {
        assert_eq!(["-1.5", "-", "-1+2", "-inf"].map(value_field), ["-1.5", "-", "'-1+2", "'-inf"]);
    }

    #[test]
    fn rare_shares_keep_their_digits() {
        let shown = [1.0, 0.50123, 0.012345678, 0.00098766, 0.0].map(|share| Share(share).to_string());
        assert_eq!(shown, ["1.0000", "0.5012", "0.01235", "0.0009877", "0.0000"]);
    }
}
