//! The vector kernels that the steps share.
//!
//! Their inner loops index slices, because `zip` over chunks is not always inlined into a function
//! compiled for a wider instruction set.

mod allocator;
mod mixer;
mod slots;
mod weight_tables;

pub(crate) use allocator::{Allocator, Record};
pub(crate) use mixer::{Mixer, narrow_vector, vector};
pub(crate) use weight_tables::{BLOCK, WeightTables, narrow};
