//! Where each variable lies in the device's buffers.
//!
//! | Buffer | One for each | Holds |
//! |---|---|---|
//! | `globals` | chain | logarithms of the variables that samples share |
//! | `sums` | chain | sums across samples, cleared before a sweep |
//! | `units` | batch | logarithms of each sample's variables |
//! | `latent` | batch | each sample's latent counts, cleared before a sweep |
//!
//! Offsets are in words. The last two buffers are runs of tables with a row for each sample, so
//! there an offset is still to be multiplied by the batch's samples.
//!
//! The buffers can hold several independent replicas of a model, one after another. A chain has
//! one; the exactness test runs thousands in each dispatch.

use bytemuck::{Pod, Zeroable};
use mbn_models::{Family, LayerState, Model, State};

use crate::limits::{MOST_COMPONENTS, MOST_FEATURES, SEGMENT};
use crate::{GpuError, Limits};

/// `Layer` in `bindings.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct LayerLayout {
    pub components: u32,
    pub features: u32,
    pub learned: u32,
    // In `globals`.
    pub weights: u32,
    pub eta: u32,
    /// Two words for each segment of each row of learned weights.
    partial_sums: u32,
    pub concentration: u32,
    // In `sums`.
    pub feature_counts: u32,
    /// What the samples add to the shape (a count) and rate (a real) of the concentration's law.
    evidence: u32,
    // In `units`.
    pub hidden: u32,
    pub totals: u32,
    pub rates: u32,
    gains: u32,
    // In `latent`.
    /// The number of tables that the layer has to allocate.
    explained: u32,
    counts: u32,
    tables: u32,
}

/// `Network` in `bindings.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct NetworkLayout {
    poisson: u32,
    noisy: u32,
    empty_is_missing: u32,
    depth: u32,
    ln_e0: f32,
    ln_f0: f32,
    ln_concentration_shape: f32,
    ln_concentration_rate: f32,
    ln_top_shape: f32,
    // In `globals`.
    pub top: u32,
    pub noise: u32,
    // In `sums`.
    pub top_tables: u32,
    pub noise_tables: u32,
    // The size of one replica.
    pub replica_samples: u32,
    pub replica_globals: u32,
    pub replica_sums: u32,
}

/// The words that one replica takes in `globals` and `sums`, and one sample in the others.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sizes {
    pub globals: u64,
    pub sums: u64,
    pub units: u64,
    pub latent: u64,
}

pub(crate) struct Layout {
    pub network: NetworkLayout,
    pub layers: Vec<LayerLayout>,
    pub sizes: Sizes,
    pub replicas: u64,
}

impl Layout {
    /// For `replicas` states shaped like `state`, which has at least one layer.
    pub fn new(model: &Model, state: &State, replicas: u64, limits: Limits) -> Result<Self, GpuError> {
        let mut sizes = Sizes::default();
        let layers = state.layers.iter().map(|layer| LayerLayout::new(layer, &mut sizes)).collect::<Result<_, _>>()?;
        let (poisson, components) = (model.family == Family::Pgbn, state.top.len() as u64);
        let concentration = model.concentration_prior();
        let ln = |value| libm::log(value) as f32;
        let network = NetworkLayout {
            poisson: poisson.into(),
            noisy: model.noise.into(),
            empty_is_missing: model.empty_is_missing.into(),
            depth: state.layers.len() as u32,
            ln_e0: ln(model.e0),
            ln_f0: ln(model.f0),
            ln_concentration_shape: ln(concentration.shape),
            ln_concentration_rate: ln(concentration.rate),
            ln_top_shape: ln(model.gamma0 / components as f64),
            top: reserve(&mut sizes.globals, components),
            noise: reserve(&mut sizes.globals, 1),
            top_tables: reserve(&mut sizes.sums, 2 * components),
            noise_tables: reserve(&mut sizes.sums, 2),
            replica_samples: state.layers[0].hidden.height() as u32,
            replica_globals: sizes.globals as u32,
            replica_sums: sizes.sums as u32,
        };
        let bytes = 4 * replicas * sizes.globals.max(sizes.sums);
        if bytes > limits.binding_bytes {
            let most = limits.binding_bytes;
            return Err(GpuError::Unsupported(format!("the weights need {bytes} bytes, and a buffer holds {most}")));
        }
        Ok(Self { network, layers, sizes, replicas })
    }
}

impl LayerLayout {
    fn new(layer: &LayerState, sizes: &mut Sizes) -> Result<Self, GpuError> {
        let (components, features) = (layer.components(), layer.weights.width());
        for (found, most, what) in [(components, MOST_COMPONENTS, "components"), (features, MOST_FEATURES, "features")]
        {
            if found > most {
                return Err(GpuError::Unsupported(format!("a layer has {found} {what}, and the limit is {most}")));
            }
        }
        let (components, features) = (components as u64, features as u64);
        let learned_rows = if layer.learned { components } else { 0 };
        Ok(Self {
            components: components as u32,
            features: features as u32,
            learned: layer.learned.into(),
            weights: reserve(&mut sizes.globals, components * features),
            eta: reserve(&mut sizes.globals, features),
            partial_sums: reserve(&mut sizes.globals, 2 * learned_rows * features.div_ceil(SEGMENT.into())),
            concentration: reserve(&mut sizes.globals, 1),
            feature_counts: reserve(&mut sizes.sums, 2 * learned_rows * features),
            evidence: reserve(&mut sizes.sums, 2 + 6),
            hidden: reserve(&mut sizes.units, components),
            totals: reserve(&mut sizes.units, 1),
            rates: reserve(&mut sizes.units, 1),
            gains: reserve(&mut sizes.units, 1),
            explained: reserve(&mut sizes.latent, 1),
            counts: reserve(&mut sizes.latent, components),
            tables: reserve(&mut sizes.latent, components),
        })
    }
}

/// The offset of `words` more words. One that overflows belongs to a buffer that is refused.
fn reserve(size: &mut u64, words: u64) -> u32 {
    *size += words;
    (*size - words) as u32
}
