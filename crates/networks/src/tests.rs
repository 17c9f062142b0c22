//! Summaries must not depend on how a chain happens to label its components.

use mbn_data::Dataset;
use mbn_inference::*;
use mbn_models::{Chain, Family, Matrix, Sampler, Start, State};
use ndarray::{Array2, Axis};

use crate::kernel::NetworkKernel;
use crate::{Layers, Network};

/// The same draw with each layer's labels turned by one.
fn relabelled(state: &State) -> State {
    let turned = |matrix: &Matrix, axis: Axis| {
        let size = matrix.view().len_of(axis);
        Matrix::from(matrix.view().select(axis, &Vec::from_iter((1..size).chain([0]))).view())
    };
    let mut state = state.clone();
    for layer in &mut state.layers {
        (layer.weights, layer.hidden) = (turned(&layer.weights, Axis(0)), turned(&layer.hidden, Axis(1)));
    }
    state.layers[1].weights = turned(&state.layers[1].weights, Axis(1));
    state.top.rotate_left(1);
    state
}

/// A network whose chains all make the same draws. The one that starts from `turned` relabels them.
struct Echo {
    network: Network,
    turned: Option<Key>,
}

struct EchoKernel<'a> {
    source: Chain,
    sweeps: u64,
    is_turned: bool,
    shown: NetworkKernel<'a>,
}

impl Model for Echo {
    fn describe(&self, components: &[usize]) -> String {
        self.network.describe(components)
    }

    fn start<'a>(&'a self, data: &'a Dataset, key: Key) -> Result<Box<dyn Kernel + 'a>> {
        let (network, block) = (&self.network, data.only_block()?);
        let layers = network.initial_layers(block);
        let chain =
            || Chain::start(network.model, &layers, block.train.clone(), Start::Flat, Sampler::Gibbs, Key::new(1));
        let shown = NetworkKernel::new(network, block, chain().unwrap())?;
        Ok(Box::new(EchoKernel { source: chain().unwrap(), sweeps: 0, is_turned: self.turned == Some(key), shown }))
    }

    fn resume<'a>(&'a self, _: &'a Dataset, _: &Snapshot) -> Result<Box<dyn Kernel + 'a>> {
        Err(Error::model("this fit has one round"))
    }

    fn align(&self, posterior: &Posterior) -> Alignment {
        self.network.align(posterior)
    }
}

impl Kernel for EchoKernel<'_> {
    fn sweep(&mut self, _: Key) -> Result<()> {
        self.sweeps += 1;
        self.source.sweep(Key::new(2).child(self.sweeps));
        let state = if self.is_turned { relabelled(self.source.state()) } else { self.source.state().clone() };
        self.shown.chain()?.set_state(state).map_err(Error::model)
    }

    fn layout(&mut self) -> Result<Layout> {
        self.shown.layout()
    }

    fn record(&mut self, key: Key, draw: &mut Draw) -> Result<()> {
        self.shown.record(key, draw)
    }

    fn snapshot(&mut self) -> Result<Snapshot> {
        self.shown.snapshot()
    }
}

/// The exposures, weights, parameters and alignment.
fn tables(turned: Option<Key>) -> [Table; 4] {
    let count = |(sample, at): (usize, usize)| [90, 9 * (sample as u32 % 2), 0][(at + sample / 4 + sample / 11) % 3];
    let (data, store) =
        (Dataset::from_dense(Array2::from_shape_fn((14, 3), count).view()).unwrap(), MemoryStore::default());
    let mut network = Network::new(Family::Mbn, &[3, 2]);
    (network.model.eta, network.sampler) = (0.2, Sampler::Gibbs);
    let (model, schedule) =
        (Echo { network, turned }, Schedule { chains: 3, warmup: Some(100), draws: Some(20), ..Schedule::default() });
    let fit = Driver::new(&model, &data, &store, schedule).unwrap().complete(&Silent).unwrap();
    Layers::new(fit.posterior.as_ref().unwrap()).write_weights(&store, &Silent).unwrap();
    let mut tables = ["exposures", "weights", "parameters", "draws/alignment"].map(|name| fit.table(name).unwrap());
    // The log-likelihood is summed in the order of the labels, so its last digit may differ.
    let parameters = &mut tables[2].batches[0];
    *parameters = parameters.slice(1, parameters.num_rows() - 1);
    tables
}

#[test]
fn permuting_one_chains_components_changes_only_the_alignment() {
    let start_of_last_chain = Key::new(Schedule::default().seed).child(2).child(0);
    let (plain, permuted) = (tables(None), tables(Some(start_of_last_chain)));
    assert_eq!(plain[..3], permuted[..3]);
    assert_ne!(plain[3], permuted[3]);
}
