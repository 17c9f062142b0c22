//! One sample's posterior at a few points of a component's line, as a function of that component's α.
//!
//! The component is *off* if it would be allocated no count. Its weight then integrates out, so the
//! origin of the line has a mass that is free of α. If it is *on*, a grid stands for the line. The grid
//! passes through the current weight, or has a uniform offset, so it is the same from all its points.

use fearless_simd::{f64x8, prelude::*};
use libm::{exp, log};
use mbn_core_distributions::vector::math::{self, LANES};
use mbn_core_distributions::{Stream, categorical, ln_gamma_variate};

use super::Lines;
use super::factors::{Factors, NEGLIGIBLE};
use crate::Matrix;

/// The points of a grid. A rough sum is enough, because its noise says little about α.
pub(super) const POINTS: usize = 4;

/// A sample with more compensators than this moves without them.
const MOST_COMPENSATORS: usize = 32;

/// The grid is even in ln(1 + w / this), as is the mass of a component that the data cannot see.
const KNEE: f64 = 2.0;

/// The grid ends this many standard deviations of the likelihood from the origin.
const REACH: f64 = 6.0;

/// Point i has the posterior mass `masses[i]` · wᵢ^α / Γ(α), and the origin has `off`.
#[derive(Clone, Copy, Default)]
pub(super) struct Scan {
    pub off: f64,
    pub masses: [f64; POINTS],
    pub ln_weights: [f64; POINTS],
    weights: [f64; POINTS],
}

/// What a sample keeps between the scans of one sweep.
pub(super) struct Scanner {
    pub stream: Stream,
    pub factors: Factors,
    /// The line of each component to scan.
    pub directions: Matrix<f32>,
    pub curvatures: Vec<f64>,
    pub scan: Scan,
}

/// The component whose line is scanned, and its place in [`Scanner::directions`].
#[derive(Clone, Copy)]
pub(super) struct Turn<'a> {
    pub table: &'a Matrix<f32>,
    pub component: usize,
    pub place: usize,
}

impl Scanner {
    pub fn new(features: usize, turns: usize) -> Self {
        let factors = Factors::new(features, MOST_COMPENSATORS);
        let directions = Matrix::filled(turns, factors.room(), 0.0);
        Self { stream: Stream::new(0), factors, directions, curvatures: vec![0.0; turns], scan: Scan::default() }
    }

    /// Decides whether the component is off, in which case its weight becomes 0, and scans its line.
    #[inline(always)]
    pub fn scan<S: Simd>(&mut self, simd: S, turn: Turn, weights: &mut [f64], scratch: &mut Lines) {
        let (factors, spectrum) = (&mut self.factors, turn.table.row(turn.component));
        let (own, slopes) = (&mut *scratch.direction, &mut *scratch.slopes);
        let mut weight = std::mem::take(&mut weights[turn.component]);
        factors.set_slopes(simd, spectrum, factors.features, own);
        if weight < NEGLIGIBLE {
            weight = 0.0;
        } else if factors.ln_unused(simd, (own, 0.0), own, weight) > -self.stream.exponential() {
            factors.shift_means(simd, turn.table, weights, spectrum, -std::mem::take(&mut weight));
            factors.set_slopes(simd, spectrum, factors.features, own);
        }
        weights[turn.component] = weight;
        let span = factors.span(simd, self.directions.row(turn.place), slopes);
        let end = (REACH / self.curvatures[turn.place].sqrt()).min(weight + span.ends.1);
        if weight >= end && weight > 0.0 {
            self.scan = Scan::default();
            (self.scan.masses[0], self.scan.weights[0], self.scan.ln_weights[0]) = (1.0, weight, log(weight));
            return;
        }

        let (grid, spacing) = grid(simd, &mut self.stream, weight, end);
        let (mut ln_fits, mut widths, mut ln_unused) = ([0.0; LANES], [0.0; LANES], [-700.0; LANES]);
        for point in 0..=POINTS {
            let step = grid[point] - weight;
            if step >= span.ends.0 {
                ln_fits[point] = factors.ln_change(simd, slopes, step) - step * span.drift;
                widths[point] = if point == POINTS { 1.0 } else { spacing * (1.0 + KNEE / grid[point]) };
                if point < POINTS && !planted!(OffCountedTwice) {
                    ln_unused[point] = factors.ln_unused(simd, (slopes, step), own, grid[point]);
                }
            }
        }
        let ln_fits = f64x8::load_array(simd, ln_fits);
        let fits = math::exp(simd, (ln_fits - ln_fits.reduce_max()).max(-200.0));
        let used = (-math::exp(simd, f64x8::load_array(simd, ln_unused).max(-100.0)) + 1.0).max(0.0);
        let masses = (fits * used * f64x8::load_array(simd, widths)).to_array();
        let ln_weights = math::ln(simd, f64x8::load_array(simd, grid).max(NEGLIGIBLE)).to_array();
        self.scan.off = masses[POINTS];
        self.scan.masses.copy_from_slice(&masses[..POINTS]);
        self.scan.weights.copy_from_slice(&grid[..POINTS]);
        self.scan.ln_weights.copy_from_slice(&ln_weights[..POINTS]);
    }

    /// Moves to a scanned point, given the component's new shape and ln Γ of it.
    #[inline(always)]
    pub fn land<S: Simd>(&mut self, simd: S, turn: Turn, (shape, ln_gamma): (f64, f64), weights: &mut [f64]) {
        let mut ln_powers = [0.0; LANES];
        for (ln_power, ln_weight) in ln_powers.iter_mut().zip(self.scan.ln_weights) {
            *ln_power = shape * ln_weight - ln_gamma;
        }
        let ln_powers = f64x8::load_array(simd, ln_powers);
        let mut chances = math::exp(simd, (ln_powers - ln_powers.reduce_max()).max(-300.0)).to_array();
        chances.iter_mut().zip(self.scan.masses).for_each(|(chance, mass)| *chance *= mass);
        chances[POINTS] *= self.scan.off;
        let point = categorical(&mut self.stream, &chances[..=POINTS]);
        let next = self.scan.weights.get(point).copied().unwrap_or(0.0);
        let step = next - std::mem::replace(&mut weights[turn.component], next);
        if step != 0.0 {
            self.factors.take_step(simd, turn.table, weights, self.directions.row(turn.place), step);
        }
        if point == POINTS {
            let unused = exp(ln_gamma_variate(&mut self.stream, shape).max(-300.0));
            weights[turn.component] = unused;
            self.factors.shift_means(simd, turn.table, weights, turn.table.row(turn.component), unused);
        }
    }
}

/// The grid below `end` through `weight`, followed by the origin, and its spacing in ln(1 + w / knee).
#[inline(always)]
fn grid<S: Simd>(simd: S, stream: &mut Stream, weight: f64, end: f64) -> ([f64; LANES], f64) {
    let spacing = log(1.0 + end / KNEE) / POINTS as f64;
    let start = if weight > 0.0 { log(1.0 + weight / KNEE) / spacing } else { stream.uniform() };
    let mut places = [0.0; LANES];
    for (point, place) in places[..POINTS].iter_mut().enumerate() {
        let turned = start + point as f64;
        *place = spacing * if turned < POINTS as f64 { turned } else { turned - POINTS as f64 };
    }
    let mut grid = ((math::exp(simd, f64x8::load_array(simd, places)) - 1.0) * KNEE).max(NEGLIGIBLE).to_array();
    grid[POINTS] = 0.0;
    if weight > 0.0 {
        grid[0] = weight;
    }
    (grid, spacing)
}
