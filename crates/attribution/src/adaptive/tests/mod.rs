//! Tests of the adaptive model's chain.

mod behaviour;
mod exactness;

use mbn_models::Matrix;

use super::assumptions::Assumptions;
use super::{AdaptivePrior, Misfit};
use crate::Catalogue;
use crate::adaptive::assumptions::Borrowed;
use crate::adaptive::prior::KnownSignature;

const CHANNELS: usize = 6;

/// Two near twins, a sharp signature with an exact zero, and a broad one.
fn catalogue() -> std::sync::Arc<Catalogue> {
    let rows = [
        [0.4, 0.3, 0.1, 0.1, 0.05, 0.05],
        [0.35, 0.33, 0.12, 0.1, 0.05, 0.05],
        [0.0, 0.02, 0.08, 0.2, 0.6, 0.1],
        [0.15, 0.15, 0.15, 0.15, 0.15, 0.25],
    ];
    Catalogue::new(&Matrix::from(ndarray::aview2(&rows))).unwrap()
}

fn names(letter: char, count: usize) -> Vec<String> {
    (0..count).map(|number| format!("{letter}{number}")).collect()
}

/// Two groups and two large factors over that catalogue.
fn prior() -> AdaptivePrior {
    let signature = |(name, prevalence): (String, [f64; 2])| KnownSignature {
        name,
        prevalence: prevalence.into(),
        sporadic: 0.3,
        size: [-1.0, 0.7],
        bend: vec![0.1, 0.0, -0.1, 0.0, 0.2, 0.0],
    };
    let prevalences = [[0.9, 0.1], [0.2, 0.3], [0.1, 0.8], [0.7, 0.9]];
    AdaptivePrior {
        misfit: Misfit { error: 0.1, level: 0.6 },
        ln_precision: 3.0,
        channels: names('c', CHANNELS),
        factors: vec![vec![0.5, -0.5, 0.3, 0.0, 0.0, -0.3], vec![0.0, 0.2, 0.4, -0.4, 0.4, 0.0]],
        group_shares: vec![0.4, 0.6],
        signatures: names('S', 4).into_iter().zip(prevalences).map(signature).collect(),
    }
}

/// What a run assumes that borrows that prior in so many groups, or holds it if there are none.
fn assumptions(groups: Option<usize>) -> Assumptions {
    let (prior, places, names) = (prior(), Vec::from_iter(0..CHANNELS), names('S', 4));
    let borrowed = Borrowed { prior: &prior, places: &places, names: &names };
    let Some(groups) = groups else { return Assumptions::held(&catalogue(), borrowed) };
    Assumptions::new(&catalogue(), prior.misfit, Some(borrowed), 3, groups)
}
