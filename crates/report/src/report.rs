//! Everything that a report can show.

use crate::{Interval, Layer, Sample, Trace};

/// With more features than this, spectra are not drawn: [`Report::weights`] and
/// [`Sample::counts`] are then ignored, and may as well be empty.
pub const MOST_SPECTRUM_FEATURES: usize = 2000;

/// The content of a report. A part that is left empty is left out.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// Which command made the run.
    pub kind: Kind,
    /// The heading, such as the name of the input file.
    pub title: String,
    /// Whether the figures can be trusted.
    pub convergence: Convergence,
    /// Labels and values that describe the run.
    pub facts: Vec<(String, String)>,
    /// Sentences that the reader should not miss.
    pub notices: Vec<String>,
    /// The held-out perplexity.
    pub perplexity: Option<Interval>,
    /// The global quantities.
    pub parameters: Vec<Parameter>,
    /// The traces of a few of them.
    pub traces: Vec<Trace>,
    /// The names of the features. SBS96, DBS78 and ID83 labels are recognised in any order.
    pub features: Vec<String>,
    /// The names of the first layer's components.
    pub components: Vec<String>,
    /// The first layer's weights, component by feature, from which fitted spectra are computed.
    pub weights: Vec<Vec<f64>>,
    /// The samples. Above some 20,000, pass a subset.
    pub samples: Vec<Sample>,
    /// How many more samples the run has.
    pub samples_left_out: usize,
    /// The rule by which a signature is called present, as a sentence.
    pub presence_rule: String,
    /// Pairs of components that the data cannot tell apart.
    pub confusable_pairs: Vec<ConfusablePair>,
    /// The learned layers.
    pub layers: Vec<Layer>,
}

/// The command that made a run, which sets the report's words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Samples, components and counts.
    #[default]
    Fit,
    /// Tumours, signatures and mutations.
    Attribute,
    /// The same, and the first layer holds signatures that were found, each beside its nearest known one.
    Discover,
    /// Patients, types and values.
    Patients,
}

impl Kind {
    /// What its report, a sample, a component and a count are called.
    pub(crate) fn words(self) -> [&'static str; 4] {
        match self {
            Self::Fit => ["Model fit", "sample", "component", "count"],
            Self::Patients => ["Types of patient", "patient", "type", "known value"],
            Self::Discover => ["Mutational signature discovery", "tumour", "signature", "mutation"],
            Self::Attribute => ["Mutational signature attribution", "tumour", "signature", "mutation"],
        }
    }
}

/// The verdict of the stopping rule.
#[derive(Clone, Debug, Default)]
pub struct Convergence {
    /// Whether the run converged.
    pub converged: bool,
    /// The number of chains.
    pub chains: usize,
    /// The largest R̂ among the quantities watched; `None` with too few draws.
    pub max_rhat: Option<f64>,
    /// The name of the quantity that has it.
    pub worst_quantity: String,
    /// The largest R̂ that passes for that quantity. Parameters above it are marked.
    pub rhat_limit: Option<f64>,
    /// The smallest effective sample size among the quantities watched.
    pub min_ess: Option<f64>,
    /// What to do next, or anything else to add, in whole sentences.
    pub advice: String,
}

/// The summary of one global quantity.
#[derive(Clone, Debug, Default)]
pub struct Parameter {
    /// Its name.
    pub name: String,
    /// The posterior mean.
    pub mean: f64,
    /// The posterior standard deviation.
    pub sd: f64,
    /// The lower end of the 94 % highest-density interval.
    pub hdi_3: f64,
    /// Its upper end.
    pub hdi_97: f64,
    /// The bulk effective sample size.
    pub ess_bulk: Option<f64>,
    /// The tail effective sample size.
    pub ess_tail: Option<f64>,
    /// R̂.
    pub rhat: Option<f64>,
}

/// Two components whose exposures trade off against each other.
#[derive(Clone, Debug, Default)]
pub struct ConfusablePair {
    /// The name of one.
    pub first: String,
    /// The name of the other.
    pub second: String,
    /// The number of samples in which they cannot be told apart.
    pub samples: usize,
    /// The typical posterior correlation of their exposures in those samples.
    pub correlation: Option<f64>,
}
