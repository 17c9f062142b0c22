//! The variables of a network over several blocks.

use mbn_core_distributions::{Key, Stream};

use crate::{Layer, Model, ModelError, Start, State};

/// The network as each block sees it. What is shared is equal in all of them.
#[derive(Clone, Debug, PartialEq)]
pub struct JointState {
    blocks: Vec<State>,
}

impl JointState {
    /// Draws the global variables, with no samples yet. Each block gives its first layer and its
    /// number of features, and `shared` has the widths of the learned layers above them.
    pub fn new(
        model: &Model,
        blocks: &[(Layer, usize)],
        shared: &[usize],
        start: Start,
        stream: &mut Stream,
    ) -> Result<Self, ModelError> {
        let state = |(first, features): &(Layer, usize)| {
            let layers = [first.clone()].into_iter().chain(shared.iter().map(|&width| Layer::Learned(width)));
            State::new(model, &Vec::from_iter(layers), *features, 0, start, stream)
        };
        let mut state = Self::from_blocks(blocks.iter().map(state).collect::<Result<_, _>>()?)?;
        state.share();
        Ok(state)
    }

    /// Takes back what [`blocks`](Self::blocks) gave.
    pub fn from_blocks(blocks: Vec<State>) -> Result<Self, ModelError> {
        let shared = |state: &State| Vec::from_iter(state.layers.iter().skip(1).map(|layer| layer.components()));
        if blocks.first().is_none_or(|first| first.layers.len() < 2) {
            return Err(ModelError::NoSharedLayer);
        }
        let agree = blocks.iter().all(|state| shared(state) == shared(&blocks[0]));
        if agree { Ok(Self { blocks }) } else { Err(ModelError::StateShape) }
    }

    /// Each block's network.
    pub fn blocks(&self) -> &[State] {
        &self.blocks
    }

    pub(super) fn into_blocks(self) -> Vec<State> {
        self.blocks
    }

    /// As [`State::draw_samples`].
    pub fn draw_samples(&mut self, model: &Model, samples: usize, start: Start, stream: &mut Stream) {
        self.blocks[0].draw_samples(model, samples, start, stream);
        self.share();
        self.blocks[1..].iter_mut().for_each(|state| state.draw_layer_samples(model, 0, samples, start, stream));
    }

    /// As [`State::add_layer`].
    pub fn add_layer(&mut self, model: &Model, components: usize, start: Start, key: Key) -> Result<(), ModelError> {
        self.blocks[0].add_layer(model, components, start, key)?;
        self.share();
        Ok(())
    }

    /// As [`State::prune`].
    pub fn prune(&mut self, count: usize) {
        self.blocks.iter_mut().for_each(|state| state.prune(count));
    }

    fn share(&mut self) {
        if let [first, others @ ..] = &mut self.blocks[..] {
            others.iter_mut().for_each(|state| state.take_shared(first));
        }
    }
}

impl State {
    /// Copies the second layer but for its weights, and all above it.
    pub(super) fn take_shared(&mut self, from: &Self) {
        let (own, shared) = (&mut self.layers[1], &from.layers[1]);
        (own.hidden, own.concentration) = (shared.hidden.clone(), shared.concentration);
        own.totals.clone_from(&shared.totals);
        own.rates.clone_from(&shared.rates);
        self.layers.splice(2.., from.layers[2..].iter().cloned());
        self.top.clone_from(&from.top);
        self.top_tables.clone_from(&from.top_tables);
    }
}
