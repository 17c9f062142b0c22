// Arithmetic that stays accurate with the portable guarantees: f32 only, no infinities, and a
// `log` that has only absolute accuracy near 1.

// Stands for ln 0.
const LN_ZERO = -1000.0;

// ln(1 + x), with relative accuracy near 0.
fn ln_1p(x: f32) -> f32 {
    let s = x / (2.0 + x);
    let q = s * s;
    let series = 2.0 * s * (1.0 + q * (1.0 / 3.0 + q * (0.2 + q * (1.0 / 7.0 + q * (1.0 / 9.0 + q / 11.0)))));
    return select(log(1.0 + x), series, abs(s) < 0.25);
}

// 1 − exp(−x) for x ≥ 0, with relative accuracy near 0.
fn one_less_exp(x: f32) -> f32 {
    let y = min(x, 0.25);
    let series = y * (1.0 - y / 2.0 * (1.0 - y / 3.0 * (1.0 - y / 4.0 * (1.0 - y / 5.0 * (1.0 - y / 6.0)))));
    return select(1.0 - exp(-x), series, x < 0.25);
}

// ln(exp(a) + exp(b)).
fn ln_add(a: f32, b: f32) -> f32 {
    return max(a, b) + ln_1p(exp(-abs(a - b)));
}

// ln(exp(ln_value) + count).
fn ln_add_count(ln_value: f32, count: f32) -> f32 {
    return select(ln_value, ln_add(ln_value, log(max(count, 1.0))), count > 0.0);
}

// A sum of exponentials, exp(largest) · scaled, that neither overflows nor underflows.
struct LnSum {
    largest: f32,
    scaled: f32,
}

const EMPTY_SUM = LnSum(-1e30, 0.0);

fn merge(a: LnSum, b: LnSum) -> LnSum {
    let ratio = exp(-min(abs(a.largest - b.largest), 80.0));
    let scaled = select(a.scaled * ratio + b.scaled, a.scaled + b.scaled * ratio, a.largest > b.largest);
    return LnSum(max(a.largest, b.largest), scaled);
}

fn with_term(sum: LnSum, ln_term: f32) -> LnSum {
    return merge(sum, LnSum(ln_term, 1.0));
}

fn ln_total(sum: LnSum) -> f32 {
    return sum.largest + log(sum.scaled);
}

// A term's share of the sum. The difference comes first, as both sides of it can be huge.
fn ln_share(ln_term: f32, sum: LnSum) -> f32 {
    return min(ln_term - sum.largest, 0.0) - ln_1p(sum.scaled - 1.0);
}

// The nearest logarithm that survives a trip through the host's f64 values. `encode` in
// `transfer.rs` is its twin.
fn storable(ln_value: f32) -> f32 {
    return select(clamp(ln_value, -230.25, 230.25), 0.0, abs(ln_value) < 1e-7);
}
