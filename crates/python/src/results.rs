//! A finished fit, as Python holds it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use mbn_runs::{Observer, Results};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::columns::{Cells, columns};
use crate::compare;
use crate::inputs::{Table, existing};
use crate::plot::Plotting;
use crate::predict::Predictor;
use crate::worker::{Patience, work};

#[pyclass(frozen)]
pub struct Fitted(Arc<Results>);

/// Each global quantity's draws, and the exposures' as `float32`.
type Draws = (Vec<(String, Vec<f64>)>, Vec<u8>);

impl Fitted {
    pub fn new(results: Results) -> Self {
        Self(results.into())
    }

    fn ask<T: Send + 'static>(
        &self,
        listener: &Bound<'_, PyAny>,
        question: impl FnOnce(&Results, &dyn Observer) -> mbn_runs::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let results = self.0.clone();
        work(listener, Patience::Brief, move |observer| question(&results, observer))
    }
}

#[pymethods]
impl Fitted {
    /// The summary and the settings, as JSON.
    fn facts(&self) -> PyResult<String> {
        serde_json::to_string(&(self.0.summary(), self.0.config()))
            .map_err(|cause| PyRuntimeError::new_err(cause.to_string()))
    }

    fn notices(&self) -> Vec<String> {
        self.0.notices().into()
    }

    fn folder(&self) -> Option<&Path> {
        self.0.folder()
    }

    fn check(&self) -> PyResult<()> {
        self.0.check().map_err(crate::worker::raised)
    }

    fn tables(&self) -> Vec<&'static str> {
        self.0.tables()
    }

    fn table(&self, name: String, listener: &Bound<'_, PyAny>) -> PyResult<Vec<(String, Cells)>> {
        self.ask(listener, move |results, _| Ok(columns(&results.table(&name)?)))
    }

    fn report(&self, listener: &Bound<'_, PyAny>) -> PyResult<String> {
        self.ask(listener, Results::report)
    }

    fn methods(&self, listener: &Bound<'_, PyAny>) -> PyResult<String> {
        self.ask(listener, Results::methods)
    }

    fn plot(&self, request: &Plotting, listener: &Bound<'_, PyAny>) -> PyResult<Vec<PathBuf>> {
        let request = request.0.clone();
        self.ask(listener, move |results, observer| results.plot(&request, observer))
    }

    fn prior_files(&self, listener: &Bound<'_, PyAny>) -> PyResult<Vec<(String, Vec<u8>)>> {
        self.ask(listener, Results::prior_files)
    }

    fn compare(
        &self,
        names: compare::Columns,
        settings: &str,
        tables: Vec<(PathBuf, Table)>,
        out: Option<PathBuf>,
        overwrite: bool,
        listener: &Bound<'_, PyAny>,
    ) -> PyResult<compare::Compared> {
        let mut request = compare::request(names, settings, tables)?;
        (request.out, request.overwrite) = (out, overwrite);
        self.ask(listener, move |results, observer| compare::answer(results, &request, observer))
    }

    fn predictor(&self, listener: &Bound<'_, PyAny>) -> PyResult<Predictor> {
        Ok(Predictor(self.ask(listener, Results::predictor)?.into()))
    }

    fn draws(&self, listener: &Bound<'_, PyAny>) -> PyResult<Draws> {
        let draws = self.ask(listener, Results::draws)?;
        Ok((draws.parameters, draws.exposures.into_iter().flat_map(f32::to_ne_bytes).collect()))
    }

    fn save(&self, folder: PathBuf, overwrite: bool, listener: &Bound<'_, PyAny>) -> PyResult<()> {
        self.ask(listener, move |results, observer| results.save(&folder, existing(overwrite), observer))
    }
}
