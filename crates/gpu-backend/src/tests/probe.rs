//! Draws from one of the shaders' samplers alone.

use crate::Gpu;
use crate::kernels::SAMPLERS;

pub(super) struct Probe<'a> {
    gpu: &'a Gpu,
    pipeline: wgpu::ComputePipeline,
}

impl<'a> Probe<'a> {
    /// `expression` is WGSL for a `u32`, in terms of the parameters `first`, `count` and `real`.
    pub fn new(gpu: &'a Gpu, expression: &str) -> Self {
        let draw = format!("fn draw(first: u32, count: u32, real: f32) -> u32 {{ return {expression}; }}");
        let source = wgpu::ShaderSource::Wgsl([SAMPLERS, include_str!("probe.wgsl"), &draw].concat().into());
        let module = gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let pipeline = gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module: &module,
            entry_point: None,
            compilation_options: Default::default(),
            cache: None,
        });
        Self { gpu, pipeline }
    }

    /// `draws` is a multiple of 64.
    pub fn draw(&self, draws: u32, first: u32, count: u32, real: f32) -> Vec<u32> {
        let (gpu, words) = (self.gpu, u64::from(draws) + 1);
        let (parameters, results) = (gpu.storage(3), gpu.storage(words));
        gpu.write(&parameters, 0, &[first, count, real.to_bits()]);
        let entries = [(0, &parameters), (1, &results)]
            .map(|(binding, buffer)| wgpu::BindGroupEntry { binding, resource: buffer.as_entire_binding() });
        let layout = &self.pipeline.get_bind_group_layout(0);
        let bindings =
            gpu.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries });
        gpu.submit(|encoder| {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(0, &bindings, &[]);
            pass.dispatch_workgroups(draws / 64, 1, 1);
        });
        let mut results = gpu.read(&results, 0..words).unwrap();
        assert_eq!(results.remove(0), 0, "a loop ended early");
        results
    }
}
