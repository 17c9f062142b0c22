// Binomial variates for at most STRETCH trials and a chance of at most one half.

// Below a mean of 10, larger counts have a chance under 1e-12.
const INVERSION_TERMS = 40u;
// A try succeeds with a chance above 0.7.
const BINOMIAL_TRIES = 32u;

// `point` is a fresh uniform variate. If it is at least the mean, the result is 0, so that a caller
// can pass over most tiny chances without a call.
fn binomial_variate(trials: u32, chance: f32, point: f32) -> u32 {
    if f32(trials) * chance < 10.0 {
        return binomial_by_inversion(trials, chance, point);
    }
    return binomial_by_rejection(f32(trials), chance);
}

// Zero takes the top of the uniform's range, so that a tiny chance keeps its relative accuracy.
fn binomial_by_inversion(trials: u32, chance: f32, point: f32) -> u32 {
    let mean = f32(trials) * chance;
    if point >= mean {
        return 0u;
    }
    let hazard = -f32(trials) * ln_1p(-chance);
    var left = one_less_exp(hazard) - point;
    if left <= 0.0 {
        return 0u;
    }
    let odds = chance / (1.0 - chance);
    var mass = exp(-hazard);
    for (var count = 1u; count <= min(trials, INVERSION_TERMS); count++) {
        mass *= odds * f32(trials - count + 1u) / f32(count);
        left -= mass;
        if left <= 0.0 {
            return count;
        }
    }
    // Rounding can leave a sliver beyond the last term. It does least harm in the middle.
    return max(u32(mean), 1u);
}

// BTRS of Hörmann (1993), "The generation of binomial random variates".
fn binomial_by_rejection(trials: f32, chance: f32) -> u32 {
    let deviation = sqrt(trials * chance * (1.0 - chance));
    let b = 1.15 + 2.53 * deviation;
    let a = -0.0873 + 0.0248 * b + 0.01 * chance;
    let mode = floor((trials + 1.0) * chance);
    let centre = trials * chance - mode + 0.5;
    let ln_peak = ln_binomial_mass(mode, trials, chance);
    for (var tries = 0u; tries < BINOMIAL_TRIES; tries++) {
        let u = uniform_variate() - 0.5;
        let edge = max(0.5 - abs(u), 1e-9);
        let count = mode + floor((2.0 * a / edge + b) * u + centre);
        let height = uniform_variate() * (2.83 + 5.1 / b) * deviation / (a / (edge * edge) + b);
        if count >= 0.0 && count <= trials && log(height) <= ln_binomial_mass(count, trials, chance) - ln_peak {
            return u32(count);
        }
    }
    report_unfinished();
    return u32(mode);
}

// Up to a constant. Written in distances from the mean, so that no large terms cancel.
fn ln_binomial_mass(count: f32, trials: f32, chance: f32) -> f32 {
    let hits = count + 1.0;
    let misses = trials - count + 1.0;
    let mean = (trials + 2.0) * chance;
    let excess = hits - mean;
    return -(hits - 0.5) * ln_1p(excess / mean) - (misses - 0.5) * ln_1p(-excess / (trials + 2.0 - mean))
        - stirling_error(hits) - stirling_error(misses);
}

// ln Γ(x) less Stirling's approximation, for a whole x from 1.
fn stirling_error(x: f32) -> f32 {
    let q = 1.0 / (x * x);
    return select((1.0 / 12.0 - q * (1.0 / 360.0 - q / 1260.0)) / x, 0.08106147, x < 1.5);
}
