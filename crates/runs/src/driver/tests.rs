//! Summaries must not depend on how a chain happens to label its components.

use std::borrow::Cow;

use mbn_models::{Key, Matrix, Sampler, State};
use ndarray::Axis;

use super::recorder::Recorder;
use super::runner::Position;
use super::{Checkpoint, Device, Engine};
use crate::store::sealed;
use crate::{Config, Existing, Run, Silent};

const DRAWS: u64 = 20;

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

/// The tables of a run whose chains hold the same draws, the last one under other labels if asked.
fn tables(relabel_last: bool) -> Vec<Vec<String>> {
    let folder = tempfile::tempdir().unwrap();
    let row = |sample: usize| {
        format!(
            "s{sample}\t{}\n",
            [0, 1, 2].map(|at| [90, 9 * (sample % 2), 0][(at + sample / 4 + sample / 11) % 3].to_string()).join("\t")
        )
    };
    std::fs::write(
        folder.path().join("counts.tsv"),
        format!("sample\ta\tb\tc\n{}", String::from_iter((0..14).map(row))),
    )
    .unwrap();
    let (counts, layers) = (Some(folder.path().join("counts.tsv")), vec![3, 2]);
    let config = Config {
        counts,
        layers,
        eta: 0.2,
        chains: 3,
        warmup: Some(0),
        draws: Some(DRAWS),
        sampler: Sampler::Gibbs,
        ..Config::default()
    };
    let run = Run::create(config, &folder.path().join("run"), Existing::Refuse, &Silent).unwrap();
    let start = || Engine::start(&run, &Device::open(&run.config).unwrap(), Key::new(1)).unwrap();
    for chain in 0..3 {
        let (mut source, mut shown) = (start(), start());
        let mut recorder = Recorder::new(&run, &mut shown).unwrap();
        source.sweep(Key::new(2), 0..100).unwrap();
        for draw in 100..100 + DRAWS {
            source.sweep(Key::new(2), draw..draw + 1).unwrap();
            let (Engine::Network(from), Engine::Network(to)) = (&mut source, &mut shown) else {
                panic!("a fit is a network")
            };
            let state = from.chain().unwrap().state();
            to.chain()
                .unwrap()
                .set_state(if relabel_last && chain == 2 { relabelled(state) } else { state.clone() })
                .unwrap();
            recorder.record(&run, &mut shown, Key::new(draw), &run.folder.draws(chain)).unwrap();
        }
        recorder.write_rest(&run.folder.draws(chain)).unwrap();
        let position = Position { sweeps: DRAWS, ..Position::default() };
        let checkpoint = Checkpoint { position, saved: shown.saved().unwrap(), recorder: Cow::Owned(Some(recorder)) };
        sealed::save(&run.folder.chain(chain), &checkpoint).unwrap();
    }
    run.merge(&Silent).unwrap().unwrap();
    // The log-likelihood is summed in the order of the labels, so its last digit may differ.
    let lines =
        |text: String| text.lines().filter(|line| !line.starts_with("log_likelihood")).map(String::from).collect();
    let names = ["exposures.tsv", "weights.tsv", "parameters.tsv", "draws/alignment.tsv"];
    names.map(|name| lines(std::fs::read_to_string(run.folder().join(name)).unwrap())).into()
}

#[test]
fn permuting_one_chains_components_changes_only_the_alignment() {
    let (plain, permuted) = (tables(false), tables(true));
    assert_eq!(plain[..3], permuted[..3]);
    assert_ne!(plain[3], permuted[3]);
}
