//! Says what a solve changed.

use crate::{
    analysis::{Comparison, Population},
    strains::{Action, Decision, Strain},
    tui::{board::Board, state::App, words},
};

/// The notice names this many changes; the page on the sample has them all.
const CHANGES_IN_NOTICE: usize = 3;

impl App {
    /// A strain that a promotion or an undo has brought in is selected.
    pub(super) fn tell_changes(&mut self, before: &Board) {
        let Some(board) = &mut self.board else { return };
        let (was, now) = (before.outcome.decisions.len(), board.outcome.clone());
        let (new, comparison) = (board.population(), board.comparison());
        let old = before.outcome.population(&new.contig);
        self.changes = old.zip(comparison).map(|(old, comparison)| changes(old, new, comparison)).unwrap_or_default();
        let elsewhere = now.populations.iter().zip(&board.comparisons).filter(|(other, _)| other.contig != new.contig);
        for (other, comparison) in elsewhere {
            let changed = before.outcome.population(&other.contig).zip(comparison.as_ref());
            let changed = changed.map(|(old, comparison)| changes(old, other, comparison)).unwrap_or_default();
            self.changes.extend(changed.into_iter().map(|change| format!("on {}, {change}", other.contig)));
        }
        let appeared = comparison.and_then(|comparison| comparison.origins.iter().position(Option::is_none));
        if let Some(strain) = appeared.filter(|_| now.decisions.len() != was) {
            board.select(strain);
        }
        let mut notice = match now.decisions.last() {
            _ if now.decisions.len() < was => "Undone. ".into(),
            _ if now.decisions.len() > was + 1 => {
                format!("{} applied. ", words::counted(now.decisions.len() - was, "decision"))
            }
            Some(last) if now.decisions.len() > was => decided(last),
            _ if self.changes.is_empty() => "The strains are the same as before.".into(),
            _ => String::new(),
        };
        let (named, more) = self.changes.split_at(self.changes.len().min(CHANGES_IN_NOTICE));
        let named = named.join("; ");
        notice += &if !named.starts_with("strain") { words::capitalised(&named) } else { named };
        if !more.is_empty() {
            notice += &format!("; {} more (i)", more.len());
        }
        let idle = now.decisions.iter().filter(|decision| !now.concerns(decision)).count();
        if idle > 0 {
            notice += &format!("  Set aside until the strain is found again: {}", words::counted(idle, "decision"));
        }
        self.say(notice);
    }
}

fn decided(decision: &Decision) -> String {
    let done = match decision.action {
        Action::Reject => "Rejected",
        Action::Merge { .. } => "Merged",
        Action::Promote => "Promoted",
        Action::Note { .. } => "Noted",
    };
    format!("{done} (u undoes it). ")
}

/// Which strains went, appeared or moved. Those that went have their old names.
fn changes(old: &Population, new: &Population, comparison: &Comparison) -> Vec<String> {
    let share = |strain: &Strain| words::percent(strain.frequency);
    let gone = comparison.gone.iter().map(|&index| &old.strains[index]);
    let mut changes: Vec<String> =
        gone.map(|strain| format!("former {} ({}) went", strain.name, share(strain))).collect();
    let mut moves = Vec::new();
    for (strain, origin) in new.strains.iter().zip(&comparison.origins) {
        let Some(origin) = origin else {
            changes.push(format!("{} ({}) appeared", strain.name, share(strain)));
            continue;
        };
        let was = &old.strains[origin.index];
        let moved = origin.moved.then(|| format!("{} → {}", share(was), share(strain)));
        let altered =
            (origin.mismatches > 0).then(|| format!("changed at {}", words::counted(origin.mismatches, "site")));
        let how: Vec<String> = moved.into_iter().chain(altered).collect();
        if !how.is_empty() {
            let former = if was.name == strain.name {
                String::new()
            } else {
                format!(" (was {})", words::strain_number(&was.name))
            };
            moves.push(format!("{}{former} {}", strain.name, how.join(", ")));
        }
    }
    changes.extend(moves);
    changes
}
