//! The files of a run folder. `docs/run-folder.md` describes them.

mod atomic;
mod draws;
mod folder;
pub(crate) mod sealed;
mod table;

pub(crate) use atomic::Pending;
pub use atomic::write_whole;
pub(crate) use draws::{DrawBuffer, DrawFiles};
pub(crate) use folder::Folder;
pub(crate) use table::{Column, Columns, TableReader, TableWriter, write_table};
