//! One network over several blocks of features.
//!
//! Each block has a first layer of its own, with its own concentration, total and noise. The second
//! layer's θ and all above it are shared, and each block has its own weights in that layer. Seen
//! alone, a block is therefore an ordinary network, and takes the ordinary steps.

mod chain;
mod state;

pub use chain::JointChain;
pub use state::JointState;
