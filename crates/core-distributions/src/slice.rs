//! Slice sampling on the real line.

use crate::Stream;

/// One Markov step from `current` that keeps exp(`ln_density`): stepping out by `width`, then
/// shrinkage (Neal 2003). Any `width` is exact if it does not depend on `current`.
pub fn slice_step(stream: &mut Stream, current: f64, width: f64, mut ln_density: impl FnMut(f64) -> f64) -> f64 {
    const MOST_STEPS: usize = 16;
    let height = ln_density(current) - stream.exponential();
    let mut low = current - width * stream.uniform();
    let mut high = low + width;
    let steps_down = stream.below(MOST_STEPS);
    for (edge, step, steps) in [(&mut low, -width, steps_down), (&mut high, width, MOST_STEPS - 1 - steps_down)] {
        for _ in 0..steps {
            if ln_density(*edge) > height {
                *edge += step;
            } else {
                break;
            }
        }
    }
    // The interval closes on `current` long before this, unless the density there is NaN.
    for _ in 0..200 {
        let point = low + (high - low) * stream.uniform();
        if ln_density(point) > height {
            return point;
        }
        *(if point < current { &mut low } else { &mut high }) = point;
    }
    current
}
