//! One fit, and the hash by which its result is found again.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use anyhow::Result;
use mbn_runs::{Config, ModelKind, Task};
use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::baselines;

#[derive(Clone, PartialEq)]
pub enum Method {
    /// One of mbn's own models.
    Sampler,
    Nmf,
    /// Another program's exposures, in this file.
    Exposures(PathBuf),
}

impl Method {
    pub fn file(&self) -> Option<&PathBuf> {
        if let Self::Exposures(path) = self { Some(path) } else { None }
    }
}

pub struct Job {
    pub name: String,
    /// The values that set it apart in the grid. The name of a `[[job]]` is under `job`.
    pub axes: Vec<(String, toml::Value)>,
    pub method: Method,
    pub config: Config,
    /// It takes every so-manieth sample.
    pub every: usize,
    pub identity: Identity,
    pub hash: String,
}

/// All that decides a job's result.
#[derive(Clone, Serialize)]
pub struct Identity {
    /// The settings that differ from the defaults, and the seed.
    pub config: toml::Table,
    /// Of each input, by its key.
    pub sha256: BTreeMap<String, String>,
    pub sampler_version: String,
}

/// The hashes of each set of inputs, which most jobs of a grid share.
#[derive(Default)]
pub(super) struct Hashes(HashMap<String, BTreeMap<String, String>>);

impl Hashes {
    fn of(&mut self, config: &Config) -> Result<BTreeMap<String, String>> {
        let inputs = format!("{:?}", (&config.counts, &config.test, &config.signatures, &config.prior, &config.read));
        if !self.0.contains_key(&inputs) {
            self.0.insert(inputs.clone(), config.input_hashes()?);
        }
        Ok(self.0[&inputs].clone())
    }
}

/// A value as it stands in a name, a legend or a table.
pub fn label(value: &toml::Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

impl Job {
    pub(super) fn new(
        axes: Vec<(String, toml::Value)>,
        method: Method,
        config: Config,
        every: usize,
        hashes: &mut Hashes,
    ) -> Result<Self> {
        let config = if method == Method::Sampler { config } else { baselines::essentials(&method, config) };
        let (mut settings, defaults) =
            (toml::Table::try_from(config.portable())?, toml::Table::try_from(Config::default())?);
        settings.retain(|key, value| key == "seed" || defaults.get(key) != Some(value));
        settings.extend((every > 1).then(|| ("every".into(), (every as i64).into())));
        let mut sha256 = hashes.of(&config)?;
        if let Some(path) = method.file() {
            settings.insert("exposures".into(), path.file_name().unwrap_or_default().to_string_lossy().as_ref().into());
            sha256.insert("exposures".into(), format!("{:x}", Sha256::digest(std::fs::read(path)?)));
        }
        let sampler_version =
            if method == Method::Sampler { config.sampler_version() } else { baselines::VERSION.into() };
        let identity = Identity { config: settings, sha256, sampler_version };
        let part = |(key, value): &(String, toml::Value)| {
            if key == "job" { label(value) } else { format!("{key} = {}", label(value)) }
        };
        let name =
            if axes.is_empty() { "the only job".into() } else { Vec::from_iter(axes.iter().map(part)).join(", ") };
        let mut job = Self { name, axes, method, config, every, identity, hash: String::new() };
        if job.method != Method::Sampler || job.config.task == Task::Fit {
            job.identity.config.insert("model".into(), job.model().into());
        }

        // A file counts by its content, so that renaming it runs nothing again.
        let mut essence = job.identity.clone();
        essence.config.retain(|key, _| !job.identity.sha256.contains_key(key));
        job.hash = format!("{:x}", Sha256::digest(serde_json::to_vec(&essence)?))[..16].into();
        Ok(job)
    }

    /// The model's name, as the configuration would give it. `attribute` may choose its own.
    pub fn model(&self) -> &'static str {
        match (&self.method, self.config.model) {
            (Method::Nmf, _) => "nmf",
            (Method::Exposures(_), _) => "exposures",
            (_, Some(ModelKind::Pgbn)) => "pgbn",
            (_, Some(ModelKind::Hurdle)) => "hurdle",
            (_, None) if self.config.task == Task::Attribute => "default",
            _ => "mbn",
        }
    }

    pub fn axis(&self, key: &str) -> Option<&toml::Value> {
        self.axes.iter().find(|axis| axis.0 == key).map(|axis| &axis.1)
    }

    pub fn folder(&self, out: &Path) -> PathBuf {
        out.join("jobs").join(&self.hash)
    }

    /// The file that is written last.
    pub fn last_file(&self, out: &Path) -> PathBuf {
        self.folder(out).join(if self.method == Method::Sampler { "summary.json" } else { "baseline.json" })
    }

    /// `finished`, `started` or `new`.
    pub fn state(&self, out: &Path) -> &'static str {
        match (self.last_file(out).exists(), self.folder(out).exists()) {
            (true, _) => "finished",
            (_, true) => "started",
            _ => "new",
        }
    }

    /// Which samples it takes, if not all.
    pub fn subset(&self) -> Option<String> {
        (self.every > 1).then(|| format!("one sample in {}", self.every))
    }
}
