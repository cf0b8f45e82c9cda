//! All about a contig's reads that stays fixed during a search.

use std::cmp::Reverse;

use super::{
    LEAST_SHARE, Observations,
    background::Lone,
    chain::Chain,
    frequencies::{self, blend},
    lanes::Lanes,
    mixture::{Mixture, Noise, SiteNoise, all_noise, emissions},
    reads::Reads,
};
use crate::sample::{Contig, Edit, MAX_ALLELES, Pattern, Sites, Suspect};
use crate::strains::{Draft, Group};

/// One pair of short reads in two hundred switches at this rate; the search soon fits the true one.
const FIRST_SWITCH_RATE: f32 = 1e-5;

/// Neighbouring variants whose frequencies are within this factor are taken for one event.
const SAME_EVENT: f64 = 1.3;

pub struct Problem {
    pub reads: Reads,
    /// The positions that some read covers.
    pub positions: usize,
    pub error_rate: f32,
    /// Indel errors are so common that they often fall beside a true substitution.
    pub indel_prone: bool,
    /// For each site, its log-likelihood and noise if all its variation were noise.
    pub as_noise: Vec<(f32, SiteNoise)>,
    /// For each site and allele, whether reads link it to another of about its frequency.
    pub linked: Vec<[bool; MAX_ALLELES]>,
    pub lone: Vec<Lone>,
    first_noise: Vec<SiteNoise>,
}

impl Problem {
    pub fn new(Observations { contig, table, variants }: Observations<'_>, sites: Sites) -> Self {
        let suspects_at = |edits: &[Edit]| -> [Suspect; MAX_ALLELES] {
            let of_edit = |index: usize| variants.suspects.get(edits.get(index)?).copied();
            std::array::from_fn(|allele| allele.checked_sub(1).and_then(of_edit).unwrap_or_default())
        };
        let suspects: Vec<[Suspect; MAX_ALLELES]> = sites.list().iter().map(|site| suspects_at(&site.edits)).collect();
        let reads = Reads::new(contig, &table.pileup, sites, variants);
        let positions = table.pileup.depth.iter().filter(|&&depth| depth > 0).count().max(1);
        let first_noise = |(site, suspects): (usize, &[Suspect; MAX_ALLELES])| {
            let least = 1.0 / reads.depth(site).max(2.0);
            suspects.map(|suspect| Noise { rate: (suspect.frequency as f32).clamp(least, 0.5), on: suspect.certain })
        };
        Self {
            positions,
            error_rate: variants.errors.overall as f32,
            indel_prone: variants.errors.are_indel_prone(),
            as_noise: (0..reads.site_count()).map(|site| as_noise(&reads, site)).collect(),
            linked: suspects.iter().map(|suspects| suspects.map(|suspect| suspect.linked)).collect(),
            lone: lone_variants(&reads, &suspects),
            first_noise: suspects.iter().enumerate().map(first_noise).collect(),
            reads,
        }
    }

    /// A mixture of these strains, in which noise explains the alleles that they lack.
    pub fn mixture_of(&self, drafts: &[Draft]) -> Mixture {
        let strains = drafts.iter().map(|draft| self.reads.sites.pattern_of(&draft.edits)).collect();
        let frequencies = drafts.iter().map(|draft| draft.frequency as f32).collect();
        let mut mixture =
            Mixture { strains, frequencies, switch_rate: FIRST_SWITCH_RATE, noise: self.first_noise.clone() };
        for strain in &mixture.strains {
            mixture.noise.iter_mut().zip(strain).for_each(|(noise, &allele)| noise[usize::from(allele)].on = false);
        }
        mixture.normalise();
        mixture
    }

    pub fn draft(&self, contig: &Contig, pattern: &[u8], frequency: f32) -> Draft {
        Draft::new(contig, self.reads.sites.edits_of(pattern), f64::from(frequency))
    }

    pub fn drafts_of(&self, contig: &Contig, mixture: &Mixture) -> Vec<Draft> {
        let strains = mixture.strains.iter().zip(&mixture.frequencies);
        strains.map(|(pattern, &frequency)| self.draft(contig, pattern, frequency)).collect()
    }

    /// The commonest strain with each other allele in turn, the commonest first, and that allele's frequency.
    pub fn single_mutants(&self, mixture: &Mixture) -> impl Iterator<Item = (Pattern, f32)> {
        let parent = mixture.by_frequency().first().map(|&strain| mixture.strains[strain].clone()).unwrap_or_default();
        let alleles = |site: usize| (0..self.reads.site(site).alleles()).map(move |allele| (site, allele));
        let mut changes: Vec<(usize, usize)> = (0..parent.len()).flat_map(alleles).collect();
        changes.retain(|&(site, allele)| usize::from(parent[site]) != allele);
        let is_known = |site: usize, allele: usize| mixture.alleles_at(site).any(|own| usize::from(own) == allele);
        changes.sort_by_key(|&(site, allele)| (is_known(site, allele), Reverse(self.reads.counts[site][allele])));
        changes.into_iter().map(move |(site, allele)| {
            let mut mutant = parent.clone();
            mutant[site] = allele as u8;
            (mutant, self.reads.counts[site][allele].max(1) as f32 / self.reads.depth(site).max(2.0))
        })
    }

    /// A mixture that was fitted at other sites.
    pub fn carried_over(&self, mixture: &Mixture, from: &Sites) -> Mixture {
        let sites = &self.reads.sites;
        let mut noise = self.first_noise.clone();
        for (site, own) in from.list().iter().zip(&mixture.noise) {
            for (&edit, &rate) in site.edits.iter().zip(&own[1..]) {
                if let Some((site, allele)) = sites.locate(edit) {
                    (noise[site as usize][0], noise[site as usize][usize::from(allele)]) = (own[0], rate);
                }
            }
        }
        let strains = mixture.strains.iter().map(|strain| sites.pattern_of(&from.edits_of(strain))).collect();
        Mixture { strains, noise, frequencies: mixture.frequencies.clone(), switch_rate: mixture.switch_rate }
    }

    /// Refits the frequencies, and shares every row out among the strains.
    pub fn groups(&self, mixture: &mut Mixture) -> Vec<Group> {
        let likelihoods = Chain::new(&self.reads, mixture).likelihoods();
        frequencies::fit(&likelihoods, &mut mixture.frequencies, None);
        let frequencies = &mixture.frequencies;
        let total: f64 = frequencies.iter().map(|&frequency| f64::from(frequency)).sum();
        let wholes: Vec<Lanes> = likelihoods.chunks_exact(mixture.k()).map(|batch| blend(batch, frequencies)).collect();
        let rows = self.reads.silent.len() + self.reads.batches.iter().map(|batch| batch.rows.len()).sum::<usize>();
        let group = |(strain, effective_rows): (usize, f64)| {
            let frequency = frequencies[strain];
            let least = LEAST_SHARE.min(frequency / 2.0);
            let mut shares: Vec<(u32, f32)> = self.reads.silent.iter().map(|&row| (row, frequency)).collect();
            for ((batch, likelihoods), &whole) in
                self.reads.batches.iter().zip(likelihoods.chunks_exact(mixture.k())).zip(&wholes)
            {
                let own = likelihoods[strain] * frequency / whole;
                shares.extend(batch.rows.iter().copied().zip(own.0).filter(|&(_, share)| share >= least));
            }
            let effective_rows = if mixture.k() == 1 { rows as f64 } else { effective_rows };
            Group { frequency: f64::from(frequency) / total, effective_rows, shares }
        };
        frequencies::effective_reads(&likelihoods, frequencies).into_iter().enumerate().map(group).collect()
    }
}

fn as_noise(reads: &Reads, site: usize) -> (f32, SiteNoise) {
    let noise = all_noise(reads, site);
    let mut emitted = [Lanes::ZERO; MAX_ALLELES];
    let mut fit = Lanes::ZERO;
    for (_, _, column) in reads.columns_at(site) {
        emissions(column, reads.site(site).alleles(), noise.map(Noise::active), &mut emitted);
        fit += emitted[usize::from(reads.commonest(site))].ln();
    }
    (fit.sum(), noise)
}

fn lone_variants(reads: &Reads, suspects: &[[Suspect; MAX_ALLELES]]) -> Vec<Lone> {
    let mut lone: Vec<Lone> = vec![];
    for (site, suspects) in suspects.iter().enumerate() {
        // Indel errors follow a strain's own mutations, so they seem linked even where they are noise.
        let is_lone = |suspect: &Suspect| match reads.site(site).is_indel() {
            true => suspect.frequency > 0.0,
            false => suspect.certain && !suspect.linked,
        };
        let alleles = (0..).zip(suspects).filter(|(_, suspect)| is_lone(suspect));
        lone.extend(alleles.map(|(allele, suspect)| Lone { site, allele, frequency: suspect.frequency }));
    }
    lone.dedup_by(|later, earlier| {
        let apart = reads.site(later.site).position() - reads.site(earlier.site).position();
        apart <= reads.event_width && (later.frequency / earlier.frequency).ln().abs() < SAME_EVENT.ln()
    });
    lone
}
