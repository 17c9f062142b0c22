//! Line moves of the first layer's θ, with the allocations summed out.
//!
//! θ is scaled to weights w = sθ with s ~ Gamma(Σα + n), whose density is
//! ∏ w^(α − 1) e^(−w) · ∏ (φw)^x. One component moves while the members, those above a random
//! threshold, give way so that the fitted spectrum barely changes.

use fearless_simd::{dispatch, f32x16, f64x8, prelude::*};
use mbn_core_distributions::vector::{level, math::LANES};
use mbn_core_distributions::{SMALLEST_SHARE, Stream, gamma};

use rayon::prelude::*;

use super::effort::Exposure;
use super::line::Line;
use super::ridge::Ridge;
use crate::chain::{Inputs, Priors};
use crate::kernels::{BLOCK, combine_rows, vector};
use crate::matrix::{Aligned, aligned};
use crate::{Chain, Matrix};

impl Chain {
    pub(crate) fn move_along_lines(&mut self) {
        if !self.effort.is_spent() {
            return;
        }
        let (work, key) = (&self.work[0], self.keys.next());
        let inputs = Inputs { data: &self.data, noise_rows: &self.noise_rows, below: None };
        let (own, above) = self.state.layers.split_at_mut(1);
        let priors = Priors::new(own[0].concentration, above, &self.state.top, &work.activations);
        let samples = own[0].hidden.par_rows_mut().zip(self.effort.par_samples());
        self.workers.each(samples, |scratch, sample, (shares, effort)| {
            if !effort.is_empty() {
                let (lines, stream) = (&mut scratch.lines, &mut key.child(sample as u64).stream());
                lines.load(stream, shares, priors.at(sample), inputs.at(sample));
                dispatch!(level(), simd => lines.run(simd, stream, &work.weights.by_component, effort));
                let scale = 1.0 / lines.weights.iter().sum::<f64>();
                shares
                    .iter_mut()
                    .zip(&lines.weights)
                    .for_each(|(share, weight)| *share = (weight * scale).max(SMALLEST_SHARE));
            }
        });
    }
}

/// One sample in the course of its moves.
///
/// The density along a line is a product of factors, first (φw) of each feature and then w of each
/// member, and the vectors of factors below share that order.
pub(crate) struct Lines {
    ridge: Ridge,
    weights: Vec<f64>,
    shapes: Vec<f64>,
    /// Each component's place among the members.
    slots: Vec<Option<usize>>,
    order: Vec<usize>,
    overlaps: Vec<f64>,
    /// The features, padded.
    features: usize,
    total: f64,
    threshold: f64,
    /// No line goes past this, which the weights all but never reach.
    ceiling: f64,
    factors: Aligned<f64>,
    powers: Aligned<f64>,
    /// How fast each factor falls as the moving weight grows.
    falls: Aligned<f64>,
    slopes: Aligned<f64>,
    narrow_powers: Aligned<f32>,
    narrow_slopes: Aligned<f32>,
}

impl Lines {
    pub fn new(components: usize, features: usize) -> Self {
        let features = if components == 0 { 0 } else { features.next_multiple_of(BLOCK) };
        let factors = features + components.next_multiple_of(2 * LANES);
        Self {
            ridge: Ridge::new(components, features),
            weights: vec![0.0; components],
            shapes: vec![0.0; components],
            slots: vec![None; components],
            order: vec![0; components + 1],
            overlaps: vec![0.0; components],
            features,
            total: 0.0,
            threshold: 0.0,
            ceiling: 0.0,
            factors: aligned(0.0, factors),
            powers: aligned(0.0, factors),
            falls: aligned(0.0, factors),
            slopes: aligned(0.0, factors),
            narrow_powers: aligned(0.0, factors),
            narrow_slopes: aligned(0.0, factors),
        }
    }

    fn load(
        &mut self,
        stream: &mut Stream,
        shares: &[f64],
        (concentration, activation): (f64, &[f64]),
        cells: (&[u32], &[u32]),
    ) {
        self.powers.fill(0.0);
        for (&feature, &count) in cells.0.iter().zip(cells.1) {
            self.powers[feature as usize] = count.into();
        }
        self.total = crate::chain::total(cells.1).into();
        let scale = gamma(stream, concentration + self.total);
        for (component, (share, activation)) in shares.iter().zip(activation).enumerate() {
            self.weights[component] = scale * share;
            self.shapes[component] = (concentration * activation).max(1e-200);
        }
        self.threshold = self.total.sqrt() * libm::exp(3.0 * stream.uniform() - 1.5);
        self.ceiling = 2.0 * (concentration + self.total) + 50.0;
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, stream: &mut Stream, table: &Matrix, effort: &mut [Exposure]) {
        self.ridge.reset(table, &self.powers[..self.features], self.total);
        self.order.iter_mut().enumerate().for_each(|(component, slot)| *slot = component);
        combine_rows(simd, table, &self.order[..self.weights.len()], &self.weights, &mut self.factors);
        self.factors[self.features..].fill(1.0);
        for (narrowed, &power) in self.narrow_powers.iter_mut().zip(&*self.powers) {
            *narrowed = power as f32;
        }
        self.slots.fill(None);
        for component in 0..self.weights.len() {
            if self.weights[component] > self.threshold {
                let curvature = self.ridge.aim_outsider(simd, component, &mut self.overlaps);
                self.admit(simd, component, curvature);
            }
        }
        let most = effort.iter().fold(0f32, |most, exposure| most.max(exposure.moves));
        for pass in 0..most as usize + 1 {
            let (mut chosen, mut bits) = (0, 0);
            for (component, exposure) in effort.iter().enumerate() {
                bits = if component % 8 == 0 { stream.bits() } else { bits >> 8 };
                self.order[chosen] = component;
                chosen += usize::from(f32::from(bits as u8) < (exposure.moves - pass as f32) * 256.0);
            }
            stream.shuffle(&mut self.order[..chosen]);
            for turn in 0..chosen {
                let component = self.order[turn];
                self.move_one(simd, stream, table, component, &mut effort[component]);
            }
        }
    }

    #[inline(always)]
    fn move_one<S: Simd>(
        &mut self,
        simd: S,
        stream: &mut Stream,
        table: &Matrix,
        component: usize,
        exposure: &mut Exposure,
    ) {
        let (slot, weight, features) = (self.slots[component], self.weights[component], self.features);
        let curvature = match slot {
            Some(slot) => self.ridge.aim_member(slot),
            None => self.ridge.aim_outsider(simd, component, &mut self.overlaps),
        };
        let used = features + self.ridge.padded();
        combine_rows(simd, table, &self.ridge.members, &self.ridge.give, &mut self.falls);
        for part in 0..features / LANES {
            (vector(simd, &self.falls, part) - vector(simd, table.row(component), part))
                .store_slice(&mut self.falls[part * LANES..][..LANES]);
        }
        self.falls[features..used].copy_from_slice(&self.ridge.give[..used - features]);

        // Every member must stay above the threshold, so that the line is the same from all its points.
        let floor = if planted!(MembersMayFall) { 0.0 } else { self.threshold };
        let [mut given, mut steepest_fall, mut steepest_rise, mut mass] = [f64x8::splat(simd, 0.0); 4];
        for start in (features..used).step_by(LANES) {
            let fall = f64x8::from_slice(simd, &self.falls[start..][..LANES]);
            let rate = fall / (f64x8::from_slice(simd, &self.factors[start..][..LANES]) - floor).abs().max(1e-200);
            (given, steepest_fall, steepest_rise) = (given + fall, steepest_fall.max(rate), steepest_rise.max(-rate));
            mass += f64x8::from_slice(simd, &self.powers[start..][..LANES]).abs();
        }
        let ends = (
            (weight - 1.0 / (steepest_rise.reduce_max() + 1e-300)).max(0.0),
            (weight + 1.0 / (steepest_fall.reduce_max() + 1e-300)).min(self.ceiling),
        );
        let mut steepest = f32x16::splat(simd, 0.0);
        for pair in 0..used / (2 * LANES) {
            let (low, high) = (self.set_slopes(simd, 2 * pair), self.set_slopes(simd, 2 * pair + 1));
            let slopes: f32x16<S> = low.narrow(high);
            steepest = steepest.max(slopes.abs());
            // Subnormal products would be very slow.
            slopes
                .abs()
                .simd_lt(1e-18)
                .select(f32x16::splat(simd, 0.0), slopes)
                .store_slice(&mut self.narrow_slopes[pair * 2 * LANES..][..2 * LANES]);
        }
        // An infinite error bound leaves every decision to double precision.
        let mass = if steepest.reduce_max() > 1e10 { f64::INFINITY } else { self.total + mass.reduce_sum() };
        let line = Line {
            weight,
            shape: self.shapes[component],
            ends,
            deviation: 1.0 / curvature.sqrt(),
            drift: 1.0 - given.reduce_sum(),
            powers: &self.powers[..used],
            slopes: &self.slopes[..used],
            narrow: (&self.narrow_powers[..used], &self.narrow_slopes[..used], mass),
        };
        if !(weight < self.ceiling && curvature > 0.0) {
            return;
        }
        let next = line.step(simd, stream, exposure);
        if next == weight {
            return;
        }
        for part in 0..used / LANES {
            let factors = vector(simd, &self.factors, part) - vector(simd, &self.falls, part) * (next - weight);
            factors.store_slice(&mut self.factors[part * LANES..][..LANES]);
        }
        if let Some(slot) = slot {
            self.factors[features + slot] = next;
        }
        for (&member, &factor) in self.ridge.members.iter().zip(&self.factors[features..]) {
            self.weights[member] = factor;
        }
        self.weights[component] = next;
        match slot {
            None if next > self.threshold => self.admit(simd, component, curvature),
            Some(slot) if next <= self.threshold => self.dismiss(simd, slot, curvature),
            _ => {}
        }
    }

    #[inline(always)]
    fn set_slopes<S: Simd>(&mut self, simd: S, part: usize) -> f64x8<S> {
        let ratio = -vector(simd, &self.falls, part) / vector(simd, &self.factors, part).max(1e-200);
        let slopes = vector(simd, &self.powers, part).simd_eq(0.0).select(f64x8::splat(simd, 0.0), ratio);
        slopes.store_slice(&mut self.slopes[part * LANES..][..LANES]);
        slopes
    }

    #[inline(always)]
    fn admit<S: Simd>(&mut self, simd: S, component: usize, curvature: f64) {
        let slot = self.ridge.members.len();
        self.ridge.admit(simd, component, curvature);
        self.slots[component] = Some(slot);
        self.set_factor(slot, self.weights[component], self.shapes[component] - 1.0);
    }

    #[inline(always)]
    fn dismiss<S: Simd>(&mut self, simd: S, slot: usize, curvature: f64) {
        self.slots[self.ridge.members[slot]] = None;
        self.ridge.dismiss(simd, slot, curvature);
        self.set_factor(self.ridge.members.len(), 1.0, 0.0);
        if let Some(&moved) = self.ridge.members.get(slot) {
            self.slots[moved] = Some(slot);
            self.set_factor(slot, self.weights[moved], self.shapes[moved] - 1.0);
        }
    }

    fn set_factor(&mut self, slot: usize, value: f64, power: f64) {
        let at = self.features + slot;
        (self.factors[at], self.powers[at], self.narrow_powers[at]) = (value, power, power as f32);
    }
}
