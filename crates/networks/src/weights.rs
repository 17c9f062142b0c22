//! The table of learned weights, with components matched across chains.

use std::ops::Range;

use mbn_inference::{Column, Error, Observer, Result, Store};

use crate::{Layers, names};

pub(crate) const WEIGHTS: &str = "weights";

impl Layers<'_> {
    /// The draws of one chain's own `components` of a learned layer: for each, by common unit below.
    pub(crate) fn weight_draws(&self, layer: usize, chain: usize, components: &[usize]) -> Result<Vec<f32>> {
        let (table, draws) = (self.posterior.table(&names::weights(layer))?, self.posterior.draws());
        let mut common = vec![0; table.rows];
        (0..table.rows).for_each(|unit| common[self.own_unit(layer, chain, unit)] = unit);
        let mut values = vec![0.0; components.len() * table.rows * draws];
        self.posterior.read_chain(table, chain, components, |place, row, first, part| {
            values[(place * table.rows + common[row]) * draws + first..][..part.len()].copy_from_slice(part);
        })?;
        Ok(values)
    }

    /// The same for common `components` of all chains, chain after chain within each weight.
    fn aligned_weight_draws(&self, layer: usize, components: Range<usize>) -> Result<Vec<f32>> {
        let of = |(chain, order): (usize, &Vec<usize>)| self.weight_draws(layer, chain, &order[components.clone()]);
        let by_chain = self.orders[layer].iter().enumerate().map(of).collect::<Result<Vec<_>>>()?;
        let draws = self.posterior.draws();
        let of_weight = |start: usize| by_chain.iter().flat_map(move |values| &values[start..][..draws]);
        Ok((0..by_chain[0].len()).step_by(draws).flat_map(of_weight).copied().collect())
    }

    pub(crate) fn write_weights(&self, store: &dyn Store, observer: &dyn Observer) -> Result<()> {
        if self.learned().next().is_none() {
            return Ok(());
        }
        let mut table = store.create_table(WEIGHTS)?;
        for layer in self.learned() {
            let units = self.units_below(layer);
            for components in self.posterior.column_groups(self.widths[layer], 2 * units.len()) {
                if observer.interrupted() {
                    return Err(Error::Interrupted);
                }
                let draws = self.aligned_weight_draws(layer, components.clone())?;
                let marginals = self.posterior.marginals(self.posterior.chains(), &draws);
                let name = |component| std::iter::repeat_n(names::learned(layer, component), units.len());
                table.write(vec![
                    ("layer", Column::whole(marginals.iter().map(|_| layer as u64 + 1))),
                    ("component", Column::text(components.clone().flat_map(name))),
                    ("feature", Column::text(components.flat_map(|_| &units))),
                    ("mean", Column::single(marginals.iter().map(|one| one.mean))),
                    ("q025", Column::single(marginals.iter().map(|one| one.q025))),
                    ("q975", Column::single(marginals.iter().map(|one| one.q975))),
                ])?;
            }
        }
        table.commit()?;
        self.write_alignment(store)
    }

    /// Says which column of each chain's draws became which component of the tables.
    fn write_alignment(&self, store: &dyn Store) -> Result<()> {
        let mut rows = Vec::new();
        for layer in self.learned() {
            for (chain, order) in (1..).zip(&self.orders[layer]) {
                rows.extend(
                    order
                        .iter()
                        .enumerate()
                        .map(|(common, &own)| (chain, names::learned(layer, common), names::learned(layer, own))),
                );
            }
        }
        let columns = vec![
            ("chain", Column::whole(rows.iter().map(|row| row.0))),
            ("component", Column::text(rows.iter().map(|row| &row.1))),
            ("label_in_chain", Column::text(rows.iter().map(|row| &row.2))),
        ];
        store.write_table("draws/alignment", columns)
    }
}
