//! A finished fit that a program holds, whether it lies in memory or in a folder.

use std::path::{Path, PathBuf};

use mbn_inference::{EXPOSURES, Fit, MemoryStore, PARAMETERS, Posterior, Store, Table};
use mbn_store::{At, Folder};
use rayon::prelude::*;

use crate::error::{InFolder, bad_input, from_inference};
use crate::resources::Needs;
use crate::{
    Analysis, Compared, Comparison, Config, Existing, Observer, Plotting, Predictor, Result, Run, Summary, registry,
};

enum Place {
    Memory(MemoryStore),
    Folder(Stamped),
}

/// A run folder as it was when its results were taken.
struct Stamped {
    /// By its absolute path, since the working directory may change.
    folder: Folder,
    as_given: PathBuf,
    stamp: Vec<Option<Vec<u8>>>,
}

impl Stamped {
    fn new(folder: &Folder) -> Result<Self> {
        let (as_given, path) = (folder.path().to_owned(), folder.path());
        let folder = Folder::new(&std::path::absolute(path).at("find", path)?, []);
        Ok(Self { stamp: Self::stamp(&folder), folder, as_given })
    }

    /// Another run has another summary, if only for its timing.
    fn stamp(folder: &Folder) -> Vec<Option<Vec<u8>>> {
        [folder.config(), folder.summary()].map(|path| std::fs::read(path).ok()).into()
    }

    fn check(&self) -> Result<()> {
        let cause = "no longer holds this result's run, which was replaced, extended or removed; load the folder again";
        let is_same = Self::stamp(&self.folder) == self.stamp;
        if is_same { Ok(()) } else { Err(bad_input(format!("{} {cause}", self.folder.path().display()))) }
    }
}

/// The results of a configuration.
///
/// ```
/// use mbn_formats::Supplied;
/// use mbn_runs::{Config, Results, Silent};
///
/// let mut config = Config::default();
/// (config.counts, config.layers, config.draws) = (Some("fruit".into()), vec![2], Some(20));
/// config.read.supplied.insert("fruit".into(), Supplied::Bytes("sample,apple,pear\na,9,1\nb,0,7\n".into()));
/// let results = Results::in_memory(config, &Silent)?;
/// assert_eq!(results.table("exposures")?.texts("sample")?, ["a", "a", "b", "b"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Results {
    analysis: Analysis,
    place: Place,
    summary: Summary,
    notices: Vec<String>,
}

/// The kept draws, with labels matched.
#[non_exhaustive]
pub struct Draws {
    /// Each global quantity, chain after chain.
    pub parameters: Vec<(String, Vec<f64>)>,
    /// For each sample and component in the order of `exposures`, chain after chain.
    pub exposures: Vec<f32>,
}

impl Results {
    /// Fits without touching the disk. It is refused early if the draws would not fit in memory.
    pub fn in_memory(config: Config, observer: &dyn Observer) -> Result<Self> {
        let (analysis, store) = (Analysis::load(config, observer)?, MemoryStore::default());
        if !analysis.model.samples_are_independent() {
            let (chains, draws) = (analysis.config.chains, analysis.driver(&store)?.first_draws());
            let needs = Needs::estimate(analysis.model.as_ref(), &analysis.inputs.data, (chains, chains), draws);
            needs.check_in_memory()?.inspect(|notice| observer.notice(notice));
        }
        let summary = analysis.in_pool(|| {
            analysis.search(&store, observer).map_err(from_inference)?;
            Ok(analysis.driver(&store)?.complete(observer).map_err(from_inference)?.summary)
        })?;
        Self::new(analysis, Place::Memory(store), summary, observer)
    }

    /// Brings a run to its end, if it is not there yet.
    pub fn of_run(run: Run, observer: &dyn Observer) -> Result<Self> {
        let summary = run.complete(observer)?;
        Self::new(run.analysis, Place::Folder(Stamped::new(&run.folder)?), summary, observer)
    }

    /// None if the run has not finished. Nothing is written, so the folder may be read-only.
    pub fn of_finished(run: Run, observer: &dyn Observer) -> Result<Option<Self>> {
        let place = Place::Folder(Stamped::new(&run.folder)?);
        run.summary()?.map(|summary| Self::new(run.analysis, place, summary, observer)).transpose()
    }

    fn new(analysis: Analysis, place: Place, summary: Summary, observer: &dyn Observer) -> Result<Self> {
        let mut results = Self { notices: analysis.notices().into(), analysis, place, summary };
        results.notices.extend(results.ask(observer, |fit| results.placed(fit.notices()))?);
        Ok(results)
    }

    fn store(&self) -> &dyn Store {
        match &self.place {
            Place::Memory(store) => store,
            Place::Folder(stamped) => &stamped.folder,
        }
    }

    fn placed<T>(&self, result: mbn_inference::Result<T>) -> Result<T> {
        match &self.place {
            Place::Memory(_) => result.map_err(from_inference),
            // The check follows the reading, so that it also finds a run that was replaced meanwhile.
            Place::Folder(stamped) => stamped.check().and_then(|()| result.in_folder(&stamped.folder)),
        }
    }

    /// Fails if it lies in a folder that no longer holds it. Each table and each other answer is checked likewise.
    pub fn check(&self) -> Result<()> {
        self.placed(Ok(()))
    }

    fn ask<T: Send>(&self, observer: &dyn Observer, question: impl FnOnce(&Fit) -> Result<T> + Send) -> Result<T> {
        self.check()?;
        self.analysis.in_pool(|| {
            self.placed(self.analysis.search(self.store(), observer))?;
            question(&self.placed(self.analysis.driver(self.store())?.finished(self.summary.clone(), observer))?)
        })
    }

    /// The configuration, with every default settled.
    pub fn config(&self) -> &Config {
        self.analysis.config()
    }

    /// How long it ran, and whether it converged.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// How the inputs were read, and what the model has to say.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// Its folder, unless it lies in memory. The path is the one given, for as long as that leads there.
    pub fn folder(&self) -> Option<&Path> {
        let Place::Folder(Stamped { folder, as_given, .. }) = &self.place else { return None };
        Some(if std::path::absolute(as_given).is_ok_and(|path| path == folder.path()) {
            as_given
        } else {
            folder.path()
        })
    }

    /// The names of the result tables that it has.
    pub fn tables(&self) -> Vec<&'static str> {
        let mut names = Vec::from_iter([EXPOSURES, PARAMETERS].into_iter().chain(registry::tables(self.config())));
        names.extend(self.config().genome.as_ref().map(|_| "mutations"));
        names.sort_unstable();
        names.dedup();
        names.retain(|name| self.store().read_table(name, &[], 0).is_ok());
        names
    }

    /// A whole result table.
    pub fn table(&self, name: &str) -> Result<Table> {
        self.placed(self.store().read_table(name, &[], usize::MAX))
    }

    /// The text of `report.html`.
    pub fn report(&self, observer: &dyn Observer) -> Result<String> {
        let folder = if let Place::Folder(stamped) = &self.place { Some(&stamped.folder) } else { None };
        self.ask(observer, |fit| self.placed(self.analysis.render(fit, folder, observer)))
    }

    /// The text of `methods.md`.
    pub fn methods(&self, observer: &dyn Observer) -> Result<String> {
        self.ask(observer, |fit| Ok(crate::methods::of_run(self.config(), fit)))
    }

    /// Writes its figures, and returns their files.
    pub fn plot(&self, plotting: &Plotting, observer: &dyn Observer) -> Result<Vec<PathBuf>> {
        self.ask(observer, |fit| plotting.of_report(&self.placed(fit.for_figures())?, fit.data, observer))
    }

    /// `prior.json` and its catalogues, by name; none if the model has no prior to pass on.
    pub fn prior_files(&self, observer: &dyn Observer) -> Result<Vec<(String, Vec<u8>)>> {
        self.ask(observer, |fit| self.analysis.prior_files(fit.data, self.placed(fit.prior())?))
    }

    /// What new samples need of it.
    pub fn predictor(&self, observer: &dyn Observer) -> Result<Predictor> {
        let name = self.folder().map_or("this run".into(), |folder| folder.display().to_string());
        self.ask(observer, |fit| self.placed(Ok(Predictor::of(self.config(), fit, &name)))?)
    }

    /// The effects of a label on its signatures or components.
    pub fn compare(&self, comparison: &Comparison, observer: &dyn Observer) -> Result<Compared> {
        let name = self.folder().map_or("this run".into(), |folder| folder.display().to_string());
        self.ask(observer, |fit| self.placed(Ok(comparison.of(self.config(), fit, &name, observer)))?)
    }

    /// The kept draws.
    ///
    /// Under a fixed prior each sample's are drawn again, to the same values. As each stops by itself, those of a longer
    /// chain are thinned evenly to the number in the shortest.
    pub fn draws(&self, observer: &dyn Observer) -> Result<Draws> {
        self.ask(observer, |fit| {
            let Some(posterior) = &fit.posterior else {
                let driver = self.analysis.driver(self.store())?;
                let of_sample =
                    |sample| driver.ask_sample(sample, observer, |own| Ok((own.draws(), exposure_draws(own)?)));
                let each = (0..fit.summary.samples).into_par_iter().with_max_len(1).map(of_sample);
                let each: Vec<_> = self.placed(each.collect())?;
                let kept = each.iter().map(|own| own.0).min().unwrap_or(0);
                let chains = each.iter().flat_map(|(draws, values)| values.chunks(*draws));
                let thinned = chains.flat_map(|chain| (0..kept).map(|draw| chain[draw * chain.len() / kept]));
                return Ok(Draws { parameters: Vec::new(), exposures: thinned.collect() });
            };
            let parameters =
                posterior.parameter_names().iter().cloned().zip((0..).map(|column| posterior.parameter(column)));
            Ok(Draws { parameters: parameters.collect(), exposures: self.placed(exposure_draws(posterior))? })
        })
    }

    /// Writes a fit that lies in memory as a run folder, which can be extended like any other.
    pub fn save(&self, folder: &Path, existing: Existing, observer: &dyn Observer) -> Result<()> {
        let Place::Memory(store) = &self.place else { return Err(bad_input("this run already lies in a folder")) };
        let mut analysis = Analysis::assemble(self.config().clone(), self.analysis.inputs.clone())?;
        analysis.counted.clone_from(&self.analysis.counted);
        let mut run = Run { folder: Folder::new(folder, registry::tables(self.config())), analysis };
        let text = run.record_inputs()?;
        let run = run.set_up(&text, existing, observer)?;
        store.copy_to(&run.folder).in_folder(&run.folder)?;
        run.in_pool(|| {
            run.search(observer)?;
            run.finish(run.driver()?.finished(self.summary.clone(), observer).in_folder(&run.folder)?, observer)
        })
        .map(drop)
    }
}

/// For each sample and component, chain after chain.
fn exposure_draws(posterior: &Posterior) -> mbn_inference::Result<Vec<f32>> {
    let (table, all) = (posterior.table(EXPOSURES)?, posterior.chains() * posterior.draws());
    let (width, mut exposures) = (table.columns.len(), vec![0.0; table.values() * all]);
    for rows in table.row_groups() {
        posterior.read_shares(table, &rows, |columns, values| {
            for (at, draws) in values.chunks(all).enumerate() {
                let cell = (rows.start + at % rows.len()) * width + columns.start + at / rows.len();
                exposures[cell * all..][..all].copy_from_slice(draws);
            }
            Ok(())
        })?;
    }
    Ok(exposures)
}
