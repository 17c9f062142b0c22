//! Runs: from a configuration to a model, a data set and a folder, which it hands to the driver.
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

mod analysis;
mod blocks;
mod cgroup;
mod compare;
mod config;
mod discovery;
mod error;
mod inputs;
mod labels;
mod metadata;
mod methods;
mod outputs;
mod patients;
mod plan;
mod plot;
mod posterior;
mod predict;
mod prior;
mod registry;
mod resources;
mod results;
mod run;
mod shards;
mod sigprofiler;
mod simulate;
mod variants;

pub use analysis::Analysis;
pub use compare::{Compared, Comparison, ComparisonSummary};
pub use config::{Backend, BlockConfig, Config, ModelKind, Switch, Task, Until, parse_toml};
pub use error::{Result, RunError};
pub use inputs::Split;
pub use mbn_attribution::tissues;
pub use mbn_inference::{BlockSummary, Observer, SettingError, Silent, Stage, Stop, Summary};
pub use mbn_networks::{ConsensusComponent, ConsensusLayer, Pooling, Spread};
pub use plot::{FigureFormat, Plotting};
pub use predict::{NewTables, Predicted, PredictionSummary, Predictor};
pub use results::{Draws, Results};
pub use run::{Existing, Run};
pub use simulate::{SimulatedBlock, Simulation, simulate};
// For the experiments runner, which lives in this workspace.
#[doc(hidden)]
pub use {config::toml_fault, outputs::write_whole};
