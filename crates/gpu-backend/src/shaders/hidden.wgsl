// The hidden units, θ.

// An item is one component of a sample. It leaves a gamma variate for `finish_hidden`.
@compute @workgroup_size(WORKGROUP)
fn draw_hidden(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= job.items {
        return;
    }
    let item = job.first_item + id.x;
    let sample = item / job.own.components;
    let component = item % job.own.components;
    open_sample_stream(sample, component, 0u);
    let count = atomicLoad(&latent[row_at(job.own.counts, sample, job.own.components) + component]);
    let ln_shape = ln_add_count(ln_prior_shape(sample, component), f32(count));
    units[row_at(job.own.hidden, sample, job.own.components) + component] = ln_gamma_variate(ln_shape);
}

// An item is a sample. It turns the gamma variates into shares.
@compute @workgroup_size(WORKGROUP)
fn finish_hidden(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= job.items {
        return;
    }
    let sample = job.first_item + id.x;
    let row = row_at(job.own.hidden, sample, job.own.components);
    var sum = EMPTY_SUM;
    for (var at = row; at < row + job.own.components; at++) {
        sum = with_term(sum, units[at]);
    }
    for (var at = row; at < row + job.own.components; at++) {
        units[at] = storable(ln_share(units[at], sum));
    }
    if job.network.poisson != 0u {
        draw_scales(sample, ln_total(sum));
    }
}

// The PGBN's Σθ, and then its rate, which conditions on it. The sum of the gamma variates is
// independent of their shares, and has the shape that the total needs.
fn draw_scales(sample: u32, ln_gamma_sum: f32) {
    open_sample_stream(sample, 0u, 0u);
    let rate = row_at(job.own.rates, sample, 1u);
    let ln_new_total = storable(ln_gamma_sum - ln_add(units[rate], ln_gain(sample)));
    units[row_at(job.own.totals, sample, 1u)] = ln_new_total;
    let ln_variate = ln_gamma_variate(ln_add(job.network.ln_e0, ln_concentration(sample)));
    units[rate] = storable(ln_variate - ln_add(job.network.ln_f0, ln_new_total));
}
