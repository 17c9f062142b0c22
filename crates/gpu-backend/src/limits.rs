//! How much one binding, one dispatch and one loop may hold.

/// The most counts that one invocation handles. Larger cells and queues are split, which is exact.
/// It bounds the loop of a table count, and keeps the binomial accurate in `f32`.
pub(crate) const STRETCH: u32 = 1 << 14;

/// The most components in a layer. It bounds the loops of `allocate.wgsl`.
pub(crate) const MOST_COMPONENTS: usize = 512;

/// The learned weights that one invocation draws.
pub(crate) const SEGMENT: u32 = 64;

/// The most features. It bounds the loop over the segments of a row.
pub(crate) const MOST_FEATURES: usize = 1 << 20;

/// The invocations in a workgroup.
pub(crate) const WORKGROUP: u32 = 64;

/// The limits within which work is batched. The defaults hold on every device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// The size of one storage binding.
    pub binding_bytes: u64,
    /// The workgroups of one dispatch.
    pub workgroups: u32,
    /// The turns of inner loops in one submission. Drivers reset a device that is busy for about
    /// two seconds.
    pub submission_turns: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { binding_bytes: 128 << 20, workgroups: 65_535, submission_turns: 1 << 26 }
    }
}

impl Limits {
    pub(crate) fn binding_words(self) -> u64 {
        self.binding_bytes / 4
    }
}
