//! The crate's errors. Each is a message for the user; none invites matching on its cause.

use std::fmt::Display;
use std::path::Path;

/// A file could not be read. The message names the file, the place, the value found there, the
/// cause, and the flag that settles it if there is one.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{file}: {fault}")]
pub struct ReadError {
    file: String,
    fault: Fault,
}

impl ReadError {
    pub(crate) fn new(path: &Path, fault: Fault) -> Self {
        let file = crate::wording::file_name(path);
        Self { file, fault }
    }
}

/// Two tables do not describe the same samples or features.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{0}")]
pub struct MatchError(pub(crate) String);

/// The rows given to [`CountTable::from_rows`](crate::CountTable::from_rows) are not a valid table.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{0}")]
pub struct TableError(pub(crate) String);

/// The catalogue or signature asked for does not exist.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{0}")]
pub struct CatalogueError(pub(crate) String);

/// What is wrong with a file, before the file's name is attached.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Fault(String);

impl Fault {
    pub fn new(cause: impl Display) -> Self {
        Self(cause.to_string())
    }

    pub fn at(place: impl Display, cause: impl Display) -> Self {
        Self(format!("{place}: {cause}"))
    }
}
