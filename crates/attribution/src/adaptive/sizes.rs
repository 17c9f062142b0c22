//! The prior of how large a signature is where it is present.

use libm::log;

use crate::population::Normal;

/// Where the catalogue fits, sizes are learned, from this median share and this logarithm of the deviation.
const PLAIN_SHARE: f64 = 0.13;
const PLAIN_LN_DEVIATION: f64 = 0.25;
/// How far the cohort may move each of those two. Under misfit it may not, as small false calls do fit better.
const FREEDOM: [f64; 2] = [0.6, 0.15];
/// Under misfit, the smallest share worth calling at a contrast of 1, and the largest to expect.
const CALLABLE: [f64; 2] = [0.06, 0.8];
const CALLABLE_BACKGROUND: [f64; 2] = [0.03, 1.6];
/// The deviation, as a part of the span between those.
const PART_OF_SPAN: f64 = 0.19;
const SMALLEST_DEVIATION: f64 = 0.3;

/// How a signature's size is judged.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standing {
    /// It is in every tumour, and may be small.
    Background,
    /// A flat one must be larger still, or it would pass for the tissue's own background.
    Ordinary,
    /// While a prior is searched for, a flat one that had to be large would lose its tumours to the factors.
    OnTrial,
}

/// About the coefficient of variation of a spectrum's weights: 0.6 for SBS3, and 5 for SBS2.
pub(super) fn contrast(spectrum: &[f64]) -> f64 {
    (spectrum.len() as f64 * spectrum.iter().map(|weight| weight * weight).sum::<f64>() - 0.95).sqrt()
}

/// The priors of the mean of a signature's ln share, and of the logarithm of its deviation, at a `level` of misfit.
///
/// Under misfit, shares span from the smallest that can be told from it to most of a tumour. The flatter a
/// spectrum is, the more like misfit it looks, and the larger it must be.
pub(super) fn prior(spectrum: &[f64], standing: Standing, level: f64) -> [Normal; 2] {
    let contrast = contrast(spectrum);
    let [smallest, largest] = if standing == Standing::Background { CALLABLE_BACKGROUND } else { CALLABLE };
    let smallest = smallest / contrast / if standing == Standing::Ordinary { contrast.min(1.0) } else { 1.0 };
    // A spectrum with no contrast at all must still be possible.
    let smallest = smallest.min(0.5 * largest);
    let deviation = (PART_OF_SPAN * log(largest / smallest)).max(SMALLEST_DEVIATION);
    let (plain, real) = ([log(PLAIN_SHARE), PLAIN_LN_DEVIATION], [0.5 * log(smallest * largest), log(deviation)]);
    let freedom = (1.0 - level) * (1.0 - level) + 0.01;
    [0, 1].map(|at| Normal {
        mean: plain[at] + level * (real[at] - plain[at]),
        variance: (FREEDOM[at] * freedom).powi(2),
    })
}
