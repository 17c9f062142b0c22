//! Several classes of mutations in one model: the adaptive model in each, and links between their signatures.

pub(super) mod chain;
mod learning;
pub(super) mod links;
mod prior;
mod processes;

use mbn_data::{Block, Dataset, Matrix};
use mbn_inference::{
    Calls, Column, Fit, Kernel, Key, Lengths, Model, Observer, Posterior, Prior, Result, Snapshot, Store, Verdict,
};
use mbn_report::Annotations;

pub use prior::JointPrior;

use self::chain::{JointKernel, StoredChains};
use self::learning::Shares;
use self::links::{Bond, End, Link};
use super::chain::observe;
use super::{Adaptive, Knowledge, SPECTRA};
use crate::{AttributionError, Rule};

const LINKS: &str = "links";

/// The adaptive model over several blocks of counts, each with its catalogue.
#[non_exhaustive]
pub struct Joint {
    /// When a signature is called present.
    pub rule: Rule,
    classes: Vec<Adaptive>,
    /// The prior's, and those of them that join signatures of this run.
    links: Vec<Link>,
    bonds: Vec<Bond>,
}

impl Joint {
    /// The result tables that it adds to those of the calls and of [`Adaptive`].
    pub const TABLES: &[&str] = &[LINKS];

    /// For the blocks of `data`. A `prior` that `is_held` must cover them all; one that is borrowed need not.
    pub fn new(data: &Dataset, prior: &JointPrior, is_held: bool, groups: usize) -> Result<Self> {
        let class = |block: &Block| {
            let knowledge = match (prior.class(&block.features).cloned(), is_held) {
                (Some(own), true) => Knowledge::Held(own),
                (None, true) => return Err(AttributionError::PriorChannels.into()),
                (own, false) => own.map(Knowledge::Borrowed).unwrap_or_default(),
            };
            let alone = Adaptive::new(&Dataset::new(data.samples().into(), vec![block.clone()])?, knowledge, groups)?;
            Ok(Adaptive { class: Some(block.name.clone()), ..alone })
        };
        let mut classes = data.blocks().iter().map(class).collect::<Result<Vec<_>>>()?;
        let bonds = links::bonds(&prior.links, &Vec::from_iter(classes.iter().map(Adaptive::names)));
        // Links were learned beside the prior's toll. Without it they would switch many signatures on together.
        for end in bonds.iter().flat_map(|bond| bond.ends) {
            let class = &mut classes[end.class];
            class.least_level = class.known().map_or(0.0, |prior| prior.misfit.level);
        }
        Ok(Self { rule: classes[0].rule, classes, links: prior.links.clone(), bonds })
    }

    /// The links between each two classes, from the last draw of every chain.
    fn learned_links(&self, posterior: &Posterior) -> Result<Vec<Link>> {
        let samples = posterior.data().samples().len();
        let mut by_class = vec![Vec::<Shares>::new(); self.classes.len()];
        for chain in 0..posterior.chains() {
            let classes = posterior.final_state::<StoredChains>(chain)?.classes;
            by_class.iter_mut().zip(classes).for_each(|(all, stored)| all.extend(stored.shares_by_sample(samples)));
        }
        let (stream, mut links) = (&mut Key::new(0).stream(), Vec::new());
        for (first, second) in (0..by_class.len()).flat_map(|second| (0..second).map(move |first| (first, second))) {
            let pairs = by_class[first].iter().zip(&by_class[second]).map(<[&Shares; 2]>::from);
            let tumours = Vec::from_iter(pairs.filter(|pair| pair.iter().all(|shares| !shares.is_empty())));
            let names = [first, second].map(|class| self.classes[class].names());
            links.extend(learning::learn(&tumours, posterior.chains(), names, stream));
        }
        Ok(links)
    }
}

impl Model for Joint {
    fn describe(&self, _: &[usize]) -> String {
        let signatures: usize = self.classes.iter().map(|class| class.names().len()).sum();
        format!("adaptive hurdle model with {signatures} signatures, and {} links across classes", self.bonds.len())
    }

    fn start<'a>(&'a self, data: &'a Dataset, key: Key) -> Result<Box<dyn Kernel + 'a>> {
        let classes = (0..).zip(self.classes.iter().zip(data.blocks()));
        let chains = classes.map(|(number, (class, block))| class.start_chain(block, key.child(number))).collect();
        Ok(JointKernel::boxed(&self.classes, &self.bonds, data, chains))
    }

    fn resume<'a>(&'a self, data: &'a Dataset, state: &Snapshot) -> Result<Box<dyn Kernel + 'a>> {
        let stored = state.read::<StoredChains>()?.classes;
        if stored.len() != self.classes.len() {
            return Err(AttributionError::State.into());
        }
        let chains = stored.into_iter().zip(self.classes.iter().zip(data.blocks())).map(|(stored, (class, block))| {
            Ok(stored.into_live(class.assumptions().clone(), observe(&class.catalogue, &block.train))?)
        });
        Ok(JointKernel::boxed(&self.classes, &self.bonds, data, chains.collect::<Result<_>>()?))
    }

    fn samples_are_independent(&self) -> bool {
        self.classes[0].samples_are_independent()
    }

    fn default_lengths(&self) -> Lengths {
        self.classes[0].default_lengths()
    }

    fn most_extension(&self) -> u64 {
        self.classes[0].most_extension()
    }

    fn judge(&self, posterior: &Posterior) -> Verdict {
        self.classes[0].judge(posterior)
    }

    fn calls(&self) -> Option<&dyn Calls> {
        Some(&self.rule)
    }

    fn spectra(&self, _: &Dataset, posterior: Option<&Posterior>) -> Result<Option<Matrix>> {
        let parts = self.classes.iter().map(|class| class.adapted(posterior)).collect::<Result<Vec<_>>>()?;
        Ok(Some(mbn_data::block_diagonal(&Vec::from_iter(&parts))))
    }

    fn write_tables(
        &self,
        _: &Dataset,
        posterior: Option<&Posterior>,
        store: &dyn Store,
        _: &dyn Observer,
    ) -> Result<()> {
        let mut spectra = store.create_table(SPECTRA)?;
        self.classes.iter().try_for_each(|class| spectra.write(class.spectra_columns(posterior)?))?;
        spectra.commit()?;
        let name = |bond: &Bond, side: usize| &self.classes[bond.ends[side].class].names()[bond.ends[side].signature];
        let names = |side| Column::text(self.bonds.iter().map(|bond| name(bond, side)));
        let strengths = Column::single(self.bonds.iter().map(|bond| bond.strength));
        store.write_table(LINKS, vec![("first", names(0)), ("second", names(1)), ("strength", strengths)])
    }

    fn notices(&self, fit: &Fit) -> Result<Vec<String>> {
        let mut notices = Vec::from_iter(self.bonds.is_empty().then(|| {
            "no link between these signatures is known, so the classes did not inform each other. A cohort's run \
             learns links for its prior.json, which --borrow takes"
                .into()
        }));
        let all = self.classes.iter().map(|class| class.names().len()).sum();
        for (class, columns) in self.classes.iter().zip(fit.data.component_ranges(all)) {
            let within = |notice: String| match notice.strip_prefix("warning: ") {
                Some(warning) => format!("warning: in {}, {warning}", class.block.name),
                None => format!("{} {notice}", class.block.name),
            };
            notices.extend(class.warnings(fit, columns, all)?.into_iter().map(within));
        }
        Ok(notices)
    }

    /// Links that were borrowed are passed on, as they have shaped the draws from which others would be learned.
    fn prior(&self, posterior: &Posterior) -> Result<Option<Prior>> {
        let classes = self.classes.iter().map(|class| class.learned_prior(posterior)).collect::<Result<_>>()?;
        let links = if self.bonds.is_empty() { self.learned_links(posterior)? } else { self.links.clone() };
        Prior::of(JointPrior::KIND, &JointPrior { classes, links }).map(Some)
    }

    fn annotate(&self, annotations: &mut Annotations) {
        // A background is in every tumour, so its call beside another signature says nothing.
        let is_background = |end: &End| {
            let class = &self.classes[end.class];
            class
                .known()
                .and_then(|prior| prior.signature(&class.names()[end.signature]))
                .is_some_and(|own| own.is_background())
        };
        let bonds = Vec::from_iter(self.bonds.iter().copied().filter(|bond| !bond.ends.iter().any(is_background)));
        annotations.processes =
            processes::of(&bonds, &Vec::from_iter(self.classes.iter().map(|class| class.names().len())));
    }
}
