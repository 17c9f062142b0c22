//! The moves that the fast sampler adds to the Gibbs sweep. `docs/sampler.md` says why each is exact.

mod atoms;
mod concentration;
mod effort;
mod line;
mod lines;
mod restaurant;
mod ridge;
mod split_merge;

pub use effort::Effort;
pub(crate) use lines::Lines;
pub(crate) use restaurant::Restaurant;
