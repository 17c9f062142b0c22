//! Why a run cannot go on.

use std::fmt::Display;
use std::path::PathBuf;

use mbn_formats::ReadError;
use mbn_inference::{Error, SettingError};
use mbn_store::{Folder, StoreError};

/// The result of work on a run.
pub type Result<T, E = RunError> = std::result::Result<T, E>;

/// Why a run cannot go on. Whatever it had stored stays usable.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum RunError {
    /// A file or a request is at fault, and the message says which.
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
    /// A setting is at fault. Each interface words it in its own way.
    #[error(transparent)]
    Setting(#[from] SettingError),
}

impl RunError {
    /// Whether the user's input or request is at fault, rather than the machine.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::Input(_) | Self::Setting(_))
    }
}

pub(crate) fn bad_input(cause: impl ToString) -> RunError {
    RunError::Input(cause.to_string())
}

/// See [`SettingError::new`].
pub(crate) fn bad_setting(setting: &'static str, template: &str, values: &[&dyn Display]) -> RunError {
    SettingError::new(setting, template, values).into()
}

/// A fault of the reader, after the `place` where it was met. `setting` is the error's own.
pub(crate) fn bad_table(place: Option<String>, error: impl Display, setting: Option<SettingError>) -> RunError {
    match (place, setting) {
        (Some(place), Some(setting)) => setting.after(place).into(),
        (None, Some(setting)) => setting.into(),
        (Some(place), None) => bad_input(format!("{place}: {error}")),
        (None, None) => bad_input(error),
    }
}

pub(crate) fn unreadable(error: ReadError) -> RunError {
    bad_table(None, &error, error.setting())
}

impl From<StoreError> for RunError {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Io { action, path, cause } => Self::Io { action, path, cause },
            StoreError::Damaged { path, cause } => Self::Damaged { path, cause },
            StoreError::Busy { path } => Self::Busy { path },
            refusal => bad_input(refusal),
        }
    }
}

/// A failure of a model or of the driver where no folder is at work.
pub(crate) fn from_inference(error: Error) -> RunError {
    match error {
        Error::Setting(error) => error.into(),
        Error::Device(cause) => RunError::Device(cause.to_string()),
        Error::Store(cause) => cause.downcast::<StoreError>().map_or_else(bad_input, |error| (*error).into()),
        other => bad_input(other),
    }
}

/// Names the place in a run's folder where the driver failed.
pub(crate) trait InFolder<T> {
    fn in_folder(self, folder: &Folder) -> Result<T>;
}

impl<T> InFolder<T> for Result<T, Error> {
    fn in_folder(self, folder: &Folder) -> Result<T> {
        let path = folder.path();
        self.map_err(|error| match error {
            Error::Interrupted => RunError::Interrupted { folder: path.into() },
            Error::Unfinished { chain } => bad_setting(
                "only_chain",
                "chain {} of {} has not finished its round; run `mbn resume` on it, with <only_chain> {} or for all chains",
                &[&chain, &path.display(), &chain],
            ),
            Error::Checkpoint { chain, cause } => StoreError::Unknown { path: folder.chain(chain - 1), cause }.into(),
            Error::Table { name, cause } => {
                RunError::Damaged { path: path.into(), cause: format!("the table `{name}` {cause}") }
            }
            Error::Model(cause) => bad_input(format!("{}: {cause}", path.display())),
            other => from_inference(other),
        })
    }
}
