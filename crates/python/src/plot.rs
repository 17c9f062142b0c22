//! A request for figures, as Python makes it.

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::inputs::{Table, config};
use crate::worker::{Patience, work};

#[pyclass(frozen)]
pub struct Plotting(pub mbn_runs::Plotting);

#[pymethods]
impl Plotting {
    /// `which` has the samples, whether to draw them all, and the column to group by. The `settings` name the sheet.
    #[new]
    fn new(
        out: PathBuf,
        which: (Vec<String>, bool, Option<String>),
        settings: &str,
        tables: Vec<(PathBuf, Table)>,
        formats: Vec<String>,
        overwrite: bool,
    ) -> PyResult<Self> {
        let (config, mut request) = (config(settings, tables)?, mbn_runs::Plotting::new(&out));
        (request.samples, request.all_samples, request.by) = which;
        (request.metadata, request.read, request.overwrite) = (config.metadata, config.read, overwrite);
        request.formats = serde_json::from_value(formats.into())
            .map_err(|cause| PyValueError::new_err(format!("in `format`: {cause}")))?;
        Ok(Self(request))
    }

    fn of_folder(&self, folder: PathBuf, listener: &Bound<'_, PyAny>) -> PyResult<Vec<PathBuf>> {
        let request = self.0.clone();
        work(listener, Patience::Brief, move |observer| request.of_folder(&folder, observer))
    }
}
