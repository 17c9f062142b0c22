// What every kernel sees. `layout.rs` and `recorder.rs` hold the twins of these structures, and
// say what each field means.

struct Layer {
    components: u32,
    features: u32,
    learned: u32,
    weights: u32,
    eta: u32,
    partial_sums: u32,
    concentration: u32,
    feature_counts: u32,
    evidence: u32,
    hidden: u32,
    totals: u32,
    rates: u32,
    gains: u32,
    explained: u32,
    counts: u32,
    tables: u32,
}

struct Network {
    poisson: u32,
    noisy: u32,
    empty_is_missing: u32,
    depth: u32,
    ln_e0: f32,
    ln_f0: f32,
    ln_concentration_shape: f32,
    ln_concentration_rate: f32,
    ln_top_shape: f32,
    top: u32,
    noise: u32,
    top_tables: u32,
    noise_tables: u32,
    replica_samples: u32,
    replica_globals: u32,
    replica_sums: u32,
}

struct Batch {
    first_sample: u32,
    samples: u32,
    pieces: u32,
    stretches: u32,
}

struct Dispatch {
    key: vec4<u32>,
    first_item: u32,
    items: u32,
    layer: u32,
    padding: u32,
    batch: Batch,
    network: Network,
    below: Layer,
    own: Layer,
    above: Layer,
}

// Not a uniform: Mesa's software device would compile the kernel again for its values at every
// dispatch, and never free the result.
@group(0) @binding(0) var<storage, read> job: Dispatch;
@group(0) @binding(1) var<storage, read_write> globals: array<f32>;
@group(0) @binding(2) var<storage, read_write> sums: array<atomic<u32>>;
@group(0) @binding(3) var<storage, read_write> faults: atomic<u32>;
@group(0) @binding(4) var<storage, read> data: array<u32>;
@group(0) @binding(5) var<storage, read_write> units: array<f32>;
@group(0) @binding(6) var<storage, read_write> latent: array<atomic<u32>>;

fn report_unfinished() {
    atomicOr(&faults, UNFINISHED);
}

fn is_top() -> bool {
    return job.layer + 1u == job.network.depth;
}

fn replica_of(sample: u32) -> u32 {
    return (job.batch.first_sample + sample) / job.network.replica_samples;
}

fn global_at(replica: u32, offset: u32) -> u32 {
    return replica * job.network.replica_globals + offset;
}

fn sum_at(replica: u32, offset: u32) -> u32 {
    return replica * job.network.replica_sums + offset;
}

// Where a sample's row starts in a table of `units` or `latent` that is `width` wide.
fn row_at(table: u32, sample: u32, width: u32) -> u32 {
    return table * job.batch.samples + sample * width;
}

fn open_sample_stream(sample: u32, column: u32, first_count: u32) {
    open_stream(job.key, job.batch.first_sample + sample, column, first_count / STRETCH);
}

// How many of `count` counts lie in the stretch that starts at `first`.
fn within_stretch(count: u32, first: u32) -> u32 {
    return min(count - min(count, first), STRETCH);
}
