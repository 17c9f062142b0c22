//! Splitting each cell's count over the components, in proportion to φθ.
//!
//! Components that expect many counts take theirs by conditional binomials. The other counts are
//! placed one by one: 15 random bits against a cumulative table of 16-bit integers, with one vector
//! compare. The table rounds every probability *down*, and the slots left over at its end go to a
//! double-precision draw from exactly what the rounding dropped. So the narrow arithmetic costs no
//! accuracy, and a component of any size keeps its probability.

use fearless_simd::{dispatch, f32x16, f64x8, i16x32, i32x16, prelude::*};
use mbn_core_distributions::vector::{level, math::LANES};
use mbn_core_distributions::{Stream, binomial, categorical};

use super::{BLOCK, WeightTables, narrow};

const SLOTS: f64 = 32_768.0;

/// One slot fewer is shared out. That margin, 3e-5, exceeds the rounding of any f32 sum here (at
/// most 70 roundings of 6e-8), so no component gets more slots than its probability is worth.
const SHARED_SLOTS: f32 = 32_767.0;

/// Below this total, the shares that `narrow` dropped could exceed the margin.
const SMALLEST_TOTAL: f32 = 1e-9;

/// A binomial costs about as much as placing this many counts.
const COUNTS_PER_BINOMIAL: f64 = 32.0;

/// Cells above this look for components worth a binomial.
const LARGE_CELL: u32 = 128;

/// Tables are built for this many cells at once, so that their latencies overlap.
const BATCH: usize = 16;

pub(crate) struct Allocator {
    shares: Vec<f64>,
    narrow_shares: Vec<f32>,
    small_cells: Vec<(u32, u32)>,
    cumulative: Vec<i16>,
    products: Vec<f64>,
    narrow_products: Vec<f32>,
    leftovers: Vec<f64>,
    peeled: Vec<(usize, f64, f64)>,
}

impl Allocator {
    /// Room for `components`, a multiple of [`BLOCK`], and for `features`.
    pub fn new(components: usize, features: usize) -> Self {
        Self {
            shares: vec![0.0; components],
            narrow_shares: vec![0.0; components],
            small_cells: vec![(0, 0); features + 1],
            cumulative: vec![0; BATCH * components],
            products: vec![0.0; components],
            narrow_products: vec![0.0; components],
            leftovers: vec![0.0; components],
            peeled: Vec::with_capacity(components),
        }
    }

    /// Allocates a sample's `cells`, calling `place(feature, component, count)` for each part.
    pub fn allocate(
        &mut self,
        stream: &mut Stream,
        tables: &WeightTables,
        shares: &[f64],
        cells: (&[u32], &[u32]),
        mut place: impl FnMut(usize, usize, u32),
    ) {
        let width = tables.by_feature.width();
        self.shares[..shares.len()].copy_from_slice(shares);
        self.shares[shares.len()..width].fill(0.0);
        // Known widths keep a cell's table in registers.
        dispatch!(level(), simd => match width / BLOCK {
            1 => self.allocate_cells(simd, BLOCK, stream, tables, cells, &mut place),
            3 => self.allocate_cells(simd, 3 * BLOCK, stream, tables, cells, &mut place),
            _ => self.allocate_cells(simd, width, stream, tables, cells, &mut place),
        });
    }

    #[inline(always)]
    fn allocate_cells<S: Simd>(
        &mut self,
        simd: S,
        width: usize,
        stream: &mut Stream,
        tables: &WeightTables,
        cells: (&[u32], &[u32]),
        place: &mut impl FnMut(usize, usize, u32),
    ) {
        for (narrowed, &share) in self.narrow_shares[..width].iter_mut().zip(&self.shares[..width]) {
            *narrowed = narrow(share);
        }
        let mut small = 0;
        for (&feature, &count) in cells.0.iter().zip(cells.1) {
            self.small_cells[small] = (feature, count);
            small += usize::from((1..=LARGE_CELL).contains(&count));
            if count > LARGE_CELL {
                self.allocate_large(simd, width, stream, tables, (feature as usize, count), place);
            }
        }
        for batch in self.small_cells[..small].chunks(BATCH) {
            for (&(feature, _), cumulative) in batch.iter().zip(self.cumulative.chunks_exact_mut(width)) {
                let weights = &tables.by_feature_narrow.row(feature as usize)[..width];
                let products = &mut self.narrow_products[..width];
                for ((product, weights), shares) in products
                    .chunks_exact_mut(16)
                    .zip(weights.chunks_exact(16))
                    .zip(self.narrow_shares[..width].chunks_exact(16))
                {
                    (f32x16::from_slice(simd, weights) * f32x16::from_slice(simd, shares)).store_slice(product);
                }
                build_table(simd, products, cumulative);
            }
            for (&(feature, count), cumulative) in batch.iter().zip(self.cumulative.chunks_exact(width)) {
                let feature = feature as usize;
                let left_over = place_counts(simd, stream, cumulative, count, feature, place);
                if left_over > 0 {
                    multiply(simd, tables.by_feature.row(feature), &self.shares, &mut self.products[..width]);
                    find_leftovers(&self.products, cumulative, &mut self.leftovers[..width]);
                    (0..left_over).for_each(|_| place(feature, categorical(stream, &self.leftovers[..width]), 1));
                }
            }
        }
    }

    #[inline(always)]
    fn allocate_large<S: Simd>(
        &mut self,
        simd: S,
        width: usize,
        stream: &mut Stream,
        tables: &WeightTables,
        (feature, mut count): (usize, u32),
        place: &mut impl FnMut(usize, usize, u32),
    ) {
        let products = &mut self.products[..width];
        multiply(simd, tables.by_feature.row(feature), &self.shares, products);
        let mut total = sum(simd, products);
        while f64::from(count) > 2.0 * COUNTS_PER_BINOMIAL {
            let worthwhile = total * COUNTS_PER_BINOMIAL / f64::from(count);
            self.peeled.clear();
            for start in (0..width).step_by(BLOCK) {
                let mut lanes = 0;
                for (part, products) in products[start..][..BLOCK].chunks_exact(LANES).enumerate() {
                    lanes |= f64x8::from_slice(simd, products).simd_gt(worthwhile).to_bitmask() << (part * LANES);
                }
                while lanes != 0 {
                    let component = start + lanes.trailing_zeros() as usize;
                    self.peeled.push((component, std::mem::take(&mut products[component]), 0.0));
                    lanes &= lanes - 1;
                }
            }
            if self.peeled.is_empty() {
                break;
            }
            // Each remaining mass is summed afresh: subtracting would lose the small components.
            total = sum(simd, products);
            let mut behind = total;
            for (_, product, rest) in self.peeled.iter_mut().rev() {
                *rest = behind;
                behind += *product;
            }
            for &(component, product, rest) in &self.peeled {
                let lighter = binomial(stream, count, product.min(rest) / (product + rest));
                let taken = if product <= rest { lighter } else { count - lighter };
                place(feature, component, taken);
                count -= taken;
            }
        }
        if count == 0 {
            return;
        }
        let (scale, cumulative) = (1.0 / total, &mut self.cumulative[..width]);
        for (narrowed, &product) in self.narrow_products[..width].iter_mut().zip(&*products) {
            *narrowed = narrow(product * scale);
        }
        build_table(simd, &self.narrow_products[..width], cumulative);
        let left_over = place_counts(simd, stream, cumulative, count, feature, place);
        if left_over > 0 {
            find_leftovers(products, cumulative, &mut self.leftovers[..width]);
            (0..left_over).for_each(|_| place(feature, categorical(stream, &self.leftovers[..width]), 1));
        }
    }
}

#[inline(always)]
fn multiply<S: Simd>(simd: S, left: &[f64], right: &[f64], products: &mut [f64]) {
    for ((product, left), right) in
        products.chunks_exact_mut(LANES).zip(left.chunks_exact(LANES)).zip(right.chunks_exact(LANES))
    {
        (f64x8::from_slice(simd, left) * f64x8::from_slice(simd, right)).store_slice(product);
    }
}

#[inline(always)]
fn sum<S: Simd>(simd: S, values: &[f64]) -> f64 {
    let mut total = f64x8::splat(simd, 0.0);
    for values in values.chunks_exact(2 * LANES) {
        total += f64x8::from_slice(simd, &values[..LANES]) + f64x8::from_slice(simd, &values[LANES..]);
    }
    total.reduce_sum()
}

/// Running totals of each component's whole slots.
#[inline(always)]
fn build_table<S: Simd>(simd: S, products: &[f32], cumulative: &mut [i16]) {
    let mut total = f32x16::splat(simd, 0.0);
    for products in products.chunks_exact(BLOCK) {
        total += f32x16::from_slice(simd, &products[..16]) + f32x16::from_slice(simd, &products[16..]);
    }
    let total = total.reduce_sum();
    let scale = if total > SMALLEST_TOTAL { SHARED_SLOTS / total } else { 0.0 };
    let (zero, mut carried) = (i16x32::splat(simd, 0), 0);
    for (products, cumulative) in products.chunks_exact(BLOCK).zip(cumulative.chunks_exact_mut(BLOCK)) {
        let low: i32x16<S> = (f32x16::from_slice(simd, &products[..16]) * scale).to_int();
        let high: i32x16<S> = (f32x16::from_slice(simd, &products[16..]) * scale).to_int();
        let mut slots: i16x32<S> = low.saturating_narrow(high);
        slots += zero.slide::<31>(slots);
        slots += zero.slide::<30>(slots);
        slots += zero.slide::<28>(slots);
        slots += zero.slide::<24>(slots);
        slots += zero.slide::<16>(slots);
        (slots + carried).store_slice(cumulative);
        carried = cumulative[BLOCK - 1];
    }
}

/// Places `count` counts by the table, and returns how many fell past its end.
#[inline(always)]
fn place_counts<S: Simd>(
    simd: S,
    stream: &mut Stream,
    cumulative: &[i16],
    count: u32,
    feature: usize,
    place: &mut impl FnMut(usize, usize, u32),
) -> u32 {
    let (mut local, mut bits, mut left_over) = (stream.clone(), 0, 0);
    for placed in 0..count {
        if placed % 4 == 0 {
            bits = local.bits() & 0x7fff_7fff_7fff_7fff;
        }
        let slot = i16x32::splat(simd, bits as i16);
        bits >>= 16;
        let mut component = 0;
        for bounds in cumulative.chunks_exact(BLOCK) {
            component += i16x32::from_slice(simd, bounds).simd_le(slot).to_bitmask().count_ones() as usize;
        }
        if component < cumulative.len() {
            place(feature, component, 1);
        } else {
            left_over += 1;
        }
    }
    *stream = local;
    left_over
}

/// The part of a slot that each component lost to rounding.
#[cold]
fn find_leftovers(products: &[f64], cumulative: &[i16], leftovers: &mut [f64]) {
    let products = &products[..leftovers.len()];
    let (scale, mut before) = (SLOTS / products.iter().sum::<f64>(), 0);
    for ((leftover, product), &bound) in leftovers.iter_mut().zip(products).zip(cumulative) {
        *leftover = product * scale - if planted!(RoundingIgnored) { 0.0 } else { f64::from(bound - before) };
        before = bound;
    }
}
