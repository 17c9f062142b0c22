//! The run folder as a [`Store`](mbn_inference::Store). `docs/reference/run-folder.md` describes its files.
//!
//! What is stored is declared in `format2`, apart from the types that a fit works with, so that a
//! change to those cannot change a file. `format1` is frozen, and only reads.

mod atomic;
mod draws;
mod error;
mod folder;
mod format1;
mod format2;
mod locks;
mod sealed;
mod store;
mod table;

pub use atomic::{Pending, write_whole};
pub use error::{At, StoreError};
pub use folder::{Folder, METHODS_MARK};
pub use locks::Setup;
pub use store::Inputs;
pub use table::write_table;

/// The format that is written. Every earlier one is read.
pub const FORMAT: u32 = 2;
