//! Keeps account of the records that are left out, so that every row of the input is found somewhere.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::text::counted;
use crate::sample::{Names, OUTSIDE_REGION, Sample};

/// A read whose records are left out for several reasons is listed under the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reason {
    OutsideRegion,
    FailedChecks,
    Duplicate,
    MappingQuality,
    NothingObserved,
    UnknownContig,
    Unmapped,
    Secondary,
}

impl Reason {
    fn label(self) -> &'static str {
        match self {
            Self::OutsideRegion => OUTSIDE_REGION,
            Self::FailedChecks => "failed quality checks",
            Self::Duplicate => "duplicate",
            Self::MappingQuality => "low mapping quality",
            Self::NothingObserved => "nothing observed",
            Self::UnknownContig => "on a contig that the header lacks",
            Self::Unmapped => "unmapped",
            Self::Secondary => "secondary alignment",
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Ledger {
    records: BTreeMap<Reason, Names>,
}

impl Ledger {
    pub fn leave_out(&mut self, reason: Reason, name: &str) {
        self.records.entry(reason).or_default().push(name);
    }

    pub fn count(&self, reason: Reason) -> usize {
        self.records.get(&reason).map_or(0, Names::len)
    }

    /// Lists the rows that no contig holds. With `shared_names`, records of one name are one row.
    pub fn close(self, sample: &mut Sample, shared_names: bool) {
        if self.records.is_empty() {
            return;
        }
        let counts = self
            .records
            .iter()
            .map(|(reason, names)| format!("{} ({})", counted(names.len(), "record"), reason.label()));
        sample.notes.push(format!("left out: {}", counts.collect::<Vec<_>>().join(", ")));
        let mut unlisted = FxHashSet::default();
        if shared_names {
            unlisted.extend(self.records.values().flat_map(Names::iter));
            for name in sample.contigs.iter().flat_map(|contig| contig.rows.names().iter()) {
                unlisted.remove(name);
            }
        }
        for (reason, names) in &self.records {
            sample.leave_out(reason.label(), names.iter().filter(|name| !shared_names || unlisted.remove(name)));
        }
    }
}
