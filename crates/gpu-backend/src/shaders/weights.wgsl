// Learned weights, φ. A row can be too long for one loop, so an item is a segment of one: the
// first kernel draws its gammas and sums them, and the second divides by the sum of the row.

struct Segment {
    replica: u32,
    component: u32,
    index: u32,
    // How many segments a row has.
    in_row: u32,
    // Its features.
    start: u32,
    end: u32,
    // Where its row and the row's partial sums start in `globals`.
    weights: u32,
    partial_sums: u32,
}

fn find_segment(item: u32) -> Segment {
    let in_row = (job.own.features + SEGMENT - 1u) / SEGMENT;
    let index = item % in_row;
    let component = item / in_row % job.own.components;
    let replica = item / in_row / job.own.components;
    return Segment(
        replica,
        component,
        index,
        in_row,
        index * SEGMENT,
        min((index + 1u) * SEGMENT, job.own.features),
        global_at(replica, job.own.weights + component * job.own.features),
        global_at(replica, job.own.partial_sums + 2u * component * in_row),
    );
}

@compute @workgroup_size(WORKGROUP)
fn draw_weights(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= job.items {
        return;
    }
    let segment = find_segment(job.first_item + id.x);
    open_stream(job.key, segment.replica, segment.component, segment.index);
    let counts = sum_at(segment.replica, job.own.feature_counts + 2u * segment.component * job.own.features);
    var sum = EMPTY_SUM;
    for (var feature = segment.start; feature < segment.end; feature++) {
        let ln_eta = globals[global_at(segment.replica, job.own.eta + feature)];
        let ln_weight = ln_gamma_variate(ln_add_count(ln_eta, read_count(counts + 2u * feature)));
        globals[segment.weights + feature] = ln_weight;
        sum = with_term(sum, ln_weight);
    }
    globals[segment.partial_sums + 2u * segment.index] = sum.largest;
    globals[segment.partial_sums + 2u * segment.index + 1u] = sum.scaled;
}

@compute @workgroup_size(WORKGROUP)
fn normalise_weights(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= job.items {
        return;
    }
    let segment = find_segment(job.first_item + id.x);
    var sum = EMPTY_SUM;
    for (var index = 0u; index < segment.in_row; index++) {
        let at = segment.partial_sums + 2u * index;
        sum = merge(sum, LnSum(globals[at], globals[at + 1u]));
    }
    for (var at = segment.weights + segment.start; at < segment.weights + segment.end; at++) {
        globals[at] = storable(ln_share(globals[at], sum));
    }
}
