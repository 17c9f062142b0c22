//! The `mbn` command, run as its users run it.

mod attribute;
mod bad_input;
mod blocks;
mod consensus;
#[cfg(unix)]
mod faults;
mod gpu;
mod interruptions;
mod results;
mod same_bytes;
mod sandbox;
mod stored_format;
