//! Whether a variant keeps off the reads of another, as two strains do and two errors do not.

use super::{lanes::Lanes, reads::Reads};

/// Chance leaves two variants apart about once in a thousand times where it should join them on this many reads.
const LEAST_EXPECTED: f32 = 7.0;
/// Errors and chimeras still join two strains' variants on up to this share of the reads that chance would.
const MOST_OVERLAP: f32 = 0.25;

impl Reads {
    /// Whether most reads see most sites, so that each shows a whole haplotype.
    pub fn are_whole(&self) -> bool {
        let observed: u64 = self.counts.iter().flatten().map(|&count| u64::from(count)).sum();
        let rows: usize = self.batches.iter().map(|batch| batch.rows.len()).sum();
        2 * observed > (rows * self.site_count()) as u64
    }

    /// Whether the reads with an allele lack the minor alleles of some distant substitution.
    pub fn is_exclusive(&self, site: usize, allele: u8) -> bool {
        let position = self.site(site).position();
        let is_rival = |&other: &usize| {
            !self.site(other).is_indel() && self.site(other).position().abs_diff(position) > self.event_width
        };
        (0..self.site_count()).filter(is_rival).any(|other| {
            let [mut spanning, mut own, mut rival, mut both] = [Lanes::ZERO; 4];
            let commonest = self.commonest(other);
            for (_, here, there) in self.columns_at_both(site, other) {
                let seen = (Lanes::ONE - here.unobserved()) * (Lanes::ONE - there.unobserved());
                let has_own = seen * Lanes::mask(&here.alleles, allele);
                let has_rival = seen * (Lanes::ONE - Lanes::mask(&there.alleles, commonest));
                (spanning, own, rival, both) =
                    (spanning + seen, own + has_own, rival + has_rival, both + has_own * has_rival);
            }
            let expected = own.sum() * rival.sum() / spanning.sum().max(1.0);
            expected >= LEAST_EXPECTED && both.sum() <= MOST_OVERLAP * (expected - LEAST_EXPECTED) + 0.5
        })
    }
}
