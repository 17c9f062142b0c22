//! Slice sampling on the real line.

use crate::Stream;

/// One Markov step from `current` that keeps exp(`ln_density`): stepping out by `width`, then
/// shrinkage (Neal 2003). Any `width` is exact if it does not depend on `current`.
pub fn slice_step(stream: &mut Stream, current: f64, width: f64, mut ln_density: impl FnMut(f64) -> f64) -> f64 {
    let height = ln_density(current) - stream.exponential();
    let mut is_inside = |point: f64| ln_density(point) > height;
    let (mut low, mut high) = step_out(stream, current, width, &mut is_inside);
    // The interval closes on `current` long before this, unless the density there is NaN.
    for _ in 0..200 {
        let point = low + (high - low) * stream.uniform();
        if is_inside(point) {
            return point;
        }
        *(if point < current { &mut low } else { &mut high }) = point;
    }
    current
}

/// Like [`slice_step`], but it goes to the mirror image of `current` in the slice (Neal 2003, section 6).
///
/// Taken in turn with other updates, this drifts on where plain steps would walk at random. By
/// itself it need not reach every point.
pub fn overrelaxed_step(stream: &mut Stream, current: f64, width: f64, mut ln_density: impl FnMut(f64) -> f64) -> f64 {
    const BISECTIONS: usize = 4;
    const MOST_HALVINGS: usize = 40;
    let height = ln_density(current) - stream.exponential();
    let mut is_inside = |point: f64| ln_density(point) > height;
    let ((mut low, mut high), mut step) = (step_out(stream, current, width, &mut is_inside), width);
    // A slice far narrower than the width must be found before its ends can be.
    if high - low < 1.1 * width {
        for _ in 0..MOST_HALVINGS {
            let middle = 0.5 * (low + high);
            if is_inside(middle) {
                break;
            }
            *(if middle < current { &mut low } else { &mut high }) = middle;
            step *= 0.5;
        }
    }
    let mut ends = (low, high);
    for _ in 0..BISECTIONS {
        step *= 0.5;
        ends.0 += if is_inside(ends.0 + step) { 0.0 } else { step };
        ends.1 -= if is_inside(ends.1 - step) { 0.0 } else { step };
    }
    let mirrored = ends.0 + ends.1 - current;
    if (low..high).contains(&mirrored) && is_inside(mirrored) { mirrored } else { current }
}

fn step_out(stream: &mut Stream, current: f64, width: f64, mut is_inside: impl FnMut(f64) -> bool) -> (f64, f64) {
    const MOST_STEPS: usize = 16;
    let mut low = current - width * stream.uniform();
    let mut high = low + width;
    let steps_down = stream.below(MOST_STEPS);
    for (edge, step, steps) in [(&mut low, -width, steps_down), (&mut high, width, MOST_STEPS - 1 - steps_down)] {
        for _ in 0..steps {
            if !is_inside(*edge) {
                break;
            }
            *edge += step;
        }
    }
    (low, high)
}
