//! The runner as its users start it.

mod bad_files;
mod paper;
mod sandbox;
mod sweeps;
