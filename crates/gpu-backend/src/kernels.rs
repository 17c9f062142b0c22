//! The shaders, and their compiled pipelines.

use crate::limits::{SEGMENT, STRETCH, WORKGROUP};

/// The fault bit for a loop that ended without a result.
pub(crate) const UNFINISHED: u32 = 1;
/// The fault bit for counts that were not conserved.
pub(crate) const COUNTS_LOST: u32 = 2;

/// The samplers, which need nothing but a function `report_unfinished`.
pub(crate) const SAMPLERS: &str = concat!(
    include_str!("shaders/math.wgsl"),
    include_str!("shaders/random.wgsl"),
    include_str!("shaders/gamma.wgsl"),
    include_str!("shaders/binomial.wgsl"),
    include_str!("shaders/table_count.wgsl"),
);

const STEPS: &str = concat!(
    include_str!("shaders/bindings.wgsl"),
    include_str!("shaders/sums.wgsl"),
    include_str!("shaders/prior.wgsl"),
    include_str!("shaders/allocate.wgsl"),
    include_str!("shaders/weights.wgsl"),
    include_str!("shaders/tables.wgsl"),
    include_str!("shaders/shared.wgsl"),
    include_str!("shaders/hidden.wgsl"),
);

/// An entry point of the shaders.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kernel {
    Allocate,
    DrawWeights,
    NormaliseWeights,
    DrawTables,
    WeighEvidence,
    DrawConcentration,
    DrawTop,
    DrawHidden,
    FinishHidden,
}

/// In the order of [`Kernel`].
const ENTRY_POINTS: [&str; 9] = [
    "allocate",
    "draw_weights",
    "normalise_weights",
    "draw_tables",
    "weigh_evidence",
    "draw_concentration",
    "draw_top",
    "draw_hidden",
    "finish_hidden",
];

pub(crate) struct Kernels {
    pub bindings: wgpu::BindGroupLayout,
    pipelines: [wgpu::ComputePipeline; ENTRY_POINTS.len()],
}

impl Kernels {
    pub fn compile(device: &wgpu::Device) -> Self {
        let constants = [
            ("STRETCH", STRETCH),
            ("SEGMENT", SEGMENT),
            ("WORKGROUP", WORKGROUP),
            ("UNFINISHED", UNFINISHED),
            ("COUNTS_LOST", COUNTS_LOST),
        ]
        .map(|(name, value)| format!("const {name} = {value}u;\n"));
        let source = wgpu::ShaderSource::Wgsl((constants.concat() + SAMPLERS + STEPS).into());
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some("sweep"), source });
        let bindings = bind_group_layout(device);
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(&bindings)],
            ..Default::default()
        });
        let pipelines = ENTRY_POINTS.map(|name| {
            device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(name),
                layout: Some(&layout),
                module: &module,
                entry_point: Some(name),
                compilation_options: Default::default(),
                cache: None,
            })
        });
        Self { bindings, pipelines }
    }

    pub fn pipeline(&self, kernel: Kernel) -> &wgpu::ComputePipeline {
        &self.pipelines[kernel as usize]
    }
}

/// The bindings of `bindings.wgsl`.
fn bind_group_layout(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    use wgpu::BufferBindingType::Storage;
    let (read, write) = (Storage { read_only: true }, Storage { read_only: false });
    let entries: Vec<_> = (0..)
        .zip([read, write, write, write, read, write, write])
        .map(|(binding, ty)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: wgpu::BindingType::Buffer { ty, has_dynamic_offset: binding == 0, min_binding_size: None },
            count: None,
        })
        .collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}
