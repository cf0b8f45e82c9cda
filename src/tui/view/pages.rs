//! The text of the help, and of the page on the sample.

use indicatif::HumanBytes;
use ratatui::{
    style::Style,
    text::{Line, Span},
};

use super::pen::Pen;
use crate::{
    analysis::Outcome,
    strains::{Action, Decision, StrainId},
    tui::{
        board::Board,
        commands::{USAGES, Usage},
        keys::SECTIONS,
        state::App,
        theme::Theme,
        words,
    },
};

/// Of one column of the help.
pub const HELP_WIDTH: u16 = 77;

const START: [&str; 3] = [
    "Select a strain with the arrows. Enter shows its evidence and its rows.",
    "Too many or too few strains? Try [ and ], or e and E. x rejects an artefact.",
    "w writes the result. Nothing is written until you do.",
];

const TERMS: [(&str, &str); 7] = [
    ("k", "the number of strains"),
    ("SSE", "what k strains leave unexplained: twice the mismatches"),
    ("ρ", "SSE(k+1) / SSE(k); near 1, one more strain gains little"),
    ("ε", "the least gain, 1 − ρ, that is worth one more strain"),
    ("S", "parts that the rows are split into, solved apart and merged"),
    ("MEC", "mismatches between a strain and its rows"),
    ("weak", "the rows leave the strain in doubt; the evidence says why"),
];

fn heading(text: &str) -> Line<'static> {
    Line::styled(text.to_owned(), Style::new().bold().underlined())
}

fn entry(theme: Theme, label: &str, width: usize, text: &str) -> Line<'static> {
    Line::from(vec![
        Span::styled(format!("{:<width$} ", theme.spell(label)), theme.accent()),
        Span::raw(text.to_owned()),
    ])
}

pub fn usage(theme: Theme, usage: &Usage) -> Line<'static> {
    entry(theme, &format!(":{} {}", usage.name, usage.value), 19, usage.help)
}

pub fn help(pen: &Pen, columns: usize) -> Vec<Line<'static>> {
    let theme = pen.theme;
    let mut sections: Vec<Vec<Line>> = vec![[heading("Start")].into_iter().chain(START.map(Line::raw)).collect()];
    for (name, bindings) in SECTIONS {
        let entries = bindings.iter().map(|binding| entry(theme, binding.label, 10, binding.help));
        sections.push([heading(name)].into_iter().chain(entries).collect());
    }
    sections.push([heading("Commands")].into_iter().chain(USAGES.iter().map(|it| usage(theme, it))).collect());
    sections
        .push([heading("Terms")].into_iter().chain(TERMS.map(|(term, text)| entry(theme, term, 10, text))).collect());
    let right = sections.split_off(sections.len().div_ceil(columns));
    let (mut lines, right) = (sections.join(&Line::default()), right.join(&Line::default()));
    lines.resize(lines.len().max(right.len()), Line::default());
    for (line, beside) in lines.iter_mut().zip(right) {
        let used: usize = line.iter().map(|span| pen.width(&span.content)).sum();
        let own = std::mem::take(&mut line.style);
        line.spans.iter_mut().for_each(|span| span.style = own.patch(span.style));
        line.push_span(" ".repeat(usize::from(HELP_WIDTH).saturating_sub(used)));
        line.extend(beside.spans.into_iter().map(|span| span.patch_style(beside.style)));
    }
    lines
}

pub fn info(theme: Theme, app: &App) -> Vec<Line<'static>> {
    let Some(board) = &app.board else { return vec![Line::raw("There is no result yet.")] };
    let outcome = &board.outcome;
    let mut warnings = outcome.warnings.clone();
    warnings.extend(app.no_rows.iter().map(|why| format!("the rows do not open: {why}")));
    warnings.extend(
        app.unkept.iter().map(|why| format!("decisions cannot be kept in the state folder, so write them soon: {why}")),
    );
    let files =
        outcome.inputs.iter().map(|file| format!("{}  ({}, {})", file.path, file.format, HumanBytes(file.bytes)));
    let filtered =
        outcome.filtered.iter().map(|filtered| format!("{}: {}", filtered.reason, words::count(filtered.names.len())));
    let sections = [
        ("Warnings", warnings.iter().map(|warning| words::capitalised(warning)).collect()),
        ("The fit", fit(board)),
        ("What the last solve changed", app.changes.clone()),
        ("Decisions", outcome.decisions.iter().map(|it| decision(outcome, it)).collect()),
        ("Input", files.chain(outcome.notes.iter().map(|note| words::capitalised(note))).collect()),
        ("Rows left out", filtered.collect()),
    ];
    let section = |(name, texts): (&str, Vec<String>)| -> Vec<Line> {
        let style = if name == "Warnings" { theme.alert().not_bold() } else { Style::new() };
        [heading(name)].into_iter().chain(texts.into_iter().map(|text| Line::styled(text, style))).collect()
    };
    sections.into_iter().filter(|(_, texts)| !texts.is_empty()).map(section).collect::<Vec<_>>().join(&Line::default())
}

fn fit(board: &Board) -> Vec<String> {
    let population = board.population();
    let (rows, sites) =
        (words::count(population.assignments.len()), words::counted(population.sites.len(), "informative site"));
    let mut lines = vec![
        format!("{}:{}: {rows} {}, {sites}", population.contig, population.region, population.technology),
        format!("k {}: {}", population.curve.chosen, population.curve.reason),
    ];
    lines.extend(population.error_rate.map(|rate| format!("Wrong bases: {}", words::percent(rate))));
    lines.extend(population.chimera_rate.map(|rate| format!("Reads that join two strains: {}", words::percent(rate))));
    let unassigned = population.assignments.iter().filter(|row| row.strain.is_none()).count();
    let noun = words::row_noun(population.kind);
    lines.extend((unassigned > 0).then(|| {
        format!("{} unassigned (U), for covering no site at which the strains differ", words::counted(unassigned, noun))
    }));
    let (candidates, unphased) = (population.candidates.len(), population.unphased.len());
    lines.push(format!(
        "{} left out (c), {} in no strain (p)",
        words::counted(candidates, "candidate"),
        words::counted(unphased, "variant")
    ));
    lines
}

fn decision(outcome: &Outcome, decision: &Decision) -> String {
    let name = |id: &StrainId| {
        let population = outcome.population(&decision.contig)?;
        let strain = population.strains.iter().find(|strain| strain.id == *id).map(|strain| strain.name.clone());
        let candidate = population.candidates.iter().find(|candidate| candidate.id == *id);
        strain.or(candidate.map(|it| format!("a strain of {} near {}", words::percent(it.frequency), it.nearest)))
    };
    let name = |id| name(id).unwrap_or_else(|| "a strain that this solve lacks".into());
    match &decision.action {
        Action::Reject => format!("Rejected {}", name(&decision.strain)),
        Action::Merge { into } => format!("Merged {} into {}", name(&decision.strain), name(into)),
        Action::Promote => format!("Promoted {}", name(&decision.strain)),
        Action::Note { text } => format!("Note on {}: {text}", name(&decision.strain)),
    }
}
