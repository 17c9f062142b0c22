//! What the samplers' tests share: a test of exactness, and bugs to plant to show that it can fail.
//!
//! Only tests depend on this crate. A sampler's other builds define `planted!` as `false`.

mod exactness;
mod planted;

pub use exactness::{Z_LIMIT, assert_exact, dot, largest_z, largest_z_of_changes, squash};
pub use planted::{is_planted, with_bug};
