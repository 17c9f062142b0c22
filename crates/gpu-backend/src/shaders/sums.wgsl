// Sums across samples. They are integers, so the order of the additions cannot change them.

// A count is two words, the low one first.
fn add_count(at: u32, count: u32) {
    if count > 0u {
        if atomicAdd(&sums[at], count) > ~count {
            atomicAdd(&sums[at + 1u], 1u);
        }
    }
}

fn read_count(at: u32) -> f32 {
    return f32(atomicLoad(&sums[at + 1u])) * 4294967296.0 + f32(atomicLoad(&sums[at]));
}

// A real number is three counts: of ones, of 2⁻³² and of 2⁻⁶⁴.
fn add_real(at: u32, value: f32) {
    let fine = fract(value) * 4294967296.0;
    add_count(at, u32(value));
    add_count(at + 2u, u32(fine));
    add_count(at + 4u, u32(fract(fine) * 4294967296.0));
}

fn read_real(at: u32) -> f32 {
    return read_count(at) + (read_count(at + 2u) + read_count(at + 4u) / 4294967296.0) / 4294967296.0;
}
