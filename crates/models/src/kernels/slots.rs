//! Placing counts by a table of 32,768 slots, 16 bits wide.
//!
//! The table rounds every probability *down*, and the slots left over at its end go to a
//! double-precision draw from exactly what the rounding dropped. So the narrow arithmetic costs no
//! accuracy, and a component of any size keeps its probability.

use fearless_simd::{f32x16, i16x32, i32x16, mask16x32, prelude::*};
use mbn_core_distributions::Stream;

use super::BLOCK;

const SLOTS: f64 = 32_768.0;

/// One slot fewer is shared out. That margin, 3e-5, exceeds the rounding of any f32 sum here (at
/// most 70 roundings of 6e-8), so no component gets more slots than its probability is worth.
const SHARED_SLOTS: f32 = 32_767.0;

/// Below this total, the shares that `narrow` dropped could exceed the margin.
const SMALLEST_TOTAL: f32 = 1e-9;

/// Four slots at once; also four times the last slot, which no component has.
const FOUR_SLOTS: u64 = 0x7fff_7fff_7fff_7fff;

/// The slots that a unit of `weights` × `shares` is worth.
#[inline(always)]
pub(super) fn slots_per_unit<S: Simd>(simd: S, weights: &[f32], shares: &[f32]) -> f32 {
    let (weights, mut total) = (&weights[..shares.len()], f32x16::splat(simd, 0.0));
    for block in 0..shares.len() / BLOCK {
        let [low, high] = products(simd, weights, shares, block);
        total += low + high;
    }
    let total = total.reduce_sum();
    if total > SMALLEST_TOTAL { SHARED_SLOTS / total } else { 0.0 }
}

/// Fills `bounds` with running totals of whole slots. They start afresh in each block, so that none waits for another.
#[inline(always)]
pub(super) fn build_blocks<S: Simd>(simd: S, weights: &[f32], shares: &[f32], scale: f32, bounds: &mut [i16]) {
    let (weights, shares, zero) = (&weights[..bounds.len()], &shares[..bounds.len()], i16x32::splat(simd, 0));
    for block in 0..bounds.len() / BLOCK {
        let [low, high] = products(simd, weights, shares, block);
        let (low, high): (i32x16<S>, i32x16<S>) = ((low * scale).to_int(), (high * scale).to_int());
        let mut slots: i16x32<S> = low.relaxed_narrow(high);
        slots += zero.slide::<31>(slots);
        slots += zero.slide::<30>(slots);
        slots += zero.slide::<28>(slots);
        slots += zero.slide::<24>(slots);
        slots += zero.slide::<16>(slots);
        slots.store_slice(&mut bounds[block * BLOCK..][..BLOCK]);
    }
}

/// Makes the totals of [`build_blocks`] run through the whole table.
#[inline(always)]
pub(super) fn join_blocks<S: Simd>(simd: S, bounds: &mut [i16]) {
    let mut carried = bounds[BLOCK - 1];
    for block in 1..bounds.len() / BLOCK {
        let bounds = &mut bounds[block * BLOCK..][..BLOCK];
        let own = bounds[BLOCK - 1];
        (i16x32::from_slice(simd, bounds) + carried).store_slice(bounds);
        carried += own;
    }
}

#[inline(always)]
fn products<S: Simd>(simd: S, weights: &[f32], shares: &[f32], block: usize) -> [f32x16<S>; 2] {
    let (weights, shares) = (&weights[block * BLOCK..][..BLOCK], &shares[block * BLOCK..][..BLOCK]);
    [
        f32x16::from_slice(simd, &weights[..16]) * f32x16::from_slice(simd, &shares[..16]),
        f32x16::from_slice(simd, &weights[16..]) * f32x16::from_slice(simd, &shares[16..]),
    ]
}

/// The component of one random slot, or the table's length if it is left over. The blocks are not joined.
#[inline(always)]
pub(super) fn place_one<S: Simd>(simd: S, stream: &mut Stream, bounds: &[i16]) -> usize {
    let (mut slot, mut component) = ((stream.bits() & FOUR_SLOTS) as i16, 0);
    for block in 0..bounds.len() / BLOCK {
        let bounds = &bounds[block * BLOCK..][..BLOCK];
        component += i16x32::from_slice(simd, bounds).simd_le(slot).to_bitmask().count_ones() as usize;
        slot -= bounds[BLOCK - 1];
    }
    component
}

/// Fills `placed` with each component's part of `count` (below 32,768) random slots, and returns
/// how many were left over. The tallies of `BLOCKS` blocks stay in registers.
#[inline(always)]
pub(super) fn place_many<S: Simd, const BLOCKS: usize>(
    simd: S,
    stream: &mut Stream,
    bounds: &[i16],
    count: u32,
    placed: &mut [i16],
) -> u32 {
    let (start, mut before) = (stream.clone(), i16x32::splat(simd, 0));
    for part in 0..bounds.len() / (BLOCKS * BLOCK) {
        let bounds = &bounds[part * BLOCKS * BLOCK..][..BLOCKS * BLOCK];
        // Every part of a wide table sees the same slots.
        let mut local = start.clone();
        let mut at_or_below = [i16x32::splat(simd, 0); BLOCKS];
        let mut left = count as i32;
        while left > 0 {
            let surplus = (u64::MAX << 16) << (16 * (left.min(4) - 1));
            let slots = (local.bits() | surplus) & FOUR_SLOTS;
            for turn in 0..4 {
                let slot = i16x32::splat(simd, (slots >> (16 * turn)) as i16);
                for (block, tally) in at_or_below.iter_mut().enumerate() {
                    let at_or_below = slot.simd_lt(i16x32::from_slice(simd, &bounds[block * BLOCK..][..BLOCK]));
                    *tally = add_where(simd, *tally, at_or_below);
                }
            }
            left -= 4;
        }
        for (block, &tally) in at_or_below.iter().enumerate() {
            (tally - before.slide::<31>(tally)).store_slice(&mut placed[(part * BLOCKS + block) * BLOCK..][..BLOCK]);
            before = tally;
        }
        *stream = local;
    }
    count - before[BLOCK - 1] as u32
}

/// Adds 1 in the lanes of `mask`, in one instruction on either kind of machine.
#[inline(always)]
fn add_where<S: Simd>(simd: S, tally: i16x32<S>, mask: mask16x32<S>) -> i16x32<S> {
    if S::i16s::LEN == BLOCK {
        // Saturation is never reached; it keeps the compiler from widening the mask register.
        mask.select(tally.saturating_add(i16x32::splat(simd, 1)), tally)
    } else {
        tally - mask.to_vector()
    }
}

/// Turns `products` into the part of a slot that each component lost to rounding.
#[cold]
pub(super) fn keep_leftovers(products: &mut [f64], bounds: &[i16]) {
    let (scale, mut before) = (SLOTS / products.iter().sum::<f64>(), 0);
    for (product, &bound) in products.iter_mut().zip(bounds) {
        *product = *product * scale - if planted!(RoundingIgnored) { 0.0 } else { f64::from(bound - before) };
        before = bound;
    }
}
