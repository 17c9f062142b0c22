//! The steps of the paper's Gibbs sweep.

mod allocation;
mod hidden;
mod scales;
mod tables;
mod weights;

pub use weights::EtaStep;
