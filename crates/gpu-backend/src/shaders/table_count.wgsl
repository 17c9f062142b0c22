// The tables opened by `customers` customers, at most STRETCH, of whom the first has the number
// `first`. Customer i (from 0) opens one with the chance a / (a + i), whatever the others do, so
// the stretches of a long queue can be drawn apart and added.
//
// It skips ahead by geometric gaps at the current chance, which bounds all later ones, and thins
// by the ratio. Each turn passes at least one customer.
fn table_count(first: u32, customers: u32, ln_concentration: f32) -> u32 {
    let concentration = exp(clamp(ln_concentration, -60.0, 60.0));
    var tables = u32(first == 0u && customers > 0u);
    var passed = tables;
    while passed < customers {
        let next = f32(first + passed);
        let hazard = ln_1p(concentration / next);
        let wait = exponential_variate();
        if wait >= hazard * f32(customers - passed) {
            return tables;
        }
        let gap = min(u32(wait / hazard), customers - passed - 1u);
        tables += u32(uniform_variate() * (concentration + next + f32(gap)) >= f32(gap));
        passed += gap + 1u;
    }
    if passed < customers {
        report_unfinished();
    }
    return tables;
}
