//! Turning steps into dispatches, and those into short submissions.

use bytemuck::{Pod, Zeroable};
use mbn_core_distributions::Stream;

use crate::batch::{BatchLayout, Load};
use crate::kernels::Kernel;
use crate::layout::{LayerLayout, NetworkLayout};
use crate::limits::{SEGMENT, WORKGROUP};
use crate::memory::{BatchMemory, Memory};

/// The room for one [`Dispatch`]: a multiple of every device's alignment of bindings.
pub(crate) const DISPATCH_BYTES: usize = 512;
/// The most dispatches in one submission.
pub(crate) const MOST_DISPATCHES: usize = 64;
/// About how many turns of a plain loop a gamma variate is worth.
const GAMMA_TURNS: u64 = 8;

/// `Dispatch` in `bindings.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Dispatch {
    /// The same for all dispatches of a step, so that batching cannot change a draw.
    key: [u64; 2],
    first_item: u32,
    items: u32,
    layer: u32,
    padding: u32,
    batch: BatchLayout,
    network: NetworkLayout,
    below: LayerLayout,
    own: LayerLayout,
    above: LayerLayout,
}

pub(crate) struct Recorder<'a> {
    memory: &'a Memory,
    pending: Vec<(Kernel, &'a BatchMemory, Dispatch)>,
    pending_turns: u64,
}

impl<'a> Recorder<'a> {
    pub fn new(memory: &'a Memory) -> Self {
        Self { memory, pending: Vec::new(), pending_turns: 0 }
    }

    /// Queues `kernel` over all of its items in `layer`, with a key from `stream`.
    pub fn run(&mut self, kernel: Kernel, layer: usize, stream: &mut Stream) {
        use Kernel::{DrawConcentration, DrawTop, DrawWeights, NormaliseWeights};
        let Memory { gpu, layout, batches, .. } = self.memory;
        let at = |layer| layout.layers.get(layer).copied().unwrap_or_else(LayerLayout::zeroed);
        let mut dispatch = Dispatch {
            key: [stream.bits(), stream.bits()],
            layer: layer as u32,
            network: layout.network,
            below: at(layer.wrapping_sub(1)),
            own: at(layer),
            above: at(layer + 1),
            ..Dispatch::zeroed()
        };
        let is_global = matches!(kernel, DrawWeights | NormaliseWeights | DrawConcentration | DrawTop);
        for batch in if is_global { &batches[..1] } else { batches } {
            let (items, turns) = work(kernel, &dispatch, batch.batch.load, layout.replicas);
            let turns_each = turns.div_ceil(items.max(1)).max(1);
            let most_items = u64::from(gpu.limits.workgroups) * u64::from(WORKGROUP);
            let slice = (gpu.limits.submission_turns / turns_each).min(most_items).max(1);
            dispatch.batch = batch.batch.layout();
            for first in (0..items).step_by(slice as usize) {
                (dispatch.first_item, dispatch.items) = (first as u32, slice.min(items - first) as u32);
                let turns = u64::from(dispatch.items) * turns_each;
                if self.pending.len() == MOST_DISPATCHES || self.pending_turns + turns > gpu.limits.submission_turns {
                    self.submit();
                }
                self.pending.push((kernel, batch, dispatch));
                self.pending_turns += turns;
            }
        }
    }

    /// Hands what is queued to the device, without waiting for it.
    pub fn submit(&mut self) {
        let gpu = &self.memory.gpu;
        let mut bytes = vec![0; self.pending.len() * DISPATCH_BYTES];
        for (slot, (_, _, dispatch)) in bytes.chunks_mut(DISPATCH_BYTES).zip(&self.pending) {
            slot[..size_of::<Dispatch>()].copy_from_slice(bytemuck::bytes_of(dispatch));
        }
        gpu.write(&self.memory.dispatches, 0, &bytes);
        gpu.submit(|encoder| {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            for (slot, (kernel, batch, dispatch)) in self.pending.drain(..).enumerate() {
                pass.set_pipeline(gpu.kernels.pipeline(kernel));
                pass.set_bind_group(0, &batch.bindings, &[(slot * DISPATCH_BYTES) as u32]);
                pass.dispatch_workgroups(dispatch.items.div_ceil(WORKGROUP), 1, 1);
            }
        });
        self.pending_turns = 0;
    }
}

/// A kernel's items, and a generous estimate of the turns that all their loops take.
fn work(kernel: Kernel, dispatch: &Dispatch, load: Load, replicas: u64) -> (u64, u64) {
    let [components, features, above] =
        [dispatch.own.components, dispatch.own.features, dispatch.above.components].map(u64::from);
    let segments = features.div_ceil(SEGMENT.into());
    let (items, turns_each, seated) = match kernel {
        Kernel::Allocate if dispatch.layer == 0 => (load.pieces, 4 * components, load.counts),
        Kernel::Allocate => (load.stretches * features, 4 * components, 0),
        Kernel::DrawWeights => (replicas * components * segments, GAMMA_TURNS * u64::from(SEGMENT), 0),
        Kernel::NormaliseWeights => (replicas * components * segments, segments + u64::from(SEGMENT), 0),
        Kernel::DrawTables => (load.stretches * components, above + 1, load.counts),
        Kernel::WeighEvidence | Kernel::FinishHidden => (load.samples, 2 * (components + GAMMA_TURNS), 0),
        Kernel::DrawConcentration => (replicas, GAMMA_TURNS, 0),
        Kernel::DrawTop => (replicas, GAMMA_TURNS * components, 0),
        Kernel::DrawHidden => (load.samples * components, above + GAMMA_TURNS, 0),
    };
    (items, items * turns_each + seated)
}
