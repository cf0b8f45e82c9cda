//! The tab-separated files. Each has a header line, and the same columns whatever the sample.

use std::{
    fmt::Write as _,
    io::{self, Write},
};

use super::{
    labels,
    text::{Share, name_field, tsv_writer, value_field},
};
use crate::{
    analysis::{Outcome, Population},
    strains::{Flag, Strain},
};

pub fn write_strains(out: &mut impl Write, outcome: &Outcome) -> io::Result<()> {
    let mut table = tsv_writer(out);
    let columns = "contig strain frequency frequency_low frequency_high rows mec mec_per_entry support flags \
                   mutations amino_acid_changes note";
    table.write_record(columns.split(' '))?;
    for (population, strain) in outcome.strains() {
        let fields = [
            population.contig.clone(),
            strain.name.clone(),
            Share(strain.frequency).to_string(),
            Share(strain.interval.0).to_string(),
            Share(strain.interval.1).to_string(),
            strain.rows.to_string(),
            strain.mec.to_string(),
            Share(strain.mec_per_entry()).to_string(),
            strain.support().to_owned(),
            strain.flags.iter().map(Flag::code).collect::<Vec<_>>().join(","),
            labels::variants(population, &strain.mutations).join(","),
            labels::amino_acid_changes(population, strain).join(","),
            strain.note.clone().unwrap_or_default(),
        ];
        table.write_record(fields.iter().map(|field| name_field(field).into_owned()))?;
    }
    table.flush()
}

pub fn write_assignments(out: &mut impl Write, outcome: &Outcome) -> io::Result<()> {
    let mut table = tsv_writer(out);
    table.write_record(["name", "strain", "mec", "posterior", "contig"])?;
    let mut mec = String::new();
    for population in &outcome.populations {
        let contig = name_field(&population.contig);
        for (name, assignment) in population.row_names.iter().zip(&population.assignments) {
            let strain = population.strain_of(assignment).map_or("unassigned", |strain| &strain.name);
            mec.clear();
            write!(mec, "{}", assignment.mec).map_err(io::Error::other)?;
            let (name, posterior) = (name_field(name), four_decimals(assignment.posterior));
            table.write_record([name.as_bytes(), strain.as_bytes(), mec.as_bytes(), &posterior, contig.as_bytes()])?;
        }
    }
    table.flush()
}

/// A probability as `0.1234`. Formatting it as a float would take longer than the rest of its line.
fn four_decimals(probability: f32) -> [u8; 6] {
    let scaled = (probability.clamp(0.0, 1.0) * 10_000.0).round() as u32;
    let digit = |unit: u32| b'0' + (scaled / unit % 10) as u8;
    [digit(10_000), b'.', digit(1000), digit(100), digit(10), digit(1)]
}

pub fn write_filtered(out: &mut impl Write, outcome: &Outcome) -> io::Result<()> {
    let mut table = tsv_writer(out);
    table.write_record(["name", "reason"])?;
    for group in &outcome.filtered {
        let reason = name_field(&group.reason);
        for name in group.names.iter() {
            table.write_record([name_field(name).as_bytes(), reason.as_bytes()])?;
        }
    }
    table.flush()
}

pub fn write_curves(out: &mut impl Write, outcome: &Outcome) -> io::Result<()> {
    let mut table = tsv_writer(out);
    table.write_record(["contig", "k", "sse", "rho", "chosen"])?;
    for Population { contig, curve, .. } in &outcome.populations {
        for rung in &curve.rungs {
            let ratio = curve.ratio(rung.k).map(|ratio| format!("{ratio:.6}")).unwrap_or_default();
            let chosen = (rung.k == curve.chosen).to_string();
            table.write_record([&*name_field(contig), &rung.k.to_string(), &rung.sse.to_string(), &ratio, &chosen])?;
        }
    }
    table.flush()
}

/// For a table of categories, which is one population.
pub fn write_representatives(out: &mut impl Write, population: &Population) -> io::Result<()> {
    let mut table = tsv_writer(out);
    let columns =
        population.region.positions().map(|at| name_field(&population.alphabet.position_label(at)).into_owned());
    table.write_record(["strain".to_owned(), "frequency".to_owned()].into_iter().chain(columns))?;
    for strain in &population.strains {
        let values = population.region.positions().map(|position| cell_field(population, strain, position));
        table.write_record([strain.name.clone(), Share(strain.frequency).to_string()].into_iter().chain(values))?;
    }
    table.flush()
}

fn cell_field(population: &Population, strain: &Strain, position: u32) -> String {
    labels::cell(population, strain, position).map(|value| value_field(&value).into_owned()).unwrap_or_default()
}

/// The columns of the completed matrix: every column of a table, and otherwise the sites.
fn completed_columns(population: &Population) -> Vec<u32> {
    if population.alphabet.is_nucleotides() {
        population.sites.iter().map(|site| site.0).collect()
    } else {
        population.region.positions().collect()
    }
}

/// The paper's UV: each row as its strain. An unassigned row is empty, and so is a row in another contig's columns.
pub fn write_completed(out: &mut impl Write, outcome: &Outcome) -> io::Result<()> {
    let mut header = vec!["name".to_owned()];
    let mut blocks = Vec::new();
    for population in &outcome.populations {
        let prefix = if outcome.populations.len() > 1 { format!("{}:", population.contig) } else { String::new() };
        let columns = completed_columns(population);
        let label = |&at: &u32| name_field(&format!("{prefix}{}", population.alphabet.position_label(at))).into_owned();
        let before = header.len() - 1;
        header.extend(columns.iter().map(label));
        blocks.push((population, before, columns));
    }
    let mut table = tsv_writer(out);
    table.write_record(&header)?;
    let blank = vec![String::new(); header.len() - 1];
    for (population, before, columns) in blocks {
        let line_of = |strain: &Strain| {
            let mut line = blank.clone();
            line.splice(before..before + columns.len(), columns.iter().map(|&at| cell_field(population, strain, at)));
            line
        };
        let lines: Vec<_> = population.strains.iter().map(line_of).collect();
        for (name, assignment) in population.row_names.iter().zip(&population.assignments) {
            table.write_field(name_field(name).as_bytes())?;
            table.write_record(assignment.strain.map_or(&blank, |index| &lines[usize::from(index)]))?;
        }
    }
    table.flush()
}
