//! Small models to simulate from.

use mbn_models::{Counts, EtaPrior, Family, Key, Layer, Model, Start, State, simulate_through_units};
use ndarray::{Array2, array};

use crate::GpuChain;

pub(super) const FAMILIES: [Family; 2] = [Family::Mbn, Family::Pgbn];

/// Two near twins, a sharp signature with an exact zero, and a broad one.
pub(super) fn catalogue() -> Array2<f64> {
    array![
        [0.4, 0.3, 0.1, 0.1, 0.1],
        [0.3, 0.35, 0.15, 0.1, 0.1],
        [0.0, 0.02, 0.08, 0.2, 0.7],
        [0.1, 0.1, 0.4, 0.3, 0.1]
    ]
}

#[derive(Clone, Debug)]
pub(super) struct Case {
    pub model: Model,
    pub layers: Vec<Layer>,
    pub features: usize,
    /// The counts of each sample in the MBN. The PGBN draws its own.
    pub totals: Vec<u32>,
}

impl Case {
    pub fn learned(family: Family, widths: &[usize]) -> Self {
        let mut model = Model::new(family);
        (model.gamma0, model.eta, model.e0, model.c0, model.empty_is_missing) = (3.0, 0.5, 2.0, 0.7, false);
        let layers = widths.iter().map(|&width| Layer::Learned(width)).collect();
        Self { model, layers, features: 5, totals: vec![3, 6, 0, 9] }
    }

    pub fn fixed(family: Family, widths_above: &[usize]) -> Self {
        let mut case = Self::learned(family, widths_above);
        case.layers.insert(0, Layer::Fixed(catalogue()));
        case
    }

    /// About `size` counts in a sample.
    pub fn large(mut self, size: u32) -> Self {
        self.totals = vec![size, size / 2];
        if self.model.family == Family::Pgbn {
            // Σr is about 4, and each layer multiplies it by about f₀ / 3.
            let growth = (f64::from(size) / 4.0).powf(1.0 / self.layers.len() as f64);
            (self.model.e0, self.model.f0) = (4.0, 3.0 * growth);
        }
        self
    }

    pub fn noisy(mut self) -> Self {
        self.model.noise = true;
        self
    }

    pub fn learning_eta(mut self) -> Self {
        let mut prior = EtaPrior::default();
        prior.scale_shape = Some(2.0);
        self.model.learn_eta = Some(prior);
        self
    }

    /// Parameters from the prior, and counts from them.
    pub fn simulate(&self, key: Key) -> (State, Counts) {
        let (stream, samples) = (&mut key.stream(), self.totals.len());
        let state = State::new(&self.model, &self.layers, self.features, samples, Start::Prior, stream).unwrap();
        let counts = simulate_through_units(&self.model, &state, |sample| self.totals[sample], stream).unwrap();
        (state, counts)
    }
}

/// The samples of all `parts`, one after another.
pub(super) fn stacked<'a>(features: usize, parts: impl IntoIterator<Item = &'a Counts>) -> Counts {
    let mut stack = Counts::new(features);
    for part in parts {
        for (features, counts) in (0..part.samples()).map(|sample| part.row(sample)) {
            stack.push(features.iter().copied().zip(counts.iter().copied())).unwrap();
        }
    }
    stack
}

/// The state after the sweeps with these numbers.
pub(super) fn after_sweeps(chain: &mut GpuChain, sweeps: std::ops::Range<u64>) -> State {
    sweeps.for_each(|sweep| chain.sweep(Key::new(sweep)).unwrap());
    chain.current_states().unwrap()[0].clone()
}
