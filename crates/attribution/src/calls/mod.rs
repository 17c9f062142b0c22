//! What an attribution adds to a fit, whatever its model: calls, flags and their tables.

mod fit_quality;
mod flags;
mod processes;
mod report;
mod rule;
mod signature_summary;
mod tables;

use mbn_data::{Dataset, Matrix};
use mbn_inference::{Calls, Fit, Observer, Result, SampleTables, Store};
use mbn_report::{Annotations, Report};

pub use fit_quality::{FitQuality, poor_fit};
pub use processes::named_processes;
pub(crate) use processes::process_of;
pub use rule::{Rule, apportion};

const SAMPLES: &str = "samples";
const PROCESSES: &str = "processes";
const PAIRS: &str = "confusable_pairs";
const SIGNATURE_SUMMARY: &str = "signature_summary";

/// Below this many mutations, calls lean on the prior more than on the tumour.
const FEW_MUTATIONS: u32 = 100;

/// The flag of a tumour whose spectrum is far from its fit.
const UNEXPLAINED: &str = "unexplained";

impl Rule {
    /// A signature is called if it more likely than not made a mutation.
    pub(crate) const USUAL: Self = Self { floor: 0.0, probability: 0.5 };

    /// The result tables that calls add.
    pub const TABLES: &[&str] = &[SAMPLES, PAIRS, SIGNATURE_SUMMARY, PROCESSES];
}

impl Calls for Rule {
    fn floor(&self) -> f32 {
        self.floor as f32
    }

    fn sums(&self, data: &Dataset) -> Vec<Vec<usize>> {
        processes::of(data).into_iter().map(|process| process.members).collect()
    }

    fn tables<'a>(
        &self,
        data: &'a Dataset,
        spectra: Option<Matrix>,
        store: &'a dyn Store,
    ) -> Result<Box<dyn SampleTables<'a> + 'a>> {
        Ok(Box::new(tables::CallTables::create((*self, false), data, spectra, store)?))
    }

    fn add_to_report(&self, fit: &Fit, report: &mut Report, _: &dyn Observer) -> Result<()> {
        report::add_calls(*self, fit.data, fit.store, report)
    }

    fn notices(&self, fit: &Fit) -> Result<Vec<String>> {
        report::notices(fit.data, fit.store)
    }

    fn annotations(&self, data: &Dataset) -> Annotations {
        report::annotations(data)
    }

    fn rule_in_words(&self) -> String {
        self.words()
    }

    fn add_to_annotations(&self, fit: &Fit, report: &Report, annotations: &mut Annotations) -> Result<()> {
        report::add_to_annotations(fit.data, fit.store, report, annotations)
    }
}

/// A rule for chains that are searches, and so are expected to differ.
pub(crate) struct AcrossSearches(pub Rule);

impl Calls for AcrossSearches {
    fn floor(&self) -> f32 {
        self.0.floor()
    }

    fn sums(&self, data: &Dataset) -> Vec<Vec<usize>> {
        self.0.sums(data)
    }

    fn tables<'a>(
        &self,
        data: &'a Dataset,
        spectra: Option<Matrix>,
        store: &'a dyn Store,
    ) -> Result<Box<dyn SampleTables<'a> + 'a>> {
        Ok(Box::new(tables::CallTables::create((self.0, true), data, spectra, store)?))
    }

    fn add_to_report(&self, fit: &Fit, report: &mut Report, observer: &dyn Observer) -> Result<()> {
        self.0.add_to_report(fit, report, observer)
    }

    fn notices(&self, fit: &Fit) -> Result<Vec<String>> {
        self.0.notices(fit)
    }

    fn annotations(&self, data: &Dataset) -> Annotations {
        self.0.annotations(data)
    }

    fn rule_in_words(&self) -> String {
        self.0.rule_in_words()
    }

    fn add_to_annotations(&self, fit: &Fit, report: &Report, annotations: &mut Annotations) -> Result<()> {
        self.0.add_to_annotations(fit, report, annotations)
    }
}
