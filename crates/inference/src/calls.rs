//! What turns a fit into an attribution: a rule that calls components present or absent.

use mbn_data::Matrix;
use mbn_report::{Annotations, Report};

use crate::{Columns, Dataset, Fit, Observer, Result, SampleSummary, Store, TableWriter};

/// A rule for calls, which any model with a catalogue may use.
pub trait Calls: Send + Sync {
    /// The share of a sample that a draw must exceed to count toward `p_present`.
    fn floor(&self) -> f32;

    /// Sets of components whose shares are also summed within each draw, as shares of a sample's counts in all blocks.
    /// Their estimates follow the components' in a [`SampleSummary`], unless an earlier release made it.
    fn sums(&self, _data: &Dataset) -> Vec<Vec<usize>> {
        Vec::new()
    }

    /// Begins the tables. `spectra` are the model's, as they were fitted.
    fn tables<'a>(
        &self,
        data: &'a Dataset,
        spectra: Option<Matrix>,
        store: &'a dyn Store,
    ) -> Result<Box<dyn SampleTables<'a> + 'a>>;

    /// Adds the calls to a report that already has the samples.
    fn add_to_report(&self, fit: &Fit, report: &mut Report, observer: &dyn Observer) -> Result<()>;

    /// What a user should know of the calls of a finished fit.
    fn notices(&self, _fit: &Fit) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    /// The rule, as a sentence or two.
    fn rule_in_words(&self) -> String {
        String::new()
    }

    /// Adds what the tables of the calls say of the samples of a `report`, and of the whole cohort.
    fn add_to_annotations(&self, _fit: &Fit, _report: &Report, _annotations: &mut Annotations) -> Result<()> {
        Ok(())
    }

    /// What the report says of the catalogue's signatures.
    fn annotations(&self, _data: &Dataset) -> Annotations {
        Annotations::default()
    }
}

/// Tables about samples, filled a few samples at a time.
pub trait SampleTables<'a> {
    /// Takes the samples from `first` on, and returns the columns that they add to `exposures`.
    fn add(&mut self, first: usize, summaries: &[SampleSummary]) -> Result<Columns<'static>>;

    /// The tables, yet to be committed.
    fn finish(self: Box<Self>) -> Result<Vec<Box<dyn TableWriter + 'a>>>;
}
