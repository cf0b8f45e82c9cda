//! Whether a strain that improves the likelihood is also more than PCR would make.

use super::{
    Problem,
    background::{Background, Lone, reach},
    chain::Chain,
    events::{Event, Suspect},
    lanes::Lanes,
    mixture::{Mixture, Noise},
    walk::Newborn,
};
use crate::strains::Flag;

/// A read tells for a strain at these odds against all commoner strains and their chimeras.
const TELLING_ODDS: f32 = 9.0;
/// Two reads can be copies of one faulty molecule.
pub const LEAST_TELLING: f32 = 3.0;
/// One change has no second to confirm it, and among thousands of positions some mishap will recur a few times.
const LEAST_TELLING_ALONE: f32 = 8.0;
/// A strain that the background gives this often is left out.
const LIKELY_BACKGROUND: f64 = 0.003;
/// A strain that the background gives this often is weak.
const POSSIBLE_BACKGROUND: f64 = 1e-6;
/// One early error in PCR or reverse transcription can reach this frequency even in a clean sample.
pub const JACKPOT: f32 = 0.05;
/// So many linked mutations are worth polishing whatever the background, which in the first rounds is mostly other strains.
const WELL_LINKED: usize = 4;
/// A frequency from under 16 reads is vaguer than this, and would match most of the background.
const WIDEST_REACH: f64 = 0.5;

pub const ECHO: &str = "it differs from a commoner strain only where that strain's reads are hard to align";
pub const SPORADIC: &str = "its variants are no more than the sample's sporadic ones would give";

pub enum Verdict {
    Kept(Option<Flag>),
    LeftOut(&'static str),
}

impl Problem {
    /// A verdict for each strain, which is measured against the commoner ones that are kept.
    pub(super) fn judge(&self, mixture: &Mixture, likelihoods: &[Lanes]) -> Vec<Verdict> {
        let mut verdicts: Vec<Verdict> = mixture.strains.iter().map(|_| Verdict::Kept(None)).collect();
        let mut kept: Vec<usize> = vec![];
        for strain in mixture.by_frequency() {
            if !kept.is_empty() {
                verdicts[strain] = self.verdict(mixture, likelihoods, strain, &kept);
            }
            kept.extend(matches!(verdicts[strain], Verdict::Kept(_)).then_some(strain));
        }
        verdicts
    }

    /// Whether some read tells for a strain against all those before it.
    pub(super) fn has_reads_of_its_own(&self, mixture: &Mixture, strain: usize) -> bool {
        let likelihoods = Chain::new(&self.reads, mixture).likelihoods();
        telling_reads(&odds_of(mixture, &likelihoods, strain, &(0..strain).collect::<Vec<_>>())) > 0.0
    }

    fn verdict(&self, mixture: &Mixture, likelihoods: &[Lanes], strain: usize, commoner: &[usize]) -> Verdict {
        let odds = odds_of(mixture, likelihoods, strain, commoner);
        let telling = telling_reads(&odds);
        let (pattern, frequency) = (&mixture.strains[strain], mixture.frequencies[strain]);
        let changes = self.changes(mixture, pattern, commoner);
        if telling < LEAST_TELLING {
            return Verdict::LeftOut(match changes.is_empty() {
                true => "a mosaic of commoner strains, with no more reads than PCR chimeras would give",
                false => "fewer than three reads set it clearly apart",
            });
        }
        if changes.is_empty() {
            return Verdict::Kept(None);
        }
        let suspect = Suspect { mixture, pattern, frequency, parents: commoner, odds: &odds };
        let events = self.events(&suspect, &changes);
        if events.iter().all(|event| event.is_echo) {
            return Verdict::LeftOut(ECHO);
        }
        let is_lone = events.len() == 1 && frequency < JACKPOT;
        if is_lone && telling < LEAST_TELLING_ALONE {
            return Verdict::LeftOut("one change on a few reads is all that sets it apart");
        }
        let chance = self.by_background(&suspect, &events);
        if chance > LIKELY_BACKGROUND {
            Verdict::LeftOut(SPORADIC)
        } else if chance > POSSIBLE_BACKGROUND {
            Verdict::Kept(Some(Flag::LikeBackground))
        } else {
            Verdict::Kept(is_lone.then_some(Flag::LoneVariant))
        }
    }

    /// Whether a strain fresh from a walk may pass the judge. One that may do so on frequency is given the noise that
    /// has its frequency, if that is above `crowded`, and loses the alleles that are too rare for it.
    pub(super) fn prospects(
        &self,
        mixture: &Mixture,
        newborn: &mut Newborn,
        frequency: f32,
        crowded: f32,
    ) -> Prospects {
        let parents: Vec<usize> = (0..mixture.k()).collect();
        let mut changes = self.changes(mixture, &newborn.pattern, &parents);
        let suspect = Suspect { mixture, pattern: &newborn.pattern, frequency, parents: &parents, odds: &newborn.odds };
        if changes.is_empty() {
            return Prospects::Fair;
        }
        let events = self.events(&suspect, &changes);
        if events.iter().all(|event| event.is_echo) {
            return Prospects::Hopeless(ECHO);
        }
        if self.blocks(&events, false, &newborn.odds).iter().any(|block| block.events >= WELL_LINKED) {
            return Prospects::WellLinked;
        }
        let mut pattern = newborn.pattern.clone();
        for (site, noise) in mixture.noise.iter().enumerate() {
            let reach = reach(f64::from(frequency), f64::from(frequency * self.reads.depth(site)));
            let offset = |noise: &Noise| f64::from(noise.rate / frequency).ln();
            let own = &noise[usize::from(pattern[site])];
            if own.on && offset(own) < -reach && mixture.alleles_at(site).all(|other| other != pattern[site]) {
                pattern[site] = self.reads.commonest(site);
                changes.retain(|&change| change != site);
            }
            let is_telling = reach < WIDEST_REACH && frequency > crowded;
            let matches = |noise: &Noise| noise.on && is_telling && offset(noise).abs() < reach;
            // A variant that its reads span is already its own, or shown not to be.
            let spanned = || self.are_spanned(site, site, &newborn.odds);
            if let Some(allele) = noise.iter().position(matches).filter(|_| !spanned()) {
                pattern[site] = allele as u8;
                changes.push(site);
            }
        }
        changes.sort_unstable();
        let suspect = Suspect { pattern: &pattern, ..suspect };
        let chance = self.by_background(&suspect, &self.events(&suspect, &changes));
        if chance > LIKELY_BACKGROUND {
            return Prospects::Hopeless(SPORADIC);
        }
        newborn.pattern = pattern;
        Prospects::Fair
    }

    /// The chance that the background makes a strain with these events.
    fn by_background(&self, suspect: &Suspect<'_>, events: &[Event]) -> f64 {
        let depth = events.iter().map(|event| self.reads.depth(event.site)).sum::<f32>() / events.len() as f32;
        let (frequency, reads) = (f64::from(suspect.frequency), f64::from(suspect.frequency * depth));
        let chance = |indels: bool| {
            self.background(suspect, indels).chance_of(&self.blocks(events, indels, suspect.odds), frequency, reads)
        };
        let chance = chance(false).min(chance(true));
        // On whole reads, a variant that excludes another marks a haplotype of the library, wherever that came from.
        let is_exclusive = |event: &Event| {
            !event.is_indel && !event.is_echo && self.reads.is_exclusive(event.site, suspect.pattern[event.site])
        };
        let is_haplotype = || self.reads.are_whole() && events.iter().any(is_exclusive);
        if chance > LIKELY_BACKGROUND && is_haplotype() { LIKELY_BACKGROUND } else { chance }
    }

    /// The lone variants of one kind that neither a suspect nor any strain has.
    fn background(&self, suspect: &Suspect<'_>, indels: bool) -> Background {
        // Where indel errors abound, the aligner shows them as substitutions too.
        let is_of_kind = |lone: &&Lone| self.reads.site(lone.site).is_indel() == indels || indels && self.indel_prone;
        let of_kind = self.lone.iter().filter(is_of_kind);
        let is_stray = |lone: &&Lone| {
            suspect.pattern[lone.site] != lone.allele
                && suspect.mixture.alleles_at(lone.site).all(|own| own != lone.allele)
        };
        let mut strays: Vec<f64> = of_kind.filter(is_stray).map(|lone| lone.frequency).collect();
        strays.sort_by(f64::total_cmp);
        Background { strays, positions: self.positions, error_rate: f64::from(self.error_rate) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Prospects {
    /// Reads link several of its mutations.
    WellLinked,
    /// It may pass, mostly on frequency.
    Fair,
    /// It would be left out, for this reason.
    Hopeless(&'static str),
}

/// For each batch, each read's odds of being from a strain and not from any of its rivals.
fn odds_of(mixture: &Mixture, likelihoods: &[Lanes], strain: usize, rivals: &[usize]) -> Vec<Lanes> {
    let weighted = |batch: &[Lanes], strain: usize| batch[strain] * mixture.frequencies[strain];
    let odds = |batch: &[Lanes]| {
        weighted(batch, strain) / rivals.iter().fold(Lanes::ZERO, |sum, &rival| sum + weighted(batch, rival))
    };
    likelihoods.chunks_exact(mixture.k()).map(odds).collect()
}

fn telling_reads(odds: &[Lanes]) -> f32 {
    odds.iter().map(|odds| odds.exceeds(Lanes::splat(TELLING_ODDS)).sum()).sum()
}
