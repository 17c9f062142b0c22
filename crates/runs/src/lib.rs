//! Runs: their configuration, the one driver that samples them, and the folder that holds them.
//!
//! ```
//! use mbn_runs::{Config, Existing, Run, Silent};
//!
//! let folder = tempfile::tempdir()?;
//! let counts = folder.path().join("counts.tsv");
//! std::fs::write(&counts, "sample\tapple\tpear\nfirst\t9\t1\nsecond\t0\t7\n")?;
//!
//! let mut config = Config::default();
//! config.counts = Some(counts);
//! config.layers = vec![2];
//! config.draws = Some(50);
//! let run = Run::create(config, &folder.path().join("run"), Existing::Refuse, &Silent)?;
//! assert_eq!(run.complete(&Silent)?.total_counts, 17);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod attribution;
mod config;
mod consensus;
mod data;
mod driver;
mod error;
mod names;
mod observer;
mod report;
mod resources;
mod run;
mod simulate;
mod store;
mod summary;

pub use config::{Backend, Config, ModelKind, Stage, Switch, Task, parse_toml};
pub use consensus::{ConsensusComponent, ConsensusLayer, Spread};
pub use data::Split;
pub use error::{Result, RunError};
pub use observer::{Observer, Silent};
pub use run::{Existing, Run};
pub use simulate::{Simulation, simulate};
pub use summary::{Stop, Summary};
// For the experiments runner, which lives in this workspace.
#[doc(hidden)]
pub use {config::toml_fault, store::write_whole};
