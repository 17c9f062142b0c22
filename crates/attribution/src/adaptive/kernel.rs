//! A chain of the adaptive model, as the driver takes it.

use mbn_data::{Dataset, Matrix};
use mbn_inference::{Draw, Kernel, Key, Layout, Result, Snapshot};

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

pub(super) struct AdaptiveKernel<'a> {
    names: &'a [String],
    chain: Chain,
    /// Working space for a kept draw.
    fractions: Matrix,
}

/// The logarithms of padded spectra over their own channels.
pub(super) fn ln_spectra(spectra: &Matrix, channels: usize) -> Matrix {
    let mut logarithms = Matrix::filled(spectra.height(), channels, 0.0);
    for (row, spectrum) in logarithms.rows_mut().zip(spectra.rows()) {
        row.iter_mut().zip(spectrum).for_each(|(ln_weight, weight)| *ln_weight = libm::log(weight.max(1e-300)));
    }
    logarithms
}

impl<'a> AdaptiveKernel<'a> {
    pub fn boxed(names: &'a [String], data: &Dataset, chain: Chain) -> Box<dyn Kernel + 'a> {
        Box::new(Self { names, chain, fractions: Matrix::filled(data.samples().len(), names.len(), 0.0) })
    }

    /// The mean over tumours of 1 / Σ fraction².
    fn diversity(&self) -> f64 {
        let squares = self.fractions.rows().map(|row| row.iter().map(|fraction| fraction * fraction).sum::<f64>());
        squares.filter(|&sum| sum > 0.0).map(f64::recip).sum::<f64>() / self.chain.tumours.len().max(1) as f64
    }

    fn record_population(&self, draw: &mut Draw) -> Result<()> {
        let (chain, population) = (&self.chain, &self.chain.population);
        let label_free = [chain.log_likelihood(), libm::exp(population.ln_precision), self.diversity()];
        draw.parameters(label_free.into_iter().chain(chain.chances()))?;
        let mut add = |name: &str, values: &mut dyn Iterator<Item = f64>| {
            draw.sum(name).map(|sums| sums.values_mut().iter_mut().zip(values).for_each(|(sum, value)| *sum += value))
        };
        if chain.assumptions.bends() {
            add(LN_SPECTRA, &mut ln_spectra(&population.spectra, chain.assumptions.channels).values().iter().copied())?;
        }
        add(SIZES, &mut population.sizes.iter().flat_map(|size| [size.mean, size.variance.sqrt()]))?;
        add(LN_PRECISION, &mut [population.ln_precision].into_iter())?;
        add(
            GROUPS,
            &mut population.groups.iter().flat_map(|group| group.prevalence.iter().copied().chain([group.share])),
        )
    }
}

impl Kernel for AdaptiveKernel<'_> {
    fn sweep(&mut self, key: Key) -> Result<()> {
        self.chain.sweep(key);
        Ok(())
    }

    fn layout(&mut self) -> Result<Layout> {
        let mut layout = Layout { components: self.names.into(), ..Layout::default() };
        if self.chain.learns() {
            let (signatures, population) = (self.names.len(), &self.chain.population);
            layout.label_free = ["log_likelihood", "noise", "diversity"].map(String::from).into();
            layout.other_parameters = self.names.iter().map(|name| format!("prevalence[{name}]")).collect();
            layout.sums = vec![
                (LN_SPECTRA.into(), signatures, self.chain.assumptions.channels),
                (SIZES.into(), signatures, 2),
                (LN_PRECISION.into(), 1, 1),
                (GROUPS.into(), population.groups.len(), signatures + 1),
            ];
        }
        Ok(layout)
    }

    fn record(&mut self, key: Key, draw: &mut Draw) -> Result<()> {
        if let Some((test, sums)) = draw.predictions(0) {
            self.chain.add_predictions(test, sums);
        }
        self.chain.fractions(key, &mut self.fractions);
        if self.chain.learns() {
            self.record_population(draw)?;
        }
        draw.exposures(self.fractions.values().iter().copied())
    }

    fn snapshot(&mut self) -> Result<Snapshot> {
        Snapshot::of(&StoredChain::of(&self.chain))
    }

    fn tune(&mut self) -> Result<()> {
        self.chain.tune();
        Ok(())
    }
}
