//! The devices that the drivers offer.

use std::fmt;

use crate::GpuError;

/// What sort of device it is, from the most to the least preferred.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum DeviceKind {
    /// A GPU with memory of its own.
    Discrete,
    /// A GPU that shares the CPU's memory.
    Integrated,
    /// A virtual machine's GPU.
    Virtual,
    /// The driver does not say.
    Unknown,
    /// A driver that runs shaders on the CPU.
    Software,
}

/// One entry of [`devices`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// The driver's name for the device.
    pub name: String,
    /// `vulkan`, `metal` or `dx12`.
    pub backend: &'static str,
    /// What sort of device it is.
    pub kind: DeviceKind,
}

/// The devices that can run the sweep, best first. [`Gpu::open`](crate::Gpu::open) takes an index
/// into this list.
pub fn devices() -> Vec<DeviceInfo> {
    adapters().iter().map(DeviceInfo::of).collect()
}

pub(crate) fn adapters() -> Vec<wgpu::Adapter> {
    if wgpu::Instance::enabled_backend_features().is_empty() {
        return Vec::new();
    }
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    // Debug builds would otherwise compile other shaders than release builds.
    descriptor.flags = wgpu::InstanceFlags::empty();
    let mut adapters = pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(wgpu::Backends::PRIMARY));
    adapters
        .retain(|adapter| adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS));
    adapters.sort_by_key(|adapter| DeviceInfo::of(adapter).kind);
    adapters
}

/// The position among `kinds`, which are best first, of the device to open.
pub(crate) fn choose(kinds: &[DeviceKind], named: Option<usize>) -> Result<usize, GpuError> {
    match (kinds, named) {
        ([], _) => Err(GpuError::NoAdapter),
        (_, Some(index)) if index >= kinds.len() => Err(GpuError::NoSuchDevice { index, found: kinds.len() }),
        ([DeviceKind::Software, _, ..], None) => Err(GpuError::OnlySoftware),
        _ => Ok(named.unwrap_or(0)),
    }
}

impl DeviceInfo {
    pub(crate) fn of(adapter: &wgpu::Adapter) -> Self {
        let info = adapter.get_info();
        let kind = match info.device_type {
            wgpu::DeviceType::DiscreteGpu => DeviceKind::Discrete,
            wgpu::DeviceType::IntegratedGpu => DeviceKind::Integrated,
            wgpu::DeviceType::VirtualGpu => DeviceKind::Virtual,
            wgpu::DeviceType::Other => DeviceKind::Unknown,
            wgpu::DeviceType::Cpu => DeviceKind::Software,
        };
        Self { name: info.name, backend: info.backend.to_str(), kind }
    }
}

impl fmt::Display for DeviceKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Discrete => "discrete GPU",
            Self::Integrated => "integrated GPU",
            Self::Virtual => "virtual GPU",
            Self::Unknown => "unknown kind",
            Self::Software => "software",
        })
    }
}

impl fmt::Display for DeviceInfo {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} [{}, {}]", self.name, self.backend, self.kind)
    }
}

#[cfg(test)]
mod tests {
    use super::DeviceKind::{Discrete, Software};
    use super::*;

    #[test]
    fn a_software_device_is_taken_only_if_named_or_alone() {
        assert_eq!(choose(&[Discrete, Software], None), Ok(0));
        assert_eq!(choose(&[Discrete, Software], Some(1)), Ok(1));
        assert_eq!(choose(&[Software], None), Ok(0));
        assert_eq!(choose(&[Software, Software], None), Err(GpuError::OnlySoftware));
    }
}
