//! What the commands print for people.

use std::{
    fmt::Display,
    io::{self, Write},
    path::Path,
};

use unicode_width::UnicodeWidthStr;

use crate::{
    analysis::{Outcome, Population},
    export::text::printable,
    strains::Strain,
    words::{count, counted, percent},
};

/// More would not fit a line of 80 columns.
const MUTATIONS_SHOWN: usize = 2;

/// A line on standard error. If that is closed there is nobody to tell.
pub fn tell(level: &str, message: impl Display) {
    let message = message.to_string();
    let lines: Vec<_> = message.split('\n').map(printable).collect();
    let _ = writeln!(io::stderr(), "{level}: {}", lines.join("\n  "));
}

/// Columns as wide as their content. `alignment` has `<` or `>` for each, and any further ones go right.
pub fn table(out: &mut impl Write, alignment: &str, lines: &[Vec<String>]) -> io::Result<()> {
    let width =
        |column: usize| lines.iter().filter_map(|line| Some(printable(line.get(column)?).width())).max().unwrap_or(0);
    let widths: Vec<_> = (0..lines.first().map_or(0, Vec::len)).map(width).collect();
    for line in lines {
        let pad = |(column, (cell, width)): (usize, (&String, &usize))| {
            let cell = printable(cell);
            let gap = " ".repeat(width - cell.width());
            if alignment.as_bytes().get(column) == Some(&b'<') {
                format!("{cell}{gap}")
            } else {
                format!("{gap}{cell}")
            }
        };
        let cells: Vec<_> = line.iter().zip(&widths).enumerate().map(pad).collect();
        writeln!(out, "{}", cells.join("  ").trim_end())?;
    }
    Ok(())
}

pub fn heading(titles: &[&str]) -> Vec<String> {
    titles.iter().map(ToString::to_string).collect()
}

pub fn written(out: &mut impl Write, folder: &Path, files: &[&str]) -> io::Result<()> {
    writeln!(out, "Wrote {}: {}", printable(&folder.to_string_lossy()), files.join(", "))
}

pub fn summary(out: &mut impl Write, outcome: &Outcome) -> io::Result<()> {
    for population in &outcome.populations {
        population_summary(out, population)?;
        writeln!(out)?;
    }
    if outcome.populations.is_empty() {
        writeln!(out, "No rows, so no strains.")?;
    }
    outcome
        .filtered
        .iter()
        .try_for_each(|group| writeln!(out, "Filtered: {} ({})", count(group.names.len()), printable(&group.reason)))
}

fn population_summary(out: &mut impl Write, population: &Population) -> io::Result<()> {
    let Population { contig, region, technology, strains, curve, .. } = population;
    let (rows, sites) = (counted(population.assignments.len(), "row"), counted(population.sites.len(), "site"));
    writeln!(out, "{}:{region}  {technology}: {rows}, {sites}", printable(contig))?;
    writeln!(out, "{} ({})\n", counted(strains.len(), "strain"), printable(&curve.reason))?;
    let titles = heading(&["strain", "frequency", "95% interval", "rows", "MEC", "support", "mutations"]);
    let lines: Vec<_> =
        [titles].into_iter().chain(strains.iter().map(|strain| strain_line(population, strain))).collect();
    table(out, "<>>>><<", &lines)?;
    for strain in strains.iter().filter(|strain| strain.is_weak()) {
        let reasons: Vec<_> = strain.flags.iter().map(ToString::to_string).collect();
        writeln!(out, "{} is weak: {}.", strain.name, reasons.join("; "))?;
    }
    let unassigned = population.assignments.iter().filter(|row| row.strain.is_none()).count();
    let rest = [
        (unassigned, "unassigned row"),
        (population.candidates.len(), "candidate"),
        (population.unphased.len(), "unphased variant"),
    ];
    let rest: Vec<_> = rest.iter().filter(|(count, _)| *count > 0).map(|&(count, noun)| counted(count, noun)).collect();
    if rest.is_empty() { Ok(()) } else { writeln!(out, "Beside the strains: {}.", rest.join(", ")) }
}

fn strain_line(population: &Population, strain: &Strain) -> Vec<String> {
    let mut mutations: Vec<_> =
        strain.mutations.iter().take(MUTATIONS_SHOWN).map(|it| it.name(&population.alphabet)).collect();
    if strain.mutations.len() > MUTATIONS_SHOWN {
        mutations.push(format!("+{}", strain.mutations.len() - MUTATIONS_SHOWN));
    }
    vec![
        strain.name.clone(),
        percent(strain.frequency),
        format!("{}-{}", percent(strain.interval.0).trim_end_matches('%'), percent(strain.interval.1)),
        count(strain.rows),
        count(strain.mec),
        strain.support().to_owned(),
        mutations.join(" "),
    ]
}
