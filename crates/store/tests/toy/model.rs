//! A whole model in one file: θ_j ~ Dirichlet(α, …, α), x_j ~ Multinomial(θ_j), ln α ~ N(0, 1).

use mbn_core_distributions::{dirichlet, ln_rising, slice_step, sum_ln_rising_of_one};
use mbn_data::{Block, Counts};
use mbn_inference::*;

pub struct DirichletMultinomial {
    /// With α held, the samples are independent.
    pub held: Option<f64>,
}

#[derive(serde::Serialize, serde::Deserialize)]
struct State {
    alpha: f64,
}

impl Stored for State {
    const KIND: &'static str = "dirichlet-multinomial";
    const VERSION: u32 = 1;
}

struct Chain<'a> {
    block: &'a Block,
    state: State,
    learns: bool,
}

/// The log density of ln α, with θ integrated out.
pub fn ln_posterior(counts: &Counts, ln_alpha: f64) -> f64 {
    let (alpha, width) = (ln_alpha.exp(), counts.features() as f64);
    let sample =
        |at| sum_ln_rising_of_one(alpha, counts.row(at).1) - ln_rising(width * alpha, counts.totals()[at].into());
    (0..counts.samples()).map(sample).sum::<f64>() - 0.5 * ln_alpha * ln_alpha
}

impl Model for DirichletMultinomial {
    fn describe(&self, _: &[usize]) -> String {
        "Dirichlet-multinomial".into()
    }

    fn start<'a>(&'a self, data: &'a Dataset, key: Key) -> Result<Box<dyn Kernel + 'a>> {
        self.resume(data, &Snapshot::of(&State { alpha: self.held.unwrap_or(key.stream().normal().exp()) })?)
    }

    fn resume<'a>(&'a self, data: &'a Dataset, state: &Snapshot) -> Result<Box<dyn Kernel + 'a>> {
        Ok(Box::new(Chain { block: data.only_block()?, state: state.read()?, learns: self.held.is_none() }))
    }

    fn samples_are_independent(&self) -> bool {
        self.held.is_some()
    }
}

impl Kernel for Chain<'_> {
    fn sweep(&mut self, key: Key) -> Result<()> {
        if self.learns {
            let density = |ln_alpha| ln_posterior(&self.block.train, ln_alpha);
            self.state.alpha = slice_step(&mut key.stream(), self.state.alpha.ln(), 1.0, density).exp();
        }
        Ok(())
    }

    fn layout(&mut self) -> Result<Layout> {
        let label_free = Vec::from_iter(self.learns.then(|| "alpha".into()));
        Ok(Layout { label_free, components: self.block.features.clone(), ..Layout::default() })
    }

    fn record(&mut self, key: Key, draw: &mut Draw) -> Result<()> {
        let (alpha, stream) = (self.state.alpha, &mut key.stream());
        let shares = (0..self.block.train.samples()).flat_map(|sample| {
            let shapes = Vec::from_iter(self.block.dense_row(sample).iter().map(|&count| alpha + f64::from(count)));
            let mut shares = vec![0.0; shapes.len()];
            dirichlet(stream, &shapes, &mut shares);
            shares
        });
        draw.exposures(shares)?;
        draw.parameters(self.learns.then_some(alpha))
    }

    fn snapshot(&mut self) -> Result<Snapshot> {
        Snapshot::of(&self.state)
    }
}
