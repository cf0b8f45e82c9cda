//! What a strain's own rows say of the alleles that set it apart.

use super::{Allele, Evidence, Variant, membership::Group};
use crate::sample::{Change, Contig, Row, Span, Strand};

/// How many differences to each side are tried as a difference's best-linked partner.
const PARTNER_REACH: usize = 16;
/// A stretch is linked when this many of the strain's rows are expected to span it.
const LEAST_SPANNING: f64 = 0.5;

pub fn weigh(contig: &Contig, rows: &[u32], differences: Vec<Variant>) -> Vec<Evidence> {
    let blank = |variant| Evidence {
        variant,
        supporting: 0,
        opposing: 0,
        forward: 0,
        reverse: 0,
        end_distance: None,
        linked: None,
    };
    let mut all: Vec<Evidence> = differences.into_iter().map(blank).collect();
    let positions: Vec<u32> = all.iter().map(|evidence| evidence.variant.position.0).collect();
    let mut carriers = vec![vec![0_u64; rows.len().div_ceil(64)]; all.len()];
    let mut end_distances: Vec<Vec<u32>> = vec![vec![]; all.len()];
    for (bit, row) in rows.iter().map(|&row| contig.rows.get(row as usize)).enumerate() {
        for segment in row.segments {
            for index in within(&positions, segment.span) {
                let (evidence, position) = (&mut all[index], positions[index]);
                if !shows(contig, row, position, &evidence.variant.to) {
                    evidence.opposing += 1;
                    continue;
                }
                evidence.supporting += 1;
                evidence.forward += u32::from(matches!(segment.strand, Strand::Forward | Strand::Both));
                evidence.reverse += u32::from(matches!(segment.strand, Strand::Reverse | Strand::Both));
                carriers[index][bit / 64] |= 1 << (bit % 64);
                if segment.strand != Strand::Unknown {
                    let Span { start, end } = segment.read;
                    end_distances[index].push(position.saturating_sub(start).min(end.saturating_sub(position + 1)));
                }
            }
        }
    }
    for (index, (evidence, mut distances)) in all.iter_mut().zip(end_distances).enumerate() {
        let middle = distances.len() / 2;
        evidence.end_distance = (!distances.is_empty()).then(|| *distances.select_nth_unstable(middle).1);
        evidence.linked = best_partner(&carriers, index);
    }
    all
}

fn within(positions: &[u32], span: Span) -> std::ops::Range<usize> {
    positions.partition_point(|&position| position < span.start)
        ..positions.partition_point(|&position| position < span.end)
}

/// Noisy reads rarely get an indel exactly, so any indel of the right kind supports it.
fn shows(contig: &Contig, row: Row<'_>, position: u32, allele: &Allele) -> bool {
    let cell = || match row.change_at(position) {
        Some(Change::Substitution(cell)) => Some(cell),
        Some(_) => None,
        None => Some(contig.backbone_at(position)),
    };
    match allele {
        Allele::Base(base) => cell().map(char::from) == Some(*base),
        Allele::Category(category) => cell() == Some(*category),
        Allele::Deletion(_) => cell().is_none(),
        Allele::Insertion(bases) => row.insertion_after(position).is_none() == bases.is_empty(),
    }
}

fn best_partner(carriers: &[Vec<u64>], index: usize) -> Option<(usize, u32)> {
    let shared = |other: usize| carriers[index].iter().zip(&carriers[other]).map(|(a, b)| (a & b).count_ones()).sum();
    let near = index.saturating_sub(PARTNER_REACH)..carriers.len().min(index + PARTNER_REACH + 1);
    let partners = near.filter(|&other| other != index).map(|other| (other, shared(other)));
    partners.max_by_key(|&(_, shared)| shared).filter(|&(_, shared)| shared > 0)
}

/// The stretches between a strain's differences from another that none of its rows spans.
pub fn unlinked(contig: &Contig, group: &Group, differences: &[Variant]) -> Vec<Span> {
    let positions: Vec<u32> = differences.iter().map(|variant| variant.position.0).collect();
    let mut steps = vec![0.0; positions.len()];
    for &(row, share) in &group.shares {
        let segments = contig.rows.get(row as usize).segments.iter();
        let seen = segments.map(|segment| within(&positions, segment.span)).filter(|seen| !seen.is_empty());
        if let Some(seen) = seen.reduce(|first, last| first.start..last.end) {
            steps[seen.start] += f64::from(share);
            steps[seen.end - 1] -= f64::from(share);
        }
    }
    let mut spanning = 0.0;
    let gaps = positions.windows(2).zip(steps).filter(|&(_, step)| {
        spanning += step;
        spanning < LEAST_SPANNING
    });
    gaps.map(|(pair, _)| Span::new(pair[0] + 1, pair[1])).filter(|gap| !gap.is_empty()).collect()
}
