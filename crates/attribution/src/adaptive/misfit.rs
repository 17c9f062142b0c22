//! How far a cohort departs from its catalogue, measured once, before any sampling.
//!
//! If the catalogue were right, the cohort's pooled spectrum would be a mixture of its signatures, but
//! for scatter that averages out over the tumours. What the best mixture leaves beyond that is shared.

use fearless_simd::dispatch;
use mbn_core_distributions::vector::level;
use mbn_models::{Counts, Matrix};
use ndarray::Array1;
use serde::{Deserialize, Serialize};

use crate::Catalogue;
use crate::lanes::{add_scaled, dot};

/// The tumours that are fitted one by one, to learn how their counts scatter.
const TUMOURS_FOR_SCATTER: usize = 48;
/// A shared relative error with this variance is too small to be mistaken for a signature.
const HARMLESS: f64 = 3e-4;
/// So is one of this much of the variance of a single tumour's own scatter.
const HARMLESS_PART_OF_SCATTER: f64 = 0.06;
/// In about so few tumours, what they share cannot be told from scatter, and they are taken to be real.
const TOO_FEW_TUMOURS: f64 = 4.5;

/// The departure from the catalogue that a cohort's tumours share.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Misfit {
    /// The typical relative error of a channel that no mixture of the catalogue removes.
    pub error: f64,
    /// From 0, where that error is too small to matter or to see, to 1, as in cohorts of real genomes.
    pub level: f64,
}

impl Misfit {
    /// The misfit of `counts`, whose channels are the catalogue's.
    pub(super) fn measure(catalogue: &Catalogue, counts: &Counts) -> Self {
        let dense = |sample| {
            let explicable = catalogue.explicable(counts.row(sample));
            Array1::from_iter(explicable[..catalogue.channels()].iter().map(|&count| f64::from(count)))
        };
        let samples = Vec::from_iter((0..counts.samples()).filter(|&sample| dense(sample).sum() > 0.0));
        let unmeasured = 1.0 / (1.0 + libm::pow(samples.len() as f64 / TOO_FEW_TUMOURS, 6.0));
        if samples.len() < 2 {
            return Self { error: 0.0, level: 1.0 };
        }
        let some = samples.iter().step_by(samples.len().div_ceil(TUMOURS_FOR_SCATTER));
        let terms = some.map(|&sample| scatter_terms(catalogue, &dense(sample)));
        let [excess, weight] = terms.fold([0.0; 2], |sums, terms| [sums[0] + terms[0], sums[1] + terms[1]]);
        let scatter = (excess / weight).max(0.0);

        let (mut pooled, mut variances) = (Array1::zeros(catalogue.channels()), Array1::zeros(catalogue.channels()));
        for own in samples.iter().map(|&sample| dense(sample)) {
            // Beyond the size at which scatter outweighs counting, a larger tumour says no more.
            // The tallest channel counts as the second, or the weight would follow its scatter and bias its mean.
            let [first, second] =
                own.iter().fold([0f64; 2], |[first, second], &count| [first.max(count), second.max(first.min(count))]);
            let weight = 1.0 / (1.0 + (own.sum() - first + second) / own.len() as f64 * (scatter + 0.003));
            pooled.scaled_add(weight, &own);
            let variance =
                |count: f64| count + 0.5 / samples.len() as f64 + scatter / (1.0 + scatter) * count * (count - 1.0);
            variances.scaled_add(weight * weight, &own.mapv(variance));
        }
        let (shared, standard_error) = shared_variance(catalogue, &pooled, &variances);
        // The more signatures there are, the more of an error they have hidden, and the less is harmless.
        let room = (1.0 - catalogue.signatures() as f64 / catalogue.channels() as f64).max(0.2);
        let harmless = room * (HARMLESS + HARMLESS_PART_OF_SCATTER * scatter) + 0.3 * standard_error;
        let ratio = (shared - 2.0 * standard_error).max(0.0) / harmless;
        let level = (1.0 - libm::exp(-ratio * ratio)).max(unmeasured);
        // Rounding lets a level that is all but 0 skip the work of bending.
        Self { error: shared.max(0.0).sqrt(), level: libm::round(100.0 * level) / 100.0 }
    }
}

/// One tumour's part in the moment estimate of 1 / ρ, and that part's weight.
fn scatter_terms(catalogue: &Catalogue, counts: &Array1<f64>) -> [f64; 2] {
    let (means, freedom) = best_mixture(catalogue, counts, 150, |_, mean| (mean + 0.1) * (1.0 + mean / 100.0));
    counts.iter().zip(&means).fold([0.0, 1e-12], |[excess, weight], (count, mean)| {
        let trust = 1.0 / ((1.0 + mean / 100.0) * (1.0 + mean / 100.0));
        [excess + trust * ((count - mean) * (count - mean) / freedom - mean), weight + trust * mean * mean]
    })
}

/// The variance of the relative error that the best mixture leaves in `pooled`, with its standard error.
fn shared_variance(catalogue: &Catalogue, pooled: &Array1<f64>, variances: &Array1<f64>) -> (f64, f64) {
    let (means, freedom) =
        best_mixture(catalogue, pooled, 3000, |channel, mean| variances[channel] + HARMLESS * mean * mean);
    let [mut sum, mut weights, mut spread] = [0.0, 1e-300, 0.0];
    for ((count, mean), variance) in pooled.iter().zip(&means).zip(variances) {
        let (residual, noise) = (count / mean - 1.0, variance / (mean * mean));
        let weight = 1.0 / ((noise + HARMLESS) * (noise + HARMLESS));
        sum += weight * (residual * residual / freedom - noise);
        weights += weight;
        spread += weight * weight * noise * noise;
    }
    (sum / weights, (2.0 * spread / freedom).sqrt() / weights)
}

/// The means of the mixture nearest to `counts` by reweighted least squares, and the share of the degrees of
/// freedom that it leaves.
///
/// Coordinate descent always ends, whatever the catalogue; an active-set solver can cycle on duplicates.
fn best_mixture(
    catalogue: &Catalogue,
    counts: &Array1<f64>,
    passes: usize,
    variance: impl Fn(usize, f64) -> f64,
) -> (Array1<f64>, f64) {
    let (channels, signatures) = (counts.len(), catalogue.signatures());
    let (mut means, mut exposures) = (counts * 0.8 + 0.2 * counts.sum() / channels as f64, vec![0.0; signatures]);
    let [mut scales, mut padded] = [(); 2].map(|()| vec![0.0; catalogue.padded_channels()]);
    let mut columns = Matrix::filled(signatures, scales.len(), 0.0);
    for _ in 0..3 {
        catalogue.mix(&exposures, &mut padded);
        for channel in 0..channels {
            scales[channel] = 1.0 / variance(channel, means[channel]).sqrt();
            padded[channel] = (counts[channel] - padded[channel]) * scales[channel];
        }
        for (signature, column) in columns.rows_mut().enumerate() {
            let weights = catalogue.spectrum(signature).iter().zip(&scales);
            column.iter_mut().zip(weights).for_each(|(value, (weight, scale))| *value = weight * scale);
        }
        let residuals = &mut padded;
        dispatch!(level(), simd => {
            let mut squares = vec![0.0; signatures];
            for (square, column) in squares.iter_mut().zip(columns.rows()) {
                *square = dot(simd, column, column);
            }
            for _ in 0..passes {
                for ((exposure, column), square) in exposures.iter_mut().zip(columns.rows()).zip(&squares) {
                    let step = (dot(simd, residuals, column) / square).max(-*exposure);
                    if step != 0.0 {
                        add_scaled(simd, residuals, -step, column);
                        *exposure += step;
                    }
                }
            }
        });
        catalogue.mix(&exposures, &mut padded);
        means = Array1::from_iter(padded[..channels].iter().copied());
    }
    let used = exposures.iter().filter(|&&exposure| exposure > 0.0).count();
    (means, (1.0 - used as f64 / channels as f64).max(0.1))
}
