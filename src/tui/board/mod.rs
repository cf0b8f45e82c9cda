//! A result on the screen, and the user's place in it: the contig, the strain and the site.
//!
//! Whatever costs more than the visible cells is worked out here, once, and not while drawing.

mod pile;
pub mod protein;
mod sheet;

use std::{collections::HashMap, sync::Arc};

pub use pile::Pile;
pub use sheet::{Baseline, Display, Sheet};

use super::{
    keys::Way,
    scroll::{Scroll, Step},
};
use crate::{
    analysis::{Comparison, Outcome, Population},
    sample::{Contig, RowKind, Sample},
    strains::{Action, Evidence, Strain, StrainId, Variant},
};

pub struct Board {
    /// It has at least one population.
    pub outcome: Arc<Outcome>,
    pub sample: Option<Arc<Sample>>,
    pub contig: usize,
    pub strain: usize,
    /// The cursor, as a column of the sheet.
    pub column: usize,
    /// The cursor has been moved since the strain was selected, so the user wants this strain at this site.
    pub aimed: bool,
    /// The rung of the SSE curve that is looked at, when not the chosen one.
    pub rung: Option<usize>,
    pub display: Display,
    pub sheet: Sheet,
    pub pile: Pile,
    /// For each contig, how its strains follow from those of the result before.
    pub comparisons: Vec<Option<Comparison>>,
    pub scrolls: Scrolls,
    /// Strains that have gone are remembered, so that one that comes back has its colour again.
    colours: HashMap<(String, StrainId), usize>,
}

#[derive(Default)]
pub struct Scrolls {
    pub sizes: Scroll,
    pub mec: Scroll,
    pub rungs: Scroll,
    pub strains: Scroll,
    pub columns: Scroll,
    pub evidence: Scroll,
}

impl Board {
    /// Nothing, for a result with no population. The user's place is carried over from the board before.
    pub fn new(outcome: Arc<Outcome>, sample: Option<Arc<Sample>>, before: Option<&Self>) -> Option<Self> {
        let table = outcome.populations.first()?.kind == RowKind::Table;
        let mut board = Self {
            comparisons: outcome.populations.iter().map(|new| before?.compare(new)).collect(),
            outcome,
            sample,
            contig: 0,
            strain: 0,
            column: 0,
            aimed: false,
            rung: None,
            display: before.map_or(Display { letters: table, all_sites: table, ..Display::default() }, |b| b.display),
            sheet: Sheet::default(),
            pile: Pile::default(),
            scrolls: Scrolls::default(),
            colours: before.map(|before| before.colours.clone()).unwrap_or_default(),
        };
        board.give_colours(before);
        match before {
            Some(before) => board.take_place_of(before),
            None => board.lay_out(0),
        }
        Some(board)
    }

    /// For a board that follows a mere preview: nothing has changed yet, and the first strains get the first colours.
    pub fn without_history(mut self) -> Self {
        self.comparisons.fill(None);
        self.colours.clear();
        self.give_colours(None);
        self
    }

    fn compare(&self, new: &Population) -> Option<Comparison> {
        Some(Comparison::new(self.outcome.population(&new.contig)?, new))
    }

    /// A strain has its own colour from before, else its forerunner's, else the first that is free.
    fn give_colours(&mut self, before: Option<&Self>) {
        for (population, comparison) in self.outcome.populations.iter().zip(&self.comparisons) {
            let key = |strain: &Strain| (population.contig.clone(), strain.id.clone());
            let old = before.and_then(|before| before.outcome.population(&population.contig));
            let forerunner = |index: usize| old?.strains.get(comparison.as_ref()?.origins[index]?.index);
            let inherited = |index| self.colours.get(&key(forerunner(index)?)).copied();
            let mut given: Vec<Option<usize>> = (0..population.strains.len()).map(inherited).collect();
            for (index, strain) in population.strains.iter().enumerate() {
                let mut wishes = self.colours.get(&key(strain)).copied().into_iter().chain(0..);
                given[index] = given[index].or_else(|| wishes.find(|&colour| !given.contains(&Some(colour))));
            }
            self.colours.extend(population.strains.iter().map(key).zip(given.into_iter().flatten()));
        }
    }

    fn take_place_of(&mut self, before: &Self) {
        let old = before.population();
        self.contig = self.outcome.populations.iter().position(|new| new.contig == old.contig).unwrap_or(0);
        let heir = |strain: usize| self.comparison()?.heir(strain);
        let strains = &self.population().strains;
        let host = || match &self.outcome.decisions.last()?.action {
            Action::Merge { into } => strains.iter().position(|strain| strain.id == *into),
            _ => None,
        };
        let strain = heir(before.strain).or_else(host).unwrap_or(before.strain.min(strains.len().saturating_sub(1)));
        if let Baseline::Strain(baseline) = self.display.baseline {
            self.display.baseline = heir(baseline).map_or_else(Baseline::default, Baseline::Strain);
        }
        self.strain = strain;
        self.pile.order = before.pile.order;
        self.scrolls.columns.place(before.scrolls.columns.first(), 0, usize::MAX);
        self.aimed = before.aimed;
        self.lay_out(if before.column == 0 { 0 } else { before.position() });
    }

    /// Builds the sheet anew, with the cursor as near to a position as it allows.
    fn lay_out(&mut self, position: u32) {
        self.display = self.display.possible_for(self.population());
        self.sheet = Sheet::new(self.population(), self.display);
        self.column = self.sheet.nearest(position);
        self.pile.gather_at(self.position());
    }

    pub fn population(&self) -> &Population {
        &self.outcome.populations[self.contig]
    }

    pub fn comparison(&self) -> Option<&Comparison> {
        self.comparisons[self.contig].as_ref()
    }

    /// The rows of this contig, if they are at hand and are the ones that the result was made from.
    pub fn rows(&self) -> Option<&Contig> {
        let population = self.population();
        let contig = self.sample.as_ref()?.contigs.get(self.contig)?;
        (contig.rows.len() == population.assignments.len() && contig.region == population.region).then_some(contig)
    }

    pub fn selected(&self) -> Option<&Strain> {
        self.population().strains.get(self.strain)
    }

    pub fn strain_named(&self, name: &str) -> Option<usize> {
        self.population().strains.iter().position(|strain| strain.name == name)
    }

    pub fn strains_from_selected(&self) -> impl Iterator<Item = usize> {
        (self.strain..self.population().strains.len()).chain(0..self.strain)
    }

    pub fn colour(&self, strain: &Strain) -> usize {
        self.colours.get(&(self.population().contig.clone(), strain.id.clone())).copied().unwrap_or(0)
    }

    /// What sets the selected strain apart from its nearest neighbour.
    pub fn evidence(&self) -> &[Evidence] {
        self.selected().and_then(|strain| strain.nearest.as_ref()).map_or(&[], |nearest| &nearest.differences)
    }

    pub fn neighbour(&self) -> Option<usize> {
        self.strain_named(&self.selected()?.nearest.as_ref()?.name)
    }

    /// Of the selected strain and its neighbour, the one that departs from the baseline where they differ, and the word
    /// that goes before a mutation's name if that is the neighbour.
    fn carrier(&self, variant: &Variant) -> (usize, &'static str) {
        let departs = |strain: &usize| !self.sheet.differences_at(*strain, variant.position.0).is_empty();
        match self.neighbour().filter(departs) {
            Some(neighbour) if !departs(&self.strain) => (neighbour, "no "),
            _ => (self.strain, ""),
        }
    }

    /// Names a difference from the neighbour against the baseline, since `N103K` would read as a mutation of the strain.
    pub fn name_apart(&self, variant: &Variant) -> String {
        let (alphabet, (carrier, prefix)) = (&self.population().alphabet, self.carrier(variant));
        match self.sheet.differences_at(carrier, variant.position.0) {
            [only] if alphabet.is_nucleotides() => format!("{prefix}{}", only.name(alphabet)),
            _ => variant.name(alphabet),
        }
    }

    /// The cursor's position on the contig.
    pub fn position(&self) -> u32 {
        self.sheet.positions.get(self.column).copied().unwrap_or(self.population().region.start)
    }

    /// The index of the rung that is looked at.
    pub fn rung(&self) -> usize {
        let curve = &self.population().curve;
        self.rung.or_else(|| curve.rungs.iter().position(|rung| rung.k == curve.chosen)).unwrap_or(0)
    }

    pub fn select(&mut self, strain: usize) {
        self.strain = strain.min(self.population().strains.len().saturating_sub(1));
        (self.pile.unassigned, self.aimed) = (false, false);
        self.pile.gather_at(self.position());
    }

    pub fn show_contig(&mut self, contig: usize) {
        if contig != self.contig {
            (self.contig, self.strain, self.rung) = (contig, 0, None);
            if matches!(self.display.baseline, Baseline::Strain(_)) {
                self.display.baseline = Baseline::default();
            }
            self.lay_out(0);
        }
    }

    pub fn change_display(&mut self, change: impl FnOnce(&mut Display)) {
        change(&mut self.display);
        self.lay_out(self.position());
    }

    /// The rows on view stay as they are until the columns scroll, so that a step draws little.
    pub fn step(&mut self, step: Step) {
        self.aimed = true;
        self.column = step.from(self.column, self.sheet.positions.len(), &self.scrolls.columns);
        if !self.scrolls.columns.shows(self.column) {
            self.jump(self.column);
        }
    }

    pub fn jump(&mut self, column: usize) {
        (self.column, self.aimed) = (column, true);
        self.pile.gather_at(self.position());
    }

    /// Puts the cursor on a position, and shows as many more sites as that takes.
    pub fn go_to(&mut self, position: u32) {
        let is_coding = self.population().genes.iter().flat_map(|gene| &gene.exons).any(|exon| exon.contains(position));
        if self.display.protein && !is_coding {
            self.change_display(|display| display.protein = false);
        }
        let widenings: [fn(&mut Display); 3] = [|d| d.row_sites = true, |d| d.all_sites = true, |d| d.protein = false];
        let row_sites = self.display.row_sites;
        for widen in widenings {
            if self.sheet.column_at(position).is_none() {
                self.change_display(widen);
            }
        }
        if self.display.all_sites {
            self.display.row_sites = row_sites;
        }
        self.jump(self.sheet.nearest(position));
    }

    /// Goes round the columns at which the selected strain differs from the baseline. False if there is none.
    pub fn go_to_difference(&mut self, way: Way) -> bool {
        let next = next_around(&self.sheet.differing_columns(self.strain), self.column, way);
        next.map(|column| self.jump(column)).is_some()
    }

    /// Goes to the best supported of the sites that set the strain apart, and prefers one where the strain is what changed.
    pub fn go_to_best_evidence(&mut self) {
        let own = |evidence: &Evidence| !self.sheet.differences_at(self.strain, evidence.variant.position.0).is_empty();
        match self.evidence().iter().rev().max_by_key(|evidence| (own(evidence), evidence.supporting)) {
            Some(best) => self.go_to(best.variant.position.0),
            None => self.jump(self.column),
        }
    }

    /// Goes round the sites that set the selected strain apart from its neighbour. False if there is none.
    pub fn go_to_evidence(&mut self, way: Way) -> bool {
        let positions: Vec<u32> = self.evidence().iter().map(|evidence| evidence.variant.position.0).collect();
        next_around(&positions, self.position(), way).map(|position| self.go_to(position)).is_some()
    }
}

fn next_around<T: Copy + Ord>(ascending: &[T], from: T, way: Way) -> Option<T> {
    match way {
        Way::On => ascending.iter().find(|&&item| item > from).or(ascending.first()),
        Way::Back => ascending.iter().rfind(|&&item| item < from).or(ascending.last()),
    }
    .copied()
}
