//! A layer as a Chinese restaurant franchise: every count seated at a table, every table served
//! a component. This is the state in which components can be split and merged.

use mbn_core_distributions::{Stream, binomial, categorical};

use super::split_merge::Dishes;
use crate::Chain;
use crate::chain::{Inputs, Priors};
use crate::kernels::Record;

/// Seating costs a step for each count, so it is left out above this many for each non-zero cell.
const MOST_COUNTS_PER_CELL: u64 = 32;
const MOST_COUNTS: u64 = 1 << 27;

pub(super) struct Table {
    pub sample: u32,
    /// The upper-layer component that ordered this table; 0 in the top layer.
    pub parent: u32,
    pub component: u32,
    /// Its customers' place in [`Restaurant::features`].
    pub seats: std::ops::Range<u32>,
}

#[derive(Default)]
pub(crate) struct Restaurant {
    pub(super) tables: Vec<Table>,
    /// The feature of each count, table by table.
    pub(super) features: Vec<u32>,
    by_component: Vec<Vec<u32>>,
    dishes: Dishes,
}

impl Chain {
    /// Does the work of allocating and drawing the weights of `layer`, with splits and merges in
    /// between. Returns false, having done nothing, where the move does not apply.
    pub(crate) fn split_and_merge(&mut self, layer: usize) -> bool {
        if !(self.state.layers.iter().skip(layer).take(2).all(|layer| layer.learned) && self.seat(layer)) {
            return false;
        }
        let (own, upper) = (&self.state.layers[layer], self.state.layers.get(layer + 1));
        let components = own.components();
        let top_prior = self.model.gamma0 / components as f64;
        let Restaurant { tables, features, dishes, .. } = &mut self.restaurant;
        dishes.reset(&own.eta, components, upper.map_or(1, |upper| upper.components()), |component| {
            upper.map_or(top_prior, |upper| upper.eta[component])
        });
        dishes.split_and_merge(&mut self.keys.next().stream(), tables, features);

        let (work, above) = self.work.split_at_mut(layer + 1);
        let work = &mut work[layer];
        work.counts.values_mut().fill(0);
        for table in tables.iter() {
            work.counts.row_mut(table.sample as usize)[table.component as usize] += table.seats.len() as u32;
        }
        for component in 0..components {
            let (features, parents) = dishes.counts(component);
            work.feature_counts
                .row_mut(component)
                .iter_mut()
                .zip(features)
                .for_each(|(sum, &count)| *sum = count.into());
            match above.first_mut() {
                Some(upper) => {
                    upper.feature_counts.rows_mut().zip(parents).for_each(|(row, &count)| row[component] = count.into())
                }
                None => self.state.top_tables[component] = parents[0].into(),
            }
        }
        // The move integrated out this layer's weights and whatever serves its tables.
        self.draw_weights(layer);
        if layer + 1 == self.work.len() {
            self.draw_top_from_sums();
        } else {
            self.draw_weights(layer + 1);
            self.refresh_activations(layer + 1);
        }
        true
    }

    /// Allocates and seats every count of `layer`, unless there are too many.
    fn seat(&mut self, layer: usize) -> bool {
        let below = layer.checked_sub(1).map(|below| (&self.work[below], &self.every_feature[..]));
        let inputs = Inputs { data: &self.data, noise_rows: &self.noise_rows, below };
        let every_count = (0..self.data.samples()).flat_map(|sample| inputs.at(sample).1);
        let (counts, cells) =
            every_count.fold((0, 0), |(sum, cells), &count| (sum + u64::from(count), cells + u64::from(count > 0)));
        if counts > (MOST_COUNTS_PER_CELL * cells).min(MOST_COUNTS) {
            return false;
        }
        let (work, own, stream) = (&self.work[layer], &self.state.layers[layer], &mut self.keys.next().stream());
        let (priors, scratch) = (Priors::of(&self.state, layer, &work.activations), &mut *self.workers.claim());
        let Restaurant { tables, features, by_component, .. } = &mut self.restaurant;
        tables.clear();
        features.clear();
        by_component.resize_with(by_component.len().max(own.components()), Vec::new);
        for sample in 0..self.data.samples() {
            scratch.allocator.allocate(
                stream,
                &work.weights,
                own.hidden.row(sample),
                inputs.at(sample),
                Record::Features(by_component),
            );
            let (concentration, activation) = priors.at(sample);
            for (component, customers) in
                by_component.iter_mut().enumerate().filter(|(_, customers)| !customers.is_empty())
            {
                let parents = self.state.layers.get(layer + 1).map_or(&[][..], |upper| {
                    let weights = self.work[layer + 1].weights.by_feature.row(component);
                    let parents = &mut scratch.vectors[0][..upper.components()];
                    parents
                        .iter_mut()
                        .zip(weights)
                        .zip(upper.hidden.row(sample))
                        .for_each(|((parent, weight), share)| *parent = weight * share);
                    parents
                });
                stream.shuffle(customers);
                let mut start = features.len() as u32;
                features.append(customers);
                while start < features.len() as u32 {
                    let end = start
                        + table_size(stream, features.len() as u32 - start, concentration * activation[component]);
                    tables.push(Table {
                        sample: sample as u32,
                        parent: categorical(stream, parents) as u32,
                        component: component as u32,
                        seats: start..end,
                    });
                    start = end;
                }
            }
        }
        true
    }
}

/// The size of the first customer's table: the others join it with a Beta(1, α) probability.
fn table_size(stream: &mut Stream, customers: u32, concentration: f64) -> u32 {
    if customers == 1 {
        return 1;
    }
    let chance = -libm::expm1(-stream.exponential() / concentration);
    1 + binomial(stream, customers - 1, chance)
}
