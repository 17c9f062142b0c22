// The concentration that all samples share, and r. An item is a replica.

@compute @workgroup_size(WORKGROUP)
fn draw_concentration(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= job.items {
        return;
    }
    let replica = job.first_item + id.x;
    open_stream(job.key, replica, 0u, 0u);
    let evidence = sum_at(replica, job.own.evidence);
    let ln_shape = ln_add_count(job.network.ln_concentration_shape, read_count(evidence));
    let ln_rate = ln_add(job.network.ln_concentration_rate, log(max(read_real(evidence + 2u), 1e-30)));
    globals[global_at(replica, job.own.concentration)] = storable(ln_gamma_variate(ln_shape) - ln_rate);
}

@compute @workgroup_size(WORKGROUP)
fn draw_top(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= job.items {
        return;
    }
    let replica = job.first_item + id.x;
    open_stream(job.key, replica, 0u, 0u);
    let top = global_at(replica, job.network.top);
    var sum = EMPTY_SUM;
    for (var component = 0u; component < job.own.components; component++) {
        let tables = read_count(sum_at(replica, job.network.top_tables + 2u * component));
        let ln_variate = ln_gamma_variate(ln_add_count(job.network.ln_top_shape, tables));
        globals[top + component] = ln_variate;
        sum = with_term(sum, ln_variate);
    }
    for (var at = top; at < top + job.own.components; at++) {
        globals[at] = storable(ln_share(globals[at], sum));
    }
}
