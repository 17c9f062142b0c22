//! What `mbn attribute` adds to a fit: its defaults, priors, calls and flags.

mod alone;
mod calls;
mod defaults;
mod fillers;
mod groups;
mod pairs;
mod prior;
mod sigprofiler;
mod tables;

pub(crate) use calls::Rule;
pub(crate) use fillers::filler_notice;
pub(crate) use pairs::{Pair, confusable_pairs};
pub(crate) use prior::{HeldPrior, PriorFile};
pub(crate) use tables::CallTables;
