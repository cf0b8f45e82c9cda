//! Numbers and names as messages, the screen and the figure all word them.

use indicatif::HumanCount;

/// With a second decimal below 1%, where minor strains live.
pub fn percent(share: f64) -> String {
    let value = 100.0 * share;
    match value {
        0.0 => "0%".into(),
        ..0.005 => "<.01%".into(),
        ..0.995 => format!("{value:.2}%"),
        99.95.. => format!("{value:.0}%"),
        _ => format!("{value:.1}%"),
    }
}

pub fn count(number: impl TryInto<u64>) -> String {
    HumanCount(number.try_into().unwrap_or(u64::MAX)).to_string()
}

/// As in `1 site` and `6,500 sites`.
pub fn counted(number: impl TryInto<u64>, noun: &str) -> String {
    let number = count(number);
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

/// With its middle cut out, since names tend to differ at their ends.
pub fn shortened(name: &str, most: usize) -> String {
    let letters: Vec<char> = name.chars().collect();
    if letters.len() <= most {
        return name.into();
    }
    let (head, tail) = (most / 3, (most - most / 3).saturating_sub(1));
    letters[..head].iter().chain(&['…']).chain(&letters[letters.len() - tail..]).collect()
}
