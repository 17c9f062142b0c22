// The prior of a sample's θ in the current layer, and the products φθ that it comes from.

// ln (φθ) of `layer` at one feature.
fn ln_activation(layer: Layer, sample: u32, feature: u32) -> f32 {
    let shares = row_at(layer.hidden, sample, layer.components);
    let weights = global_at(replica_of(sample), layer.weights + feature);
    var sum = EMPTY_SUM;
    for (var component = 0u; component < layer.components; component++) {
        sum = with_term(sum, units[shares + component] + globals[weights + component * layer.features]);
    }
    return ln_total(sum);
}

// Below the top of a PGBN, the concentration is the total of the layer above.
fn ln_concentration(sample: u32) -> f32 {
    if job.network.poisson != 0u && !is_top() {
        return units[row_at(job.above.totals, sample, 1u)];
    }
    return globals[global_at(replica_of(sample), job.own.concentration)];
}

fn ln_prior_shape(sample: u32, component: u32) -> f32 {
    if is_top() {
        return ln_concentration(sample) + globals[global_at(replica_of(sample), job.network.top + component)];
    }
    return ln_concentration(sample) + ln_activation(job.above, sample, component);
}

// The PGBN's ln q: the counts that a sample expects for each unit of θ.
fn ln_gain(sample: u32) -> f32 {
    if job.layer > 0u {
        return units[row_at(job.own.gains, sample, 1u)];
    }
    if data[sample] == 0u && job.network.empty_is_missing != 0u {
        return LN_ZERO;
    }
    let ln_noise = globals[global_at(replica_of(sample), job.network.noise)];
    return select(0.0, ln_noise + ln_ln_1p_exp(-ln_noise), job.network.noisy != 0u);
}

// ln ln(1 + exp(x)).
fn ln_ln_1p_exp(x: f32) -> f32 {
    return select(log(ln_add(max(x, -20.0), 0.0)), x, x < -20.0);
}

// The sum of a sample's row in a table of `latent` that has a column for each component.
fn row_total(table: u32, sample: u32) -> u32 {
    let row = row_at(table, sample, job.own.components);
    var total = 0u;
    for (var component = 0u; component < job.own.components; component++) {
        total += atomicLoad(&latent[row + component]);
    }
    return total;
}
