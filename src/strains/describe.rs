//! From drafts and their rows to the strains and candidates of a result.

use rayon::prelude::*;

use super::{
    Assignment, Candidate, Flag, Haplotype, Neighbour, Strain, Tabulated, Variant, calling, doubts,
    draft::{Draft, Standing},
    evidence,
    membership::{Group, Mismatches},
};
use crate::sample::{Contig, Pattern, RowKind, Segment, Site, Span};

/// Frequencies nearer than this factor cannot say which of two strains an unlinked part belongs to.
const SIMILAR_FREQUENCY: f64 = 1.5;

/// Where the strains' full sequences come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sequences {
    /// A vote of each strain's rows.
    Voted,
    /// The drafts, which the read model has made complete.
    Drafted,
}

pub struct Description {
    pub strains: Vec<Strain>,
    pub candidates: Vec<Candidate>,
    pub assignments: Vec<Assignment>,
}

pub struct Describer<'a> {
    pub contig: &'a Contig,
    pub table: &'a Tabulated,
    pub sequences: Sequences,
    /// How many strains the contigs before this one have.
    pub strains_before: usize,
}

impl Describer<'_> {
    /// `groups` has an entry for each draft, empty for those that are left out.
    pub fn describe(&self, drafts: &[Draft], mut groups: Vec<Group>) -> Description {
        for (index, draft) in drafts.iter().enumerate() {
            if let Standing::Merged { into } = draft.standing {
                let merged = std::mem::take(&mut groups[index]);
                groups[into].absorb(merged);
            }
        }
        let mut kept: Vec<(&Draft, Group)> = drafts.iter().zip(groups).filter(|(draft, _)| draft.is_kept()).collect();
        kept.sort_by(|a, b| b.1.frequency.total_cmp(&a.1.frequency).then_with(|| a.0.edits.cmp(&b.0.edits)));
        let assignments = self.assign(&kept);
        let mut rows: Vec<Vec<u32>> = vec![vec![]; kept.len()];
        for (row, assignment) in (0..).zip(&assignments) {
            assignment.strain.into_iter().for_each(|strain| rows[usize::from(strain)].push(row));
        }
        let each = || kept.par_iter().zip(&rows).enumerate();
        let alone: Vec<Strain> = each()
            .map(|(index, ((draft, group), rows))| self.strain(index, draft, group, rows, &assignments))
            .collect();
        let strains: Vec<Strain> =
            each().map(|(index, ((_, group), rows))| self.compared(&alone, index, group, rows)).collect();
        let mut candidates: Vec<Candidate> =
            drafts.iter().filter_map(|draft| self.candidate(draft, drafts, &strains)).collect();
        candidates.sort_by(|a, b| b.frequency.total_cmp(&a.frequency));
        Description { strains, candidates, assignments }
    }

    fn assign(&self, kept: &[(&Draft, Group)]) -> Vec<Assignment> {
        let mut assignments = vec![Assignment { strain: None, mec: 0, posterior: 0.0 }; self.contig.rows.len()];
        let patterns: Vec<Pattern> = kept.iter().map(|(draft, _)| self.table.sites.pattern_of(&draft.edits)).collect();
        let mismatches = Mismatches::new(&self.table.matrix, &patterns);
        let informative = self.informative(&patterns);
        for (strain, (_, group)) in kept.iter().enumerate() {
            for (row, share) in group.shares.iter().map(|&(row, share)| (row as usize, share.min(1.0))) {
                if informative[row] && share > assignments[row].posterior {
                    assignments[row] =
                        Assignment { strain: Some(strain as u16), mec: mismatches.of(row, strain), posterior: share };
                }
            }
        }
        assignments
    }

    /// For each row, whether it reaches a site at which the strains differ. All rows belong to a lone strain.
    fn informative(&self, patterns: &[Pattern]) -> Vec<bool> {
        let sites = &self.table.sites;
        let mut differing_before = vec![0];
        for site in 0..sites.list().len() {
            let differs = patterns.iter().any(|pattern| pattern[site] != patterns[0][site]);
            differing_before.push(differing_before[site] + u32::from(differs));
        }
        let tells = |segment: &Segment| {
            let seen = sites.within(segment.span);
            differing_before[seen.start as usize] < differing_before[seen.end as usize]
        };
        self.contig.rows.iter().map(|row| patterns.len() == 1 || row.segments.iter().any(tells)).collect()
    }

    /// All that can be said of a strain without the others.
    fn strain(&self, index: usize, draft: &Draft, group: &Group, rows: &[u32], assignments: &[Assignment]) -> Strain {
        let cover = calling::cover(self.contig, group);
        let edits = match self.sequences {
            Sequences::Voted => &calling::vote(self.contig, group, &cover),
            Sequences::Drafted => &draft.edits,
        };
        let haplotype = calling::haplotype(self.contig, edits, &cover, &self.table.pileup.depth);
        let mecs = || rows.iter().map(|&row| assignments[row as usize].mec);
        let mut misfit = vec![0; mecs().max().map_or(0, |most| most as usize + 1)];
        mecs().for_each(|mec| misfit[mec as usize] += 1);
        Strain {
            name: format!("strain_{}", self.strains_before + index + 1),
            id: draft.id.clone(),
            frequency: group.frequency,
            interval: group.interval(),
            rows: rows.len() as u64,
            mec: mecs().map(u64::from).sum(),
            observed: rows.iter().map(|&row| u64::from(self.table.observed[row as usize])).sum(),
            misfit,
            mutations: self.differences(&haplotype, &self.table.baseline),
            haplotype,
            flags: doubts::few_rows(self.contig.kind, rows.len() as u64)
                .into_iter()
                .chain(draft.flags.clone())
                .collect(),
            unlinked: vec![],
            nearest: None,
            note: draft.note.clone(),
        }
    }

    /// A strain with what sets it apart from the others.
    fn compared(&self, strains: &[Strain], index: usize, group: &Group, rows: &[u32]) -> Strain {
        let mut strain = strains[index].clone();
        let differences: Vec<Vec<Variant>> =
            strains.iter().map(|other| self.differences(&strain.haplotype, &other.haplotype)).collect();
        let others = || (0..strains.len()).filter(|&other| other != index);
        // A strain that is mostly unknown differs from none, and is near to none.
        let distance = |other: usize| differences[other].len() + self.unknown_sites(&strains[other]);
        let Some(nearest) = others().min_by_key(|&other| distance(other)) else { return strain };
        let apart = evidence::weigh(self.contig, rows, differences[nearest].clone());
        if self.contig.kind == RowKind::Reads {
            let parent = (0..index).min_by_key(|&other| distance(other));
            let similar =
                |other: usize| (strains[other].frequency / strain.frequency).ln().abs() < SIMILAR_FREQUENCY.ln();
            let rivals = others().filter(|&other| Some(other) == parent || similar(other));
            strain.unlinked =
                merged(rivals.flat_map(|other| evidence::unlinked(self.contig, group, &differences[other])).collect());
            let stretches = strain.unlinked.len();
            strain.flags.extend((stretches > 0).then_some(Flag::Unlinked { stretches }));
            strain.flags.extend(doubts::poor_fit(&strain, &strains[0]));
            strain.flags.extend(doubts::mosaic(&strains[..index], &differences));
            // The commonest strain is not in doubt for what sets an artefact apart from it.
            if nearest < index {
                strain.flags.extend(doubts::one_strand(&self.table.pileup, &apart));
                strain.flags.extend(doubts::read_ends(&apart));
            }
        }
        strain.nearest = Some(Neighbour { name: strains[nearest].name.clone(), differences: apart });
        strain
    }

    fn candidate(&self, draft: &Draft, drafts: &[Draft], strains: &[Strain]) -> Option<Candidate> {
        let reason = match &draft.standing {
            Standing::Kept => return None,
            Standing::LeftOut { reason } => reason.clone(),
            Standing::Merged { into } => {
                format!("merged into {} in review", strains.iter().find(|strain| strain.id == drafts[*into].id)?.name)
            }
        };
        let haplotype = Haplotype::from_edits(self.contig, &draft.edits);
        let compared = strains.iter().map(|strain| (strain, self.differences(&haplotype, &strain.haplotype)));
        let (nearest, differences) =
            compared.min_by_key(|(strain, differences)| differences.len() + self.unknown_sites(strain))?;
        let (id, nearest) = (draft.id.clone(), nearest.name.clone());
        Some(Candidate { id, frequency: draft.frequency, haplotype, nearest, differences, reason })
    }

    fn unknown_sites(&self, strain: &Strain) -> usize {
        let cell = |site: &Site| strain.haplotype.cells[(site.position() - self.contig.region.start) as usize];
        self.table.sites.list().iter().filter(|site| cell(site) == self.contig.alphabet.unknown()).count()
    }

    fn differences(&self, haplotype: &Haplotype, baseline: &Haplotype) -> Vec<Variant> {
        haplotype.differences(baseline, self.contig.region, &self.contig.alphabet)
    }
}

fn merged(mut spans: Vec<Span>) -> Vec<Span> {
    spans.sort_unstable_by_key(|span| span.start);
    spans.dedup_by(|later, earlier| {
        let overlap = later.start < earlier.end;
        earlier.end = if overlap { earlier.end.max(later.end) } else { earlier.end };
        overlap
    });
    spans
}
