//! Chooses k at the knee of the SSE curve.

use super::Fit;

/// How many rungs the rule looks at.
pub const HORIZON: usize = 20;

pub struct Knees {
    pub chosen: usize,
    pub all: Vec<usize>,
    pub reason: String,
}

/// `fits` are for k = 1, 2, …
pub fn choose(fits: &[Fit]) -> Knees {
    let gains: Vec<f64> = fits.windows(2).map(|pair| 1.0 - pair[1].sse() / pair[0].sse().max(1.0)).collect();
    let after = |k: usize| gains[k - 1..].iter().take(3).copied().fold(0.0, f64::max);
    let last = if fits.len() < HORIZON { fits.len() } else { HORIZON - 3 };
    let all: Vec<usize> = (2..=last).filter(|&k| gains[k - 2] > 0.03 && gains[k - 2] > 1.8 * after(k)).collect();
    let chosen = all.last().copied().unwrap_or(1);
    let reason = match chosen {
        1 => "no further group stands out".to_owned(),
        k => format!("the gain falls from {:.0}% to {:.0}% after k = {k}", 100.0 * gains[k - 2], 100.0 * after(k)),
    };
    Knees { chosen, all, reason }
}
