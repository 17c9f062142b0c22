//! The Chinese restaurant table count.

use fearless_simd::{dispatch, f32x16, i32x16, prelude::*, u16x16, u32x16, u64x4};

use crate::Stream;
use crate::vector::level;

/// The tables that `customers` occupy, when customer i (from 0) opens one with probability
/// `concentration` / (`concentration` + i).
///
/// The first customer always opens a table, even if the concentration has underflowed to 0. The
/// cost is about the number of tables.
///
/// ```
/// use mbn_core_distributions::{Stream, table_count};
///
/// assert_eq!(table_count(&mut Stream::new(1), 1_000_000_000, 0.0), 1);
/// ```
pub fn table_count(stream: &mut Stream, customers: u64, concentration: f64) -> u64 {
    if customers <= 1 { customers } else { dispatch!(level(), simd => seat(simd, stream, customers, concentration)) }
}

/// Fills `tables` with the [`table_count`] of each of `customers`, at `scale` times its share.
///
/// # Panics
/// If the slices differ in length.
pub fn table_counts(stream: &mut Stream, customers: &[u32], scale: f64, shares: &[f64], tables: &mut [u32]) {
    assert_eq!(customers.len(), shares.len(), "one share for each restaurant");
    tables.copy_from_slice(customers);
    let mut local = stream.clone();
    dispatch!(level(), simd => {
        for ((tables, customers), shares) in tables.chunks_mut(64).zip(customers.chunks(64)).zip(shares.chunks(64)) {
            // Up to one customer there is nothing to draw; a mask skips those without a branch.
            let mut crowded = 0u64;
            for (at, &count) in customers.iter().enumerate() {
                crowded |= u64::from(count > 1) << at;
            }
            while crowded != 0 {
                let at = crowded.trailing_zeros() as usize;
                tables[at] = seat(simd, &mut local, customers[at].into(), scale * shares[at]) as u32;
                crowded &= crowded - 1;
            }
        }
    });
    *stream = local;
}

/// Coins flipped at once.
const COINS: u64 = 16;
const LANE_NUMBERS: [f32; 16] = [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];

/// Flips coins while a table is likely, and skips ahead after that.
#[inline(always)]
fn seat<S: Simd>(simd: S, stream: &mut Stream, customers: u64, concentration: f64) -> u64 {
    let concentration = if concentration > 0.0 { concentration.min(1e290) } else { 0.0 };
    // A skip costs about as much as this many coins.
    let by_coin = customers.min((100.0 * concentration) as i64 as u64);
    let (mut tables, mut next) = (1, 1);
    loop {
        tables += flip_coins(simd, stream, next, (customers - next).min(COINS), concentration);
        next += COINS;
        if next >= by_coin {
            return tables + skip_ahead(stream, next, customers, concentration);
        }
    }
}

/// Tables opened by `count` customers from `first` on. A coin is 16 bits against a single-precision
/// chance. When they are too close to call, more bits and double precision decide.
#[inline(always)]
fn flip_coins<S: Simd>(simd: S, stream: &mut Stream, first: u64, count: u64, concentration: f64) -> u64 {
    let words = [stream.bits(), stream.bits(), stream.bits(), stream.bits()];
    let (low, high) = u64x4::load_array(simd, words).bitcast::<u16x16<S>>().widen();
    let coins: u32x16<S> = low.combine(high);
    let coins: f32x16<S> = coins.bitcast::<i32x16<S>>().to_float();
    let narrow = concentration.clamp(1e-20, 1e30) as f32;
    let weights = f32x16::load_array(simd, LANE_NUMBERS) + (narrow + first as i64 as f32);
    let gaps = f32x16::splat(simd, 65_536.0 * narrow) / weights - coins;
    let present = (1 << count) - 1;
    let sure = gaps.simd_gt(1.05).to_bitmask() & present;
    let mut close = gaps.simd_gt(-0.05).to_bitmask() & present & !sure;
    let mut tables = u64::from(sure.count_ones());
    while close != 0 {
        let lane = close.trailing_zeros() as usize;
        let coin = f64::from(coins[lane]) + stream.uniform();
        tables += u64::from(coin * (concentration + first as f64 + lane as f64) < 65_536.0 * concentration);
        close &= close - 1;
    }
    tables
}

/// Tables opened by customers `start..end`: geometric gaps at the current probability, which
/// bounds all later ones, thinned by the ratio.
#[inline(always)]
fn skip_ahead(stream: &mut Stream, start: u64, end: u64, concentration: f64) -> u64 {
    let (mut tables, mut next, end) = (0, start as i64 as f64, end as i64 as f64);
    while next < end {
        let (uniform, weight) = (stream.uniform(), concentration + next);
        // Bernoulli's inequality often shows without a logarithm that the gap passes the end.
        if (1.0 - uniform) * weight >= concentration * (end - next) {
            break;
        }
        let gap = libm::log(uniform) / libm::log1p(-concentration / weight);
        let candidate = next + gap as i64 as f64;
        tables += u64::from((candidate < end) & (stream.uniform() * (concentration + candidate) < weight));
        next = candidate + 1.0;
    }
    tables
}
