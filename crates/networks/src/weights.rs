//! The table of learned weights, with components matched across chains.

use std::ops::Range;

use mbn_inference::{Column, Error, Observer, Result, Store};

use crate::layers::Learned;
use crate::{Layers, names};

pub(crate) const WEIGHTS: &str = "weights";

impl Layers<'_> {
    /// The draws of one chain's own `components` of a learned layer: for each, by common unit below.
    pub(crate) fn weight_draws(&self, part: &Learned, chain: usize, components: &[usize]) -> Result<Vec<f32>> {
        let (table, draws) = (self.posterior.table(&part.table)?, self.posterior.draws());
        let mut common = vec![0; table.rows];
        (0..table.rows).for_each(|unit| common[self.own_unit(part.layer, chain, unit)] = unit);
        let mut values = vec![0.0; components.len() * table.rows * draws];
        self.posterior.read_chain(table, chain, components, |place, row, first, part| {
            values[(place * table.rows + common[row]) * draws + first..][..part.len()].copy_from_slice(part);
        })?;
        Ok(values)
    }

    /// The same for common `components` of all chains, chain after chain within each weight.
    fn aligned_weight_draws(&self, part: &Learned, components: Range<usize>) -> Result<Vec<f32>> {
        let of = |chain: usize| self.weight_draws(part, chain, &self.order(part, chain)[components.clone()]);
        let by_chain = (0..self.posterior.chains()).map(of).collect::<Result<Vec<_>>>()?;
        let draws = self.posterior.draws();
        let of_weight = |start: usize| by_chain.iter().flat_map(move |values| &values[start..][..draws]);
        Ok((0..by_chain[0].len()).step_by(draws).flat_map(of_weight).copied().collect())
    }

    fn component_names(&self, part: &Learned) -> Vec<String> {
        names::components(&self.blocks[part.block], part.layer, part.places.len())
    }

    /// Each unit below, after the name of its block. Shared units have none.
    fn labelled_units(&self, part: &Learned) -> Vec<(&str, String)> {
        let of = |block: usize, name| self.units_below(part.layer, block).1.into_iter().map(move |unit| (name, unit));
        if part.layer > 1 {
            return of(0, "").collect();
        }
        self.blocks_below(part).flat_map(|block| of(block, &self.blocks[block].name)).collect()
    }

    pub(crate) fn write_weights(&self, store: &dyn Store, observer: &dyn Observer) -> Result<()> {
        if self.learned().is_empty() {
            return Ok(());
        }
        let mut table = store.create_table(WEIGHTS)?;
        for part in &self.learned() {
            let (units, names) = (self.labelled_units(part), self.component_names(part));
            for components in self.posterior.column_groups(names.len(), 2 * units.len()) {
                if observer.interrupted() {
                    return Err(Error::Interrupted);
                }
                let draws = self.aligned_weight_draws(part, components.clone())?;
                let marginals = self.posterior.marginals(self.posterior.chains(), &draws);
                let cells =
                    || names[components.clone()].iter().flat_map(|name| units.iter().map(move |unit| (name, unit)));
                let mut columns = vec![
                    ("layer", Column::whole(marginals.iter().map(|_| part.layer as u64 + 1))),
                    ("component", Column::text(cells().map(|cell| cell.0))),
                    ("feature", Column::text(cells().map(|cell| &cell.1.1))),
                    ("mean", Column::single(marginals.iter().map(|one| one.mean))),
                    ("q025", Column::single(marginals.iter().map(|one| one.q025))),
                    ("q975", Column::single(marginals.iter().map(|one| one.q975))),
                ];
                if self.blocks.len() > 1 {
                    columns.insert(2, ("block", Column::text(cells().map(|cell| cell.1.0))));
                }
                table.write(columns)?;
            }
        }
        table.commit()?;
        self.write_alignment(store)
    }

    /// Says which column of each chain's draws became which component of the tables.
    fn write_alignment(&self, store: &dyn Store) -> Result<()> {
        let mut rows = Vec::new();
        for part in &self.learned() {
            let names = self.component_names(part);
            for chain in 0..self.posterior.chains() {
                let labels = names.iter().zip(self.order(part, chain));
                rows.extend(labels.map(|(common, own)| (chain as u64 + 1, common.clone(), names[own].clone())));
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
