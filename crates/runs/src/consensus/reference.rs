//! Matching consensus components to those of another run, or of a table of weights.

use std::collections::HashMap;
use std::path::Path;

use mbn_consensus::{Options, match_one_to_one};
use mbn_formats::{ReadOptions, read_catalogue};
use ndarray::Array2;

use super::{ConsensusLayer, Spread};
use crate::error::bad_input;
use crate::{Observer, Result, Run};

/// Named components over labelled columns.
struct Weights {
    names: Vec<String>,
    labels: Vec<String>,
    values: Array2<f64>,
}

impl ConsensusLayer {
    /// The layer over its units, unless they are learned and so mean nothing in another run, and
    /// over the data's features.
    fn comparable(&self) -> Vec<Weights> {
        let over = |labels: &[String], values: fn(&super::ConsensusComponent) -> &[Spread]| Weights {
            names: self.components.iter().map(|component| component.name.clone()).collect(),
            labels: labels.to_vec(),
            values: Array2::from_shape_fn((self.components.len(), labels.len()), |(component, at)| {
                values(&self.components[component])[at].mean
            }),
        };
        let units_are_learned = self.layer > 1 && self.units[0] == crate::names::learned(self.layer - 2, 0);
        let over_units = (!units_are_learned).then(|| over(&self.units, |component| &component.weights));
        over_units.into_iter().chain([over(&self.features, |component| &component.projected)]).collect()
    }
}

impl Weights {
    /// The values with their columns in the order of `labels`, if those are the same set.
    fn ordered_like(&self, labels: &[String]) -> Option<Array2<f64>> {
        let places: HashMap<&String, usize> = self.labels.iter().zip(0..).collect();
        let order: Vec<usize> = labels.iter().map(|label| places.get(label).copied()).collect::<Option<_>>()?;
        (order.len() == places.len()).then(|| self.values.select(ndarray::Axis(1), &order))
    }
}

pub(super) fn match_layers(
    layers: &mut [ConsensusLayer],
    path: &Path,
    options: &Options,
    observer: &dyn Observer,
) -> Result<()> {
    // Each with the number of the layer that it is for, or for any.
    let mut references: Vec<(Option<usize>, Weights)> = Vec::new();
    if path.is_dir() {
        for layer in Run::open(path)?.consensus(options, observer)? {
            references.extend(layer.comparable().into_iter().map(|weights| (Some(layer.layer), weights)));
        }
    } else {
        let (table, _) = read_catalogue(path, &ReadOptions::default()).map_err(bad_input)?;
        let values = Array2::from_shape_fn((table.names().len(), table.features().len()), |(component, at)| {
            table.signature(component)[at]
        });
        references.push((None, Weights { names: table.names().to_vec(), labels: table.features().to_vec(), values }));
    }
    let mut matched_any = false;
    for layer in layers {
        let candidates = references.iter().filter(|reference| reference.0.is_none_or(|number| number == layer.layer));
        let pair = layer.comparable().into_iter().find_map(|ours| {
            candidates
                .clone()
                .find_map(|(_, theirs)| Some((ours.values.clone(), theirs.ordered_like(&ours.labels)?, &theirs.names)))
        });
        if let Some((ours, theirs, names)) = pair {
            for (component, found) in layer.components.iter_mut().zip(match_one_to_one(ours.view(), theirs.view())) {
                component.matched = found.map(|(index, distance)| (names[index].clone(), distance));
            }
            matched_any = true;
        }
    }
    if matched_any {
        Ok(())
    } else {
        Err(bad_input(format!(
            "{}: its weights lie over other labels than any layer's units or the run's features",
            path.display()
        )))
    }
}
