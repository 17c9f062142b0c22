//! The vector kernels that the steps share.

mod allocator;
mod mixer;
mod weight_tables;

pub(crate) use allocator::Allocator;
pub(crate) use mixer::{Mixer, combine_rows};
pub(crate) use weight_tables::{BLOCK, WeightTables, narrow};
