// The latent counts y, of which only the sums are kept. An item is a piece of one cell.
//
// This kernel has the longest loops: STRETCH turns for the noise layer, then for each of at most
// 512 components under 95. That is below the 65,535 at which Mesa's software device ends them.

// Weights of at most 1 are summed in these units, so that taking them off again is exact.
const WEIGHT_UNITS = 4194304.0;

struct Piece {
    sample: u32,
    feature: u32,
    first: u32,
    count: u32,
}

@compute @workgroup_size(WORKGROUP)
fn allocate(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= job.items {
        return;
    }
    var piece = find_piece(job.first_item + id.x);
    if piece.count == 0u {
        return;
    }
    open_sample_stream(piece.sample, piece.feature, piece.first);
    if job.layer == 0u && job.network.noisy != 0u {
        piece.count = seat_noise(piece);
    }
    split_over_components(piece);
}

// The first layer explains the data, and each other layer the tables of the one below.
fn find_piece(item: u32) -> Piece {
    if job.layer == 0u {
        let at = job.batch.pieces + 4u * item;
        return Piece(data[at], data[at + 1u], data[at + 2u], data[at + 3u]);
    }
    let at = job.batch.stretches + 2u * (item / job.own.features);
    let feature = item % job.own.features;
    let tables = atomicLoad(&latent[row_at(job.below.tables, data[at], job.own.features) + feature]);
    return Piece(data[at], feature, data[at + 1u], within_stretch(tables, data[at + 1u]));
}

// The noise layer's tables, which the first layer explains in place of the counts.
fn seat_noise(piece: Piece) -> u32 {
    let replica = replica_of(piece.sample);
    var ln_shape = globals[global_at(replica, job.network.noise)] + ln_activation(job.own, piece.sample, piece.feature);
    if job.network.poisson != 0u {
        ln_shape += units[row_at(job.own.totals, piece.sample, 1u)];
    }
    let tables = table_count(piece.first, piece.count, ln_shape);
    atomicAdd(&latent[row_at(job.own.explained, piece.sample, 1u)], tables);
    add_count(sum_at(replica, job.network.noise_tables), tables);
    return tables;
}

// Conditional binomials, with the heaviest component last. The weight still to come is then at
// least 1, so every chance is at most one half and has a small relative error, however tiny it is.
fn split_over_components(piece: Piece) {
    let components = job.own.components;
    let rows = vec3(
        row_at(job.own.hidden, piece.sample, components),
        global_at(replica_of(piece.sample), job.own.weights + piece.feature),
        job.own.features,
    );
    var heaviest = 0u;
    var ln_heaviest = LN_ZERO;
    for (var component = 0u; component < components; component++) {
        let ln_weight = ln_cell_weight(rows, component);
        heaviest = select(heaviest, component, ln_weight > ln_heaviest);
        ln_heaviest = max(ln_heaviest, ln_weight);
    }
    var to_come = 0u;
    for (var component = 0u; component < components; component++) {
        to_come += select(in_units(exp(ln_cell_weight(rows, component) - ln_heaviest)), 0u, component == heaviest);
    }
    var left = piece.count;
    var component = 0u;
    while component < components && left > 0u {
        // Most components get nothing. Passing them in a loop of their own lets the invocations
        // that run in step draw their costly binomials together.
        var chance = 0.0;
        var point = 1.0;
        for (; component < components && point >= f32(left) * chance; component++) {
            let weight = select(exp(ln_cell_weight(rows, component) - ln_heaviest), 0.0, component == heaviest);
            to_come -= min(in_units(weight), to_come);
            chance = weight / (weight + 1.0 + f32(to_come) / WEIGHT_UNITS);
            point = uniform_variate();
        }
        let count = binomial_variate(left, chance, point);
        record(piece, component - 1u, count);
        left -= count;
    }
    // If the device cut the loop short, the rest goes missing, and `weigh_evidence` reports it.
    if component == components {
        record(piece, heaviest, left);
    }
}

// `rows` is where the sample's θ starts, where the feature's φ starts, and the stride of φ.
fn ln_cell_weight(rows: vec3<u32>, component: u32) -> f32 {
    return units[rows.x + component] + globals[rows.y + component * rows.z];
}

fn in_units(weight: f32) -> u32 {
    return u32(weight * WEIGHT_UNITS + 0.5);
}

fn record(piece: Piece, component: u32, count: u32) {
    if count > 0u {
        atomicAdd(&latent[row_at(job.own.counts, piece.sample, job.own.components) + component], count);
        if job.own.learned != 0u {
            let cell = component * job.own.features + piece.feature;
            add_count(sum_at(replica_of(piece.sample), job.own.feature_counts + 2u * cell), count);
        }
    }
}
