//! Strain frequencies by EM, from each read's likelihood under each strain.

use faer::{Mat, Side, linalg::solvers::DenseSolveCore};
use multiversion::multiversion;

use super::{
    lanes::{Lanes, WIDTH, lane_wise},
    mixture::LEAST_FREQUENCY,
};

/// A step that gains less log-likelihood than this ends the fit.
const SETTLED: f64 = 0.003;
/// Only the frequencies of strains that few reads tell apart creep for longer, and those hardly matter.
const MOST_STEPS: usize = 200;
/// Plain EM creeps when most reads fit several strains, so steps lengthen by this factor for as long as they gain.
const STRIDE_GROWTH: f32 = 1.6;
/// No frequency changes by more than e to this power in one step.
const LONGEST_STEP: f32 = 3.0;

/// Improves `frequencies`, and returns the log-likelihood at them, on the scale of `likelihoods`. A frequency of zero
/// stays zero. It stops early once the log-likelihood passes `enough`, or plainly will not.
pub fn fit(likelihoods: &[Lanes], frequencies: &mut [f32], enough: Option<f64>) -> f64 {
    let reads = (likelihoods.len() / frequencies.len() * WIDTH) as f64;
    let (mut best, mut pulls) = expectation(likelihoods, frequencies);
    let mut stride = 1.0;
    for _ in 0..MOST_STEPS {
        // The log-likelihood is concave, so its steepest slope bounds what is left to gain.
        let steepest =
            pulls.iter().zip(&*frequencies).filter(|pair| *pair.1 > 0.0).map(|pair| *pair.0).fold(1.0, f32::max);
        if enough.is_some_and(|enough| best > enough || best + reads * f64::from(steepest).ln() < enough) {
            break;
        }
        let trial = stepped(frequencies, &pulls, stride);
        let (value, next_pulls) = expectation(likelihoods, &trial);
        if value < best && stride > 1.0 {
            stride = 1.0;
            continue;
        }
        frequencies.copy_from_slice(&trial);
        let settled = value - best < SETTLED && stride > 1.0;
        (best, pulls, stride) = (value, next_pulls, stride * STRIDE_GROWTH);
        if settled {
            break;
        }
    }
    best
}

fn stepped(frequencies: &[f32], pulls: &[f32], stride: f32) -> Vec<f32> {
    let step = |(&frequency, &pull): (&f32, &f32)| {
        let factor = if stride > 1.0 { (stride * pull.ln()).clamp(-LONGEST_STEP, LONGEST_STEP).exp() } else { pull };
        if frequency > 0.0 { (frequency * factor).max(LEAST_FREQUENCY) } else { 0.0 }
    };
    let mut next: Vec<f32> = frequencies.iter().zip(pulls).map(step).collect();
    let total: f32 = next.iter().sum();
    next.iter_mut().for_each(|frequency| *frequency /= total);
    next
}

#[inline(always)]
pub fn blend(likelihoods: &[Lanes], frequencies: &[f32]) -> Lanes {
    let mut sum = Lanes::ZERO;
    for (&likelihood, &frequency) in likelihoods.iter().zip(frequencies) {
        sum += likelihood * frequency;
    }
    sum
}

/// The log-likelihood, and the factor by which EM would multiply each frequency.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl", "x86_64+avx2"))]
fn expectation(likelihoods: &[Lanes], frequencies: &[f32]) -> (f64, Vec<f32>) {
    let (mut log_likelihood, mut pulls) = (0.0, vec![Lanes::ZERO; frequencies.len()]);
    for batch in likelihoods.chunks_exact(frequencies.len()) {
        let whole = blend(batch, frequencies);
        log_likelihood += f64::from(whole.ln().sum());
        let scale = Lanes::ONE / whole;
        for (pull, &likelihood) in pulls.iter_mut().zip(batch) {
            lane_wise();
            *pull += likelihood * scale - Lanes::ONE;
        }
    }
    let reads = (likelihoods.len() / frequencies.len() * WIDTH).max(1) as f64;
    // Rounding leaves the frequencies' sum a little off 1, which a million reads would magnify.
    let total: f64 = frequencies.iter().map(|&frequency| f64::from(frequency)).sum();
    (
        log_likelihood - reads * total.ln(),
        pulls.iter().map(|pull| (1.0 + pull.sum() / reads as f32).max(1e-9)).collect(),
    )
}

/// For each strain, how many reads of certain origin would give its frequency the variance that the observed
/// information gives it.
pub fn effective_reads(likelihoods: &[Lanes], frequencies: &[f32]) -> Vec<f64> {
    let k = frequencies.len();
    let reads = (likelihoods.len() / k * WIDTH).max(1) as f64;
    // In units of each frequency's square root, which keeps rare strains from spoiling the condition.
    let mut information = Mat::<f64>::from_fn(k, k, |a, b| if a == b { 1.0 } else { 0.0 });
    let mut scores = vec![Lanes::ZERO; k];
    for batch in likelihoods.chunks_exact(k) {
        let scale = Lanes::ONE / blend(batch, frequencies);
        for ((score, &likelihood), frequency) in scores.iter_mut().zip(batch).zip(frequencies) {
            *score = likelihood * scale * frequency.sqrt();
        }
        for (a, b) in (0..k).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            information[(a, b)] += f64::from((scores[a] * scores[b]).sum());
        }
    }
    let Ok(factors) = information.llt(Side::Lower) else { return vec![1.0; k] };
    let inverse = factors.inverse();
    let effective = |(strain, &frequency): (usize, &f32)| {
        let frequency = f64::from(frequency);
        let variance = frequency * inverse[(strain, strain)] - frequency * frequency / (reads + 1.0);
        if variance > 0.0 { (frequency * (1.0 - frequency) / variance).clamp(1.0, reads) } else { reads }
    };
    frequencies.iter().enumerate().map(effective).collect()
}
