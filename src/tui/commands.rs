//! What can be typed after `:`.

use std::path::PathBuf;

use crate::analysis::{Method, Selection, Settings};

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    Select(Selection),
    Splits(usize),
    MinFrequency(Option<f64>),
    Method(Method),
    Seed(u64),
    Region(Option<String>),
    Genes(PathBuf),
    Frame(i32),
    Note(String),
    Write(Option<PathBuf>),
    Export(Extra),
    Quit,
}

/// A file that is written only on request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extra {
    Svg,
    Bam,
    Completed,
}

pub struct Usage {
    pub name: &'static str,
    pub value: &'static str,
    pub help: &'static str,
    parse: fn(&str) -> Option<Command>,
}

pub const USAGES: &[Usage] = &[
    Usage {
        name: "epsilon",
        value: "0.003",
        help: "ε, above 0 and below 1, or auto",
        parse: |value| selection(value, || share(value).filter(|&epsilon| epsilon > 0.0).map(Selection::Epsilon)),
    },
    Usage {
        name: "k",
        value: "7",
        help: "the number of strains, from 1 to 200, or auto",
        parse: |value| selection(value, || whole(value, Settings::MAX_STRAINS).map(Selection::Strains)),
    },
    Usage {
        name: "splits",
        value: "8",
        help: "S, from 1 to 256",
        parse: |value| whole(value, Settings::MAX_SPLITS).map(Command::Splits),
    },
    Usage {
        name: "region",
        value: "pol:400-900",
        help: "a contig, a stretch such as 400-900, or all",
        parse: |value| given(value).map(|region| Command::Region((region != "all").then(|| region.into()))),
    },
    Usage {
        name: "min-freq",
        value: "0.5%",
        help: "the rarest strain to report, or auto",
        parse: |value| if value == "auto" { Some(None) } else { share(value).map(Some) }.map(Command::MinFrequency),
    },
    Usage {
        name: "method",
        value: "paper",
        help: "refined, paper or adaptive",
        parse: |value| {
            let methods = [("refined", Method::Refined), ("paper", Method::Paper), ("adaptive", Method::PaperAdaptive)];
            named(value, &methods).map(Command::Method)
        },
    },
    Usage { name: "seed", value: "2", help: "a whole number", parse: |value| value.parse().ok().map(Command::Seed) },
    Usage {
        name: "genes",
        value: "FILE",
        help: "a GFF3 file, to name amino acids",
        parse: |value| path(value).map(Command::Genes),
    },
    Usage {
        name: "frame",
        value: "1",
        help: "where a reading frame starts; -1, -2, -3 for reverse",
        parse: |value| value.parse().ok().filter(|&start| start != 0).map(Command::Frame),
    },
    Usage {
        name: "note",
        value: "TEXT",
        help: "a note on the selected strain",
        parse: |value| given(value).map(|text| Command::Note(text.into())),
    },
    Usage {
        name: "write",
        value: "FOLDER",
        help: "the folder for the result and its decisions",
        parse: |value| Some(Command::Write(path(value))),
    },
    Usage {
        name: "export",
        value: "svg",
        help: "svg (figure), bam (tagged reads) or completed (matrix)",
        parse: |value| {
            let extras = [("svg", Extra::Svg), ("bam", Extra::Bam), ("completed", Extra::Completed)];
            named(value, &extras).map(Command::Export)
        },
    },
    Usage { name: "quit", value: "", help: "as q", parse: |_| Some(Command::Quit) },
];

/// The commands that a line may mean. A name may be cut short.
pub fn matching(line: &str) -> impl Iterator<Item = &'static Usage> {
    let name = split(line).0.to_lowercase().replace('ε', "epsilon");
    USAGES.iter().filter(move |usage| usage.name.starts_with(&name))
}

pub fn parse(line: &str) -> Result<Command, String> {
    let (name, value) = split(line);
    let usage = matching(line).next().ok_or_else(|| format!("There is no command :{name}. Type : to see them all."))?;
    (usage.parse)(value).ok_or_else(|| format!(":{0} takes {1}, as in :{0} {2}", usage.name, usage.help, usage.value))
}

fn split(line: &str) -> (&str, &str) {
    let (name, value) = line.trim().split_once([' ', '=']).unwrap_or((line.trim(), ""));
    (name, value.trim())
}

fn given(value: &str) -> Option<&str> {
    (!value.is_empty()).then_some(value)
}

fn named<T: Copy>(value: &str, choices: &[(&str, T)]) -> Option<T> {
    choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(value)).map(|(_, choice)| *choice)
}

fn selection(value: &str, fixed: impl Fn() -> Option<Selection>) -> Option<Command> {
    if value == "auto" { Some(Selection::Auto) } else { fixed() }.map(Command::Select)
}

fn whole(value: &str, most: usize) -> Option<usize> {
    value.parse().ok().filter(|number| (1..=most).contains(number))
}

/// A fraction below 1, or a percentage.
fn share(value: &str) -> Option<f64> {
    let (number, scale) = value.strip_suffix('%').map_or((value, 1.0), |number| (number, 100.0));
    Some(number.trim().parse::<f64>().ok()? / scale).filter(|share| (0.0..1.0).contains(share))
}

/// No shell has seen the line, so `~/` is expanded here.
fn path(value: &str) -> Option<PathBuf> {
    match (given(value)?.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => Some(home.join(rest)),
        _ => Some(value.into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_example_parses() {
        for usage in USAGES {
            assert!(parse(&format!("{} {}", usage.name, usage.value)).is_ok(), "{}", usage.name);
        }
    }

    #[test]
    fn names_may_be_cut_short_and_shares_may_be_percentages() {
        assert_eq!(parse(" e=3%"), Ok(Command::Select(Selection::Epsilon(0.03))));
        assert_eq!(parse("S 8"), Ok(Command::Splits(8)));
        assert_eq!(parse("region all"), Ok(Command::Region(None)));
    }

    #[test]
    fn a_bad_value_is_answered_with_the_range_and_an_example() {
        for line in ["epsilon 0", "epsilon NaN", "epsilon 1", "k 0", "k -1", "splits", "export pdf", "frame 0"] {
            assert!(parse(line).unwrap_err().contains(", as in :"), "{line}");
        }
        assert!(parse("k 999").unwrap_err().contains(&format!("1 to {}", Settings::MAX_STRAINS)));
        assert!(parse("splits 999").unwrap_err().contains(&format!("1 to {}", Settings::MAX_SPLITS)));
    }
}
