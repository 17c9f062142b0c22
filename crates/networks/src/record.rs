//! What a network's kept draw holds.
//!
//! The parameters that no label affects come first. Then come r, and each learned layer's loadings.

use mbn_data::Block;
use mbn_inference::{Draw, DrawTable, Layout, Result};
use mbn_models::{Chain, Matrix, Model, Sampler, State};
use ndarray::Axis;

use crate::relabel::follow;
use crate::{Network, names};

/// The parameters that no label affects, after the log-likelihood.
pub fn label_free(model: &Model, state: &State) -> Vec<(String, f64)> {
    let mut values = Vec::new();
    for (index, layer) in state.layers.iter().enumerate() {
        if layer.rates.is_empty() {
            values.push((format!("c[{}]", index + 2), layer.concentration));
        } else {
            let mean_ln = layer.rates.iter().map(|&rate| libm::log(rate)).sum::<f64>() / layer.rates.len() as f64;
            values.push((format!("c_typical[{}]", index + 2), libm::exp(mean_ln)));
            values.extend((index + 1 == state.layers.len()).then(|| ("r_total".into(), layer.concentration)));
        }
        if layer.learned && model.learn_eta.is_some() {
            values.push((format!("eta_total[{}]", index + 1), layer.eta.iter().sum()));
        }
    }
    values.extend(state.noise.map(|noise| ("noise".into(), noise)));
    values
}

pub(crate) fn layout(model: &Model, block: &Block, state: &State) -> Layout {
    let components = |layer: usize| names::components(block, layer, state.layers[layer].components());
    let globals = label_free(model, state).into_iter().map(|parameter| parameter.0);
    let mut layout = Layout {
        label_free: ["log_likelihood".into()].into_iter().chain(globals).collect(),
        other_parameters: components(state.layers.len() - 1).iter().map(|name| format!("r[{name}]")).collect(),
        components: components(0),
        upper_widths: state.layers[1..].iter().map(|layer| layer.components()).collect(),
        ..Layout::default()
    };
    for (index, layer) in state.layers.iter().enumerate().filter(|layer| layer.1.learned) {
        layout.other_parameters.extend(components(index).iter().map(|name| format!("loading[{name}]")));
        let (name, units) = (names::weights(index), layer.weights.width());
        layout.tables.push(DrawTable::new(&name, Some("feature"), units, components(index)));
        layout.sums.push((name, layer.components(), units));
    }
    layout
}

pub(crate) fn record(network: &Network, chain: &mut Chain, draw: &mut Draw) -> Result<()> {
    let mut parameters = vec![chain.log_likelihood()];
    let state = chain.state();
    parameters.extend(label_free(&network.model, state).into_iter().map(|parameter| parameter.1));
    let (mut order, mut loadings) = (Vec::from_iter(0..state.layers[0].weights.width()), Vec::new());
    for (index, layer) in state.layers.iter().enumerate() {
        let below = std::mem::replace(&mut order, (0..layer.components()).collect());
        if layer.learned {
            let mut weights = Matrix::filled(layer.components(), below.len(), 0.0);
            for (row, source) in weights.rows_mut().zip(layer.weights.rows()) {
                row.iter_mut().zip(&below).for_each(|(weight, &unit)| *weight = source[unit]);
            }
            let (name, weights) = (names::weights(index), &weights);
            let sums = draw.sum(&name)?;
            // Splits and merges can hand a pattern to another label in the middle of a chain.
            if network.sampler == Sampler::Fast {
                order = follow(sums, weights);
            }
            for (sums, &component) in sums.rows_mut().zip(&order) {
                sums.iter_mut().zip(weights.row(component)).for_each(|(sum, weight)| *sum += weight);
            }
            let of_unit = |unit| order.iter().map(move |&component| weights.row(component)[unit]);
            draw.table(&name, (0..below.len()).flat_map(of_unit))?;
            let totals = layer.hidden.view().sum_axis(Axis(0));
            loadings.extend(order.iter().map(|&component| totals[component] / layer.hidden.height() as f64));
        }
        if index == 0 {
            draw.exposures(layer.hidden.rows().flat_map(|shares| order.iter().map(|&component| shares[component])))?;
        }
    }
    let r = state.r();
    draw.parameters(parameters.into_iter().chain(order.iter().map(|&component| r[component])).chain(loadings))
}
