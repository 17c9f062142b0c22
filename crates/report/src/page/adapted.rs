//! Called signatures whose fitted spectrum is not the catalogue's.

use crate::cohort::Cohort;

/// Below this cosine, a spectrum may no longer stand for the process that it is named after.
pub(super) const FAR_COSINE: f64 = 0.9;

pub(super) struct Adapted<'a> {
    pub(super) component: usize,
    pub(super) cosine: f64,
    pub(super) catalogue: &'a [f64],
}

/// The one that moved farthest comes first.
pub(super) fn adapted<'a>(cohort: &Cohort<'a>) -> Vec<Adapted<'a>> {
    let called = (0..cohort.report.components.len()).filter(|&at| cohort.has_spectra && cohort.is_called_anywhere(at));
    let of = |component| cohort.adapted(component).map(|(catalogue, cosine)| Adapted { component, cosine, catalogue });
    let mut adapted = Vec::from_iter(called.filter_map(of));
    adapted.sort_by(|a, b| a.cosine.total_cmp(&b.cosine));
    adapted
}
