// Calls one sampler many times. `probe.rs` appends the function `draw`.

struct Parameters {
    first: u32,
    count: u32,
    real: f32,
}

@group(0) @binding(0) var<storage, read> parameters: Parameters;
// A fault flag, and then the draws.
@group(0) @binding(1) var<storage, read_write> results: array<u32>;

fn report_unfinished() {
    results[0] = 1u;
}

@compute @workgroup_size(64)
fn probe(@builtin(global_invocation_id) id: vec3<u32>) {
    open_stream(vec4(1u, parameters.first, parameters.count, bitcast<u32>(parameters.real)), id.x, 0u, 0u);
    results[id.x + 1u] = draw(parameters.first, parameters.count, parameters.real);
}
