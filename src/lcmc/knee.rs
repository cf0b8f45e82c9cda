//! Chooses k at the knee of the SSE curve.
//!
//! Real groups have subgroups, so the curve falls by several per cent a step long after the last clear group, and the
//! gain alone gives a thin margin. A second measure widens it: the *net* gain, what is left of a step's gain after each
//! row of the new group is charged the few differences that any subgroup shares. A knee is a k after which either
//! measure drops and stays low, and the last knee is chosen. With no knee, k is that of the last clear step if any
//! step was large, and 1 otherwise.
//!
//! It looks at a few rungs past the last clear group. It misses a group of one row, and one that is only a few entries
//! from its neighbour while rows vary as much among themselves.

use super::{Fit, search::MAX_SEARCHED};
use crate::progress::Cancelled;

/// How many steps "stays low" looks ahead. As many minor steps in a row end the search.
const LOOKAHEAD: usize = 4;

/// The charge for each row of a new group. Unnamed clusters within a lineage seldom share more differences than this.
const FEW_DIFFERENCES: f64 = 6.0;
/// In a narrow matrix the charge is at most this share of the columns,
const FEW_OF_COLUMNS: f64 = 0.1;
/// and in a clean one at most this many times the mismatches of an average row.
const FEW_MISFITS: f64 = 2.0;
/// Two or three rows share one difference by chance, which saves this many mismatches beyond the first row's.
const COINCIDENCES: f64 = 2.0;
/// Mismatches for each row added to the MEC that gains are shares of, or the last stray entries would be huge gains.
const BACKGROUND_MISFIT: f64 = 0.25;

/// A knee in the gain: it falls by this factor, from a step with at least this net gain.
const GAIN_DROP: f64 = 2.5;
const LEAST_NET: f64 = 0.01;
/// A knee in the net gain: it falls by this factor from a large one, or from a clear one while the gain falls a little.
const NET_DROP: f64 = 2.0;
const LARGE_NET: f64 = 0.1;
const CLEAR_NET: f64 = 0.04;
const SLIGHT_DROP: f64 = 1.4;
/// A step with less net gain is minor, once a knee is passed or when most of its gain is charged away.
const MINOR_NET: f64 = 0.025;
/// Until a knee is found, no step is minor while this share of entries mismatch: among many equal groups, each of
/// the first steps gains little.
const UNEXPLAINED: f64 = 0.25;

pub struct Knees {
    pub chosen: usize,
    pub all: Vec<usize>,
    pub reason: String,
}

/// What the k-th group gains, as shares of the MEC before it.
#[derive(Clone, Copy, Default)]
struct Step {
    gain: f64,
    net: f64,
    /// The share of the entries that still mismatch.
    unexplained: f64,
}

impl Step {
    fn between(before: &Fit, after: &Fit) -> Self {
        let saved = before.mec.saturating_sub(after.mec) as f64;
        if saved == 0.0 {
            return Self::default();
        }
        let (rows, columns) = (after.matrix.rows() as f64, after.matrix.columns() as f64);
        let charge = FEW_DIFFERENCES.min(FEW_OF_COLUMNS * columns).min(FEW_MISFITS * after.mec as f64 / rows);
        let whole = before.mec as f64 + BACKGROUND_MISFIT * rows;
        // A representative can always copy one row, so that row's gain shows nothing.
        let size = after.least_useful_size.max(1) as f64;
        let net = ((saved / size - charge) * (size - 1.0) - COINCIDENCES).max(0.0) / whole;
        Self { gain: saved / whole, net, unexplained: after.mec as f64 / (rows * columns) }
    }

    fn is_knee(self, ahead: &[Self]) -> bool {
        let gain_falls = |factor: f64| ahead.iter().all(|later| self.gain >= factor * later.gain);
        let net_falls = ahead.iter().all(|later| self.net >= NET_DROP * later.net);
        let is_clear = self.net >= LARGE_NET || self.net >= CLEAR_NET && gain_falls(SLIGHT_DROP);
        gain_falls(GAIN_DROP) || net_falls && is_clear
    }

    fn is_minor(self, past_a_knee: bool) -> bool {
        self.net < MINOR_NET && (past_a_knee || self.net <= self.gain / 2.0 && self.unexplained < UNEXPLAINED)
    }
}

/// `fit_at` gives the fit at any k. It is asked for each in turn.
pub fn choose(mut fit_at: impl FnMut(usize) -> Result<Fit, Cancelled>) -> Result<Knees, Cancelled> {
    let mut fits = vec![fit_at(1)?];
    let (mut all, mut last_clear, mut has_large, mut minor_steps) = (vec![], 1, false, 0);
    for k in 2..=MAX_SEARCHED {
        let step = step_to(k, &mut fits, &mut fit_at)?;
        if step.net >= LEAST_NET {
            let ahead = (k + 1..=k + LOOKAHEAD).map(|k| step_to(k, &mut fits, &mut fit_at));
            all.extend(step.is_knee(&ahead.collect::<Result<Vec<_>, _>>()?).then_some(k));
        }
        last_clear = if step.net >= CLEAR_NET { k } else { last_clear };
        has_large |= step.net >= LARGE_NET;
        minor_steps = if step.is_minor(!all.is_empty()) { minor_steps + 1 } else { 0 };
        if minor_steps == LOOKAHEAD {
            break;
        }
    }
    let chosen = all.last().copied().unwrap_or(if has_large { last_clear } else { 1 });
    Ok(Knees { chosen, reason: reason(&fits, chosen, !all.is_empty()), all })
}

/// The step from k − 1 to k, after extending `fits` as far as that needs. Past a perfect fit it is nothing.
fn step_to(
    k: usize,
    fits: &mut Vec<Fit>,
    fit_at: &mut impl FnMut(usize) -> Result<Fit, Cancelled>,
) -> Result<Step, Cancelled> {
    while fits.len() < k && fits[fits.len() - 1].mec > 0 {
        fits.push(fit_at(fits.len() + 1)?);
    }
    Ok(fits.get(k - 1).map_or_else(Step::default, |after| Step::between(&fits[k - 2], after)))
}

fn reason(fits: &[Fit], k: usize, is_knee: bool) -> String {
    let percent = |k: usize| fits.get(k - 1).map_or(0.0, |fit| 100.0 * (1.0 - fit.sse() / fits[k - 2].sse()));
    match k {
        1 => "no second group stands out".to_owned(),
        _ if fits[k - 1].mec == 0 => format!("k = {k} fits every entry"),
        _ if is_knee => format!("the gain falls from {:.0}% to {:.0}% after k = {k}", percent(k), percent(k + 1)),
        _ => format!("no clear knee; k = {k} is the last clear gain"),
    }
}
