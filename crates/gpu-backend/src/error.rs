//! What can go wrong.

use mbn_models::ModelError;

/// Why the GPU cannot run a sweep. Nothing falls back to the CPU.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GpuError {
    /// No driver offers a device that runs compute shaders.
    #[error("no GPU was found: install a Vulkan, Metal or DX12 driver, or set the backend to `cpu`")]
    NoAdapter,
    /// The index is beyond the list of [`devices`](crate::devices).
    #[error("there is no device {index}; `mbn devices` lists the {found} found, numbered from 0")]
    NoSuchDevice {
        /// The index asked for.
        index: usize,
        /// How many devices there are.
        found: usize,
    },
    /// The model or the counts are beyond a limit of this back end.
    #[error("the GPU back end cannot run this: {0}; set the backend to `cpu`")]
    Unsupported(String),
    /// The device was reset, removed or destroyed. Every chain on it has lost its state.
    #[error("the GPU was lost: {0}")]
    Lost(String),
    /// The driver refused something, such as more memory.
    #[error("the GPU failed: {0}")]
    Driver(String),
    /// The device's results failed a check, so the chain's state is void until the next upload.
    #[error("the GPU computed a wrong result: {0}")]
    WrongResult(&'static str),
    /// The model or the state is invalid on any back end.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// There are several devices, none was named, and all of them run on the CPU.
    #[error("no GPU was found, only software devices: name one that `mbn devices` lists, or set the backend to `cpu`")]
    OnlySoftware,
}
