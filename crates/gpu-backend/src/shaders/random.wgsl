// Random streams named by a key and a counter, so that no draw depends on how work is scheduled.
// Threefry-2x32-20 (Salmon, Moraes, Dror and Shaw 2011) turns the name into the state of a short
// run of xoshiro128++ (Blackman and Vigna 2021).

var<private> stream: vec4<u32>;

fn rotate(word: u32, by: u32) -> u32 {
    return (word << by) | (word >> (32u - by));
}

fn threefry_round(words: vec2<u32>, by: u32) -> vec2<u32> {
    let sum = words.x + words.y;
    return vec2(sum, rotate(words.y, by) ^ sum);
}

fn four_rounds(words: vec2<u32>, by: vec4<u32>) -> vec2<u32> {
    return threefry_round(threefry_round(threefry_round(threefry_round(words, by.x), by.y), by.z), by.w);
}

fn threefry(key: vec2<u32>, counter: vec2<u32>) -> vec2<u32> {
    let parity = 0x1bd11bdau ^ key.x ^ key.y;
    let odd = vec4(13u, 15u, 26u, 6u);
    let even = vec4(17u, 29u, 16u, 24u);
    var words = four_rounds(counter + key, odd) + vec2(key.y, parity + 1u);
    words = four_rounds(words, even) + vec2(parity, key.x + 2u);
    words = four_rounds(words, odd) + vec2(key.x, key.y + 3u);
    words = four_rounds(words, even) + vec2(key.y, parity + 4u);
    return four_rounds(words, odd) + vec2(parity, key.x + 5u);
}

fn open_stream(key: vec4<u32>, row: u32, column: u32, part: u32) {
    let counter = vec2(row, column);
    stream = vec4(threefry(key.xy ^ vec2(part, 0u), counter), threefry(key.zw ^ vec2(part, 0u), counter));
}

fn random_bits() -> u32 {
    let old = stream;
    let z = old.z ^ old.x;
    let w = old.w ^ old.y;
    stream = vec4(old.x ^ w, old.y ^ z, z ^ (old.y << 9u), rotate(w, 11u));
    return rotate(old.x + old.w, 7u) + old.x;
}

fn fraction(bits: u32) -> f32 {
    return min((f32(bits) + 0.5) / 4294967296.0, 0.99999994);
}

// Between 0 and 1, never either. It is finest near 0, so test rare events at that end.
fn uniform_variate() -> f32 {
    return fraction(random_bits());
}

// Rate 1, with 32 bits of resolution in both tails.
fn exponential_variate() -> f32 {
    let bits = random_bits();
    return select(-log(fraction(~bits)), -ln_1p(-fraction(bits)), bits < 0x80000000u);
}
