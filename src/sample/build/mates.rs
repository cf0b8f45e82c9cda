//! Finds the records that belong to one read or pair, and joins each group into a row.

use rustc_hash::FxHashMap;

use super::overlap::Joiner;
use crate::{
    progress::{Cancelled, Observer, checkpoint},
    sample::{Names, Rows},
};

/// A record's place among those that share its name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mate {
    /// Equal within a pair. It is consulted only when several reads or pairs have one name.
    pub link: u64,
    /// A further part of a split read.
    pub supplementary: bool,
    /// 0 for a single read, else 1 or 2.
    pub number: u8,
}

impl Mate {
    /// The only read of the input's row with this index.
    pub fn alone(index: usize) -> Self {
        Self { link: index as u64, ..Self::default() }
    }

    fn same_read(self, other: Self) -> bool {
        !self.supplementary && !other.supplementary && self.number == other.number
    }
}

/// The joined rows, and the names of those in which nothing is observed.
pub(super) fn join(
    records: Rows,
    mates: &[Mate],
    by_position: bool,
    observer: &dyn Observer,
) -> Result<(Rows, Names), Cancelled> {
    let start = |record: u32| records.get(record as usize).segments.first().map_or(u32::MAX, |first| first.span.start);
    let name = |record: u32| records.names().get(record as usize);
    let mut members = rows_of(records.names(), mates, observer)?;
    members.sort_unstable_by(|a, b| {
        a.0.cmp(&b.0).then_with(|| {
            let key =
                |record: u32| (mates[record as usize].supplementary, start(record), mates[record as usize].number);
            key(a.1).cmp(&key(b.1))
        })
    });
    checkpoint(observer)?;
    let first_position = |group: &[(u32, u32)]| group.iter().map(|&(_, record)| start(record)).min();
    let mut groups: Vec<_> = members.chunk_by(|a, b| a.0 == b.0).map(|group| (first_position(group), group)).collect();
    if by_position {
        groups.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| name(a.1[0].1).cmp(name(b.1[0].1))));
    }
    let (mut rows, mut joiner) = (Rows::with_room_for(&records), Joiner::default());
    for (index, (_, group)) in groups.into_iter().enumerate() {
        if index.is_multiple_of(Rows::PER_CHECKPOINT) {
            checkpoint(observer)?;
        }
        let parts = group.iter().map(|&(_, record)| records.get(record as usize));
        rows.push(name(group[0].1), joiner.join(parts));
    }
    let blank = rows.remove_blank();
    Ok((rows, blank))
}

/// A (row, record) pair for each record. A row is known by one of its records, so rows follow the input's order.
fn rows_of(names: &Names, mates: &[Mate], observer: &dyn Observer) -> Result<Vec<(u32, u32)>, Cancelled> {
    let mut first_named = FxHashMap::with_capacity_and_hasher(names.len() / 2, Default::default());
    let mut members = Vec::with_capacity(names.len());
    for (record, name) in (0..).zip(names.iter()) {
        if members.len().is_multiple_of(Rows::PER_CHECKPOINT) {
            checkpoint(observer)?;
        }
        members.push((*first_named.entry(name).or_insert(record), record));
    }
    let mate = |member: &(u32, u32)| mates[member.1 as usize];
    members.sort_unstable();
    for namesakes in members.chunk_by_mut(|a, b| a.0 == b.0) {
        namesakes.sort_by_key(|member| (mate(member).supplementary, mate(member).number));
        if namesakes.windows(2).any(|pair| mate(&pair[0]).same_read(mate(&pair[1]))) {
            namesakes.sort_by_key(mate);
            namesakes.chunk_by_mut(|a, b| mate(a).link == mate(b).link).for_each(|linked| separate(linked, mates));
        }
    }
    Ok(members)
}

/// Where nothing tells namesakes apart, the n-th first read goes with the n-th second read.
fn separate(linked: &mut [(u32, u32)], mates: &[Mate]) {
    let mut rows = Vec::new();
    for reads in linked.chunk_by_mut(|a, b| mates[a.1 as usize].same_read(mates[b.1 as usize])) {
        for (nth, (row, record)) in reads.iter_mut().enumerate() {
            if nth == rows.len() {
                rows.push(*record);
            }
            *row = rows[nth];
        }
    }
}
