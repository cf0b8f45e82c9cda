//! Sequencing error rates, fitted to the reads at hand.
//!
//! Many files have no qualities, or optimistic ones, so a score is only a label: its rate is the share of its bases
//! that differ from the backbone, leaving out edits too common to be errors. Indels have rates by length and by the
//! homopolymer that they lengthen or shorten. At a depth under about ten, true variants pass for errors.

use super::carriers::{Carriers, UNSCORED, quality_at};
use crate::sample::{Change, Contig, Edit, Pileup};

const QUALITIES: usize = UNSCORED as usize + 1;
/// Reverse transcription and PCR err about this often, whatever the sequencer says.
const SUBSTITUTION_FLOOR: f64 = 1e-4;
/// Polymerases slip about ten times less often than they substitute.
const INDEL_FLOOR: f64 = 1e-5;
/// A base this often wrong says nothing.
const USELESS: f64 = 0.75;
/// What a base without a score is taken to claim, until the errors are counted.
const UNSCORED_CLAIM: f64 = 0.01;
/// How many counted errors a prior guess is worth.
const PRIOR_ERRORS: f64 = 3.0;
/// An edit this many standard deviations above its expected count is left out of the fit.
const OUTLIER_DEVIATIONS: f64 = 4.0;
/// Each round leaves out more true variants; it settles in three or four.
const TRIMMING_ROUNDS: usize = 6;
/// An edit at more than this many times its expected rate is taken for a variant, not for a spot prone to error.
const HOT_SPOT: f64 = 4.0;
/// The rates' spread is taken at this many standard deviations.
const SPREAD_DEVIATIONS: f64 = 2.0;
/// Longer indels share one rate.
const LONGEST_INDEL: usize = 4;
/// Longer homopolymers share one rate.
const LONGEST_RUN: usize = 8;
/// One more base in a homopolymer multiplies the rate by no more than this, so a lone long run cannot excuse its variant.
const RUN_GROWTH: f64 = 4.0;
/// Illumina reads have a hundred times fewer indel errors than this, and raw long reads ten times more.
const INDEL_PRONE: f64 = 0.002;

#[derive(Clone, Debug)]
pub struct ErrorRates {
    /// The share of bases that are wrong.
    pub overall: f64,
    /// How many times its expected rate a substitution error can reach at an unlucky position.
    pub spread: f64,
    by_quality: [f64; QUALITIES],
    odds: [f32; QUALITIES],
    /// The share of a backbone base's errors that give each other base, scaled by how error-prone it is.
    spectrum: [[f64; 4]; 4],
    /// Deletions and insertions, by length less one, then by homopolymer length.
    indels: [[[f64; LONGEST_RUN + 1]; LONGEST_INDEL]; 2],
}

impl ErrorRates {
    /// `known_errors` are those of a matrix of variant sites, each of which leaves two bases to err to.
    pub(super) fn fit(contig: &Contig, pileup: &Pileup, carriers: &Carriers, known_errors: Option<Vec<usize>>) -> Self {
        let depth: f64 = pileup.depth.iter().map(|&depth| f64::from(depth)).sum();
        let substitutions = (0..pileup.edits.len()).filter(|&index| !pileup.edits[index].0.change.is_indel());
        let (rate, errors) = match known_errors {
            Some(edits) => trimmed_rate(pileup, edits, 2.0 * depth),
            None => trimmed_rate(pileup, substitutions.collect(), 3.0 * depth),
        };
        let overall = (3.0 * rate).max(SUBSTITUTION_FLOOR);
        let by_quality = by_quality(contig, carriers, &errors, overall);
        let mut rates = Self {
            overall,
            spread: 1.0,
            by_quality,
            odds: by_quality.map(|rate| (rate / (1.0 - rate)) as f32),
            spectrum: spectrum(contig, pileup, &errors, rate),
            indels: indel_rates(contig, pileup, depth),
        };
        rates.spread += SPREAD_DEVIATIONS * rates.variation(contig, pileup);
        rates
    }

    /// The coefficient of variation of substitution error rates from place to place, beyond what sampling gives.
    fn variation(&self, contig: &Contig, pileup: &Pileup) -> f64 {
        let (mut surplus, mut scale) = (0.0, 0.0);
        for (&base, &depth) in contig.backbone.iter().zip(&pileup.depth) {
            let others = (0..4).filter(|&other| other != code(base));
            scale += others
                .map(|other| (self.overall * self.spectrum[code(base)][other] * f64::from(depth)).powi(2))
                .sum::<f64>();
        }
        // Summing (count − mean)² − count over every possible edit; those with no count give mean², which is `scale`.
        let all = scale;
        for &(edit, count) in pileup.edits.iter().filter(|(edit, _)| !edit.change.is_indel()) {
            let (count, mean) =
                (f64::from(count), self.rate_of(contig, edit) * f64::from(pileup.depth_at(edit.position)));
            if count <= HOT_SPOT * mean + 1.0 {
                surplus += count * (count - 1.0 - 2.0 * mean);
            } else {
                (surplus, scale) = (surplus - mean * mean, scale - mean * mean);
            }
        }
        ((all + surplus) / scale.max(1.0)).max(0.0).sqrt()
    }

    /// The odds that the base at an offset into a segment's scores is wrong.
    pub fn odds_of_base(&self, scores: &[u8], offset: usize) -> f32 {
        self.odds[usize::from(quality_at(scores, offset))]
    }

    pub(super) fn of_quality(&self, quality: u8) -> f64 {
        self.by_quality[usize::from(quality)]
    }

    /// For a substitution, the share of a base's chance of error that gives it. For an indel, its chance.
    pub fn of_edit(&self, contig: &Contig, edit: Edit) -> f64 {
        match edit.change {
            Change::Substitution(base) => self.spectrum[code(contig.backbone_at(edit.position))][code(base)],
            _ => {
                let (kind, length, run) = indel_class(contig, edit);
                self.indels[kind][length][run]
            }
        }
    }

    /// The chance that a read of average quality shows an edit by error.
    pub fn rate_of(&self, contig: &Contig, edit: Edit) -> f64 {
        self.of_edit(contig, edit) * if edit.change.is_indel() { 1.0 } else { self.overall }
    }

    /// Whether indel errors are so common that they often fall beside a true substitution.
    pub fn are_indel_prone(&self) -> bool {
        self.plain_indel() > INDEL_PRONE
    }

    /// The chance of a one-base indel outside a homopolymer, which tells the technologies apart.
    pub fn plain_indel(&self) -> f64 {
        self.indels[0][0][1] + self.indels[1][0][1] + 3.0 * self.indels[1][0][0]
    }
}

fn code(base: u8) -> usize {
    // Bits 1 and 2 of the letters A, C, G and T differ.
    usize::from(base >> 1 & 3)
}

/// The rate per chance of these edits, and which of them look like errors.
fn trimmed_rate(pileup: &Pileup, mut edits: Vec<usize>, mut chances: f64) -> (f64, Vec<usize>) {
    let mut rate = 0.0;
    for _ in 0..TRIMMING_ROUNDS {
        rate = edits.iter().map(|&index| f64::from(pileup.edits[index].1)).sum::<f64>() / chances.max(1.0);
        edits.retain(|&index| {
            let (edit, count) = pileup.edits[index];
            let depth = f64::from(pileup.depth_at(edit.position));
            let plausible = f64::from(count) <= rate * depth + OUTLIER_DEVIATIONS * (rate * depth).sqrt() + 2.0;
            chances -= if plausible { 0.0 } else { depth };
            plausible
        });
    }
    (rate, edits)
}

fn by_quality(contig: &Contig, carriers: &Carriers, errors: &[usize], overall: f64) -> [f64; QUALITIES] {
    let mut wrong = [0.0; QUALITIES];
    errors.iter().flat_map(|&edit| carriers.of(edit)).for_each(|carrier| wrong[usize::from(carrier.quality)] += 1.0);
    let bases = bases_by_quality(contig);
    let claim = |quality: usize| {
        if quality == usize::from(UNSCORED) { UNSCORED_CLAIM } else { 0.1_f64.powf(quality as f64 / 10.0) }
    };
    let claimed: f64 = (0..QUALITIES).map(|quality| bases[quality] * claim(quality)).sum();
    let expected = overall * bases.iter().sum::<f64>();
    let optimism = (expected + 1.0) / (claimed + 1.0);
    // The errors at the variants that were left out went uncounted.
    let uncounted = (expected + 1.0) / (wrong.iter().sum::<f64>() + 1.0);
    std::array::from_fn(|quality| {
        let prior = claim(quality) * optimism;
        let rate = (wrong[quality] * uncounted + PRIOR_ERRORS) / (bases[quality] + PRIOR_ERRORS / prior);
        rate.clamp(SUBSTITUTION_FLOOR, USELESS)
    })
}

fn bases_by_quality(contig: &Contig) -> [f64; QUALITIES] {
    // Neighbouring scores are often equal, and separate counters spare the wait on one.
    let mut counts = [[0_u64; 256]; 4];
    let mut bases = [0.0; QUALITIES];
    for row in contig.rows.iter() {
        if row.qualities.is_empty() {
            bases[usize::from(UNSCORED)] += row.observed() as f64;
        }
        for scores in row.qualities.chunks(counts.len()) {
            counts.iter_mut().zip(scores).for_each(|(counts, &score)| counts[usize::from(score)] += 1);
        }
    }
    for score in 0..=u8::MAX {
        let count: u64 = counts.iter().map(|counts| counts[usize::from(score)]).sum();
        bases[usize::from(quality_at(&[score], 0))] += count as f64;
    }
    bases
}

fn spectrum(contig: &Contig, pileup: &Pileup, errors: &[usize], rate: f64) -> [[f64; 4]; 4] {
    let mut expected = [0.0; 4];
    contig
        .backbone
        .iter()
        .zip(&pileup.depth)
        .for_each(|(&base, &depth)| expected[code(base)] += rate * f64::from(depth));
    let mut seen = [[0.0; 4]; 4];
    for &(edit, count) in errors.iter().map(|&index| &pileup.edits[index]) {
        if let Change::Substitution(base) = edit.change {
            seen[code(contig.backbone_at(edit.position))][code(base)] += f64::from(count);
        }
    }
    std::array::from_fn(|from| seen[from].map(|seen| (seen + PRIOR_ERRORS) / (expected[from] + PRIOR_ERRORS) / 3.0))
}

/// How many times a base repeats from a position on, up to the longest run that has its own rate.
fn run_length(contig: &Contig, position: u32, base: u8) -> usize {
    let rest = contig.backbone.iter().skip((position - contig.region.start) as usize);
    rest.take(LONGEST_RUN).take_while(|&&other| other == base).count()
}

fn indel_class(contig: &Contig, edit: Edit) -> (usize, usize, usize) {
    let (kind, length, run) = match edit.change {
        Change::Insertion(index) => {
            let bases = &contig.insertions[index as usize];
            let repeated = bases.first().filter(|&first| bases.iter().all(|base| base == first));
            (1, bases.len(), repeated.map_or(0, |&base| run_length(contig, edit.position + 1, base)))
        }
        _ => (0, edit.span().len(), run_length(contig, edit.position, contig.backbone_at(edit.position))),
    };
    (kind, length.clamp(1, LONGEST_INDEL) - 1, run)
}

fn indel_rates(contig: &Contig, pileup: &Pileup, depth: f64) -> [[[f64; LONGEST_RUN + 1]; LONGEST_INDEL]; 2] {
    let mut chances = [0.0; LONGEST_RUN + 1];
    // A base that lengthens no run can be one of three.
    chances[0] = 3.0 * depth;
    let mut offset = 0;
    for run in contig.backbone.chunk_by(|a, b| a == b) {
        chances[run.len().min(LONGEST_RUN)] += f64::from(pileup.depth[offset]);
        offset += run.len();
    }
    let mut members: [[[Vec<usize>; LONGEST_RUN + 1]; LONGEST_INDEL]; 2] = Default::default();
    for (index, &(edit, _)) in pileup.edits.iter().enumerate().filter(|(_, (edit, _))| edit.change.is_indel()) {
        let (kind, length, run) = indel_class(contig, edit);
        members[kind][length][run].push(index);
    }
    members.map(|by_length| {
        by_length.map(|by_run| {
            let mut rates = [INDEL_FLOOR; LONGEST_RUN + 1];
            for (run, edits) in by_run.into_iter().enumerate() {
                let seen = trimmed_rate(pileup, edits, chances[run]).0;
                let shorter = if run > 1 { rates[run - 1] } else { INDEL_FLOOR };
                let most = if run > 1 { RUN_GROWTH * shorter.max(SUBSTITUTION_FLOOR) } else { 1.0 };
                rates[run] = seen.min(most).max(shorter).min(USELESS / 3.0);
            }
            rates
        })
    })
}
