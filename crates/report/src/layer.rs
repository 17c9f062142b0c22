//! Learned components.

use crate::Interval;

/// The learned components of one layer: meta-signatures, if the layer below is a catalogue.
#[derive(Clone, Debug, Default)]
pub struct Layer {
    /// A heading, such as "Meta-signatures".
    pub title: String,
    /// The names of the units of the layer below, on which the weights lie.
    pub units: Vec<String>,
    /// The names of the data's features, on which the spectra lie.
    pub features: Vec<String>,
    /// The components.
    pub components: Vec<LearnedComponent>,
}

/// One learned component.
#[derive(Clone, Debug, Default)]
pub struct LearnedComponent {
    /// Its name, such as "M1".
    pub name: String,
    /// The share of the data that it explains.
    pub loading: f64,
    /// Whether the chains agree on it, if that was judged.
    pub robust: Option<bool>,
    /// The lowest silhouette of its copies, if known.
    pub silhouette: Option<f64>,
    /// A few more words for its heading, such as the nearest published component.
    pub note: String,
    /// A weight for each of [`Layer::units`].
    pub weights: Vec<Interval>,
    /// The indices of the units to mark as members.
    pub members: Vec<usize>,
    /// Its projection on [`Layer::features`]. Leave it empty in the first layer.
    pub spectrum: Vec<Interval>,
}
