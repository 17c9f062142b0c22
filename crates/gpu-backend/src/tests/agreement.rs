//! The device against the CPU's Gibbs sweep, on the paper's data.
//!
//! Gibbs mixes too slowly here for one chain to know its own Monte Carlo error. But both back ends
//! make the same transition, so independent chains from one warmed-up state have the same law on
//! either, and the spread between chains gives the error.

use std::path::PathBuf;
use std::sync::Arc;

use mbn_formats::{CountTable, ReadOptions, match_features, read_catalogue, read_counts};
use mbn_models::{Chain, Counts, Effort, Family, Key, Layer, Model, Sampler, Start, State};
use ndarray::Array2;
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::{Gpu, GpuChain};

const CPU_CHAINS: u64 = 24;
const GPU_CHAINS: u64 = 6;
const WARM_UP: u64 = 200;
/// The chance that a correct back end fails on any of a comparison's statistics.
const FALSE_ALARM: f64 = 1e-4;
/// The means of smaller shares are too skewed for a t-test.
const LEAST_SHARE: f64 = 0.05;

struct Comparison {
    model: Model,
    train: Arc<Counts>,
    test: Counts,
    warm: State,
    sweeps: u64,
}

impl Comparison {
    fn new(model: Model, layers: &[Layer], [train, test]: [Counts; 2], sweeps: u64) -> Self {
        let (train, key) = (Arc::new(train), Key::new(0));
        let mut chain = Chain::start(model, layers, Arc::clone(&train), Start::Flat, Sampler::Gibbs, key).unwrap();
        (0..WARM_UP).for_each(|sweep| chain.sweep(key.child(sweep)));
        Self { model, train, test, warm: chain.state().clone(), sweeps }
    }

    /// The concentrations, and the shares that are large in the warmed-up state.
    fn watched(&self, state: &State) -> Vec<f64> {
        let mut values: Vec<f64> = state.layers.iter().map(|layer| layer.concentration.ln()).collect();
        let (first, warm) = (&state.layers[0], &self.warm.layers[0]);
        let mut tables = vec![(&state.top[..], &self.warm.top[..]), (first.hidden.values(), warm.hidden.values())];
        tables.extend(first.learned.then(|| (first.weights.values(), warm.weights.values())));
        for (shares, warm) in tables {
            let large = shares.iter().zip(warm).filter(|(_, warm)| **warm > LEAST_SHARE);
            values.extend(large.take(500).map(|(share, _)| share));
        }
        values
    }

    /// The perplexity, and then the posterior means, of one chain on `gpu` or else the CPU.
    fn run(&self, gpu: Option<&Gpu>, key: Key) -> Vec<f64> {
        let (train, mut state) = (Arc::clone(&self.train), self.warm.clone());
        let mut host = Chain::resume(self.model, train, state.clone(), Sampler::Gibbs, Effort::default()).unwrap();
        let mut device = gpu.map(|gpu| GpuChain::new(gpu, self.model, &self.train, &state).unwrap());
        let (mut predictions, mut means) = (vec![0.0; self.test.cells()], vec![0.0; self.watched(&state).len()]);
        for key in (0..self.sweeps).map(|sweep| key.child(sweep)) {
            if let Some(device) = &mut device {
                device.sweep(key).and_then(|()| device.download(&mut state)).unwrap();
                host.set_state(state.clone()).unwrap();
            } else {
                host.sweep(key);
            }
            host.add_predictions(&self.test, &mut predictions);
            means
                .iter_mut()
                .zip(self.watched(host.state()))
                .for_each(|(mean, value)| *mean += value / self.sweeps as f64);
        }
        [vec![self.perplexity(&predictions)], means].concat()
    }

    fn perplexity(&self, predictions: &[f64]) -> f64 {
        let loss = |sample: usize| {
            let cells = self.test.row(sample).1.iter().zip(&predictions[self.test.span(sample)]);
            let sum: f64 = cells.map(|(&count, sum)| f64::from(count) * (sum / self.sweeps as f64).ln()).sum();
            -sum / f64::from(self.test.totals()[sample])
        };
        ((0..self.test.samples()).map(loss).sum::<f64>() / self.test.samples() as f64).exp()
    }

    fn check(&self, gpu: &Gpu) {
        let on_cpu: Vec<_> = (0..CPU_CHAINS).map(|chain| self.run(None, Key::new(1).child(chain))).collect();
        let on_gpu: Vec<_> = (0..GPU_CHAINS).map(|chain| self.run(Some(gpu), Key::new(2).child(chain))).collect();
        let (statistics, freedom) = (on_cpu[0].len(), (CPU_CHAINS + GPU_CHAINS - 2) as f64);
        let limit = -StudentsT::new(0.0, 1.0, freedom).unwrap().inverse_cdf(0.5 * FALSE_ALARM / statistics as f64);
        for at in 0..statistics {
            let [(cpu, cpu_squares), (gpu, gpu_squares)] =
                [&on_cpu, &on_gpu].map(|chains| mean_and_squares(chains, at));
            let variance = (cpu_squares + gpu_squares) / freedom;
            let error = (variance / CPU_CHAINS as f64 + variance / GPU_CHAINS as f64).sqrt();
            if at == 0 {
                println!("perplexity: CPU {cpu:.4}, GPU {gpu:.4}, error {error:.4}; {} means", statistics - 1);
            }
            // The margin is the rounding of a value that never moves.
            assert!((gpu - cpu).abs() < limit * error + 1e-6, "statistic {at}: {gpu} against {cpu} ± {error}");
        }
    }
}

fn mean_and_squares(chains: &[Vec<f64>], at: usize) -> (f64, f64) {
    let mean = chains.iter().map(|chain| chain[at]).sum::<f64>() / chains.len() as f64;
    (mean, chains.iter().map(|chain| (chain[at] - mean).powi(2)).sum())
}

fn data(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "../../experiments/data", name].iter().collect()
}

fn read_split(name: &str) -> [CountTable; 2] {
    ["train", "test"]
        .map(|half| read_counts(&data(&format!("{name}_{half}.tsv.gz")), &ReadOptions::default()).unwrap().0)
}

fn to_counts(table: &CountTable) -> Counts {
    let mut counts = Counts::new(table.features().len());
    for (features, cells) in (0..table.samples().len()).map(|sample| table.row(sample)) {
        counts.push(features.iter().copied().zip(cells.iter().copied())).unwrap();
    }
    counts
}

#[test]
fn every_fiftieth_genome_and_the_hypermutated() {
    let gpu = gpu_or_skip!();
    let catalogue = read_catalogue(&data("cosmic_v3.3_78.tsv"), &ReadOptions::default()).unwrap().0;
    let matched = read_split("wgs").map(|table| match_features(table, &catalogue).unwrap());
    let catalogue = &matched[0].catalogue;
    let shape = (catalogue.names().len(), catalogue.features().len());
    let signatures = Layer::Fixed(Array2::from_shape_fn(shape, |(row, column)| catalogue.signature(row)[column]));
    let split = matched.each_ref().map(|half| to_counts(&half.counts));
    let totals = split[0].totals();
    let chosen = (0..totals.len()).filter(|&sample| sample % 50 == 0 || totals[sample] > 250_000);
    let split = split.each_ref().map(|half| half.select(chosen.clone()));
    println!("{} genomes, {} counts", split[0].samples(), split[0].total());
    for (family, layers) in
        [(Family::Mbn, vec![signatures.clone()]), (Family::Pgbn, vec![signatures, Layer::Learned(8)])]
    {
        let mut model = Model::new(family);
        model.gamma0 = 10.0;
        Comparison::new(model, &layers, split.clone(), 12).check(gpu);
    }
}

#[test]
fn digits() {
    let (gpu, mut model) = (gpu_or_skip!(), Model::new(Family::Mbn));
    model.eta = 0.05;
    let split = read_split("digits").each_ref().map(to_counts);
    Comparison::new(model, &[Layer::Learned(30), Layer::Learned(20)], split, 8).check(gpu);
}
