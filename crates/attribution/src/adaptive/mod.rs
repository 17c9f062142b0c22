//! The adaptive model: a hurdle model whose catalogue bends to the cohort, and which asks more of a call the
//! more the cohort departs from the catalogue. `docs/reference/attribution-model.md` gives the model and the moves.

mod assumptions;
mod candidates;
mod chain;
mod discovery;
mod draws;
mod joint;
mod kernel;
mod learned;
mod likelihood;
mod misfit;
mod mixture;
mod moves;
mod presence;
mod prior;
mod scalar;
mod shortlist;
mod sizes;
mod split;
mod start;
mod state;
mod stored;
mod surrogate;
#[cfg(test)]
mod tests;
mod training;
mod tuning;
mod warnings;

use std::sync::{Arc, OnceLock};

use mbn_data::{Block, Dataset, Matrix, Signatures};
use mbn_inference::{
    Calls, Column, Columns, Fit, Kernel, Key, LOOSE, Lengths, Model, Observer, Posterior, Prior, Result, Snapshot,
    Store, Verdict,
};
use mbn_report::Report;

pub use discovery::{Discovered, Findings, discover};
pub use joint::{Joint, JointPrior};
pub use misfit::Misfit;
pub use prior::AdaptivePrior;

use self::assumptions::{Assumptions, Borrowed};
use self::chain::{Chain, observe};
use self::kernel::AdaptiveKernel;
use self::stored::StoredChain;
use crate::{AttributionError, Catalogue, Rule, groups};

const SPECTRA: &str = "spectra";
const MOST_GROUPS: usize = 1000;

/// What the adaptive model takes from other tumours.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Knowledge {
    /// Nothing: all is learned from the cohort.
    #[default]
    None,
    /// The cohort starts from this prior, and is drawn towards it.
    Borrowed(AdaptivePrior),
    /// This prior is held fixed, which makes the tumours independent.
    Held(AdaptivePrior),
}

/// The adaptive model over one catalogue, with its settings.
///
/// ```
/// use mbn_attribution::{Adaptive, Knowledge};
/// use mbn_data::{Dataset, Signatures};
/// use mbn_inference::{Driver, MemoryStore, Schedule, Silent};
/// use ndarray::array;
///
/// let weights = array![[0.9, 0.1, 0.0], [0.0, 0.1, 0.9]].view().into();
/// let signatures = Signatures { title: "two".into(), names: vec!["left".into(), "right".into()], weights };
/// let data = Dataset::from_dense(array![[90, 8, 0], [0, 15, 180]].view())?.with_catalogue(signatures)?;
/// let (model, store) = (Adaptive::new(&data, Knowledge::None, 1)?, MemoryStore::default());
/// let fit = Driver::new(&model, &data, &store, Schedule::default())?.complete(&Silent)?;
/// assert_eq!(fit.table("exposures")?.numbers("count")?, [98.0, 0.0, 0.0, 195.0]);
/// # Ok::<(), mbn_inference::Error>(())
/// ```
#[non_exhaustive]
pub struct Adaptive {
    /// When a signature is called present.
    pub rule: Rule,
    knowledge: Knowledge,
    groups: usize,
    block: Block,
    /// Its name, if it is one of several classes.
    class: Option<String>,
    /// Its level of misfit is at least this.
    least_level: f64,
    signatures: Arc<Signatures>,
    catalogue: Arc<Catalogue>,
    /// Worked out when first needed.
    assumptions: OnceLock<Arc<Assumptions>>,
}

impl Adaptive {
    /// The result tables that it adds to those of the calls.
    pub const TABLES: &[&str] = &[SPECTRA];

    /// For the cohort and the catalogue of `data`. A cohort that is learned falls into so many `groups`.
    pub fn new(data: &Dataset, knowledge: Knowledge, groups: usize) -> Result<Self> {
        let block = data.only_block()?.clone();
        let signatures = block.catalogue.clone().ok_or(AttributionError::NoSignatures)?;
        let catalogue = Catalogue::new(&signatures.weights)?;
        crate::cohort::check_channels(&catalogue, &block.train)?;
        if !(1..=MOST_GROUPS).contains(&groups) {
            return Err(AttributionError::Groups { most: MOST_GROUPS }.into());
        }
        if let Knowledge::Borrowed(prior) | Knowledge::Held(prior) = &knowledge {
            prior.check()?;
            if !prior.has_channels(&block.features) {
                return Err(AttributionError::PriorChannels.into());
            }
            if matches!(knowledge, Knowledge::Held(_)) && !prior.knows(&signatures.names) {
                return Err(AttributionError::Prior { signatures: signatures.names.len() }.into());
            }
        }
        let rule = Rule { floor: 0.0, probability: 0.5 };
        Ok(Self {
            rule,
            knowledge,
            groups,
            block,
            class: None,
            least_level: 0.0,
            signatures,
            catalogue,
            assumptions: OnceLock::new(),
        })
    }

    /// Checks a prior of its kind, or of [`Joint`]'s. It names its own signatures, so none need be selected.
    pub fn select_prior(prior: &Prior, _known: usize, _places: &[usize]) -> Result<Prior> {
        JointPrior::read(prior).map(|_| prior.clone())
    }

    /// How far the cohort departs from the catalogue; under a held prior, how far that prior's cohort did.
    pub fn misfit(&self) -> Misfit {
        self.assumptions().misfit
    }

    fn known(&self) -> Option<&AdaptivePrior> {
        let (Knowledge::Borrowed(prior) | Knowledge::Held(prior)) = &self.knowledge else { return None };
        Some(prior)
    }

    fn assumptions(&self) -> &Arc<Assumptions> {
        self.assumptions.get_or_init(|| {
            Arc::new(match &self.knowledge {
                Knowledge::Held(prior) => self.assumptions_at(prior.misfit),
                _ => {
                    let Misfit { error, level } = Misfit::measure(&self.catalogue, &self.block.train);
                    self.assumptions_at(Misfit { error, level: level.max(self.least_level) })
                }
            })
        })
    }

    fn assumptions_at(&self, misfit: Misfit) -> Assumptions {
        let (places, names) = (self.known().and_then(|prior| prior.places(&self.block.features)), self.names());
        let borrowed = self.known().zip(places.as_deref()).map(|(prior, places)| Borrowed { prior, places, names });
        match borrowed.filter(|_| self.samples_are_independent()) {
            Some(held) => Assumptions::held(&self.catalogue, held),
            None => Assumptions::new(&self.catalogue, misfit, borrowed, self.block.train.samples(), self.groups),
        }
    }

    fn names(&self) -> &[String] {
        &self.signatures.names
    }

    /// The name of one of its parameters or running sums.
    fn own(&self, name: &str) -> String {
        self.class.as_ref().map_or(name.into(), |class| format!("{name}[{class}]"))
    }

    fn start_chain(&self, block: &Block, key: Key) -> Chain {
        Chain::start(self.assumptions().clone(), &self.catalogue, observe(&self.catalogue, &block.train), key)
    }

    fn spectra_columns(&self, posterior: Option<&Posterior>) -> Result<Columns<'static>> {
        let (names, features) = (self.names(), &self.block.features);
        let catalogue = (0..names.len()).flat_map(|signature| &self.catalogue.spectrum(signature)[..features.len()]);
        Ok(vec![
            ("component", Column::text(names.iter().flat_map(|name| features.iter().map(move |_| name)))),
            ("feature", Column::text(names.iter().flat_map(|_| features))),
            ("catalogue", Column::single(catalogue.copied())),
            ("adapted", Column::single(self.adapted(posterior)?.values().iter().copied())),
        ])
    }

    /// The mean adapted spectra, each summing to 1.
    fn adapted(&self, posterior: Option<&Posterior>) -> Result<Matrix> {
        let mut spectra = match posterior {
            Some(posterior) => posterior.mean(&self.own(kernel::LN_SPECTRA))?,
            None => kernel::ln_spectra(&self.assumptions().spectra, self.catalogue.channels()),
        };
        for (row, own) in spectra.rows_mut().zip(self.signatures.weights.rows()) {
            if self.assumptions().bends() {
                row.iter_mut().for_each(|weight| *weight = libm::exp(*weight));
            } else {
                row.copy_from_slice(own);
            }
            let total: f64 = row.iter().sum();
            row.iter_mut().for_each(|weight| *weight /= total);
        }
        Ok(spectra)
    }
}

impl Model for Adaptive {
    fn describe(&self, _: &[usize]) -> String {
        format!("adaptive hurdle model with {} signatures", self.catalogue.signatures())
    }

    fn start<'a>(&'a self, data: &'a Dataset, key: Key) -> Result<Box<dyn Kernel + 'a>> {
        Ok(AdaptiveKernel::boxed(self, data, self.start_chain(data.only_block()?, key)))
    }

    fn resume<'a>(&'a self, data: &'a Dataset, state: &Snapshot) -> Result<Box<dyn Kernel + 'a>> {
        let observed = observe(&self.catalogue, &data.only_block()?.train);
        let chain = state.read::<StoredChain>()?.into_live(self.assumptions().clone(), observed)?;
        Ok(AdaptiveKernel::boxed(self, data, chain))
    }

    fn samples_are_independent(&self) -> bool {
        matches!(self.knowledge, Knowledge::Held(_))
    }

    fn default_lengths(&self) -> Lengths {
        Lengths { warmup: 100, draws: 200 }
    }

    /// A tumour's rare stay in another explanation needs more draws, and spoils none.
    fn most_extension(&self) -> u64 {
        4
    }

    /// An attribution is about its exposures; the global quantities need only be roughly known.
    fn judge(&self, posterior: &Posterior) -> Verdict {
        posterior.judge_label_free(LOOSE)
    }

    fn calls(&self) -> Option<&dyn Calls> {
        Some(&self.rule)
    }

    fn spectra(&self, _: &Dataset, posterior: Option<&Posterior>) -> Result<Option<Matrix>> {
        self.adapted(posterior).map(Some)
    }

    fn write_tables(
        &self,
        _: &Dataset,
        posterior: Option<&Posterior>,
        store: &dyn Store,
        _: &dyn Observer,
    ) -> Result<()> {
        store.write_table(SPECTRA, self.spectra_columns(posterior)?)
    }

    fn notices(&self, fit: &Fit) -> Result<Vec<String>> {
        self.warnings(fit, 0..self.names().len(), self.names().len())
    }

    fn prior(&self, posterior: &Posterior) -> Result<Option<Prior>> {
        Prior::of(AdaptivePrior::KIND, &self.learned_prior(posterior)?).map(Some)
    }

    fn add_to_report(&self, fit: &Fit, report: &mut Report) -> Result<()> {
        let learned = fit.posterior.as_ref().map(|posterior| self.learned_prior(posterior)).transpose()?;
        let Some(prior) = learned.as_ref().or(self.known()) else { return Ok(()) };
        let title = if learned.is_some() { groups::OF_CHAINS } else { groups::OF_PRIOR };
        let groups = prior.meta_signatures(&self.signatures.names);
        report.layers.extend(groups::as_layer(groups, title, &self.signatures, &report.features));
        Ok(())
    }
}
