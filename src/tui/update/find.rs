//! Finds a position, a column, a mutation, a gene, a strain or a row, in that order.

use crate::tui::{
    board::{Board, protein},
    keys::Pane,
    state::App,
};

/// None where the query is not of a search's kind; else what to say of it, which may be nothing.
type Found = Option<String>;

impl App {
    pub(super) fn find(&mut self, query: &str) {
        let Some(board) = &mut self.board else { return self.say("There is nothing to search yet.") };
        let searches: [fn(&mut Board, &str) -> Found; 6] =
            [position, column, mutation, protein::find, named, uncarried];
        match searches.iter().find_map(|search| search(board, query)) {
            Some(remark) if remark.is_empty() => {}
            Some(remark) => self.say(remark),
            None if row(board, query) => self.focus_on(Pane::Reads),
            None => {
                let mut filtered = board.outcome.filtered.iter();
                let reason = filtered.find(|it| it.names.iter().any(|name| name == query)).map(|it| it.reason.clone());
                match reason {
                    Some(reason) => self.say(format!("{query} was left out: {reason}")),
                    None => self.warn(format!("No position, mutation, gene, strain or row is called {query}.")),
                }
            }
        }
    }
}

/// `455`, `1,455` or `pol:455`. A number outside the region may still be a row's name.
fn position(board: &mut Board, query: &str) -> Found {
    let (contig, number) = match query.rsplit_once(':') {
        Some((name, number)) => (board.outcome.populations.iter().position(|it| it.contig == name)?, number),
        None => (board.contig, query),
    };
    let position = number.replace(',', "").parse::<u32>().ok()?.wrapping_sub(1);
    if column(board, query).is_some() {
        return Some(String::new());
    }
    let population = &board.outcome.populations[contig];
    if !population.region.contains(position) {
        let outside = format!("{number} is outside the region, {}.", population.region);
        return (!population.row_names.iter().any(|name| name == query)).then_some(outside);
    }
    board.show_contig(contig);
    board.go_to(position);
    Some(String::new())
}

fn column(board: &mut Board, query: &str) -> Found {
    let population = board.population();
    let is_it = |&position: &u32| population.alphabet.position_label(position).eq_ignore_ascii_case(query);
    board.go_to(population.region.positions().find(is_it)?);
    Some(String::new())
}

/// By its name against the reference, the baseline or a strain's neighbour. The selected strain is tried first.
fn mutation(board: &mut Board, query: &str) -> Found {
    let population = board.population();
    let (strain, position) = board.strains_from_selected().find_map(|index| {
        let strain = &population.strains[index];
        let apart = strain.nearest.iter().flat_map(|nearest| &nearest.differences).map(|evidence| &evidence.variant);
        let mut variants = strain.mutations.iter().chain(&board.sheet.differences[index]).chain(apart);
        Some((
            index,
            variants.find(|variant| variant.name(&population.alphabet).eq_ignore_ascii_case(query))?.position.0,
        ))
    })?;
    board.select(strain);
    board.go_to(position);
    Some(String::new())
}

/// A strain, a gene or a contig.
fn named(board: &mut Board, query: &str) -> Found {
    let outcome = board.outcome.clone();
    let is_it = |name: &str| name.eq_ignore_ascii_case(query);
    for (contig, population) in outcome.populations.iter().enumerate() {
        let strain = population.strains.iter().position(|strain| is_it(&strain.name));
        let gene = population.genes.iter().find(|gene| is_it(&gene.name)).and_then(|gene| gene.exons.first());
        if strain.is_some() || gene.is_some() || is_it(&population.contig) {
            board.show_contig(contig);
            board.select(strain.unwrap_or(board.strain));
            let within = |exon: &crate::sample::Span| board.sheet.positions.iter().position(|&at| exon.contains(at));
            board.jump(gene.map_or(board.column, |exon| within(exon).unwrap_or(board.sheet.nearest(exon.start))));
            return Some(String::new());
        }
    }
    None
}

/// A substitution such as `G455A` that no strain has: its position is still worth a look.
fn uncarried(board: &mut Board, query: &str) -> Found {
    let is_base = |letter: char| "ACGTacgt".contains(letter);
    let position = query.strip_prefix(is_base)?.strip_suffix(is_base)?.parse::<u32>().ok()?.checked_sub(1)?;
    board.population().region.contains(position).then(|| {
        board.go_to(position);
        format!("No strain has {query}. This is its position.")
    })
}

/// The row of that name, else the first whose name holds the query.
fn row(board: &mut Board, query: &str) -> bool {
    let outcome = board.outcome.clone();
    let first = |matches: &dyn Fn(&str) -> bool| {
        let mut populations = outcome.populations.iter().enumerate();
        populations.find_map(|(contig, it)| Some((contig, it.row_names.iter().position(matches)?)))
    };
    let Some((contig, row)) = first(&|name| name == query).or_else(|| first(&|name| name.contains(query))) else {
        return false;
    };
    board.show_contig(contig);
    board.show_row(row);
    true
}
