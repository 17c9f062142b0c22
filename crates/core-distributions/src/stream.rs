//! Keyed random streams.

use rand_core::Rng;
use rand_pcg::Pcg64Mcg;

/// Names a random stream by a path of numbers, such as seed, chain, sweep, step and sample.
///
/// Work that takes its stream from a key does not depend on what ran before it, or on which thread.
///
/// ```
/// use mbn_core_distributions::Key;
///
/// let chain = Key::new(7).child(0);
/// assert_eq!(chain.child(3).stream().bits(), chain.child(3).stream().bits());
/// assert_ne!(chain.child(3).stream().bits(), chain.child(4).stream().bits());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key(u64, u64);

/// The finaliser of SplitMix64 (Steele, Lea and Flood 2014).
#[inline]
const fn mix(word: u64) -> u64 {
    let word = word.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ (word >> 31)
}

impl Key {
    /// The root of all streams of a seed.
    pub const fn new(seed: u64) -> Self {
        Self(0, 0).child(seed)
    }

    /// The key one level down.
    #[inline]
    pub const fn child(self, index: u64) -> Self {
        // Two Feistel rounds keep all 128 bits, so that billions of streams do not collide.
        let left = self.0 ^ mix(self.1 ^ index);
        Self(left, self.1 ^ mix(left))
    }

    /// The stream that this key names.
    #[inline]
    pub fn stream(self) -> Stream {
        Stream(Pcg64Mcg::new(u128::from(self.0) << 64 | u128::from(self.1)))
    }
}

/// A source of random numbers (PCG, O'Neill 2014).
#[derive(Clone, Debug)]
pub struct Stream(Pcg64Mcg);

impl Stream {
    /// The stream of `Key::new(seed)`.
    pub fn new(seed: u64) -> Self {
        Key::new(seed).stream()
    }

    /// 64 random bits.
    #[inline(always)]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform between 0 and 1, never either.
    #[inline(always)]
    pub fn uniform(&mut self) -> f64 {
        f64::from_bits(self.bits() >> 12 | 1f64.to_bits()) - (1.0 - f64::EPSILON / 2.0)
    }

    /// Uniform on `0..end`, to within `end` / 2⁶⁴.
    #[inline]
    pub fn below(&mut self, end: usize) -> usize {
        ((u128::from(self.bits()) * end as u128) >> 64) as usize
    }

    /// Exponential with rate 1.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        -libm::log(self.uniform())
    }

    /// Standard normal, by Marsaglia's polar method.
    pub fn normal(&mut self) -> f64 {
        loop {
            let (x, y) = (2.0 * self.uniform() - 1.0, 2.0 * self.uniform() - 1.0);
            let square = x * x + y * y;
            if square < 1.0 {
                return x * (-2.0 * libm::log(square) / square).sqrt();
            }
        }
    }

    /// Puts `items` in a uniformly random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}
