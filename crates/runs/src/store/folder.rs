//! Where things lie in a run folder, and who may write them.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::error::{At, Result, RunError};

/// Tables that are derived from a run's draws, each in TSV and Parquet.
const TABLES: [&str; 8] = [
    "exposures",
    "parameters",
    "weights",
    "samples",
    "confusable_pairs",
    "consensus",
    "consensus_components",
    "consensus_projected",
];

/// The summary comes first: it marks a finished run.
const OTHER_RESULTS: [&str; 5] = ["summary.json", "report.html", "prior.json", "catalogue.tsv", "Assignment_Solution"];

pub(crate) struct Folder(pub PathBuf);

impl Folder {
    pub fn config(&self) -> PathBuf {
        self.0.join("run.toml")
    }

    pub fn summary(&self) -> PathBuf {
        self.0.join("summary.json")
    }

    pub fn checkpoint(&self, name: &str) -> PathBuf {
        self.0.join("checkpoints").join(name).with_extension("bin")
    }

    pub fn chain(&self, chain: usize) -> PathBuf {
        self.checkpoint(&format!("chain-{}", chain + 1))
    }

    pub fn draws(&self, chain: usize) -> PathBuf {
        self.0.join("draws").join(format!("chain-{}", chain + 1))
    }

    fn results(&self) -> impl Iterator<Item = PathBuf> {
        let tables = TABLES.iter().flat_map(|table| ["tsv", "parquet"].map(|extension| format!("{table}.{extension}")));
        OTHER_RESULTS.map(String::from).into_iter().chain(tables).map(|name| self.0.join(name))
    }

    /// Something here that a new run would replace.
    pub fn obstacle(&self) -> Option<PathBuf> {
        let has_content =
            |path: &PathBuf| path.is_file() || path.read_dir().is_ok_and(|mut entries| entries.next().is_some());
        [self.config(), self.0.join("draws")].into_iter().chain(self.results()).find(has_content)
    }

    /// Whether `path` is among what [`clear`](Self::clear) removes.
    pub fn holds(&self, path: &Path) -> bool {
        let ours = [self.0.join("draws"), self.0.join("checkpoints")].into_iter().chain(self.results());
        path.canonicalize()
            .is_ok_and(|path| ours.filter_map(|ours| ours.canonicalize().ok()).any(|ours| path.starts_with(ours)))
    }

    pub fn clear_results(&self) -> Result<()> {
        self.results().try_for_each(|path| remove(&path))
    }

    /// Removes a run, and nothing else that the folder holds. Locks stay, as they may be held.
    pub fn clear(&self) -> Result<()> {
        self.clear_results()?;
        remove(&self.config())?;
        remove(&self.0.join("draws"))?;
        let checkpoints =
            fs::read_dir(self.0.join("checkpoints")).into_iter().flatten().flatten().map(|entry| entry.path());
        checkpoints
            .filter(|path| path.extension().is_some_and(|extension| extension == "bin"))
            .try_for_each(|path| remove(&path))
    }

    pub fn clear_draws(&self, chain: usize) -> Result<()> {
        remove(&self.draws(chain))
    }

    fn open_lock(&self, name: &str) -> Result<(File, PathBuf)> {
        let (folder, path) = (self.0.join("checkpoints"), self.checkpoint(name).with_extension("lock"));
        fs::create_dir_all(&folder).at("create", &folder)?;
        Ok((File::options().create(true).append(true).open(&path).at("write", &path)?, path))
    }

    /// Waits for any other process that is setting the run up. The lock ends with the file.
    pub fn lock_setup(&self) -> Result<File> {
        let (file, path) = self.open_lock("setup")?;
        match file.lock() {
            Err(error) if error.kind() == ErrorKind::Unsupported => Ok(file),
            locked => locked.at("lock", &path).map(|()| file),
        }
    }

    /// Claims the chains, or says who has them. A killed process holds no lock.
    pub fn lock_chains(&self, chains: impl IntoIterator<Item = usize>) -> Result<Vec<File>> {
        let lock = |chain: usize| {
            let (file, path) = self.open_lock(&format!("chain-{}", chain + 1))?;
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => Err(RunError::Busy { path }),
                // Some cluster file systems have no locks; the workflow keeps jobs apart there.
                Err(TryLockError::Error(error)) if error.kind() == ErrorKind::Unsupported => Ok(file),
                locked => locked.at("lock", &path).map(|()| file),
            }
        };
        chains.into_iter().map(lock).collect()
    }
}

fn remove(path: &Path) -> Result<()> {
    match path.symlink_metadata() {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path).at("remove", path),
        Ok(_) => fs::remove_file(path).at("remove", path),
        Err(_) => Ok(()),
    }
}
