//! The moves that the fast sampler adds to the Gibbs sweep. `docs/sampler.md` says why each is exact.

mod atoms;
mod concentration;
mod effort;
mod factors;
mod line;
mod lines;
mod narrow_ln;
mod restaurant;
mod ridge;
mod shapes;
mod split_merge;
mod survey;

pub use effort::Effort;
pub(crate) use lines::Lines;
pub(crate) use restaurant::Restaurant;
pub(crate) use shapes::Shapes;
