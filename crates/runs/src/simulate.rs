//! Synthetic cohorts with their truth.

use std::path::{Path, PathBuf};

use mbn_core_distributions::{Stream, multinomial};
use mbn_data::{Block, Signatures};
use mbn_formats::{CountTable, Scheme};
use mbn_inference::{Column, Store};
use mbn_models::{Counts, Key, Model, Start, State, simulate_through_counts, simulate_through_units};
use mbn_networks::{Network, label_free, names};
use mbn_store::{At, Folder, Pending};

use crate::error::{InFolder, bad_input, bad_setting};
use crate::inputs::load_catalogue;
use crate::{Config, Observer, Result, Run, registry};

/// Exposures beyond this many would not fit in a laptop's memory as a table.
const MOST_EXPOSURES: usize = 100_000_000;

/// What to simulate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// The model, its catalogue and the seed. With `from`, only the seed is used.
    pub config: Config,
    /// A finished run, whose last posterior draw of the global variables replaces the prior.
    pub from: Option<PathBuf>,
    /// The number of samples.
    pub samples: usize,
    /// The counts of each sample of an MBN, taken in turn. A PGBN draws its own.
    pub totals: Vec<u32>,
    /// The number of features, where there is no catalogue.
    pub features: Option<usize>,
    /// The channels of a built-in catalogue.
    pub scheme: Scheme,
    /// Draw through the latent counts. No exposures are drawn then, so there is no truth for them.
    pub through_counts: bool,
    /// Replace an earlier simulation in the folder.
    pub overwrite: bool,
}

impl Simulation {
    /// 100 samples of 1,000 counts from the prior of `config`.
    pub fn new(config: Config) -> Self {
        Self {
            config,
            from: None,
            samples: 100,
            totals: vec![1000],
            features: None,
            scheme: Scheme::Sbs96,
            through_counts: false,
            overwrite: false,
        }
    }

    /// The model, its global variables, and the names of its features and signatures.
    fn globals(&self, key: Key, observer: &dyn Observer) -> Result<(Model, State, Block)> {
        if let Some(folder) = &self.from {
            let run = Run::open(folder)?;
            if run.config().is_hurdle() {
                let folder = folder.display();
                return Err(bad_input(format!(
                    "{folder} holds no belief network to simulate from; fit one with `mbn fit`"
                )));
            }
            let state = run.ask(observer, |posterior| Network::last_draw(posterior).in_folder(&run.folder))?;
            return Ok((run.config().to_model(), state, run.analysis.inputs.data.blocks()[0].clone()));
        }
        self.config.check_model()?;
        if self.config.is_hurdle() {
            return Err(bad_setting("model", "only the MBN and the PGBN can be simulated", &[]));
        }
        let catalogue =
            load_catalogue(&mut self.config.clone(), Some(self.scheme), &mut |text| observer.notice(&text))?;
        let features: Vec<String> = match (&catalogue, self.features) {
            (Some((_, catalogue, _)), None) => catalogue.features().to_vec(),
            (None, Some(count @ 1..=1_000_000)) => (1..=count).map(|number| format!("feature{number}")).collect(),
            _ => {
                return Err(bad_setting(
                    "features",
                    "give either <signatures>, or <features> with a number from 1 to 1000000",
                    &[],
                ));
            }
        };
        let counts = Counts::new(features.len());
        let mut block = Block::new(Block::UNNAMED, features, counts);
        block.catalogue = catalogue.map(|(title, catalogue, _)| Signatures::new(title, &catalogue).into());
        let (model, layers) = (self.config.to_model(), registry::network(&self.config).initial_layers(&block));
        let state = State::new(&model, &layers, block.features.len(), 0, Start::Prior, &mut key.stream());
        Ok((model, state.map_err(bad_input)?, block))
    }
}

/// Writes `counts.tsv` into `folder`, and the `true_exposures`, `true_weights` and
/// `true_parameters` that made it.
pub fn simulate(simulation: &Simulation, folder: &Path, observer: &dyn Observer) -> Result<()> {
    let path = folder.join("counts.tsv");
    if path.exists() && !simulation.overwrite {
        let refusal = "{} exists. Choose another <out>, or replace it with <overwrite>";
        return Err(bad_setting("out", refusal, &[&path.display()]));
    }
    let key = Key::new(simulation.config.seed);
    let (model, mut state, block) = simulation.globals(key.child(0), observer)?;
    let most = MOST_EXPOSURES / state.layers.iter().map(|layer| layer.components()).sum::<usize>();
    if !(1..=most).contains(&simulation.samples) || simulation.totals.is_empty() {
        return Err(bad_setting("samples", "simulate from 1 to {} samples, with at least one total", &[&most]));
    }
    let (stream, total) =
        (&mut key.child(1).stream(), |sample: usize| simulation.totals[sample % simulation.totals.len()]);
    state.draw_samples(&model, simulation.samples, Start::Prior, stream);
    let draw = if simulation.through_counts { simulate_through_counts } else { simulate_through_units };
    let counts = draw(&model, &state, total, stream).map_err(bad_input)?;
    let names = Vec::from_iter((1..=simulation.samples).map(|number| format!("sample{number}")));
    let rows = (0..counts.samples())
        .map(|sample| counts.row(sample).0.iter().copied().zip(counts.row(sample).1.iter().copied()).collect());
    let table = CountTable::from_rows(names.clone(), block.features.clone(), rows).map_err(bad_input)?;
    let samples = if simulation.through_counts { 0 } else { simulation.samples };
    let made = Vec::from_iter((0..samples).flat_map(|sample| counts_by_component(&state, &counts, sample, stream)));
    let store = Folder::new(folder, []);
    write_truth(&store, (&model, &state), (&names[..samples], &block), &made).in_folder(&store)?;
    let pending = Pending::create(&path)?;
    let mut out = std::io::BufWriter::new(pending.file()?);
    table.write_tsv(&mut out).and_then(|()| std::io::Write::flush(&mut out)).at("write", &path)?;
    Ok(pending.commit()?)
}

/// The counts that each first-layer component made, drawn given the cells that they fell in.
fn counts_by_component(state: &State, counts: &Counts, sample: usize, stream: &mut Stream) -> Vec<u64> {
    let (first, (features, cells)) = (&state.layers[0], counts.row(sample));
    let (mut sums, mut parts) = (vec![0; first.components()], vec![0; first.components()]);
    for (&feature, &count) in features.iter().zip(cells) {
        let weights = first
            .weights
            .rows()
            .zip(first.hidden.row(sample))
            .map(|(weights, share)| weights[feature as usize] * share);
        multinomial(stream, count, &Vec::from_iter(weights), &mut parts);
        sums.iter_mut().zip(&parts).for_each(|(sum, &part)| *sum += u64::from(part));
    }
    sums
}

fn write_truth(
    store: &dyn Store,
    (model, state): (&Model, &State),
    (samples, block): (&[String], &Block),
    made: &[u64],
) -> mbn_inference::Result<()> {
    let components = |layer: usize| names::components(block, layer, state.layers[layer].components());
    let (first, top) = (components(0), state.layers.len() - 1);
    let exposures = vec![
        ("sample", Column::text(samples.iter().flat_map(|sample| first.iter().map(move |_| sample)))),
        ("component", Column::text(samples.iter().flat_map(|_| &first))),
        ("fraction", Column::single(state.layers[0].hidden.values()[..made.len()].iter().copied())),
        ("count", Column::whole(made.iter().copied())),
    ];
    store.write_table("true_exposures", exposures)?;
    let mut rows = Vec::new();
    for (index, layer) in state.layers.iter().enumerate().filter(|layer| layer.1.learned) {
        let units = names::units_below(block, index, layer.weights.width());
        for (name, weights) in components(index).into_iter().zip(layer.weights.rows()) {
            rows.extend(
                units.iter().zip(weights).map(|(unit, &weight)| (index as u64 + 1, name.clone(), unit.clone(), weight)),
            );
        }
    }
    let weights = vec![
        ("layer", Column::whole(rows.iter().map(|row| row.0))),
        ("component", Column::text(rows.iter().map(|row| &row.1))),
        ("feature", Column::text(rows.iter().map(|row| &row.2))),
        ("weight", Column::single(rows.iter().map(|row| row.3))),
    ];
    store.write_table("true_weights", weights)?;
    let mut values = label_free(model, state);
    values.extend(components(top).iter().map(|name| format!("r[{name}]")).zip(state.r()));
    store.write_table(
        "true_parameters",
        vec![
            ("name", Column::text(values.iter().map(|one| &one.0))),
            ("value", Column::double(values.iter().map(|one| one.1))),
        ],
    )
}
