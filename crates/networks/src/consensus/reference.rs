//! Matching consensus components to those of another run, or of a table of weights.

use std::collections::HashMap;

use mbn_consensus::match_one_to_one;
use ndarray::Array2;

use super::{ConsensusLayer, Spread};

/// Components to match a consensus to, each set with the number of the layer that it is for, or for any.
pub struct Reference(Vec<(Option<usize>, Weights)>);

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
        let units_are_learned = self.layer > 1 && self.units[0].ends_with(&crate::names::learned(self.layer - 2, 0));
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

impl Reference {
    /// The consensus of another fit.
    pub fn from_layers(layers: &[ConsensusLayer]) -> Self {
        let sets = |layer: &ConsensusLayer| {
            let number = Some(layer.layer);
            layer.comparable().into_iter().map(move |weights| (number, weights))
        };
        Self(layers.iter().flat_map(sets).collect())
    }

    /// A table of weights over these `labels`.
    pub fn from_table(table: &mbn_data::Signatures, labels: &[String]) -> Self {
        let values = table.weights.view().to_owned();
        Self(vec![(None, Weights { names: table.names.clone(), labels: labels.into(), values })])
    }

    /// Notes each component's match, and says whether any layer had the reference's labels.
    pub fn match_layers(&self, layers: &mut [ConsensusLayer]) -> bool {
        let mut matched_any = false;
        for layer in layers {
            let candidates = self.0.iter().filter(|reference| reference.0.is_none_or(|number| number == layer.layer));
            let pair = layer.comparable().into_iter().find_map(|ours| {
                let (theirs, names) = candidates
                    .clone()
                    .find_map(|(_, theirs)| Some((theirs.ordered_like(&ours.labels)?, &theirs.names)))?;
                Some((ours.values, theirs, names))
            });
            if let Some((ours, theirs, names)) = pair {
                for (component, found) in layer.components.iter_mut().zip(match_one_to_one(ours.view(), theirs.view()))
                {
                    component.matched = found.map(|(index, distance)| (names[index].clone(), distance));
                }
                matched_any = true;
            }
        }
        matched_any
    }
}
