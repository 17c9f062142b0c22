//! The transitions. Each leaves the posterior invariant by itself.

mod jumps;
mod plain;
pub(super) mod population;
pub(super) mod spectra;
pub(super) mod trade;
pub(super) mod tumour;
