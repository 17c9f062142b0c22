//! Updates of single shapes α = c·r above one fixed layer, with the exposures summed out.
//!
//! Most tables of a rare component are too small for the data to see. They follow α and α follows
//! them, so alternating the two crawls. Here every sample scans the component's line, α moves
//! given the scans alone, and every sample then lands on one of its points.

use fearless_simd::{dispatch, f64x8, prelude::*};
use libm::{lgamma, log};
use mbn_core_distributions::sum_ln_rising_of_one;
use mbn_core_distributions::vector::level;
use mbn_core_distributions::vector::math::{self, LANES};
use rayon::prelude::*;

use super::lines::to_shares;
use super::scan::{POINTS, Scanner, Turn};
use super::top::reflect_shape;
use crate::kernels::vector;
use crate::{Chain, Counts, Effort, Matrix, State};

/// The components scanned in a sweep. They are no compensators, so they must be a small part of all.
const MOST_TURNS: usize = 6;

/// The space that these updates work in. It is empty where they do not apply.
pub(crate) struct Shapes {
    turns: usize,
    pub(super) chosen: Vec<usize>,
    pub(super) scanners: Vec<Scanner>,
    /// The scans by point, so that a vector spans samples: the masses, the ln w, and the origin.
    points: Matrix,
    /// The counts that the first layer explains in each sample.
    pub(super) totals: Vec<u32>,
}

impl Shapes {
    pub fn new(state: &State, counts: &Counts, effort: &Effort) -> Self {
        let first = &state.layers[0];
        let applies = state.layers.len() == 1 && !first.learned && effort.moves_most_samples();
        let (samples, turns) =
            if applies { (counts.samples(), first.components().div_ceil(4).min(MOST_TURNS)) } else { (0, 0) };
        Self {
            turns,
            chosen: Vec::with_capacity(first.components()),
            scanners: (0..samples).map(|_| Scanner::new(counts.features(), turns)).collect(),
            points: Matrix::filled(2 * POINTS + 1, samples.max(1).next_multiple_of(LANES), 0.0),
            totals: vec![0; samples],
        }
    }

    /// Picks the components whose turn it is in this `sweep`, or none unless `wanted`.
    pub(super) fn choose(&mut self, sweep: usize, components: usize, wanted: bool) {
        self.chosen.clear();
        if wanted && self.turns > 0 {
            // Neighbours in a catalogue are often alike, and so are kept apart.
            let period = components.div_ceil(self.turns);
            self.chosen.extend((sweep % period..components).step_by(period));
        }
    }

    /// Whether the last update moved shapes, and left every sample with a θ.
    pub fn moved_all(&self) -> bool {
        !self.chosen.is_empty() && !self.totals.contains(&0)
    }

    /// Gathers the scans, and returns how many samples all but surely have the component.
    fn gather(&mut self) -> f64 {
        let (width, mut sure) = (self.points.width(), 0.0);
        let points = self.points.values_mut();
        points[..POINTS * width].fill(0.0);
        points[2 * POINTS * width..].fill(1.0);
        for (sample, Scanner { scan, .. }) in self.scanners.iter().enumerate().filter(|one| self.totals[one.0] > 0) {
            for point in 0..POINTS {
                points[point * width + sample] = scan.masses[point];
                points[(POINTS + point) * width + sample] = scan.ln_weights[point];
            }
            points[2 * POINTS * width + sample] = scan.off;
            sure += f64::from(scan.off < 0.1);
        }
        sure
    }

    /// Σ over samples of ln of the total mass of their scans.
    fn ln_evidence(&self, shape: f64) -> f64 {
        let (ln_gamma, points) = (lgamma(shape), &self.points);
        dispatch!(level(), simd => {
            let mut sum = f64x8::splat(simd, 0.0);
            for part in 0..points.width() / LANES {
                // A large α gives powers beyond any float, so the largest is taken out.
                let mut ln_powers = [sum; POINTS];
                let off = vector(simd, points.row(2 * POINTS), part);
                let mut largest = off.simd_gt(0.0).select(f64x8::splat(simd, 0.0), f64x8::splat(simd, -1e300));
                for (point, ln_power) in ln_powers.iter_mut().enumerate() {
                    let is_open = vector(simd, points.row(point), part).simd_gt(0.0);
                    let power = vector(simd, points.row(POINTS + point), part) * shape - ln_gamma;
                    *ln_power = is_open.select(power, f64x8::splat(simd, -1e300));
                    largest = largest.max(*ln_power);
                }
                let mut mass = off * math::exp(simd, (-largest).max(-300.0).min(0.0));
                for (point, ln_power) in ln_powers.iter().enumerate() {
                    mass += vector(simd, points.row(point), part) * math::exp(simd, (*ln_power - largest).max(-300.0));
                }
                sum += largest + math::ln(simd, mass.max(1e-300));
            }
            sum.reduce_sum()
        })
    }
}

impl Chain {
    /// Updates the chosen shapes. The line moves have left θ scaled to weights, and aimed the lines.
    pub(super) fn update_shapes(&mut self) {
        let mut last = None;
        for place in 0..=self.shapes.chosen.len() {
            let (table, chosen, totals) = (&self.line_table, &self.shapes.chosen, &self.shapes.totals);
            let turn = |place: usize| chosen.get(place).map(|&component| Turn { table, component, place });
            let (landing, scanning) = (last.and_then(|shape| Some((turn(place - 1)?, shape))), turn(place));
            let samples = self.state.layers[0].hidden.par_rows_mut().zip(&mut self.shapes.scanners);
            self.workers.each(samples, |scratch, sample, (weights, scanner)| {
                if totals[sample] == 0 {
                    return;
                }
                if let Some((turn, shape)) = landing {
                    dispatch!(level(), simd => scanner.land(simd, turn, shape, weights));
                }
                match scanning {
                    Some(turn) => dispatch!(level(), simd => scanner.scan(simd, turn, weights, &mut scratch.lines)),
                    None => to_shares(weights),
                }
            });
            last = self.shapes.chosen.get(place).copied().map(|component| self.update_shape(component));
        }
    }

    /// Returns the new α, and ln Γ of it.
    fn update_shape(&mut self, component: usize) -> (f64, f64) {
        let width = 4.0 / (1.0 + self.shapes.gather()).sqrt();
        let (layer, stream) = (&self.state.layers[0], &mut self.keys.next().stream());
        // The PGBN's totals are gammas whose shape is Σα.
        let ln_totals: f64 = layer.totals.iter().zip(&layer.rates).map(|(total, rate)| log(total * rate)).sum();
        let (scaled, shapes) = (layer.totals.len() as f64, &self.shapes);
        let ln_likelihood = |shape: f64, sum: f64| {
            let normaliser = sum_ln_rising_of_one(sum, &shapes.totals);
            let normaliser = if planted!(UnnormalisedScatter) { 0.9 } else { 1.0 } * normaliser;
            sum * ln_totals - scaled * lgamma(sum) - normaliser + shapes.ln_evidence(shape)
        };
        let shape = reflect_shape(&self.model, &mut self.state, component, (stream, width), ln_likelihood);
        (shape, lgamma(shape))
    }
}
