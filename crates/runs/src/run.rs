//! A run: creating it, opening it, and taking it to its end.

use std::path::{Path, PathBuf};

use crate::config::Record;
use crate::data::{Data, input_files, input_hashes};
use crate::driver::{Device, Plan};
use crate::error::{At, bad_input};
use crate::resources::Needs;
use crate::store::{Folder, sealed, write_whole};
use crate::{Config, Observer, Result, RunError, Summary};

/// What [`Run::create`] does when the folder already holds a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Existing {
    /// Fail.
    Refuse,
    /// Remove it. Other files in the folder stay.
    Replace,
    /// Go on with it if it has the same data and settings, and fail otherwise.
    Continue,
}

/// A run and its folder.
pub struct Run {
    pub(crate) folder: Folder,
    pub(crate) config: Config,
    pub(crate) data: Data,
}

impl Run {
    /// Reads the inputs, and sets the run up in `folder`. Nothing is sampled yet.
    pub fn create(mut config: Config, folder: &Path, existing: Existing, observer: &dyn Observer) -> Result<Self> {
        config.check()?;
        let prior = config.settle(observer)?;
        let folder = Folder(folder.into());
        let refuse_obstacle = || match folder.obstacle() {
            _ if folder.0.is_file() || folder.0.as_os_str().is_empty() => {
                Err(bad_input(format!("--out must name a folder, and `{}` is none", folder.0.display())))
            }
            Some(path)
                if existing == Existing::Refuse || existing == Existing::Continue && !folder.config().exists() =>
            {
                Err(bad_input(format!(
                    "{} exists. Choose another --out, go on with `mbn resume`, or replace the run with --overwrite",
                    path.display()
                )))
            }
            _ => Ok(()),
        };
        refuse_obstacle()?;
        if let Some((_, path)) = input_files(&config).find(|input| folder.holds(input.1)) {
            return Err(bad_input(format!(
                "the input {} would be replaced by this run; choose another --out",
                path.display()
            )));
        }
        let mut data = Data::load(&mut config, observer)?;
        config.settle_prior(prior, &mut data, observer)?;
        Device::open(&config)?.name().inspect(|name| observer.notice(&format!("device: {name}")));
        for path in config.paths_mut() {
            *path = std::path::absolute(&*path).at("find", path)?;
        }
        config.record =
            Some(Record { program: format!("mbn {}", env!("CARGO_PKG_VERSION")), sha256: input_hashes(&config)? });
        let text = config.to_toml()?;
        if existing != Existing::Continue && data.prior.is_none() {
            let draws =
                config.draws.unwrap_or(Plan::new(&Config { stages: Vec::new(), ..config.clone() }).last().draws);
            Needs::estimate(&config, &data, config.chains, draws).check(&folder.0)?;
        }
        let _setup = folder.lock_setup()?;
        refuse_obstacle()?;
        if existing == Existing::Continue && folder.config().exists() {
            let mut run = Self::open(&folder.0)?;
            if !(run.config.samples_like(&config) && run.data.holds_the_same(&data)) {
                return Err(bad_input(format!(
                    "{} holds a run with other data or settings; choose another --out",
                    folder.0.display()
                )));
            }
            (run.config.threads, run.config.checkpoint_every) = (config.threads, config.checkpoint_every);
            return Ok(run);
        }
        let earlier_chains = Config::from_file(&folder.config()).map_or(0, |earlier| earlier.chains.min(1000));
        let _chains = folder.lock_chains(0..earlier_chains)?;
        folder.clear()?;
        sealed::save(&folder.checkpoint("data"), &data)?;
        write_whole(&folder.config(), text.as_bytes())?;
        Ok(Self { folder, config, data })
    }

    /// Opens the run in `folder`, finished or not. It needs none of the original inputs.
    pub fn open(folder: &Path) -> Result<Self> {
        let folder = Folder(folder.into());
        if !folder.config().is_file() {
            return Err(bad_input(format!("{} is not a run folder: it has no run.toml", folder.0.display())));
        }
        let config = Config::from_file(&folder.config())?;
        config.check().map_err(|cause| bad_input(format!("{}: {cause}", folder.config().display())))?;
        let path = folder.checkpoint("data");
        let data = sealed::read(&path)?.ok_or_else(|| RunError::Damaged { path, cause: "it is missing".into() })?;
        Ok(Self { folder, config, data })
    }

    /// The run's configuration.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The run's folder.
    pub fn folder(&self) -> &Path {
        &self.folder.0
    }

    /// Uses so many threads from now on, which changes no result.
    pub fn set_threads(&mut self, threads: usize) {
        self.config.threads = Some(threads);
    }

    /// Fails if an input file is still there but has changed since the run began.
    pub fn check_inputs(&self) -> Result<()> {
        let (now, then) = (input_hashes(&self.config)?, self.config.record.clone().unwrap_or_default().sha256);
        match input_files(&self.config).find(|(key, _)| then.get(*key).is_some_and(|then| now.get(*key) != Some(then)))
        {
            Some((_, path)) => Err(bad_input(format!(
                "{} has changed since this run began. Restore it or move it away to go on with the run's own copy, or start a new run",
                path.display()
            ))),
            None => Ok(()),
        }
    }

    /// The summary, once the run has finished.
    pub fn summary(&self) -> Result<Option<Summary>> {
        let path = self.folder.summary();
        let parse = || serde_json::from_slice(&std::fs::read(&path).at("read", &path)?).at("read", &path);
        path.exists().then(parse).transpose()
    }

    /// Asks for `draws` from each chain in all. [`complete`](Self::complete) then adds those missing.
    pub fn extend(&mut self, draws: u64, observer: &dyn Observer) -> Result<()> {
        let _locks = self.folder.lock_chains(0..self.config.chains)?;
        let (kept, mut stored) = (self.plan(observer)?.last().draws, Config::from_file(&self.folder.config())?);
        if draws < kept {
            return Err(bad_input(format!(
                "the run already keeps {kept} draws from each chain; --draws is the new total, and cannot be less"
            )));
        }
        *(if stored.stops_by_itself() { &mut stored.extend_to } else { &mut stored.draws }) = Some(draws);
        stored.check()?;
        Needs::estimate(&stored, &self.data, 1, draws - kept).check(self.folder())?;
        write_whole(&self.folder.config(), stored.to_toml()?.as_bytes())?;
        (self.config.draws, self.config.extend_to) = (stored.draws, stored.extend_to);
        Ok(())
    }

    /// Samples to the end, from wherever the run stands, and writes the results.
    pub fn complete(&self, observer: &dyn Observer) -> Result<Summary> {
        let chains: Vec<usize> = (0..self.config.chains).collect();
        let _locks = self.folder.lock_chains(chains.iter().copied())?;
        self.in_pool(|| {
            if let Some(summary) = self.current_summary(observer)? {
                return Ok(summary);
            }
            if let Some(prior) = &self.data.prior {
                return self.complete_alone(prior, observer);
            }
            self.check_room(chains.len(), observer)?;
            loop {
                self.drive(&self.plan(observer)?, &chains, observer)?;
                if let Some(summary) = self.close_round(observer)? {
                    return Ok(summary);
                }
            }
        })
    }

    /// Runs one chain, numbered from 1, to the end of the current round.
    pub fn advance_chain(&self, chain: usize, observer: &dyn Observer) -> Result<()> {
        if !(1..=self.config.chains).contains(&chain) {
            return Err(bad_input(format!(
                "there is no chain {chain}; the run has chains 1 to {}",
                self.config.chains
            )));
        }
        self.refuse_prior()?;
        let _lock = self.folder.lock_chains([chain - 1])?;
        self.in_pool(|| {
            self.check_room(1, observer)?;
            self.drive(&self.plan(observer)?, &[chain - 1], observer)
        })
    }

    /// Looks at all chains once each has finished the current round. It either writes the results,
    /// or plans another round and returns `None`.
    pub fn merge(&self, observer: &dyn Observer) -> Result<Option<Summary>> {
        self.refuse_prior()?;
        let _locks = self.folder.lock_chains(0..self.config.chains)?;
        self.in_pool(|| {
            self.current_summary(observer)?.map_or_else(|| self.close_round(observer), |summary| Ok(Some(summary)))
        })
    }

    fn refuse_prior(&self) -> Result<()> {
        let refusal = "under a fixed prior the tumours are independent, so split the cohort rather than the chains, or give --prior none";
        if self.data.prior.is_some() { Err(bad_input(refusal)) } else { Ok(()) }
    }

    /// Room for `chains` in this process, and for the draws unless some are already on the disk.
    fn check_room(&self, chains: usize, observer: &dyn Observer) -> Result<()> {
        let draws = if self.folder.0.join("draws").exists() { 0 } else { self.plan(observer)?.last().draws };
        Needs::estimate(&self.config, &self.data, chains, draws).check(self.folder())
    }

    /// The summary, unless more draws have been asked for since it was written.
    fn current_summary(&self, observer: &dyn Observer) -> Result<Option<Summary>> {
        let draws = self.plan(observer)?.last().draws.max(self.config.extend_to.unwrap_or(0));
        Ok(self.summary()?.filter(|summary| summary.draws >= draws))
    }

    /// The rounds planned so far.
    pub(crate) fn plan(&self, observer: &dyn Observer) -> Result<Plan> {
        let mut plan = sealed::load(&self.plan_path(), observer)?.unwrap_or_else(|| Plan::new(&self.config));
        let wanted = self.config.draws.or(self.config.extend_to.filter(|_| plan.stop.is_some()));
        if let Some(draws) = wanted.filter(|_| plan.last().draws > 0) {
            plan.extend(draws);
        }
        Ok(plan)
    }

    pub(crate) fn plan_path(&self) -> PathBuf {
        self.folder.checkpoint("plan")
    }

    pub(crate) fn in_pool<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.config.threads.unwrap_or(0)).build();
        pool.at("start threads for", self.folder())?.install(work)
    }

    pub(crate) fn stop_if_interrupted(&self, observer: &dyn Observer) -> Result<()> {
        if observer.interrupted() { Err(RunError::Interrupted { folder: self.folder.0.clone() }) } else { Ok(()) }
    }
}
