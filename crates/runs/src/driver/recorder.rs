//! Turning a chain's states into kept draws.

use std::path::Path;

use mbn_models::{Chain, Key, Matrix, Model, Sampler, State};
use ndarray::Axis;
use serde::{Deserialize, Serialize};

use super::Engine;
use super::relabel::follow;
use crate::store::{DrawBuffer, DrawFiles};
use crate::{Result, Run, names};

/// What a merge needs to know of one chain's kept draws.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Recorded {
    /// Σ over draws of the probability of each non-zero test cell.
    pub predictions: Vec<f64>,
    /// Σ over draws of each layer's weights; none where they are fixed.
    pub weight_sums: Vec<Option<Matrix>>,
    /// Parameters that no label affects come first. Then come r, and each learned layer's loadings.
    pub label_free: usize,
    pub parameters: DrawFiles,
    pub exposures: DrawFiles,
    pub weights: Vec<Option<DrawFiles>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Recorder {
    pub recorded: Recorded,
    parameters: DrawBuffer<f64>,
    exposures: DrawBuffer<f32>,
    weights: Vec<Option<DrawBuffer<f32>>>,
}

/// The parameters that no label affects, after the log-likelihood.
pub(crate) fn label_free(model: &Model, state: &State) -> Vec<(String, f64)> {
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

impl Recorder {
    pub fn new(run: &Run, engine: &mut Engine) -> Result<Self> {
        let (data, mut names) = (&run.data, vec!["log_likelihood".to_owned()]);
        let state = match engine {
            Engine::Network(network) => network.chain()?.state(),
            Engine::Hurdle(cohort, fractions) => {
                names.extend(cohort.globals().into_iter().map(|global| global.0.into()));
                let (label_free, signatures) = (names.len(), names::components(data, 0, fractions.width()));
                names.extend(signatures.iter().map(|name| format!("prevalence[{name}]")));
                return Ok(Self::with_tables(run, names, label_free, signatures, vec![None]));
            }
        };
        let components = |layer: usize| names::components(data, layer, state.layers[layer].components());
        names.extend(label_free(&run.config.to_model(), state).into_iter().map(|parameter| parameter.0));
        let (label_free, mut weights) = (names.len(), Vec::new());
        names.extend(components(state.layers.len() - 1).iter().map(|name| format!("r[{name}]")));
        for (index, layer) in state.layers.iter().enumerate() {
            names.extend(components(index).iter().filter(|_| layer.learned).map(|name| format!("loading[{name}]")));
            let (name, units) = (format!("weights{}", index + 1), layer.weights.width());
            weights.push(layer.learned.then(|| DrawFiles::new(&name, Some("feature"), units, components(index))));
        }
        Ok(Self::with_tables(run, names, label_free, components(0), weights))
    }

    fn with_tables(
        run: &Run,
        names: Vec<String>,
        label_free: usize,
        components: Vec<String>,
        weights: Vec<Option<DrawFiles>>,
    ) -> Self {
        let data = &run.data;
        let weight_sums = weights
            .iter()
            .map(|files| files.as_ref().map(|files| Matrix::filled(files.columns.len(), files.rows, 0.0)))
            .collect();
        let parameters = DrawFiles::new("parameters", None, 1, names);
        let exposures = DrawFiles::new("exposures", Some("sample"), data.samples.len(), components);
        let predictions = vec![0.0; data.test.as_ref().map_or(0, |test| test.cells())];
        Self {
            parameters: DrawBuffer::new(parameters.clone()),
            exposures: DrawBuffer::new(exposures.clone()),
            weights: weights.iter().map(|files| files.clone().map(DrawBuffer::new)).collect(),
            recorded: Recorded { predictions, weight_sums, label_free, parameters, exposures, weights },
        }
    }

    pub fn record(&mut self, run: &Run, engine: &mut Engine, key: Key, folder: &Path) -> Result<()> {
        if let Some(test) = &run.data.test {
            engine.add_predictions(test, &mut self.recorded.predictions)?;
        }
        match engine {
            Engine::Network(network) => self.record_network(run, network.chain()?, folder),
            Engine::Hurdle(cohort, _) => {
                let globals =
                    [cohort.log_likelihood()].into_iter().chain(cohort.globals().into_iter().map(|global| global.1));
                self.parameters.push(folder, globals.chain(cohort.prevalence()))?;
                self.exposures.push(folder, engine.exposures(key)?.values().iter().map(|&share| share as f32))
            }
        }
    }

    fn record_network(&mut self, run: &Run, chain: &mut Chain, folder: &Path) -> Result<()> {
        let mut parameters = vec![chain.log_likelihood()];
        let state = chain.state();
        parameters.extend(label_free(&run.config.to_model(), state).into_iter().map(|parameter| parameter.1));
        let (mut order, mut loadings): (Vec<usize>, Vec<f64>) = ((0..run.data.features.len()).collect(), Vec::new());
        for (index, layer) in state.layers.iter().enumerate() {
            let below = std::mem::replace(&mut order, (0..layer.components()).collect());
            if let (Some(sums), Some(buffer)) = (&mut self.recorded.weight_sums[index], &mut self.weights[index]) {
                let mut weights = Matrix::filled(layer.components(), below.len(), 0.0);
                for (row, source) in weights.rows_mut().zip(layer.weights.rows()) {
                    row.iter_mut().zip(&below).for_each(|(weight, &unit)| *weight = source[unit]);
                }
                // Splits and merges can hand a pattern to another label in the middle of a chain.
                if run.config.sampler == Sampler::Fast {
                    order = follow(sums, &weights);
                }
                for (sums, &component) in sums.rows_mut().zip(&order) {
                    sums.iter_mut().zip(weights.row(component)).for_each(|(sum, weight)| *sum += weight);
                }
                let weights = &weights;
                buffer.push(
                    folder,
                    (0..below.len())
                        .flat_map(|unit| order.iter().map(move |&component| weights.row(component)[unit] as f32)),
                )?;
                let totals = layer.hidden.view().sum_axis(Axis(0));
                loadings.extend(order.iter().map(|&component| totals[component] / layer.hidden.height() as f64));
            }
            if index == 0 {
                self.exposures.push(
                    folder,
                    layer.hidden.rows().flat_map(|shares| order.iter().map(|&component| shares[component] as f32)),
                )?;
            }
        }
        let r = state.r();
        parameters.extend(order.iter().map(|&component| r[component]).chain(loadings));
        self.parameters.push(folder, parameters)
    }

    /// Writes the draws that do not fill a file.
    pub fn write_rest(&self, folder: &Path) -> Result<()> {
        self.parameters.write(folder)?;
        self.weights.iter().flatten().chain([&self.exposures]).try_for_each(|buffer| buffer.write(folder))
    }
}
