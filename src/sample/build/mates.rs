//! Finds the records that belong to one read or pair, and joins each group into a row.

use rayon::slice::ParallelSliceMut;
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

/// A record, with what decides its row and its place in it.
#[derive(Clone, Copy)]
struct Member {
    /// One of the row's records, so that rows in this order follow the input.
    row: u32,
    record: u32,
    start: u32,
    mate: Mate,
}

/// The joined rows, and the names of those in which nothing is observed.
pub(super) fn join(
    records: Rows,
    mates: Vec<Mate>,
    by_position: bool,
    observer: &dyn Observer,
) -> Result<(Rows, Names), Cancelled> {
    let mut members = by_name(&records, mates, observer)?;
    for namesakes in members.chunk_by_mut(|a, b| a.row == b.row) {
        separate(namesakes);
        namesakes.sort_by_key(|member| (member.row, member.mate.supplementary, member.start, member.mate.number));
    }
    checkpoint(observer)?;
    let groups = members.chunk_by(|a, b| a.row == b.row).map(|group| {
        let first_position = group.iter().map(|member| member.start).fold(u32::MAX, u32::min);
        let rank = if by_position { first_position } else { group[0].row };
        (rank, records.names().get(group[0].record as usize), group)
    });
    let mut groups: Vec<_> = groups.collect();
    groups.par_sort_by_key(|&(rank, name, _)| (rank, name));
    let (mut rows, mut joiner) = (Rows::with_room_for(&records), Joiner::default());
    for batch in groups.chunks(Rows::PER_CHECKPOINT) {
        checkpoint(observer)?;
        for (_, name, group) in batch {
            rows.push(name, joiner.join(group.iter().map(|member| records.get(member.record as usize))));
        }
    }
    let blank = rows.remove_blank();
    Ok((rows, blank))
}

/// The records with those of one name together, in the row of the first.
fn by_name(records: &Rows, mates: Vec<Mate>, observer: &dyn Observer) -> Result<Vec<Member>, Cancelled> {
    let mut first_named = FxHashMap::with_capacity_and_hasher(records.len() / 2, Default::default());
    let mut members = Vec::with_capacity(records.len());
    for (record, ((name, row), mate)) in (0..).zip(records.names().iter().zip(records.iter()).zip(mates)) {
        if members.len().is_multiple_of(Rows::PER_CHECKPOINT) {
            checkpoint(observer)?;
        }
        let start = row.segments.first().map_or(u32::MAX, |first| first.span.start);
        members.push(Member { row: *first_named.entry(name).or_insert(record), record, start, mate });
    }
    members.par_sort_unstable_by_key(|member| u64::from(member.row) << 32 | u64::from(member.record));
    Ok(members)
}

/// Gives rows of their own to reads or pairs that only share a name. Where their links are equal too, the n-th first
/// read goes with the n-th second read.
fn separate(namesakes: &mut [Member]) {
    let same_read = |a: &Member, b: &Member| a.mate.same_read(b.mate);
    namesakes.sort_by_key(|member| (member.mate.supplementary, member.mate.number));
    if !namesakes.windows(2).any(|pair| same_read(&pair[0], &pair[1])) {
        return;
    }
    namesakes.sort_by_key(|member| member.mate);
    for linked in namesakes.chunk_by_mut(|a, b| a.mate.link == b.mate.link) {
        let mut rows = Vec::new();
        for (nth, member) in linked.chunk_by_mut(same_read).flat_map(|reads| reads.iter_mut().enumerate()) {
            if nth == rows.len() {
                rows.push(member.record);
            }
            member.row = rows[nth];
        }
    }
}
