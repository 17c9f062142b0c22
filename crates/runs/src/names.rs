//! The names of components and of global quantities.

use crate::data::Data;

/// The name of a learned component; `layer` and `component` count from 0.
pub(crate) fn learned(layer: usize, component: usize) -> String {
    format!("L{}.{}", layer + 1, component + 1)
}

/// The names of the `width` components of `layer`.
pub(crate) fn components(data: &Data, layer: usize, width: usize) -> Vec<String> {
    match &data.catalogue {
        Some(catalogue) if layer == 0 => catalogue.names.clone(),
        _ => (0..width).map(|component| learned(layer, component)).collect(),
    }
}

/// The names of the `width` units below `layer`.
pub(crate) fn units_below(data: &Data, layer: usize, width: usize) -> Vec<String> {
    layer.checked_sub(1).map_or_else(|| data.features.clone(), |below| components(data, below, width))
}
