//! Where things lie in a run folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use mbn_inference::{EXPOSURES, PARAMETERS};

use crate::At;
use crate::error::Result;

/// The summary comes first: it marks a finished run.
const RESULT_FILES: [&str; 6] =
    ["summary.json", "report.html", "prior.json", "catalogue.tsv", "mutations.parquet", "Assignment_Solution"];

/// The first line of a `methods.md` that mbn wrote. The name is a likely one for a user's own file, which must not be lost.
pub const METHODS_MARK: &str =
    "<!-- Written by mbn, which replaces this file for as long as it begins with this line. -->";

/// A run on several classes has a catalogue and SigProfiler's files for each.
const CLASSES: [&str; 4] = ["SBS96", "DBS78", "ID83", "CN48"];

/// The names of cached values begin so.
const CACHE: &str = "cache-";

/// The folder of one run. Nothing is created until something is written.
#[derive(Clone, Debug)]
pub struct Folder {
    path: PathBuf,
    tables: Vec<&'static str>,
    /// Of a file system without locks.
    pub(crate) has_warned: Arc<AtomicBool>,
}

impl Folder {
    /// `tables` names the result tables that models may add, so that no stale one outlives its run.
    pub fn new(path: &Path, tables: impl IntoIterator<Item = &'static str>) -> Self {
        Self {
            path: path.into(),
            tables: [EXPOSURES, PARAMETERS].into_iter().chain(tables).collect(),
            has_warned: Arc::default(),
        }
    }

    /// Where it lies.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Its `run.toml`.
    pub fn config(&self) -> PathBuf {
        self.path.join("run.toml")
    }

    /// Its `summary.json`.
    pub fn summary(&self) -> PathBuf {
        self.path.join("summary.json")
    }

    /// Its `methods.md`.
    pub fn methods(&self) -> PathBuf {
        self.path.join("methods.md")
    }

    fn has_own_methods(&self) -> bool {
        fs::read(self.methods()).is_ok_and(|content| content.starts_with(METHODS_MARK.as_bytes()))
    }

    /// Writes `methods.md`, unless a file without the [mark](METHODS_MARK) is there. Returns whether it did.
    pub fn write_methods(&self, text: &str) -> Result<bool> {
        let is_free = self.has_own_methods() || !self.methods().exists();
        is_free.then(|| crate::write_whole(&self.methods(), text.as_bytes())).transpose().map(|_| is_free)
    }

    /// The checkpoint of a chain, counted from 0.
    pub fn chain(&self, chain: usize) -> PathBuf {
        self.sealed(&format!("chain-{}", chain + 1))
    }

    /// Whether a run's inputs were stored here, and its `run.toml` never followed.
    pub fn is_half_set_up(&self) -> bool {
        self.sealed("data").exists() && !self.config().exists()
    }

    /// Whether any chain has written draws.
    pub fn has_draws(&self) -> bool {
        self.path.join("draws").exists()
    }

    pub(crate) fn sealed(&self, name: &str) -> PathBuf {
        self.path.join("checkpoints").join(name).with_extension("bin")
    }

    pub(crate) fn cache_file(&self, kind: &str) -> PathBuf {
        self.sealed(&format!("{CACHE}{kind}"))
    }

    pub(crate) fn draws(&self, chain: usize) -> PathBuf {
        self.path.join("draws").join(format!("chain-{}", chain + 1))
    }

    fn results(&self) -> impl Iterator<Item = PathBuf> {
        let tables = self.tables.iter().flat_map(|table| ["tsv", "parquet"].map(|ending| format!("{table}.{ending}")));
        let of_classes =
            CLASSES.map(|class| [format!("catalogue-{class}.tsv"), format!("{class}/Assignment_Solution")]);
        RESULT_FILES
            .map(String::from)
            .into_iter()
            .chain(of_classes.into_iter().flatten())
            .chain(tables)
            .map(|name| self.path.join(name))
    }

    /// Something here that a new run would replace.
    pub fn obstacle(&self) -> Option<PathBuf> {
        let has_content =
            |path: &PathBuf| path.is_file() || path.read_dir().is_ok_and(|mut entries| entries.next().is_some());
        [self.config(), self.path.join("draws")].into_iter().chain(self.results()).find(has_content)
    }

    /// Whether `path` is among what [`clear`](Self::clear) removes.
    pub fn holds(&self, path: &Path) -> bool {
        let ours = [self.path.join("draws"), self.path.join("checkpoints")].into_iter().chain(self.results());
        path.canonicalize()
            .is_ok_and(|path| ours.filter_map(|ours| ours.canonicalize().ok()).any(|ours| path.starts_with(ours)))
    }

    pub(crate) fn remove_results(&self) -> Result<()> {
        self.results().chain(self.has_own_methods().then(|| self.methods())).try_for_each(|path| remove(&path))?;
        self.remove_sealed(CACHE)
    }

    /// Removes a run, and nothing else that the folder holds. Locks stay, as they may be held.
    pub fn clear(&self) -> Result<()> {
        self.remove_results()?;
        remove(&self.config())?;
        remove(&self.path.join("draws"))?;
        self.remove_sealed("")
    }

    fn remove_sealed(&self, prefix: &str) -> Result<()> {
        let entries = fs::read_dir(self.path.join("checkpoints")).into_iter().flatten().flatten();
        let matches = |name: &str| name.starts_with(prefix) && name.ends_with(".bin");
        let mut sealed = entries.filter(|entry| entry.file_name().to_str().is_some_and(matches));
        sealed.try_for_each(|entry| remove(&entry.path()))
    }
}

pub(crate) fn remove(path: &Path) -> Result<()> {
    match path.symlink_metadata() {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path).at("remove", path),
        Ok(_) => fs::remove_file(path).at("remove", path),
        Err(_) => Ok(()),
    }
}
