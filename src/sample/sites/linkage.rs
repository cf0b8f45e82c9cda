//! Which edits travel together on the same reads.
//!
//! Errors strike positions independently and a strain's mutations come as a set, so two edits that share far more reads
//! than chance allows are real even when each alone is lost in the errors. The cost is the sum, over reads, of the
//! square of their number of edits.

use rayon::prelude::*;

use crate::sample::{Contig, Pileup};

/// An allele this much commoner than another belongs to a wider group of strains, and links nothing.
const COMMONER: f64 = 3.0;
/// Two reads can share two errors by being copies of one molecule.
const LEAST_SHARED: u32 = 3;
/// Enough of an edit's carriers to see a strain that makes up a tenth of them.
const MOST_CARRIERS: usize = 256;
/// The likeliest partners, whose overlap with the edit is worth counting exactly.
const PARTNERS_TRIED: usize = 3;

/// For each edit, the log-likelihood ratio of its closest link with another. `carriers` has each edit's rows.
pub fn strongest_links(contig: &Contig, pileup: &Pileup, carriers: &[Vec<u32>], event_width: u32) -> Vec<f64> {
    let edits_of = EditsOfRows::new(contig.rows.len(), carriers);
    let frequency =
        |edit: usize| carriers[edit].len() as f64 / f64::from(pileup.depth_at(pileup.edits[edit].0.position));
    let frequencies: Vec<f64> = (0..carriers.len()).map(frequency).collect();
    let strongest = |(shared, partners): &mut (Vec<u32>, Vec<u32>), anchor: usize| {
        let rows = || carriers[anchor].iter().step_by(carriers[anchor].len().div_ceil(MOST_CARRIERS).max(1));
        if carriers[anchor].len() < LEAST_SHARED as usize {
            return 0.0;
        }
        let mut met = 0_u32;
        for &other in rows().flat_map(|&row| edits_of.row(row)) {
            met += u32::from(shared[other as usize] == 0);
            shared[other as usize] += 1;
            if shared[other as usize] == LEAST_SHARED {
                partners.push(other);
            }
        }
        let position = |edit: usize| pileup.edits[edit].0.position;
        let mut likely: Vec<(f64, usize)> = (partners.drain(..).map(|other| other as usize))
            .filter(|&other| position(other).abs_diff(position(anchor)) > event_width)
            .filter(|&other| frequencies[other] <= COMMONER * frequencies[anchor])
            .map(|other| (f64::from(shared[other]) * -frequencies[other].ln(), other))
            .collect();
        likely.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let link = |&(_, other): &(f64, usize)| {
            let both = rows().filter(|&&row| contig.rows.get(row as usize).segment_at(position(other)).is_some());
            excess(f64::from(shared[other]), both.count() as f64, frequencies[other])
        };
        let best = likely.iter().take(PARTNERS_TRIED).map(link).fold(0.0, f64::max);
        rows().flat_map(|&row| edits_of.row(row)).for_each(|&other| shared[other as usize] = 0);
        // Each edit that was met had its chance to seem linked.
        best - f64::from(met).ln()
    };
    let anchors = (0..carriers.len()).into_par_iter().with_min_len(256);
    anchors.map_init(|| (vec![0; carriers.len()], vec![]), strongest).collect()
}

/// The log-likelihood ratio for `count` of `trials` being more than `rate` gives.
pub fn excess(count: f64, trials: f64, rate: f64) -> f64 {
    let share = count / trials.max(count);
    if share <= rate {
        return 0.0;
    }
    let rest = if count < trials { (trials - count) * ((1.0 - share) / (1.0 - rate)).ln() } else { 0.0 };
    count * (share / rate).ln() + rest
}

struct EditsOfRows {
    starts: Vec<usize>,
    edits: Vec<u32>,
}

impl EditsOfRows {
    fn new(rows: usize, carriers: &[Vec<u32>]) -> Self {
        let mut starts = vec![0; rows + 1];
        carriers.iter().flatten().for_each(|&row| starts[row as usize] += 1);
        (1..=rows).for_each(|row| starts[row] += starts[row - 1]);
        let mut edits = vec![0; starts[rows]];
        for (edit, rows) in (0..).zip(carriers) {
            for &row in rows {
                starts[row as usize] -= 1;
                edits[starts[row as usize]] = edit;
            }
        }
        Self { starts, edits }
    }

    fn row(&self, row: u32) -> &[u32] {
        &self.edits[self.starts[row as usize]..self.starts[row as usize + 1]]
    }
}
