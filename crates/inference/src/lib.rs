//! One driver for any [`Model`] and any [`Store`], with the stopping rule, the summaries and the verdict.
//!
//! This crate knows no model by name and no file. A whole fit in memory, from an `ndarray`:
//!
//! ```
//! use mbn_inference::{Dataset, Driver, MemoryStore, Schedule, Silent};
//! use mbn_networks::{Family, Network};
//!
//! let counts = ndarray::array![[90, 8, 2], [5, 15, 180], [50, 12, 95]];
//! let data = Dataset::from_dense(counts.view())?;
//! let (model, store) = (Network::new(Family::Mbn, &[2]), MemoryStore::default());
//! let fit = Driver::new(&model, &data, &store, Schedule::default())?.complete(&Silent)?;
//!
//! let means = fit.table("exposures")?.numbers("mean")?;
//! assert!(means[0].max(means[1]) > 0.8);
//! println!("converged: {}", fit.summary.converged);
//! # Ok::<(), mbn_inference::Error>(())
//! ```
//!
//! It makes no threads: chains and samples are spread over the caller's rayon pool.

mod calls;
mod draws;
mod driver;
mod error;
mod fit;
mod memory;
mod model;
mod observer;
mod recorder;
mod report;
mod snapshot;
mod store;
mod summary;
mod table;

pub use calls::{Calls, SampleTables};
pub use draws::{DrawBuffer, DrawTable, Value, Values};
pub use driver::{Batch, Checkpoint, Driver, Lengths, Plan, Position, Round, SampleResult, Schedule, Stage};
pub use error::{Error, Result};
pub use fit::Fit;
pub use mbn_core_distributions::Key;
pub use mbn_data::Dataset;
pub use mbn_settings::{SettingError, within};
pub use memory::MemoryStore;
pub use model::{CONCLUSION, Footprint, Kernel, Model, Searching};
pub use observer::{Observer, Silent};
pub use recorder::{Draw, EXPOSURES, Layout, PARAMETERS, Recorder};
#[doc(hidden)]
pub use report::exposures_in;
pub use snapshot::{Prior, Snapshot, Stored};
pub use store::{Chunk, Store};
pub use summary::{
    Agreement, Alignment, BlockSummary, Deciding, Estimate, LOOSE, LOOSE_RHAT, LayerSummary, Matching, Pair,
    PatientSummary, Posterior, STRICT, SampleSummary, SearchSummary, Settling, Shape, Stop, Structure, Summary, Target,
    Verdict, share_columns,
};
#[doc(hidden)]
pub use summary::{COMPONENTS, UPPER_EXPOSURES, highest, learned_component, shares_table, upper_share_columns};
pub use table::{Column, Columns, Table, TableWriter};
