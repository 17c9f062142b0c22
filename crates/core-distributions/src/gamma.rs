//! Gamma and beta variates, in log space where they would underflow.

use crate::Stream;

/// Shapes are clamped to this range, in which the logarithm of a variate is finite.
pub(crate) const SHAPES: (f64, f64) = (1e-305, 1e300);

/// `max` and `min` rather than `clamp`, which would let NaN through.
fn valid(shape: f64) -> f64 {
    shape.max(SHAPES.0).min(SHAPES.1)
}

/// Marsaglia and Tsang (2000), for a shape of at least 1.
pub(crate) fn large_shape(stream: &mut Stream, shape: f64) -> f64 {
    let centre = shape - 1.0 / 3.0;
    let spread = 1.0 / (9.0 * centre).sqrt();
    loop {
        let step = spread * stream.normal();
        if accepts(centre, step, stream.uniform()) {
            return centre * (1.0 + step) * (1.0 + step) * (1.0 + step);
        }
    }
}

/// Whether the uniform `height` accepts the candidate `centre` · (1 + `step`)³.
#[inline]
pub(crate) fn accepts(centre: f64, step: f64, height: f64) -> bool {
    let square = step * step;
    // The first test bounds the second from below, by the remainder of the logarithm's series.
    0.75 * centre * square * square < (1.0 - height) * (1.0 + step.min(0.0))
        || step > -1.0
            && libm::log(height) < 3.0 * centre * (libm::log(1.0 + step) - step + square / 2.0 - square * step / 3.0)
}

/// The logarithm of a Gamma(`shape`, 1) variate. Shapes below 1e-305 count as that.
///
/// ```
/// use mbn_core_distributions::{Stream, ln_gamma_variate};
///
/// let ln = ln_gamma_variate(&mut Stream::new(1), 1e-300);
/// assert!(ln.is_finite() && ln < -1e290);
/// ```
pub fn ln_gamma_variate(stream: &mut Stream, shape: f64) -> f64 {
    let shape = valid(shape);
    if shape >= 1.0 {
        libm::log(large_shape(stream, shape))
    } else {
        libm::log(large_shape(stream, shape + 1.0)) - stream.exponential() / shape
    }
}

/// A Gamma(`shape`, 1) variate. For a tiny shape it underflows to 0: see [`ln_gamma_variate`].
pub fn gamma(stream: &mut Stream, shape: f64) -> f64 {
    if shape >= 1.0 { large_shape(stream, valid(shape)) } else { libm::exp(ln_gamma_variate(stream, shape)) }
}

/// The logarithms of a Beta(`a`, `b`) variate and of its complement.
///
/// Both are given because either may be too near 1 for the other to be recovered from it.
pub fn ln_beta_variate(stream: &mut Stream, a: f64, b: f64) -> (f64, f64) {
    let ln_odds = ln_gamma_variate(stream, a) - ln_gamma_variate(stream, b);
    let ln_larger = -libm::log1p(libm::exp(-ln_odds.abs()));
    (ln_larger + ln_odds.min(0.0), ln_larger - ln_odds.max(0.0))
}
