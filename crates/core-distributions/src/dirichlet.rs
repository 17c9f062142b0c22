//! Dirichlet variates.

use fearless_simd::{dispatch, f64x8, prelude::*};

use crate::gamma::{SHAPES, accepts, large_shape};
use crate::vector::level;
use crate::vector::math::{LANES, exp, fill, ln, load, normals, store, uniforms};
use crate::{Stream, ln_gamma_variate};

/// [`dirichlet`] raises smaller shares to this, so that products of three cannot underflow.
pub const SMALLEST_SHARE: f64 = 1e-100;

/// Fills `ln_shares` with the logarithms of a Dirichlet(`shapes`) variate.
pub fn ln_dirichlet(stream: &mut Stream, shapes: &[f64], ln_shares: &mut [f64]) {
    for (share, &shape) in ln_shares.iter_mut().zip(shapes) {
        *share = ln_gamma_variate(stream, shape);
    }
    let largest = ln_shares.iter().copied().fold(f64::MIN, f64::max);
    let ln_total = libm::log(ln_shares.iter().map(|share| libm::exp(share - largest)).sum());
    for share in ln_shares {
        *share = *share - largest - ln_total;
    }
}

/// Fills `shares` with a Dirichlet(`shapes`) variate, none of them below [`SMALLEST_SHARE`].
///
/// Shapes below 1e-305, such as 0, count as that.
///
/// # Panics
/// If the two slices differ in length.
pub fn dirichlet(stream: &mut Stream, shapes: &[f64], shares: &mut [f64]) {
    assert_eq!(shapes.len(), shares.len(), "one share for each shape");
    // With a shape of 1 among them, the gamma variates cannot all underflow.
    if shapes.iter().any(|&shape| shape >= 1.0) {
        dispatch!(level(), simd => normalised_gammas(simd, stream, shapes, shares));
    } else {
        ln_dirichlet(stream, shapes, shares);
        for share in shares {
            *share = libm::exp(*share).max(SMALLEST_SHARE);
        }
    }
}

/// Shapes handled between two looks at the rejections, so that their arithmetic overlaps.
const BATCH: usize = 4 * LANES;

/// Marsaglia and Tsang's method in every lane. Below a shape of 1 it draws Gamma(shape + 1) and
/// multiplies by U^(1/shape). The few lanes that a bound cannot accept are settled one by one.
#[inline(always)]
fn normalised_gammas<S: Simd>(simd: S, stream: &mut Stream, shapes: &[f64], shares: &mut [f64]) {
    let constant = |value| f64x8::splat(simd, value);
    let (mut bits, mut boosts, mut steps) = ([0; 3 * BATCH], [0.0; BATCH], [0.0; BATCH]);
    for (shapes, shares) in shapes.chunks(BATCH).zip(shares.chunks_mut(BATCH)) {
        let pairs = shapes.len().div_ceil(2 * LANES);
        fill(stream, &mut bits[..pairs * 6 * LANES]);
        // Each stage is a loop of its own: one long chain of logarithm, division and exponential stalls the core.
        let (mut doubtful, mut heights, mut bounded) = (0, [0.0; BATCH], [constant(1.0); BATCH / LANES]);
        let words = |part: usize, which: usize| &bits[(6 * (part / 2) + 2 + 2 * (part % 2) + which) * LANES..][..LANES];
        let (mut normal, mut boost) = (bounded, bounded);
        for pair in 0..pairs {
            [normal[2 * pair], normal[2 * pair + 1]] = normals(simd, &bits[6 * pair * LANES..][..2 * LANES]);
        }
        for part in 0..2 * pairs {
            let shape = load(simd, shapes, part * LANES, 1.0);
            bounded[part] = shape.simd_gt(SHAPES.0).select(shape, constant(SHAPES.0));
            boost[part] = ln(simd, uniforms(simd, words(part, 1))) / bounded[part];
        }
        for part in 0..2 * pairs {
            boost[part] = bounded[part].simd_lt(1.0).select(exp(simd, boost[part].max(-400.0)), constant(1.0));
        }
        for part in 0..2 * pairs {
            let (start, shape) = (part * LANES, bounded[part]);
            let centre = shape.simd_lt(1.0).select(shape + 1.0, shape) - 1.0 / 3.0;
            let step = normal[part] / (centre * 9.0).sqrt();
            let (root, square, height) = (step + 1.0, step * step, uniforms(simd, words(part, 0)));
            // The chance of acceptance is at least 1 − ¾ · centre · step⁴ / min(root, 1).
            let accepted = (centre * 0.75 * square * square).simd_lt((-height + 1.0) * root.min(1.0));
            doubtful |= (!accepted).to_bitmask() << start;
            boost[part].store_slice(&mut boosts[start..start + LANES]);
            step.store_slice(&mut steps[start..start + LANES]);
            height.store_slice(&mut heights[start..start + LANES]);
            store(centre * boost[part] * (root * root * root), shares, start);
        }
        doubtful &= (1 << shapes.len()) - 1;
        while doubtful != 0 {
            let at = doubtful.trailing_zeros() as usize;
            doubtful &= doubtful - 1;
            let shape = if shapes[at] >= 1.0 { shapes[at] } else { shapes[at].max(0.0) + 1.0 };
            if !accepts(shape - 1.0 / 3.0, steps[at], heights[at]) {
                shares[at] = large_shape(stream, shape) * boosts[at];
            }
        }
    }
    let mut total = constant(0.0);
    for start in (0..shares.len()).step_by(LANES) {
        total += load(simd, shares, start, 0.0);
    }
    let scale = 1.0 / total.reduce_sum();
    for share in shares {
        *share = (*share * scale).max(SMALLEST_SHARE);
    }
}
