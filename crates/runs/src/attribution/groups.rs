//! The hurdle model's groups of tumours, shown as meta-signatures.

use mbn_report::{Interval, Layer, LearnedComponent};
use ndarray::{Axis, aview1};

use super::{HeldPrior, PriorFile};
use crate::Run;

impl Run {
    /// The groups of the prior that was held, or else of the one that was learned, if it has several.
    pub(crate) fn groups_as_layer(&self) -> Option<Layer> {
        let (prior, title) = match &self.data.prior {
            Some(held) => (held.clone(), "Meta-signatures of the prior"),
            None => (PriorFile::find(self.folder()).ok()?.prior, "Meta-signatures: the last groups of each chain"),
        };
        let (HeldPrior::Hurdle(prior), Some(catalogue)) = (prior, &self.data.catalogue) else { return None };
        let mut groups = Some(prior.groups()).filter(|groups| groups.len() > 1)?;
        groups.sort_by(|a, b| b.0.total_cmp(&a.0));
        let component = |(number, (loading, shares)): (usize, (f64, Vec<f64>))| {
            let spectrum = mbn_consensus::project(aview1(&shares).insert_axis(Axis(0)), catalogue.weights.view());
            LearnedComponent {
                name: format!("G{number}"),
                loading,
                members: mbn_consensus::members(&shares),
                spectrum: spectrum.iter().copied().map(Interval::from).collect(),
                weights: shares.iter().copied().map(Interval::from).collect(),
                ..LearnedComponent::default()
            }
        };
        Some(Layer {
            title: title.into(),
            units: catalogue.names.clone(),
            features: self.data.features.clone(),
            components: (1..).zip(groups).map(component).collect(),
        })
    }
}
