//! The latent counts y, of which only the sums are kept.

use crate::Chain;
use crate::chain::Inputs;

impl Chain {
    /// Splits the counts that `layer` explains over its components.
    pub(crate) fn allocate(&mut self, layer: usize) {
        let (below, rest) = self.work.split_at_mut(layer);
        let below = below.last().map(|below| (below, &self.every_feature[..]));
        let inputs = Inputs { data: &self.data, noise_rows: &self.noise_rows, below };
        let (work, state, key) = (&mut rest[0], &self.state.layers[layer], self.keys.next());
        let (learned, features) = (state.learned && self.learns_globals, state.weights.width());
        self.workers.each(work.counts.par_rows_mut(), |scratch, sample, counts| {
            let (stream, shares, cells) =
                (&mut key.child(sample as u64).stream(), state.hidden.row(sample), inputs.at(sample));
            counts.fill(0);
            if learned {
                let feature_counts = &mut scratch.feature_counts[..];
                scratch.allocator.allocate(stream, &work.weights, shares, cells, move |feature, component, count| {
                    counts[component] += count;
                    feature_counts[component * features + feature] += u64::from(count);
                });
            } else {
                scratch.allocator.allocate(stream, &work.weights, shares, cells, move |_, component, count| {
                    counts[component] += count
                });
            }
        });
        if learned {
            work.feature_counts.values_mut().fill(0);
            for scratch in self.workers.all() {
                for (sum, part) in work.feature_counts.values_mut().iter_mut().zip(&mut scratch.feature_counts) {
                    *sum += std::mem::take(part);
                }
            }
        }
    }
}
