//! Algorithm 1: the search for the smallest k whose ratio ρ = SSE(k + 1) / SSE(k) is above 1 − ε.

use crate::progress::Cancelled;

/// A search stops here. Data that still gain at this k have no small latent dimension.
pub const MAX_SEARCHED: usize = 64;

/// Whether one more group gains less than ε. After a perfect fit there is nothing to gain.
fn is_flat(k: usize, epsilon: f64, sse: &mut impl FnMut(usize) -> Result<f64, Cancelled>) -> Result<bool, Cancelled> {
    let (here, next) = (sse(k)?, sse(k + 1)?);
    Ok(here == 0.0 || next / here > 1.0 - epsilon)
}

/// The paper's search: double k from 2 until the curve is flat, then bisect. It asks for O(log k) fits, and may step
/// over a flat k when the curve is rough. None when the curve is still falling at the cap.
pub fn bisect(epsilon: f64, mut sse: impl FnMut(usize) -> Result<f64, Cancelled>) -> Result<Option<usize>, Cancelled> {
    let (mut falling, mut flat) = (0, 2);
    while !is_flat(flat, epsilon, &mut sse)? {
        if flat == MAX_SEARCHED {
            return Ok(None);
        }
        (falling, flat) = (flat, MAX_SEARCHED.min(2 * flat));
    }
    while flat - falling > 1 {
        let middle = falling.midpoint(flat);
        if is_flat(middle, epsilon, &mut sse)? { flat = middle } else { falling = middle }
    }
    Ok(Some(flat))
}

/// Tries each k in turn, which suits the ladder: it has to fit them all anyway.
pub fn scan(epsilon: f64, mut sse: impl FnMut(usize) -> Result<f64, Cancelled>) -> Result<Option<usize>, Cancelled> {
    for k in 1..=MAX_SEARCHED {
        if is_flat(k, epsilon, &mut sse)? {
            return Ok(Some(k));
        }
    }
    Ok(None)
}
