//! New samples under a finished fit.

mod matching;
mod patients;

use std::path::{Path, PathBuf};

use mbn_diagnostics::Perplexity;
use mbn_formats::ReadOptions;
use mbn_inference::{Error, Fit, MemoryStore, Posterior, Prior, Snapshot, Store, Table, within};
use mbn_networks::{Family, Network, PREDICTED_TABLES};
use mbn_store::{At, Folder};
use serde::Serialize;

use self::matching::Matched;
use crate::error::{InFolder, bad_input, bad_setting, from_inference};
use crate::outputs::check_out;
use crate::plan::{NetworkPlan, Plan};
use crate::{Config, Observer, Result, Run, RunError, Task, methods};

const SUMMARY: &str = "summary.json";

/// The end of the warning that a fit may still change.
pub(crate) const PROVISIONAL: &str = "so these shares are provisional";

/// Set in the version of a stored predictor of patients. Those of counts were stored before there were two kinds.
const OF_PATIENTS: u32 = 1 << 31;

/// All of a finished fit that new samples need.
///
/// ```
/// use mbn_formats::Supplied;
/// use mbn_runs::{Config, NewTables, Results, Silent};
///
/// let mut config = Config::default();
/// (config.counts, config.layers, config.draws) = (Some("fruit".into()), vec![2], Some(20));
/// config.read.supplied.insert("fruit".into(), Supplied::Bytes("sample,apple,pear\na,90,1\nb,0,70\n".into()));
/// let predictor = Results::in_memory(config, &Silent)?.predictor(&Silent)?;
///
/// let mut new = NewTables::new(vec!["new".into()]);
/// new.read.supplied.insert("new".into(), Supplied::Bytes("sample,pear,plum\nc,40,3\n".into()));
/// let predicted = predictor.predict(&new, &Silent)?;
/// assert_eq!(predicted.table("samples")?.numbers("unknown")?, [3.0]);
/// assert!(predicted.table("exposures")?.numbers("mean")?.iter().any(|&share| share > 0.9));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Predictor {
    inner: Inner,
    /// What there is to say of the fit.
    warning: Option<String>,
}

enum Inner {
    Counts(Box<mbn_networks::Predictor>),
    Patients(Box<mbn_tabular::Predictor>),
}

/// The new samples, and how to take them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NewTables {
    /// Their counts: at most one table for each of the fit's. A table of patients comes first.
    pub counts: Vec<PathBuf>,
    /// None, or for each of those the held-out counts of the same samples.
    pub test: Vec<PathBuf>,
    /// The share of each sample's counts to hold out instead.
    pub holdout: Option<f64>,
    /// How many completed copies of a table of patients to write.
    pub imputations: Option<usize>,
    /// How to read them.
    pub read: ReadOptions,
    /// The seed of all randomness.
    pub seed: u64,
    /// The number of threads; all cores by default.
    pub threads: Option<usize>,
    /// The folder to write into. Without one, the tables stay in memory.
    pub out: Option<PathBuf>,
    /// Whether to replace predictions that are already there.
    pub overwrite: bool,
}

/// The content of a prediction's `summary.json`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PredictionSummary {
    /// The number of new samples.
    pub samples: usize,
    /// The counts that gave their shares.
    pub total_counts: u64,
    /// The held-out counts.
    pub test_counts: u64,
    /// The counts of features that the fit lacks, which are left out.
    pub unknown_counts: u64,
    /// The held-out perplexity with its 95 % bootstrap interval, if counts were held out.
    pub perplexity: Option<Perplexity>,
    /// How the tables were read and matched, and any warnings.
    pub notices: Vec<String>,
}

/// The results for new samples.
pub struct Predicted {
    /// The figures for them all.
    pub summary: PredictionSummary,
    store: Box<dyn Store + Send>,
    /// Those that it may have.
    tables: &'static [&'static str],
}

impl NewTables {
    /// These tables, with every other setting at its default.
    pub fn new(counts: Vec<PathBuf>) -> Self {
        let (read, seed) = (ReadOptions::default(), Config::default().seed);
        Self {
            counts,
            test: Vec::new(),
            holdout: None,
            imputations: None,
            read,
            seed,
            threads: None,
            out: None,
            overwrite: false,
        }
    }

    /// `tables` are those that may be written.
    fn check(&self, tables: &'static [&'static str]) -> Result<()> {
        within(
            "imputations",
            "imputations",
            self.imputations.map(|tables| tables as u64),
            1..=crate::patients::MOST_IMPUTATIONS,
        )?;
        if self.imputations.is_some() && tables == PREDICTED_TABLES {
            return Err(bad_setting("imputations", "<imputations> needs a fit of a table of patients", &[]));
        }
        within("threads", "threads", self.threads.map(|threads| threads as u64), 1..=4096)?;
        if let Some(share) = self.holdout.filter(|&share| !(share > 0.0 && share < 1.0)) {
            return Err(bad_setting(
                "holdout",
                "holdout is {}; it must be a share between 0 and 1, such as 0.5",
                &[&share],
            ));
        }
        if !self.test.is_empty() && (self.holdout.is_some() || self.test.len() != self.counts.len()) {
            return Err(bad_setting("test", "give either <holdout>, or in <test> one file for each table", &[]));
        }
        let inputs = self.counts.iter().chain(&self.test);
        self.out.as_ref().map_or(Ok(()), |out| check_out(&folder(out, tables), inputs, self.overwrite))
    }
}

fn folder(path: &Path, tables: &[&'static str]) -> Folder {
    Folder::new(path, tables.iter().copied())
}

impl Run {
    /// Finds the shares of new samples under a finished run, and how well it explains each.
    pub fn predict(&self, new: &NewTables, observer: &dyn Observer) -> Result<Predicted> {
        if self.config().columns.is_some() {
            new.check(mbn_tabular::PREDICTED_TABLES)?;
            let name = self.folder().display().to_string();
            return self
                .in_pool(|| Predictor::of(self.config(), &self.finished(observer)?, &name))?
                .predict(new, observer);
        }
        new.check(PREDICTED_TABLES)?;
        let (predictor, matched) = self.in_pool(|| {
            let (fit, name) = (self.finished(observer)?, self.folder().display().to_string());
            let (posterior, warning) = usable(self.config(), &fit, &name)?;
            let blocks = Vec::from_iter(fit.data.blocks().iter().map(|block| (&*block.name, &block.features[..])));
            let matched = matching::read(&blocks, new, &mut Vec::new(), observer)?;
            let inner =
                mbn_networks::Predictor::for_data(&NetworkPlan::of(self.config()).network(), posterior, &matched.data);
            Ok((Predictor { inner: Inner::Counts(inner.in_folder(&self.folder)?.into()), warning }, matched))
        })?;
        predictor.predict_matched(matched, new, observer)
    }
}

/// The posterior of a fit that can predict, and any warning. `name` is what a message calls the run.
fn usable<'a>(config: &Config, fit: &'a Fit, name: &str) -> Result<(&'a Posterior<'a>, Option<String>)> {
    let Some(posterior) = fit.posterior.as_ref().filter(|_| config.task == Task::Fit) else {
        let advice = "attribute new tumours with `mbn attribute`, and give this run as its prior";
        return Err(bad_input(format!("{name} is no run of `mbn fit`; {advice}")));
    };
    let verdict = if fit.summary.settling.is_some() { "settled" } else { "converged" };
    let warning = format!("warning: {name} has not {verdict}, {PROVISIONAL}");
    Ok((posterior, (!fit.summary.settled).then_some(warning)))
}

impl Predictor {
    /// `name` is what a message calls the run.
    pub(crate) fn of(config: &Config, fit: &Fit, name: &str) -> Result<Self> {
        let (posterior, warning) = usable(config, fit, name)?;
        let inner = match Plan::of(config) {
            Plan::Patients(plan) => plan
                .network(fit.data)
                .and_then(|network| mbn_tabular::Predictor::new(&network, posterior))
                .map(|inner| Inner::Patients(inner.into())),
            _ => mbn_networks::Predictor::new(&NetworkPlan::of(config).network(), posterior)
                .map(|inner| Inner::Counts(inner.into())),
        };
        Ok(Self { inner: inner.map_err(from_inference)?, warning })
    }

    /// From a network's entry in a `prior.json`, which is all that a pickled estimator of an earlier release holds.
    #[doc(hidden)]
    pub fn of_prior(is_poisson: bool, json: String) -> Result<Self> {
        let prior = Prior::from_json(Network::PRIOR, json).map_err(from_inference)?;
        let inner = mbn_networks::Predictor::of_prior(if is_poisson { Family::Pgbn } else { Family::Mbn }, &prior);
        Ok(Self { inner: Inner::Counts(inner.map_err(from_inference)?.into()), warning: None })
    }

    /// For keeping it outside a run: a version, in four bytes, and then MessagePack.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let (snapshot, mark) = match &self.inner {
            Inner::Counts(inner) => (inner.to_snapshot(), 0),
            Inner::Patients(inner) => (inner.to_snapshot(), OF_PATIENTS),
        };
        let Snapshot { version, bytes, .. } = snapshot.map_err(from_inference)?;
        Ok([&(version | mark).to_le_bytes()[..], &bytes].concat())
    }

    /// Takes back what [`to_bytes`](Self::to_bytes) gave.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let (version, bytes) = bytes.split_first_chunk().ok_or_else(|| bad_input("the predictor is cut off"))?;
        let version = u32::from_le_bytes(*version);
        let snapshot =
            |kind: &str| Snapshot { kind: kind.into(), version: version & !OF_PATIENTS, bytes: bytes.into() };
        let inner = match version & OF_PATIENTS {
            0 => mbn_networks::Predictor::from_snapshot(&snapshot(mbn_networks::Predictor::KIND))
                .map(|inner| Inner::Counts(inner.into())),
            _ => mbn_tabular::Predictor::from_snapshot(&snapshot(mbn_tabular::Predictor::KIND))
                .map(|inner| Inner::Patients(inner.into())),
        };
        Ok(Self { inner: inner.map_err(from_inference)?, warning: None })
    }

    /// Whether its first table is one of patients.
    pub fn is_of_patients(&self) -> bool {
        matches!(self.inner, Inner::Patients(_))
    }

    fn tables(&self) -> &'static [&'static str] {
        if self.is_of_patients() { mbn_tabular::PREDICTED_TABLES } else { PREDICTED_TABLES }
    }

    /// Finds each new sample's shares in every layer, and how well the fit explains it. New patients also get their
    /// missing cells imputed.
    pub fn predict(&self, new: &NewTables, observer: &dyn Observer) -> Result<Predicted> {
        new.check(self.tables())?;
        let matched = match &self.inner {
            Inner::Counts(inner) => matching::read(&Vec::from_iter(inner.blocks()), new, &mut Vec::new(), observer),
            Inner::Patients(inner) => patients::read(inner, new, observer),
        };
        self.predict_matched(matched?, new, observer)
    }

    fn predict_matched(&self, matched: Matched, new: &NewTables, observer: &dyn Observer) -> Result<Predicted> {
        let Matched { data, unknown, mut notices } = matched;
        notices.extend(self.warning.clone().inspect(|warning| observer.notice(warning)));
        let store: Box<dyn Store + Send> = match &new.out {
            Some(out) => Box::new(folder(&std::path::absolute(out).at("find", out)?, self.tables())),
            None => Box::new(MemoryStore::default()),
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(new.threads.unwrap_or(0)).build();
        let pool = pool.map_err(|cause| bad_input(format!("cannot start threads: {cause}")))?;
        let predict = || match &self.inner {
            Inner::Counts(inner) => inner.predict(&data, &unknown, new.seed, &*store, observer),
            Inner::Patients(inner) => inner.predict(&data, new.imputations.unwrap_or(0), new.seed, &*store, observer),
        };
        let losses = pool.install(predict).map_err(|error| match error {
            Error::Interrupted => {
                RunError::Io { action: "finish", path: new.counts[0].clone(), cause: "interrupted".into() }
            }
            other => from_inference(other),
        })?;
        let summary = PredictionSummary {
            samples: data.samples().len(),
            total_counts: data.train_total(),
            test_counts: data.test_total(),
            unknown_counts: unknown.iter().sum(),
            perplexity: mbn_diagnostics::perplexity(&losses, new.seed),
            notices,
        };
        if let Some(out) = &new.out {
            methods::write(&folder(out, self.tables()), &methods::of_prediction(&summary, new.seed), observer)?;
            let path = out.join(SUMMARY);
            mbn_store::write_whole(
                &path,
                (serde_json::to_string_pretty(&summary).at("write", &path)? + "\n").as_bytes(),
            )?;
        }
        Ok(Predicted { summary, store, tables: self.tables() })
    }
}

impl Predicted {
    /// The names of its tables.
    pub fn tables(&self) -> Vec<&'static str> {
        self.tables.iter().copied().filter(|name| self.store.read_table(name, &[], 0).is_ok()).collect()
    }

    /// A whole table.
    pub fn table(&self, name: &str) -> Result<Table> {
        self.store.read_table(name, &[], usize::MAX).map_err(from_inference)
    }
}
