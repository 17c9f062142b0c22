//! `mbn._native`: the engine as the Python package calls it. `python/mbn/_native.pyi` gives the types.

mod columns;
mod compare;
mod inputs;
mod plot;
mod predict;
mod results;
mod worker;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use mbn_runs::{Results, Run, RunError};
    use pyo3::prelude::*;

    use crate::columns::{Cells, columns};
    use crate::inputs::{Table, config, existing};
    #[pymodule_export]
    use crate::plot::Plotting;
    #[pymodule_export]
    use crate::predict::Predictor;
    #[pymodule_export]
    use crate::results::Fitted;
    use crate::worker::{Patience, work};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Fits in memory, or else in the folder `out`.
    #[pyfunction]
    fn run(
        settings: &str,
        tables: Vec<(PathBuf, Table)>,
        out: Option<PathBuf>,
        overwrite: bool,
        listener: &Bound<'_, PyAny>,
    ) -> PyResult<Fitted> {
        let config = config(settings, tables)?;
        let patience = if out.is_some() { Patience::UntilSaved } else { Patience::Brief };
        let results = work(listener, patience, move |observer| match out {
            Some(out) => Results::of_run(Run::create(config, &out, existing(overwrite), observer)?, observer),
            None => Results::in_memory(config, observer),
        });
        results.map(Fitted::new)
    }

    /// Opens a run folder. One that has not finished is refused unless it is to `resume`, to so many `draws` if given.
    #[pyfunction]
    fn load(folder: PathBuf, resume: bool, draws: Option<u64>, listener: &Bound<'_, PyAny>) -> PyResult<Fitted> {
        let results = work(listener, Patience::UntilSaved, move |observer| {
            let mut run = Run::open(&folder)?;
            if resume {
                run.check_inputs()?;
                draws.map(|draws| run.extend(draws, observer)).transpose()?;
                return Results::of_run(run, observer);
            }
            let unfinished = format!("{} has not finished; go on with mbn.resume", folder.display());
            Results::of_finished(run, observer)?.ok_or(RunError::Input(unfinished))
        });
        results.map(Fitted::new)
    }

    /// The name and the text of each table, and the notices.
    type Counted = (Vec<(&'static str, Vec<u8>)>, Vec<String>);

    #[pyfunction]
    fn count(settings: &str, listener: &Bound<'_, PyAny>) -> PyResult<Counted> {
        let config = config(settings, Vec::new())?;
        work(listener, Patience::Brief, move |_| {
            let refused = |cause: &dyn std::error::Error| RunError::Input(cause.to_string());
            let pool = rayon::ThreadPoolBuilder::new().num_threads(config.threads.unwrap_or(0)).build();
            let count = || mbn_variants::count(&config.variants, &config.genome.unwrap_or_default(), &config.counting);
            let counted = pool.map_err(|cause| refused(&cause))?.install(count)?;
            let notices = counted.notices.iter().map(|notice| crate::worker::in_arguments(notice.message()));
            let notices = notices.chain([counted.one_line()]).collect();
            Ok((counted.files().map_err(|cause| refused(&cause))?, notices))
        })
    }

    /// Its folder, each table by name, the chosen models, the decision in words, and any failures.
    type Swept = (PathBuf, Vec<(String, Vec<(String, Cells)>)>, Vec<String>, String, Option<String>);

    #[pyfunction]
    fn sweep(
        file: PathBuf,
        out: Option<PathBuf>,
        fresh: bool,
        threads: Option<usize>,
        listener: &Bound<'_, PyAny>,
    ) -> PyResult<Swept> {
        let swept = work(listener, Patience::UntilSaved, move |observer| {
            let run = || {
                let mut sweep = mbn_sweeps::Sweep::read(&file, out.as_deref())?;
                sweep.set_threads(threads);
                fresh.then(|| sweep.forget_jobs()).transpose()?;
                let report = sweep.run(observer)?;
                let tables = report.tables.iter().map(|table| (table.name.clone(), columns(table))).collect();
                let chosen = report.comparisons.iter().map(|group| group.simplest().name.clone()).collect();
                anyhow::Ok((sweep.folder().into(), tables, chosen, report.decision, report.failures))
            };
            Ok(run())
        });
        swept?.map_err(|error| match error.downcast::<RunError>() {
            Ok(error) => crate::worker::raised(error),
            Err(other) => pyo3::exceptions::PyOSError::new_err(format!("{other:#}")),
        })
    }

    #[pyfunction]
    fn names_samples(heading: &str) -> bool {
        mbn_formats::names_samples(heading)
    }

    #[pyfunction]
    fn heads_labels(heading: &str) -> bool {
        mbn_formats::heads_labels(heading)
    }

    /// Runs the `mbn` command, and returns its exit status.
    #[pyfunction]
    fn main(py: Python<'_>, words: Vec<OsString>) -> u8 {
        py.detach(|| mbn_cli::run(words))
    }
}
