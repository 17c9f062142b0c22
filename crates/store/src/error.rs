//! Why a file of a run cannot be used.

use std::path::{Path, PathBuf};

pub(crate) type Result<T, E = StoreError> = std::result::Result<T, E>;

/// Why a file of a run cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum StoreError {
    #[error("cannot {action} {}: {cause}", path.display())]
    Io { action: &'static str, path: PathBuf, cause: String },
    /// It is not as it was written, so an earlier copy may stand in for it.
    #[error("{} is damaged: {cause}", path.display())]
    Damaged { path: PathBuf, cause: String },
    #[error("{} is locked: another process is working on this run. Wait for it, or stop it", path.display())]
    Busy { path: PathBuf },
    /// It is whole, so nothing may stand in for it.
    #[error("{} has format {found}, from a later mbn; this one reads up to format {known}. Upgrade mbn", path.display())]
    Later { path: PathBuf, found: u32, known: u32 },
    /// It is whole, so nothing may stand in for it.
    #[error("{} is whole, but not in a format that this mbn knows: {cause}. It was left as it is", path.display())]
    Unknown { path: PathBuf, cause: String },
}

impl StoreError {
    /// Refuses a format beyond the latest that is `known`.
    pub fn check_format(path: &Path, found: u32, known: u32) -> Result<()> {
        if found > known { Err(Self::Later { path: path.into(), found, known }) } else { Ok(()) }
    }
}

impl From<StoreError> for mbn_inference::Error {
    fn from(error: StoreError) -> Self {
        Self::Store(error.into())
    }
}

/// Adds the action and the file to a failure.
pub trait At<T> {
    /// The failure as a [`StoreError::Io`].
    fn at(self, action: &'static str, path: &Path) -> Result<T>;
}

impl<T, E: std::fmt::Display> At<T> for Result<T, E> {
    fn at(self, action: &'static str, path: &Path) -> Result<T> {
        self.map_err(|cause| StoreError::Io { action, path: path.into(), cause: cause.to_string() })
    }
}
