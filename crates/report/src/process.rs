//! The signatures of one cause, and whether it is at work in each tumour.

use crate::Interval;

/// A mutational process, over all classes of mutation.
#[derive(Clone, Debug)]
pub struct Process {
    /// Its name, such as `tobacco`.
    pub name: String,
    /// Its signatures' places in [`Report::components`](crate::Report::components).
    pub components: Vec<usize>,
    /// One for each of [`Report::samples`](crate::Report::samples).
    pub findings: Vec<ProcessFinding>,
}

/// One process in one tumour.
#[derive(Clone, Copy, Debug)]
pub struct ProcessFinding {
    /// Whether it is at work.
    pub verdict: Verdict,
    /// The probability that it made a mutation.
    pub p_present: f64,
    /// Its share of all the tumour's mutations.
    pub share: Interval,
}

/// Whether a process is at work in a tumour. A report lists them in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It probably is.
    Likely,
    /// The tumour could have shown it, but the evidence points both ways.
    Mixed,
    /// A small class has a trace of it, but the largest class does not show it.
    Trace,
    /// The fit does not explain the tumour, so nothing can be said.
    Unexplained,
    /// The tumour has too few mutations to have shown it.
    TooFewMutations,
    /// It probably is not.
    Unlikely,
}
