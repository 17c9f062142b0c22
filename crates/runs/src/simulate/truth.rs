//! The tables of the truth behind a synthetic cohort.

use mbn_core_distributions::{Stream, multinomial};
use mbn_data::Block;
use mbn_inference::{Column, Result, Store};
use mbn_models::{Counts, Model, State};
use mbn_networks::{label_free, names};

/// The counts that each first-layer component made, drawn given the cells that they fell in.
pub(super) fn counts_by_component(state: &State, counts: &Counts, sample: usize, stream: &mut Stream) -> Vec<u64> {
    let (first, (features, cells)) = (&state.layers[0], counts.row(sample));
    let (mut sums, mut parts) = (vec![0; first.components()], vec![0; first.components()]);
    for (&feature, &count) in features.iter().zip(cells) {
        let weights = first
            .weights
            .rows()
            .zip(first.hidden.row(sample))
            .map(|(weights, share)| weights[feature as usize] * share);
        multinomial(stream, count, &Vec::from_iter(weights), &mut parts);
        sums.iter_mut().zip(&parts).for_each(|(sum, &part)| *sum += u64::from(part));
    }
    sums
}

/// `made` has, for each block, each sample's [`counts_by_component`] in turn.
pub(super) fn write(
    store: &dyn Store,
    (model, states): (&Model, &[State]),
    (samples, blocks): (&[String], &[Block]),
    made: &[Vec<u64>],
) -> Result<()> {
    let components =
        |block: usize, layer: usize| names::components(&blocks[block], layer, states[block].layers[layer].components());
    let first = Vec::from_iter((0..blocks.len()).map(|block| components(block, 0)));
    let own = Vec::from_iter((0..blocks.len()).flat_map(|block| (0..first[block].len()).map(move |at| (block, at))));
    let cells = || (0..samples.len()).flat_map(|sample| own.iter().map(move |&(block, at)| (sample, block, at)));
    let mut exposures = vec![
        ("sample", Column::text(cells().map(|(sample, ..)| &samples[sample]))),
        ("component", Column::text(cells().map(|(_, block, at)| &first[block][at]))),
        ("fraction", Column::single(cells().map(|(sample, block, at)| states[block].layers[0].hidden.row(sample)[at]))),
        ("count", Column::whole(cells().map(|(sample, block, at)| made[block][sample * first[block].len() + at]))),
    ];
    if blocks.len() > 1 {
        exposures.insert(1, ("block", Column::text(cells().map(|(_, block, _)| &blocks[block].name))));
    }
    store.write_table("true_exposures", exposures)?;
    let (mut rows, top) = (Vec::new(), states[0].layers.len() - 1);
    // Above the second layer the weights are shared.
    for (index, block) in
        (0..=top).flat_map(|index| (0..if index < 2 { blocks.len() } else { 1 }).map(move |block| (index, block)))
    {
        let (layer, owner) = (&states[block].layers[index], if index < 2 { &*blocks[block].name } else { "" });
        let units = names::units_below(&blocks[block], index, layer.weights.width());
        for (name, weights) in components(block, index).into_iter().zip(layer.weights.rows()).filter(|_| layer.learned)
        {
            let row = |(unit, &weight): (&String, &f64)| (index as u64 + 1, name.clone(), unit.clone(), weight, owner);
            rows.extend(units.iter().zip(weights).map(row));
        }
    }
    let mut weights = vec![
        ("layer", Column::whole(rows.iter().map(|row| row.0))),
        ("component", Column::text(rows.iter().map(|row| &row.1))),
        ("feature", Column::text(rows.iter().map(|row| &row.2))),
        ("weight", Column::single(rows.iter().map(|row| row.3))),
    ];
    if blocks.len() > 1 {
        weights.insert(2, ("block", Column::text(rows.iter().map(|row| row.4))));
    }
    store.write_table("true_weights", weights)?;
    let mut values = label_free(model, blocks, &Vec::from_iter(states));
    values.extend(components(0, top).iter().map(|name| format!("r[{name}]")).zip(states[0].r()));
    store.write_table(
        "true_parameters",
        vec![
            ("name", Column::text(values.iter().map(|one| &one.0))),
            ("value", Column::double(values.iter().map(|one| one.1))),
        ],
    )
}
