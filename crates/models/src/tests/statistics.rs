//! Bounded functions of a draw.

pub(crate) use mbn_testing::Z_LIMIT;
use mbn_testing::{dot, squash};

use crate::{Counts, State};

/// Functions that do not depend on how learned components are labelled.
pub(super) fn label_free(state: &State, counts: &Counts) -> Vec<f64> {
    let mean = |value: &dyn Fn(usize) -> f64| (0..counts.samples()).map(value).sum::<f64>() / counts.samples() as f64;
    let mut values = vec![dot(&state.top, &state.top), state.activation(0, 0)[0]];
    values.push(mean(&|sample| {
        let ((features, cells), activation) = (counts.row(sample), state.activation(0, sample));
        let total = f64::from(counts.totals()[sample]);
        let misfit = features
            .iter()
            .zip(cells)
            .map(|(&at, &count)| f64::from(count) * (f64::from(count) / (total * activation[at as usize])).ln());
        squash(misfit.sum::<f64>() + 0.1)
    }));
    values.extend(state.noise.map(|noise| squash(noise / 30.0)));
    for (index, layer) in state.layers.iter().enumerate() {
        values.push(squash(state.concentration(index, 0)));
        values.push(mean(&|sample| dot(layer.hidden.row(sample), layer.hidden.row(sample))));
        values.push(mean(&|sample| dot(layer.hidden.row(sample), &state.activation(index + 1, sample))));
        values.extend(layer.totals.first().map(|&total| squash(total)));
        values.extend(layer.rates.first().map(|&rate| squash(rate)));
        if layer.learned {
            values.push(dot(layer.weights.values(), layer.weights.values()));
            values.push(
                layer.weights.rows().map(|weights| dot(weights, &layer.eta)).sum::<f64>()
                    / layer.eta.iter().sum::<f64>(),
            );
            values.push(squash(layer.eta.iter().sum()));
        } else {
            values.extend([layer.hidden.row(0)[0], squash(layer.hidden.row(0)[1] * 100.0)]);
        }
    }
    values
}

/// [`label_free`], and single entries, down to the depths of the prior's spike.
pub(super) fn all(state: &State, counts: &Counts) -> Vec<f64> {
    let mut values = label_free(state, counts);
    values.push(state.top[0]);
    for layer in &state.layers {
        values.extend([layer.hidden.row(1)[0], layer.hidden.row(0)[1].powf(0.02), layer.weights.row(0)[0]]);
    }
    values
}

/// The largest |z| for a change in the statistics, over so many replicates and a pilot.
pub(crate) fn largest_z(replicates: u64, before_and_after: impl FnMut(u64) -> [Vec<f64>; 2]) -> f64 {
    mbn_testing::largest_z_of_changes((replicates..replicates + 200).chain(0..replicates).map(before_and_after), 0.0)
}
