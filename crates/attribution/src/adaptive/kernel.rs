//! A chain of the adaptive model, as the driver takes it.

use mbn_data::{Dataset, Matrix};
use mbn_inference::{Draw, Kernel, Key, Layout, Result, Snapshot};

use super::Adaptive;
use super::chain::Chain;
use super::stored::StoredChain;

/// The running sums. A spectrum's mean logarithm is, for a signature that no tumour has, its prior's.
pub(super) const LN_SPECTRA: &str = "ln_spectra";
/// By signature: the mean of its ln share, and the deviation.
pub(super) const SIZES: &str = "sizes";
/// One number: the mean of ln ρ.
pub(super) const LN_PRECISION: &str = "ln_precision";
/// Groups by signatures, and then the group's share.
pub(super) const GROUPS: &str = "groups";

/// The logarithms of padded spectra over their own channels.
pub(super) fn ln_spectra(spectra: &Matrix, channels: usize) -> Matrix {
    let mut logarithms = Matrix::filled(spectra.height(), channels, 0.0);
    for (row, spectrum) in logarithms.rows_mut().zip(spectra.rows()) {
        row.iter_mut().zip(spectrum).for_each(|(ln_weight, weight)| *ln_weight = libm::log(weight.max(1e-300)));
    }
    logarithms
}

/// What a kept draw holds of one class.
pub(super) struct Recording<'a> {
    model: &'a Adaptive,
    /// At the last draw.
    pub fractions: Matrix,
}

impl<'a> Recording<'a> {
    pub fn new(model: &'a Adaptive, data: &Dataset) -> Self {
        Self { model, fractions: Matrix::filled(data.samples().len(), model.names().len(), 0.0) }
    }

    pub fn add_to(&self, chain: &Chain, layout: &mut Layout) {
        let (names, own) = (self.model.names(), |name| self.model.own(name));
        layout.components.extend_from_slice(names);
        if chain.learns() {
            layout.label_free.extend(["log_likelihood", "noise", "diversity"].map(own));
            layout.other_parameters.extend(names.iter().map(|name| format!("prevalence[{name}]")));
            layout.sums.extend([
                (own(LN_SPECTRA), names.len(), chain.assumptions.channels),
                (own(SIZES), names.len(), 2),
                (own(LN_PRECISION), 1, 1),
                (own(GROUPS), chain.population.groups.len(), names.len() + 1),
            ]);
        }
    }

    /// Draws the fractions, and adds to the sums of its `block`. Returns the label-free parameters and the others.
    pub fn record(
        &mut self,
        chain: &Chain,
        (block, support): (usize, &dyn Fn(usize) -> Vec<f64>),
        key: Key,
        draw: &mut Draw,
    ) -> Result<[Vec<f64>; 2]> {
        if let Some((test, sums)) = draw.predictions(block) {
            chain.add_predictions(test, sums, support);
        }
        chain.fractions(key, &mut self.fractions);
        if !chain.learns() {
            return Ok(Default::default());
        }
        let population = &chain.population;
        let mut add = |name: &str, values: &mut dyn Iterator<Item = f64>| {
            let sums = draw.sum(&self.model.own(name));
            sums.map(|sums| sums.values_mut().iter_mut().zip(values).for_each(|(sum, value)| *sum += value))
        };
        if chain.assumptions.bends() {
            add(LN_SPECTRA, &mut ln_spectra(&population.spectra, chain.assumptions.channels).values().iter().copied())?;
        }
        add(SIZES, &mut population.sizes.iter().flat_map(|size| [size.mean, size.variance.sqrt()]))?;
        add(LN_PRECISION, &mut [population.ln_precision].into_iter())?;
        add(
            GROUPS,
            &mut population.groups.iter().flat_map(|group| group.prevalence.iter().copied().chain([group.share])),
        )?;
        let label_free = vec![chain.log_likelihood(), libm::exp(population.ln_precision), self.diversity(chain)];
        Ok([label_free, chain.chances().collect()])
    }

    /// The mean over tumours of 1 / Σ fraction².
    fn diversity(&self, chain: &Chain) -> f64 {
        let squares = self.fractions.rows().map(|row| row.iter().map(|fraction| fraction * fraction).sum::<f64>());
        squares.filter(|&sum| sum > 0.0).map(f64::recip).sum::<f64>() / chain.tumours.len().max(1) as f64
    }
}

pub(super) struct AdaptiveKernel<'a> {
    chain: Chain,
    recording: Recording<'a>,
}

impl<'a> AdaptiveKernel<'a> {
    pub fn boxed(model: &'a Adaptive, data: &Dataset, chain: Chain) -> Box<dyn Kernel + 'a> {
        Box::new(Self { chain, recording: Recording::new(model, data) })
    }
}

impl Kernel for AdaptiveKernel<'_> {
    fn sweep(&mut self, key: Key) -> Result<()> {
        self.chain.sweep(key);
        Ok(())
    }

    fn layout(&mut self) -> Result<Layout> {
        let mut layout = Layout::default();
        self.recording.add_to(&self.chain, &mut layout);
        Ok(layout)
    }

    fn record(&mut self, key: Key, draw: &mut Draw) -> Result<()> {
        let parameters = self.recording.record(&self.chain, (0, &|_| Vec::new()), key, draw)?;
        if self.chain.learns() {
            draw.parameters(parameters.concat())?;
        }
        draw.exposures(self.recording.fractions.values().iter().copied())
    }

    fn snapshot(&mut self) -> Result<Snapshot> {
        Snapshot::of(&StoredChain::of(&self.chain))
    }

    fn tune(&mut self) -> Result<()> {
        self.chain.tune();
        Ok(())
    }
}
