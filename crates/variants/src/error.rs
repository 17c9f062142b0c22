//! What stops a count, and what its user should hear.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use mbn_settings::SettingError;

/// The result of reading or counting.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why variants cannot be counted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file cannot be read, or is malformed or cut off.
    #[error("{}{}: {cause}", path.display(), place.as_ref().map_or(String::new(), |place| format!(", {place}")))]
    File {
        /// The file.
        path: PathBuf,
        /// The line or record, if the fault has one.
        place: Option<String>,
        /// What is wrong.
        cause: String,
    },
    /// A setting is at fault, or would settle the matter.
    #[error(transparent)]
    Setting(#[from] SettingError),
}

impl Error {
    pub(crate) fn file(path: &Path, cause: impl Display) -> Self {
        Self::File { path: path.into(), place: None, cause: cause.to_string() }
    }

    pub(crate) fn at(path: &Path, place: String, cause: impl Display) -> Self {
        Self::File { path: path.into(), place: Some(place), cause: cause.to_string() }
    }

    /// See [`SettingError::new`].
    pub(crate) fn setting(setting: &'static str, template: &str, values: &[&dyn Display]) -> Self {
        SettingError::new(setting, template, values).into()
    }
}

/// Something that the user should read. It may name settings, which each interface words in its own way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notice(SettingError);

impl Notice {
    /// See [`SettingError::new`].
    pub(crate) fn new(template: &str, values: &[&dyn Display]) -> Self {
        Self(SettingError::new("variants", template, values))
    }

    /// The message, ready to be worded.
    pub fn message(&self) -> &SettingError {
        &self.0
    }
}

impl Display for Notice {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

/// A user's value, cut to a length that suits a message.
pub(crate) fn quoted(value: &[u8]) -> String {
    const SHOWN: usize = 40;
    let more = if value.len() > SHOWN { "…" } else { "" };
    format!("`{}{more}`", String::from_utf8_lossy(&value[..value.len().min(SHOWN)]))
}

/// The first few of `items`, and how many more there are.
pub(crate) fn listed<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let mut items = items.into_iter();
    let shown = Vec::from_iter(items.by_ref().take(8).map(|item| item.to_string())).join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
