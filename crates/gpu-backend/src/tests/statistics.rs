//! Bounded functions of a draw, and a z-test on them and all their products.

use mbn_models::{Counts, State};

/// A correct sampler fails this with a chance of 6e-7 for each statistic.
pub(super) const Z_LIMIT: f64 = 5.0;

fn squash(positive: f64) -> f64 {
    (positive.ln() / 4.0).tanh()
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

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

/// The largest |z| for a change of mean, from before to after, in a statistic or a product of two.
pub(super) fn largest_z(pairs: &[[Vec<f64>; 2]]) -> f64 {
    // A pilot centres the statistics, which makes their products far more sensitive.
    let (pilot, pairs) = pairs.split_at(200);
    let centres: Vec<f64> =
        (0..pilot[0][0].len()).map(|at| pilot.iter().map(|pair| pair[0][at]).sum::<f64>() / 200.0).collect();
    let size = centres.len() + 1;
    let mut moments = vec![(0.0, 0.0); size * size];
    for pair in pairs {
        let [before, after] = pair.each_ref().map(|values| {
            values.iter().zip(&centres).map(|(value, centre)| value - centre).chain([1.0]).collect::<Vec<f64>>()
        });
        let (before, after) = (&before[..], &after[..]);
        for (first, row) in moments.chunks_mut(size).enumerate() {
            for second in 0..first + 1 {
                let change = after[first] * after[second] - before[first] * before[second];
                row[second] = (row[second].0 + change, row[second].1 + change * change);
            }
        }
    }
    assert!(moments.iter().all(|moment| moment.1.is_finite()), "a statistic is not finite");
    // Some statistics, such as a sum of shares, move only by the rounding of `f32`.
    let rounding = 1e-6 * pairs.len() as f64;
    moments.iter().map(|(sum, squares)| (sum.abs() - rounding) / (squares + 1e-12).sqrt()).fold(0.0, f64::max)
}
