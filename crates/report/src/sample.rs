//! What is known of one sample.

/// A call is confident from this probability on, and possible below it.
pub(crate) const CONFIDENT: f64 = 0.95;

/// One sample or tumour.
#[derive(Clone, Debug, Default)]
pub struct Sample {
    /// Its name.
    pub name: String,
    /// The sum of its counts.
    pub total: u64,
    /// Short warnings, such as "few mutations".
    pub flags: Vec<String>,
    /// A count for each of [`Report::features`](crate::Report::features), or none for no spectrum.
    pub counts: Vec<u32>,
    /// An exposure for each of [`Report::components`](crate::Report::components).
    pub exposures: Vec<Exposure>,
}

/// The fraction of a sample that one component explains. The page keeps five decimals.
#[derive(Clone, Copy, Debug, Default)]
pub struct Exposure {
    /// The posterior mean.
    pub mean: f32,
    /// The 2.5 % quantile.
    pub low: f32,
    /// The 97.5 % quantile.
    pub high: f32,
    /// The call, in an attribution.
    pub call: Option<Call>,
}

/// Whether a signature is at work in a tumour.
#[derive(Clone, Copy, Debug, Default)]
pub struct Call {
    /// The posterior probability that it is present.
    pub p_present: f32,
    /// Whether it is called present.
    pub present: bool,
    /// The mutations given to it.
    pub count: u64,
}
