//! `weights.tsv`: the learned weights, with components matched across chains.

use std::ops::Range;

use super::Posterior;
use crate::store::{Column, TableWriter, write_table};
use crate::{Observer, Result, names};

impl Posterior<'_> {
    /// The draws of one chain's own `components` of a learned layer: for each, by common unit below.
    pub fn weight_draws(&self, layer: usize, chain: usize, components: &[usize]) -> Result<Vec<f32>> {
        let Some(files) = &self.chains[chain].weights[layer] else { return Ok(Vec::new()) };
        let mut common = vec![0; files.rows];
        (0..files.rows).for_each(|unit| common[self.own_unit(layer, chain, unit)] = unit);
        let mut values = vec![0.0; components.len() * files.rows * self.draws];
        for block in files.blocks() {
            files.read(&self.run.folder.draws(chain), self.draws, &block, components, |place, row, first, part| {
                values[(place * files.rows + common[block.start + row]) * self.draws + first..][..part.len()]
                    .copy_from_slice(part);
            })?;
        }
        Ok(values)
    }

    /// The same for common `components` of all chains, chain after chain within each weight.
    fn aligned_weight_draws(&self, layer: usize, components: Range<usize>) -> Result<Vec<f32>> {
        let by_chain = (0..self.chains.len())
            .map(|chain| self.weight_draws(layer, chain, &self.orders[layer][chain][components.clone()]));
        let by_chain = by_chain.collect::<Result<Vec<_>>>()?;
        let starts = (0..by_chain[0].len()).step_by(self.draws);
        Ok(starts
            .flat_map(|start| by_chain.iter().flat_map(move |values| &values[start..][..self.draws]))
            .copied()
            .collect())
    }

    pub fn units_below(&self, layer: usize) -> Vec<String> {
        names::units_below(&self.run.data, layer, self.widths[layer.saturating_sub(1)])
    }

    pub fn write_weights(&self, observer: &dyn Observer) -> Result<()> {
        if self.learned_layers().next().is_none() {
            return Ok(());
        }
        let mut table = TableWriter::create(self.run.folder(), "weights")?;
        for layer in self.learned_layers() {
            let units = self.units_below(layer);
            for components in self.column_groups(self.widths[layer], 2 * units.len()) {
                self.run.stop_if_interrupted(observer)?;
                let briefs = self.briefs(&self.aligned_weight_draws(layer, components.clone())?);
                table.write(vec![
                    ("layer", Column::whole(briefs.iter().map(|_| layer as u64 + 1))),
                    (
                        "component",
                        Column::text(
                            components.clone().flat_map(|component| {
                                std::iter::repeat_n(names::learned(layer, component), units.len())
                            }),
                        ),
                    ),
                    ("feature", Column::text(components.flat_map(|_| &units))),
                    ("mean", Column::single(briefs.iter().map(|one| one.mean))),
                    ("q025", Column::single(briefs.iter().map(|one| one.q025))),
                    ("q975", Column::single(briefs.iter().map(|one| one.q975))),
                ])?;
            }
        }
        table.commit()?;
        self.write_alignment()
    }

    /// Says which column of each chain's draws became which component of the tables.
    fn write_alignment(&self) -> Result<()> {
        let mut rows = Vec::new();
        for layer in self.learned_layers() {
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
        write_table(&self.run.folder().join("draws"), "alignment", columns)
    }
}
