//! Why a run cannot go on.

use std::path::{Path, PathBuf};

/// The result of work on a run.
pub type Result<T, E = RunError> = std::result::Result<T, E>;

/// Why a run cannot go on. Whatever it had stored stays usable.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum RunError {
    /// A file, a setting or a request is at fault, and the message says which.
    #[error("{0}")]
    Input(String),
    #[error("cannot {action} {}: {cause}", path.display())]
    Io { action: &'static str, path: PathBuf, cause: String },
    #[error("{} is damaged: {cause}", path.display())]
    Damaged { path: PathBuf, cause: String },
    #[error("{} is locked: another process is working on this run. Wait for it, or stop it", path.display())]
    Busy { path: PathBuf },
    #[error("{0}")]
    Device(String),
    #[error("interrupted; go on with `mbn resume` on {}", folder.display())]
    Interrupted { folder: PathBuf },
}

impl RunError {
    /// Whether the user's input or request is at fault, rather than the machine.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::Input(_))
    }
}

pub(crate) fn bad_input(cause: impl ToString) -> RunError {
    RunError::Input(cause.to_string())
}

/// Adds the action and the file to a failure.
pub(crate) trait At<T> {
    fn at(self, action: &'static str, path: &Path) -> Result<T>;
}

impl<T, E: std::fmt::Display> At<T> for Result<T, E> {
    fn at(self, action: &'static str, path: &Path) -> Result<T> {
        self.map_err(|cause| RunError::Io { action, path: path.into(), cause: cause.to_string() })
    }
}
