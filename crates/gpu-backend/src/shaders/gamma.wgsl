// Gamma variates, with the shape and the result both as logarithms.

// A try succeeds with a chance above 0.7.
const GAMMA_TRIES = 48u;

// The log acceptance ratio of Marsaglia and Tsang (2000), over normal². The leading terms, which
// cancel and would leave f32 nothing at large shapes, are taken out by hand.
fn gamma_acceptance(y: f32) -> f32 {
    if abs(y) < 0.25 {
        let tail = 1.0 / 7.0 - y * (0.125 - y * (1.0 / 9.0 - y * (0.1 - y / 11.0)));
        return -y * y * (0.25 - y * (0.2 - y * (1.0 / 6.0 - y * tail))) / 3.0;
    }
    return ((ln_1p(y) - y) / (y * y) + 0.5 - y / 3.0) / 3.0;
}

// Marsaglia and Tsang's method for a shape from 1, with polar normals: `cos` is too coarse.
fn ln_gamma_from_one(ln_shape: f32) -> f32 {
    let ln_centre = ln_shape + ln_1p(-exp(-ln_shape) / 3.0);
    let spread = exp(-0.5 * ln_centre) / 3.0;
    for (var tries = 0u; tries < GAMMA_TRIES; tries++) {
        let point = 2.0 * vec2(uniform_variate(), uniform_variate()) - 1.0;
        let square = dot(point, point);
        if square < 1.0 && square > 0.0 {
            let normal = point.x * sqrt(max(-2.0 * log(square), 0.0) / square);
            let y = spread * normal;
            if y > -1.0 && -exponential_variate() < normal * normal * gamma_acceptance(y) {
                return ln_centre + 3.0 * ln_1p(y);
            }
        }
    }
    report_unfinished();
    return ln_centre;
}

// Below a shape of 1 this is ln Gamma(shape + 1) − Exp(1) / shape.
fn ln_gamma_variate(ln_shape: f32) -> f32 {
    let small = ln_shape < 0.0;
    let ln_variate = ln_gamma_from_one(select(ln_shape, ln_add(ln_shape, 0.0), small));
    let ln_drop = log(exponential_variate()) - ln_shape;
    // The drop can overflow. Beyond e⁴⁰ only its rank matters, which picks the winner of a
    // Dirichlet variate whose shapes are all tiny, so from there it grows linearly.
    let lowered = ln_variate - exp(min(ln_drop, 40.0)) * (1.0 + max(ln_drop - 40.0, 0.0));
    return select(ln_variate, lowered, small);
}
