//! What a table's cells are, and whether its first row and column are names.

use rustc_hash::{FxHashMap, FxHashSet};

use super::grid::{Column, Value};
use crate::sample::{NO_BASE, Names};

const USUAL_MISSING: [&str; 9] = ["-", "?", ".", "NA", "<NA>", "N/A", "#N/A", "NaN", "NULL"];
/// Headings that mark a column of names, even if the names repeat.
const NAME_HEADINGS: [&str; 9] = ["", "id", "name", "read", "read_id", "row", "sample", "sample_id", "sequence"];

/// A column with fewer values than this may be unique by chance.
const MANY_VALUES: usize = 20;

/// The spellings of a missing value: the user's, else the usual ones in any case.
#[derive(Clone, Copy)]
pub(super) struct Missing<'a>(pub &'a [String]);

impl Missing<'_> {
    pub fn holds(self, text: &str) -> bool {
        let usual = || self.0.is_empty() && USUAL_MISSING.iter().any(|word| word.eq_ignore_ascii_case(text));
        text.is_empty() || self.0.iter().any(|word| word.trim() == text) || usual()
    }

    /// The base that a cell stands for, N if it is missing or ambiguous, or `None` if it is no nucleotide.
    pub fn base(self, text: &str) -> Option<u8> {
        match *text.as_bytes() {
            _ if self.holds(text) => Some(NO_BASE),
            [letter] => match letter.to_ascii_uppercase() {
                b'U' => Some(b'T'),
                base @ (b'A' | b'C' | b'G' | b'T') => Some(base),
                other => b"NRYSWKMBDHVX-?.".contains(&other).then_some(NO_BASE),
            },
            _ => None,
        }
    }
}

/// Whether three in four of the cells that say something are bases. A, B and C alone are grades.
pub(super) fn are_nucleotides<'a>(values: impl Iterator<Item = &'a Value>, missing: Missing<'_>) -> bool {
    let (mut bases, mut others, mut beyond_c) = (0, 0, false);
    for value in values.filter(|value| !missing.holds(&value.text) && !value.text.eq_ignore_ascii_case("N")) {
        match missing.base(&value.text) {
            Some(NO_BASE) | None => others += value.count,
            Some(base) => (bases, beyond_c) = (bases + value.count, beyond_c || base > b'C'),
        }
    }
    bases > 3 * others && (beyond_c || others == 0)
}

/// Whether most of some cells, missing values aside, pass a test.
fn mostly<'a, T>(
    cells: impl Iterator<Item = (T, &'a str)>,
    missing: Missing<'_>,
    test: impl Fn(T, &str) -> bool,
) -> bool {
    cells.filter(|(_, text)| !missing.holds(text)).map(|(key, text)| if test(key, text) { 1 } else { -1 }).sum::<i64>()
        > 0
}

fn is_plain_base(text: &str) -> bool {
    matches!(text.as_bytes(), [letter] if b"ACGTUNacgtun".contains(letter))
}

/// A header's cells are not bases above bases, and above other categories they do not recur in their columns.
pub(super) fn is_header<'a>(
    cells: impl Iterator<Item = (&'a Column, &'a str)>,
    nucleotides: bool,
    missing: Missing<'_>,
) -> bool {
    mostly(cells, missing, |column, text| match nucleotides {
        true => !is_plain_base(text),
        false => column.values.iter().all(|value| value.text != text),
    })
}

/// Names are not bases beside bases, and beside other categories nine in ten are unique.
pub(super) fn are_row_names(cells: &Names, heading: Option<&str>, nucleotides: bool, missing: Missing<'_>) -> bool {
    if heading.is_some_and(|heading| NAME_HEADINGS.iter().any(|known| known.eq_ignore_ascii_case(heading))) {
        return true;
    }
    if nucleotides {
        return mostly(cells.iter().map(|text| ((), text)), missing, |(), text| !is_plain_base(text));
    }
    let distinct = cells.iter().filter(|text| !missing.holds(text)).collect::<FxHashSet<_>>().len();
    are_nearly_unique(distinct, cells.len())
}

pub(super) fn are_nearly_unique(distinct: usize, all: usize) -> bool {
    distinct > 2 && 10 * distinct >= 9 * all
}

/// A warning for a column of categories that looks like names, or that spells one value in two ways.
pub(super) fn doubt(column: &Column, name: &str, missing: Missing<'_>) -> Option<String> {
    let values: Vec<&Value> = column.values.iter().filter(|value| !missing.holds(&value.text)).collect();
    if values.len() >= MANY_VALUES && are_nearly_unique(values.len(), values.iter().map(|value| value.count).sum()) {
        return Some(format!("column {name} differs in nearly every row; if it holds names, use --ignore-columns"));
    }
    let mut spellings = FxHashMap::default();
    values.iter().find_map(|value| {
        let other = spellings.insert(value.text.trim_end_matches('.').to_lowercase(), &value.text)?;
        Some(format!("column {name} has both '{other}' and '{}', which count as two values", value.text))
    })
}
