//! The sites of reads: edits that are too common for the error rate, or that travel together.
//!
//! The test is generous, since a false site only costs time and a missed one can hide a strain.

use rustc_hash::FxHashMap;

use super::{
    ErrorRates, Sites,
    carriers::{Carrier, Carriers},
    linkage::{excess, strongest_links},
    selected::errors_among_selected_sites,
};
use crate::sample::{Contig, Edit, Pileup};

/// Edits this close can come from one event, such as a slipped polymerase or a misaligned indel.
const EVENT_WIDTH: u32 = 12;
/// The log-likelihood ratio that admits an edit. About one error in a thousand reaches it.
const ADMITTED: f64 = 5.0;
/// The ratio for a link that admits both its edits. It is higher, as there are many more pairs than edits.
const LINKED: f64 = 9.0;
/// An edit that is admitted anyway needs less to count as linked.
const LINKED_IF_ADMITTED: f64 = 4.0;
/// What chance must overcome for an edit to count as real, beyond the logarithm of the number of edits tested.
const CERTAIN: f64 = 5.0;
/// Indel rates vary from place to place about this much more than their class tells.
const INDEL_SPREAD: f64 = 2.0;
/// Bases this much worse than the average are mostly errors, and are not looked at for links.
const DOUBTFUL: f64 = 2.0;
/// Past this ratio from the counts alone, the qualities cannot change the verdict.
const OBVIOUS: f64 = 100.0;
/// Steps of EM for an edit's share, which has settled by then.
const FREQUENCY_STEPS: usize = 10;

/// An edit that may be more than error.
#[derive(Clone, Copy, Debug, Default)]
pub struct Suspect {
    /// The share of reads that carry it, less the errors.
    pub frequency: f64,
    /// It is beyond chance even among all the edits tested.
    pub certain: bool,
    /// It shares its reads with another edit of about its frequency.
    pub linked: bool,
}

pub struct ReadVariants {
    pub errors: ErrorRates,
    /// Edits at most this far apart may be one event.
    pub event_width: u32,
    pub suspects: FxHashMap<Edit, Suspect>,
}

impl ReadVariants {
    pub fn find(contig: &Contig, pileup: &Pileup) -> Self {
        let carriers = Carriers::new(contig, pileup);
        let known_errors = errors_among_selected_sites(contig, pileup);
        let event_width = if known_errors.is_some() { 0 } else { EVENT_WIDTH };
        let errors = ErrorRates::fit(contig, pileup, &carriers, known_errors);
        let edits = || pileup.edits.iter().map(|&(edit, _)| edit).enumerate();
        let tests: Vec<(f64, f64)> =
            edits().map(|(index, edit)| test(contig, pileup, &errors, edit, carriers.of(index))).collect();
        let trusted_rows = |(index, edit): (usize, Edit)| -> Vec<u32> {
            let trusted = |carrier: &&Carrier| match edit.change.is_indel() {
                true => tests[index].0 >= ADMITTED,
                false => errors.of_quality(carrier.quality) <= DOUBTFUL * errors.overall,
            };
            carriers.of(index).iter().filter(trusted).map(|carrier| carrier.row).collect()
        };
        let links = strongest_links(contig, pileup, &edits().map(trusted_rows).collect::<Vec<_>>(), event_width);
        let certain = (3.0 * contig.region.len() as f64).ln() + CERTAIN;
        let suspect = |(index, edit): (usize, Edit)| {
            let ((ratio, frequency), link) = (tests[index], links[index]);
            // Where a few reads are all there is, their majority is still the best call.
            let admitted = ratio >= ADMITTED || pileup.frequency(index) > 0.5;
            let linked = link >= if admitted { LINKED_IF_ADMITTED } else { LINKED };
            (admitted || linked).then_some((edit, Suspect { frequency, certain: ratio >= certain, linked }))
        };
        let suspects = edits().filter_map(suspect).collect();
        Self { errors, event_width, suspects }
    }

    pub fn sites(&self, contig: &Contig, pileup: &Pileup) -> Sites {
        Sites::new(contig, pileup, self.suspects.keys().copied())
    }
}

/// The log-likelihood ratio for some reads truly having an edit, and their likeliest share.
fn test(contig: &Contig, pileup: &Pileup, errors: &ErrorRates, edit: Edit, carriers: &[Carrier]) -> (f64, f64) {
    let (count, depth) = (carriers.len() as f64, f64::from(pileup.depth_at(edit.position)));
    let share = errors.spread * errors.of_edit(contig, edit);
    let rate = match edit.change.is_indel() {
        // Where indel errors abound, two that meet can look like any other.
        true => INDEL_SPREAD * errors.rate_of(contig, edit) + errors.plain_indel(),
        false => errors.spread * errors.rate_of(contig, edit),
    };
    let by_count = excess(count, depth, rate);
    if carriers.len() < 2 {
        return (0.0, 0.0);
    }
    if edit.change.is_indel() || by_count > OBVIOUS {
        return (by_count, (count / depth - rate).max(0.0));
    }
    let chances = || carriers.iter().map(|carrier| (errors.of_quality(carrier.quality) * share).min(1.0));
    if chances().map(f64::recip).sum::<f64>() <= depth {
        return (0.0, 0.0);
    }
    let mut frequency = count / depth;
    for _ in 0..FREQUENCY_STEPS {
        frequency = chances().map(|chance| frequency / (frequency + (1.0 - frequency) * chance)).sum::<f64>() / depth;
    }
    let gained: f64 = chances().map(|chance| (1.0 - frequency + frequency / chance).ln()).sum();
    let lost = if count < depth { (depth - count) * (1.0 - frequency).ln() } else { 0.0 };
    (gained + lost, frequency)
}
