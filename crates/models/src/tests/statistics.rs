//! Bounded functions of a draw, and a z-test on them and all their products.

use crate::{Counts, State};

/// A correct sampler passes this with a chance of 6e-7 for each of a few hundred statistics.
pub(crate) const Z_LIMIT: f64 = 5.0;

fn squash(positive: f64) -> f64 {
    (positive.ln() / 4.0).tanh()
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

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

/// The largest |z| for a change of mean, from before to after, in a statistic or a product of two.
pub(crate) fn largest_z(replicates: u64, mut before_and_after: impl FnMut(u64) -> [Vec<f64>; 2]) -> f64 {
    // A pilot centres the statistics, which makes their products far more sensitive.
    let pilot: Vec<Vec<f64>> = (0..200).map(|extra| before_and_after(replicates + extra)[0].clone()).collect();
    let centres: Vec<f64> =
        (0..pilot[0].len()).map(|at| pilot.iter().map(|values| values[at]).sum::<f64>() / 200.0).collect();
    let size = centres.len() + 1;
    let mut moments = vec![(0.0, 0.0); size * size];
    for replicate in 0..replicates {
        let [before, after] = before_and_after(replicate).map(|values| {
            values.iter().zip(&centres).map(|(value, centre)| value - centre).chain([1.0]).collect::<Vec<f64>>()
        });
        for (first, row) in moments.chunks_mut(size).enumerate() {
            for (second, (sum, squares)) in row[..=first].iter_mut().enumerate() {
                let change = after[first] * after[second] - before[first] * before[second];
                (*sum, *squares) = (*sum + change, *squares + change * change);
            }
        }
    }
    assert!(moments.iter().all(|moment| moment.1.is_finite()), "a statistic is not finite");
    // The small term keeps the rounding of a statistic that never moves from counting as a change.
    moments.iter().map(|(sum, squares)| sum.abs() / (squares + 1e-12).sqrt()).fold(0.0, f64::max)
}
