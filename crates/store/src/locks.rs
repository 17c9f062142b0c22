//! Keeping processes apart, also on file systems that have no locks.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use mbn_inference::Observer;

use crate::error::Result;
use crate::{At, Folder, StoreError};

/// Setting up takes seconds, so a claim that lasts this long was left by a process that was killed.
const PATIENCE: Duration = Duration::from_secs(120);
const POLL: Duration = Duration::from_millis(50);

/// The sole right to set a run up, until it is dropped.
pub struct Setup {
    _lock: Option<File>,
    /// Ours comes last, after any that were abandoned.
    claims: Vec<PathBuf>,
}

impl Drop for Setup {
    fn drop(&mut self) {
        self.claims.iter().for_each(|claim| drop(fs::remove_dir(claim)));
    }
}

impl Folder {
    /// Waits for any other process that is setting the run up.
    pub fn lock_setup(&self, observer: &dyn Observer) -> Result<Setup> {
        let (file, path) = self.open_lock("setup")?;
        match file.lock() {
            Err(error) if lacks_locks(&error) => {
                self.warn_of_no_locks(&error, observer);
                claim(&path, PATIENCE, observer)
            }
            locked => locked.at("lock", &path).map(|()| Setup { _lock: Some(file), claims: Vec::new() }),
        }
    }

    /// Claims the chains, or says who has them. A killed process holds no lock.
    pub fn lock_chains(&self, chains: impl IntoIterator<Item = usize>, observer: &dyn Observer) -> Result<Vec<File>> {
        let lock = |chain: usize| {
            let (file, path) = self.open_lock(&format!("chain-{}", chain + 1))?;
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => Err(StoreError::Busy { path }),
                // A claim would outlive a killed job and bar its retry, so here the scheduler must keep jobs apart.
                Err(TryLockError::Error(error)) if lacks_locks(&error) => {
                    self.warn_of_no_locks(&error, observer);
                    Ok(file)
                }
                locked => locked.at("lock", &path).map(|()| file),
            }
        };
        chains.into_iter().map(lock).collect()
    }

    fn open_lock(&self, name: &str) -> Result<(File, PathBuf)> {
        let (folder, path) = (self.path().join("checkpoints"), self.sealed(name).with_extension("lock"));
        fs::create_dir_all(&folder).at("create", &folder)?;
        // Windows cannot lock a file that is open only for appending, nor NFS one that is open only for reading.
        let file = File::options().read(true).write(true).create(true).truncate(false).open(&path);
        Ok((file.at("write", &path)?, path))
    }

    fn warn_of_no_locks(&self, error: &io::Error, observer: &dyn Observer) {
        if !self.has_warned.swap(true, Ordering::Relaxed) {
            observer.notice(&format!(
                "warning: the file system of {} has no locks ({error}), so nothing stops two processes from running \
                 the same chain. Start each chain only once",
                self.path().display()
            ));
        }
    }
}

/// Lustre without `flock` says ENOSYS. NFS says ENOLCK, or lets the kernel's own ENOTSUPP through.
fn lacks_locks(error: &io::Error) -> bool {
    #[cfg(unix)]
    if [libc::ENOLCK, 524].map(Some).contains(&error.raw_os_error()) {
        return true;
    }
    error.kind() == ErrorKind::Unsupported
}

/// Making a folder succeeds for one process only, on any file system. An abandoned claim is passed
/// over rather than removed, since two processes could both remove it and both go ahead.
fn claim(lock: &Path, patience: Duration, observer: &dyn Observer) -> Result<Setup> {
    let mut claims = Vec::new();
    loop {
        // The clocks of the nodes may differ, so this goes by its own and not by the claim's date.
        let (claim, since) = (lock.with_extension(format!("claim-{}", claims.len() + 1)), Instant::now());
        claims.push(claim.clone());
        let mut has_told = false;
        while since.elapsed() < patience {
            match fs::create_dir(&claim) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => std::thread::sleep(POLL),
                made => return made.at("create", &claim).map(|()| Setup { _lock: None, claims }),
            }
            if since.elapsed() > patience / 20 && !std::mem::replace(&mut has_told, true) {
                let (seconds, claim) = (patience.as_secs(), claim.display());
                observer.notice(&format!("waiting up to {seconds} s for the process that made {claim}"));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicBool;

    use mbn_inference::Silent;

    use super::*;

    #[test]
    fn a_claim_is_held_by_one_at_a_time() {
        let (folder, is_held) = (tempfile::tempdir().unwrap(), AtomicBool::new(false));
        let hold = || {
            let _setup = claim(&folder.path().join("setup.lock"), PATIENCE, &Silent).unwrap();
            assert!(!is_held.swap(true, Ordering::SeqCst));
            std::thread::sleep(Duration::from_millis(20));
            is_held.store(false, Ordering::SeqCst);
        };
        std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(hold))));
    }

    #[test]
    fn an_abandoned_claim_is_passed_over_and_cleared_away() {
        let folder = tempfile::tempdir().unwrap();
        let lock = folder.path().join("setup.lock");
        std::mem::forget(claim(&lock, PATIENCE, &Silent).unwrap());
        let setup = claim(&lock, POLL, &Silent).unwrap();
        assert!(folder.path().join("setup.claim-2").exists());
        drop(setup);
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }

    /// Only a file that is open for reading or writing can be locked on Windows.
    #[test]
    fn a_lock_file_is_open_for_reading() {
        let folder = tempfile::tempdir().unwrap();
        let mut locks = Folder::new(folder.path(), []).lock_chains([0], &Silent).unwrap();
        assert_eq!(io::Read::read(&mut locks[0], &mut [0]).unwrap(), 0);
    }
}
