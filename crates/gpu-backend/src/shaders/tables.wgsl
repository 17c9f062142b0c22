// Table counts, which integrate a layer's θ out, and what they say about its concentration.

// An item is one component in one stretch of a sample.
@compute @workgroup_size(WORKGROUP)
fn draw_tables(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= job.items {
        return;
    }
    let item = job.first_item + id.x;
    let component = item % job.own.components;
    let stretch = job.batch.stretches + 2u * (item / job.own.components);
    let sample = data[stretch];
    let first = data[stretch + 1u];
    let count = atomicLoad(&latent[row_at(job.own.counts, sample, job.own.components) + component]);
    if count <= first {
        return;
    }
    open_sample_stream(sample, component, first);
    let tables = table_count(first, within_stretch(count, first), ln_prior_shape(sample, component));
    atomicAdd(&latent[row_at(job.own.tables, sample, job.own.components) + component], tables);
    if is_top() {
        add_count(sum_at(replica_of(sample), job.network.top_tables + 2u * component), tables);
    }
}

// An item is a sample. It adds to the shape and the rate of the concentration's gamma law.
@compute @workgroup_size(WORKGROUP)
fn weigh_evidence(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= job.items {
        return;
    }
    let sample = job.first_item + id.x;
    let customers = row_total(job.own.counts, sample);
    let tables = row_total(job.own.tables, sample);
    check_conservation(sample, customers, tables);
    let evidence = sum_at(replica_of(sample), job.own.evidence);
    if job.network.poisson != 0u {
        let ln_odds = ln_gain(sample) - units[row_at(job.own.rates, sample, 1u)];
        if is_top() {
            add_count(evidence, tables);
            add_real(evidence + 2u, ln_add(ln_odds, 0.0));
        } else {
            units[row_at(job.above.gains, sample, 1u)] = ln_ln_1p_exp(ln_odds);
        }
    } else if customers > 0u {
        // The auxiliary variables of Teh, Jordan, Beal and Blei (2006).
        open_sample_stream(sample, 0u, 0u);
        let ln_customers = log(f32(customers));
        let ln_current = ln_concentration(sample);
        let ln_odds = ln_gamma_from_one(max(ln_customers, 0.0)) - ln_gamma_from_one(ln_add(ln_current, 0.0));
        add_count(evidence, tables - u32(exponential_variate() > ln_add(ln_current - ln_customers, 0.0)));
        add_real(evidence + 2u, ln_add(ln_odds, 0.0));
    }
}

fn check_conservation(sample: u32, customers: u32, tables: u32) {
    let explains_data = job.layer == 0u && job.network.noisy == 0u;
    let expected = select(atomicLoad(&latent[row_at(job.own.explained, sample, 1u)]), data[sample], explains_data);
    if customers != expected || tables > customers || (tables == 0u && data[sample] > 0u) {
        atomicOr(&faults, COUNTS_LOST);
    }
    if !is_top() {
        atomicStore(&latent[row_at(job.above.explained, sample, 1u)], tables);
    }
}
