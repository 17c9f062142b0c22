//! What is known of the signatures from outside the run.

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
}
