//! What a report shows besides a [`Report`](crate::Report).

use std::ops::Range;

use crate::{Card, Process, Profiles, Skipped};

/// What [`render_with`](crate::render_with) adds to a report. Start from the default; a part that
/// is left empty is left out.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Annotations {
    /// A proposed cause for each of [`Report::components`](crate::Report::components): words that
    /// can follow "attributed to", or `unknown`, or `possible artefact`. Equal causes are summed.
    pub causes: Vec<String>,
    /// The catalogue's spectra, laid out as [`Report::weights`](crate::Report::weights). A called
    /// signature whose weights differ is drawn with both.
    pub catalogue: Vec<Vec<f64>>,
    /// The blocks that the components and the features fall into. A sample's shares sum to 1 in each.
    pub blocks: Vec<Block>,
    /// Sets of components, from different blocks, whose calls inform each other.
    pub processes: Vec<Vec<usize>>,
    /// The verdict on a fit with learned layers, which takes the place of the one on convergence.
    pub settled: Option<Settled>,
    /// The learned components, from the bottom layer up.
    pub cards: Vec<Card>,
    /// The types of a table of patients.
    pub profiles: Option<Profiles>,
    /// Columns by which the samples can be grouped and sorted, each with a cell for each sample. An empty one is missing.
    pub metadata: Vec<(String, Vec<String>)>,
    /// Each component's mean share of a sample, as the run's tables give it. Without these, it is found from the samples.
    pub cohort_shares: Vec<f64>,
    /// The processes, with a verdict for each sample.
    pub verdicts: Vec<Process>,
    /// Each of the samples' flags, and a sentence or two on what it means.
    pub flag_meanings: Vec<(String, String)>,
    /// Components that are a known signature under another name, each with the known one, whose colour it takes.
    pub known_as: Vec<(String, String)>,
    /// The variants that were not counted.
    pub skipped: Vec<Skipped>,
}

/// A verdict in two parts, in whole sentences.
#[derive(Clone, Debug)]
pub struct Settled {
    /// Whether the chains agree on their predictions, and more sweeps would not change them.
    pub is_settled: bool,
    /// Why, or else why not and what to do.
    pub reason: String,
    /// Which components every chain finds.
    pub components: Vec<String>,
    /// What the strict rule has to add.
    pub caveat: String,
}

/// One table of counts among several, such as a class of mutations.
#[derive(Clone, Debug)]
pub struct Block {
    /// Its name.
    pub name: String,
    /// Its places in [`Report::components`](crate::Report::components).
    pub components: Range<usize>,
    /// Its places in [`Report::features`](crate::Report::features).
    pub features: Range<usize>,
}
