//! Groups of tumours, shown as meta-signatures.

use mbn_data::Signatures;
use mbn_report::{Interval, Layer, LearnedComponent};
use ndarray::{Axis, aview1};

pub(crate) const OF_PRIOR: &str = "Meta-signatures of the prior";
pub(crate) const OF_CHAINS: &str = "Meta-signatures: the last groups of each chain";

/// The groups, each with its part of the population and its expected shares, if there are several.
pub(crate) fn as_layer(
    groups: Vec<(f64, Vec<f64>)>,
    title: &str,
    catalogue: &Signatures,
    features: &[String],
) -> Option<Layer> {
    let mut groups = Some(groups).filter(|groups| groups.len() > 1)?;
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
        features: features.into(),
        components: (1..).zip(groups).map(component).collect(),
    })
}
