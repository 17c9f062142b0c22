//! Bounded functions of a draw.

use mbn_models::{Counts, State};
pub(super) use mbn_testing::Z_LIMIT;
use mbn_testing::{dot, squash};

fn misfit(state: &State, counts: &Counts, sample: usize) -> f64 {
    let ((features, cells), activation) = (counts.row(sample), state.activation(0, sample));
    let total = f64::from(counts.totals()[sample]);
    let term =
        |(&at, &count): (&u32, &u32)| f64::from(count) * (f64::from(count) / total / activation[at as usize]).ln();
    squash(features.iter().zip(cells).map(term).sum::<f64>() + 0.1)
}

/// Something of every variable, down to the depths of the prior's spike.
pub(super) fn of(state: &State, counts: &Counts) -> Vec<f64> {
    let mean = |value: &dyn Fn(usize) -> f64| (0..counts.samples()).map(value).sum::<f64>() / counts.samples() as f64;
    let mut values = vec![state.top[0], dot(&state.top, &state.top), state.activation(0, 0)[0]];
    values.push(mean(&|sample| misfit(state, counts, sample)));
    values.extend(state.noise.map(|noise| squash(noise / 30.0)));
    for (index, layer) in state.layers.iter().enumerate() {
        let (hidden, weights) = (&layer.hidden, &layer.weights);
        values.extend([squash(state.concentration(index, 0)), hidden.row(1)[0], hidden.row(0)[1].powf(0.02)]);
        values.push(mean(&|sample| dot(hidden.row(sample), hidden.row(sample))));
        values.push(mean(&|sample| dot(hidden.row(sample), &state.activation(index + 1, sample))));
        values.extend(layer.totals.first().into_iter().chain(layer.rates.first()).map(|&scale| squash(scale)));
        if layer.learned {
            let scale: f64 = layer.eta.iter().sum();
            values.extend([weights.row(0)[0], dot(weights.values(), weights.values()), squash(scale)]);
            values.push(weights.rows().map(|weights| dot(weights, &layer.eta)).sum::<f64>() / scale);
        }
    }
    values
}
