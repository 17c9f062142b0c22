//! Called signatures whose fitted spectrum is not the catalogue's.

use crate::{Annotations, Report};

/// Below this cosine, a spectrum may no longer stand for the process that it is named after.
pub(super) const FAR_COSINE: f64 = 0.9;
/// Above this one, two spectra differ only by rounding.
const SAME_COSINE: f64 = 1.0 - 1e-9;

pub(super) struct Adapted<'a> {
    pub(super) component: usize,
    pub(super) cosine: f64,
    pub(super) catalogue: &'a [f64],
}

/// The one that moved farthest comes first.
pub(super) fn adapted<'a>(report: &Report, annotations: &'a Annotations) -> Vec<Adapted<'a>> {
    let is_called = |component: usize| {
        report.samples.iter().filter_map(|sample| sample.exposures.get(component)?.call).any(|call| call.present)
    };
    let mut adapted: Vec<Adapted> = (report.weights.iter().zip(&annotations.catalogue).enumerate())
        .filter(|(_, (fitted, catalogue))| fitted.len() == catalogue.len())
        .map(|(component, (fitted, catalogue))| Adapted { component, cosine: cosine(fitted, catalogue), catalogue })
        .filter(|one| one.cosine.is_finite() && one.cosine < SAME_COSINE && is_called(one.component))
        .collect();
    adapted.sort_by(|a, b| a.cosine.total_cmp(&b.cosine));
    adapted
}

fn cosine(first: &[f64], second: &[f64]) -> f64 {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    dot(first, second) / (dot(first, first) * dot(second, second)).sqrt()
}
