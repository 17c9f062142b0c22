//! Starting points: near a fit, and different for each key.

use fearless_simd::dispatch;
use libm::{exp, log};
use mbn_core_distributions::{Key, Stream, vector::level};
use mbn_models::Counts;
use rayon::prelude::*;

use crate::lanes::dot;
use crate::moves::shared;
use crate::population::{Group, Normal, Population};
use crate::state::Tumour;
use crate::sweep::FEWEST_TUMOURS;
use crate::tuning::{CohortTuning, TumourTuning};
use crate::{Catalogue, State};

const FITTING_STEPS: usize = 60;
/// Signatures fitted below this share start absent.
const SMALLEST_SHARE: f64 = 0.02;

/// A start whose population is still to be learned.
pub(crate) fn learning(catalogue: &Catalogue, counts: &Counts, groups: usize, key: Key) -> State {
    let (signatures, stream) = (catalogue.signatures(), &mut key.child(1).stream());
    let mut tumours = fit_tumours(catalogue, counts, &vec![1.0; signatures], key.child(0));
    let seeded =
        group_around_seeds(&Vec::from_iter(tumours.iter().map(|tumour| tumour.exposures.clone())), groups, stream);
    tumours.iter_mut().zip(seeded).for_each(|(tumour, group)| tumour.group = group);
    let population = Population {
        groups: vec![Group { share: 1.0 / groups as f64, ln_odds: vec![0.0; signatures] }; groups],
        magnitudes: vec![Normal { mean: 0.0, variance: 1.0 }; signatures],
        burden: Normal { mean: 5.0, variance: 4.0 },
        noise: 50.0 * exp(2.0 * stream.uniform() - 1.0),
        presence: 0.5,
    };
    let mut state = State { tuning: CohortTuning::new(&population), population, fixed: false, tumours };
    shared::burdens(&mut state, stream);
    shared::presence(&mut state, stream);
    state
}

/// A start under a population that stays as it is.
pub(crate) fn fixed(catalogue: &Catalogue, counts: &Counts, population: Population, key: Key) -> State {
    let mut tumours = fit_tumours(catalogue, counts, &population.prevalence(), key.child(0));
    let stream = &mut key.child(1).stream();
    tumours.iter_mut().for_each(|tumour| tumour.group = stream.below(population.groups.len()));
    State { tuning: CohortTuning::new(&population), population, fixed: true, tumours }
}

fn fit_tumours(catalogue: &Catalogue, counts: &Counts, favour: &[f64], key: Key) -> Vec<Tumour> {
    let tumours = (0..counts.samples()).into_par_iter().with_min_len(FEWEST_TUMOURS).filter_map(|sample| {
        let dense = catalogue.explicable(counts.row(sample));
        let total: f64 = dense.iter().map(|&count| f64::from(count)).sum();
        (total > 0.0).then(|| {
            let stream = &mut key.child(sample as u64).stream();
            let exposures = sparse_fit(catalogue, &dense, favour, stream);
            let tuning = TumourTuning::new(exposures.clone());
            Tumour { sample, exposures, burden: log(0.1 * total), group: 0, tuning }
        })
    });
    tumours.collect()
}

/// Exposures that fit a tumour's dense counts, from a random start that leans to the favoured signatures.
pub(crate) fn sparse_fit(catalogue: &Catalogue, counts: &[u32], favour: &[f64], stream: &mut Stream) -> Vec<f64> {
    let total: f64 = counts.iter().map(|&count| f64::from(count)).sum();
    let mut exposures: Vec<f64> = favour.iter().map(|favour| (favour + 1e-6) * stream.exponential()).collect();
    fit(catalogue, counts, &mut exposures, FITTING_STEPS);
    let smallest = exposures.iter().copied().fold(0.0, f64::max).min(SMALLEST_SHARE * total);
    exposures.iter_mut().filter(|exposure| **exposure < smallest).for_each(|exposure| *exposure = 0.0);
    fit(catalogue, counts, &mut exposures, 5);
    exposures
}

/// Steps of expectation-maximisation for a Poisson likelihood.
fn fit(catalogue: &Catalogue, counts: &[u32], exposures: &mut [f64], steps: usize) {
    let mut ratios = vec![0.0; counts.len()];
    for _ in 0..steps {
        catalogue.mix(exposures, &mut ratios);
        ratios.iter_mut().zip(counts).for_each(|(ratio, &count)| *ratio = f64::from(count) / *ratio);
        dispatch!(level(), simd => {
            for (signature, exposure) in exposures.iter_mut().enumerate() {
                let next = *exposure * dot(simd, &ratios, catalogue.spectrum(signature));
                *exposure = if next > 1e-30 { next } else { 0.0 };
            }
        });
    }
}

/// Puts each tumour with the most similar of some random ones. Equal groups would take long to part.
pub(crate) fn group_around_seeds(exposures: &[Vec<f64>], groups: usize, stream: &mut Stream) -> Vec<usize> {
    let mut order: Vec<usize> = (0..exposures.len()).collect();
    stream.shuffle(&mut order);
    let group = |own: &Vec<f64>| {
        let likeness = order.iter().take(groups).map(|&seed| &exposures[seed]).map(|seed| {
            let overlap: f64 = own.iter().zip(seed).map(|(own, seed)| (own * seed).sqrt()).sum();
            overlap / seed.iter().sum::<f64>().sqrt()
        });
        likeness.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0)
    };
    exposures.iter().map(group).collect()
}
