//! Matches learned components across chains, and says which of them are robust.
//!
//! Components carry arbitrary labels in each chain. [`align`] finds the relabelling that makes
//! chains comparable, and [`consensus`] finds the patterns on which they agree. Results do not
//! depend on the labels or on the machine.
//!
//! ```
//! use mbn_consensus::{ChainComponents, Options, consensus};
//! use ndarray::array;
//!
//! let chains = [
//!     ChainComponents { weights: array![[0.9, 0.1, 0.0], [0.0, 0.1, 0.9]], loadings: vec![0.7, 0.3] },
//!     ChainComponents { weights: array![[0.0, 0.2, 0.8], [0.8, 0.2, 0.0]], loadings: vec![0.3, 0.7] },
//! ];
//! let components = consensus(&chains, &Options::default())?;
//! assert_eq!(components[0].members, [[(0, 1.0)], [(1, 1.0)]]);
//! assert!(components.iter().all(|component| component.robust));
//! # Ok::<(), mbn_consensus::ConsensusError>(())
//! ```

mod align;
mod assignment;
mod chain;
mod clustering;
mod compare;
mod component;
mod distance;
mod error;
mod mixture;
mod options;
mod pattern;
mod pooling;
mod silhouette;
mod sum;
mod twins;
mod weights;

pub use align::align;
pub use assignment::assign;
pub use chain::ChainComponents;
pub use compare::{match_one_to_one, nearest};
pub use component::{Component, consensus};
pub use distance::{entropy, jensen_shannon};
pub use error::ConsensusError;
pub use options::{Options, Rule};
pub use weights::{members, project};
