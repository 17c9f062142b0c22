//! The logarithmic law, which joins the PGBN's latent counts from one layer to the next.

use crate::Stream;

/// A logarithmic variate with p = 1 − exp(−`q`), saturating at `u32::MAX` (Kemp 1981).
pub fn logarithmic(stream: &mut Stream, q: f64) -> u32 {
    let ln_ratio = libm::log1p(-libm::exp(-q.max(0.0) * stream.uniform()));
    ((stream.exponential() / -ln_ratio) as u32).saturating_add(1)
}

/// The sum of `terms` draws of [`logarithmic`].
pub fn sum_logarithmic(stream: &mut Stream, terms: u32, q: f64) -> u32 {
    (0..terms).fold(0, |sum: u32, _| sum.saturating_add(logarithmic(stream, q)))
}
