//! The model over any number of classes of mutations, as the driver takes it.

use mbn_data::{Block, Dataset, Matrix};
use mbn_inference::{
    Calls, Column, Fit, Kernel, Key, LOOSE, Lengths, Model, Observer, Posterior, Prior, Result, Snapshot, Store,
    Verdict,
};
use mbn_report::{Annotations, Report};

use super::kernel::AdaptiveKernel;
use super::{Class, Knowledge, SPECTRA};
use crate::model::{End, Link};
use crate::prior::NamedLink;
use crate::sampler::{Chain, StoredChain, StoredChains};
use crate::{AdaptivePrior, AttributionError, JointPrior, Rule, groups, training};

const LINKS: &str = "links";

/// A weaker link says that two signatures share tissues more than that they share a cause.
const STRONG_LINK: f64 = 3.0;

/// The adaptive model over several blocks of counts, each with its catalogue.
#[non_exhaustive]
pub struct Joint {
    /// When a signature is called present.
    pub rule: Rule,
    pub(crate) classes: Vec<Class>,
    /// The prior's, and those of them that join signatures of this run.
    named_links: Vec<NamedLink>,
    pub(crate) links: Vec<Link>,
}

impl Joint {
    /// The result tables that it adds to those of the calls and of [`Adaptive`](crate::Adaptive).
    pub const TABLES: &[&str] = &[LINKS];

    /// For the blocks of `data`. A `prior` that `is_held` must cover them all; one that is borrowed need not.
    pub fn new(data: &Dataset, prior: &JointPrior, is_held: bool, groups: usize) -> Result<Self> {
        let class = |block: &Block| {
            let knowledge = match (prior.class(&block.features).cloned(), is_held) {
                (Some(own), true) => Knowledge::Held(own),
                (None, true) => return Err(AttributionError::PriorChannels.into()),
                (own, false) => own.map(Knowledge::Borrowed).unwrap_or_default(),
            };
            Class::new(data, block, knowledge, groups)
        };
        let classes = data.blocks().iter().map(class).collect::<Result<Vec<_>>>()?;
        let links = prior.links_among(&Vec::from_iter(classes.iter().map(Class::names)))?;
        Ok(Self { links, named_links: prior.links.clone(), ..Self::unlinked(classes) })
    }

    pub(super) fn unlinked(classes: Vec<Class>) -> Self {
        Self { rule: Rule::USUAL, classes, named_links: Vec::new(), links: Vec::new() }
    }

    fn has_several(&self) -> bool {
        self.classes.len() > 1
    }

    fn name(&self, end: End) -> &String {
        &self.classes[end.class].names()[end.signature]
    }

    pub(crate) fn named(&self, link: &Link) -> NamedLink {
        NamedLink { parent: self.name(link.parent).clone(), child: self.name(link.child).clone(), shifts: link.shifts }
    }

    pub(crate) fn start_chains(&self, data: &Dataset, key: Key) -> Result<Vec<Chain>> {
        let classes = (0..).zip(self.classes.iter().zip(data.blocks()));
        classes.map(|(number, (class, block))| class.start(data, block, key.child(number))).collect()
    }

    fn resume_chains(&self, data: &Dataset, stored: Vec<StoredChain>) -> Result<Vec<Chain>> {
        if stored.len() != self.classes.len() {
            return Err(AttributionError::State.into());
        }
        let classes = stored.into_iter().zip(self.classes.iter().zip(data.blocks()));
        classes.map(|(stored, (class, block))| class.resume(data, block, stored)).collect()
    }

    /// Links that were borrowed are passed on, as they have shaped the draws from which others would be learned.
    fn learned_prior(&self, posterior: &Posterior) -> Result<JointPrior> {
        let last_draw = |chain| {
            let stored = match self.has_several() {
                true => posterior.final_state::<StoredChains>(chain)?.classes,
                false => vec![posterior.final_state(chain)?],
            };
            self.resume_chains(posterior.data(), stored)
        };
        let draws = (0..posterior.chains()).map(last_draw).collect::<Result<Vec<_>>>()?;
        let of_class = |(index, class): (usize, &Class)| {
            class.learned_prior(posterior, &Vec::from_iter(draws.iter().map(|chains| &chains[index])))
        };
        let links = match self.links.is_empty() {
            true => training::learn_links(&draws).iter().map(|link| self.named(link)).collect(),
            false => self.named_links.clone(),
        };
        Ok(JointPrior { classes: self.classes.iter().enumerate().map(of_class).collect::<Result<_>>()?, links })
    }
}

impl Model for Joint {
    fn describe(&self, _: &[usize]) -> String {
        let signatures: usize = self.classes.iter().map(|class| class.names().len()).sum();
        let links = if self.has_several() {
            format!(", of which {} pairs inform each other across classes", self.links.len())
        } else {
            String::new()
        };
        format!("adaptive hurdle model with {signatures} signatures{links}")
    }

    fn start<'a>(&'a self, data: &'a Dataset, key: Key) -> Result<Box<dyn Kernel + 'a>> {
        Ok(AdaptiveKernel::boxed(&self.classes, &self.links, data, self.start_chains(data, key)?))
    }

    fn resume<'a>(&'a self, data: &'a Dataset, state: &Snapshot) -> Result<Box<dyn Kernel + 'a>> {
        let stored = if self.has_several() { state.read::<StoredChains>()?.classes } else { vec![state.read()?] };
        Ok(AdaptiveKernel::boxed(&self.classes, &self.links, data, self.resume_chains(data, stored)?))
    }

    fn samples_are_independent(&self) -> bool {
        self.classes[0].is_held()
    }

    fn default_lengths(&self) -> Lengths {
        if self.samples_are_independent() {
            Lengths { warmup: 40, draws: 100 }
        } else {
            Lengths { warmup: 60, draws: 150 }
        }
    }

    /// A tumour's rare stay in another explanation needs more draws, and spoils none.
    fn most_extension(&self) -> u64 {
        8
    }

    fn tunes_by_sample(&self) -> bool {
        !self.samples_are_independent()
    }

    /// An attribution is about its exposures; the global quantities need only be roughly known.
    fn judge(&self, posterior: &Posterior) -> Verdict {
        posterior.judge_label_free(LOOSE)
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
        if !self.has_several() {
            return Ok(());
        }
        let names = |end: fn(&Link) -> End| Column::text(self.links.iter().map(|link| self.name(end(link))));
        let strengths = Column::single(self.links.iter().map(Link::strength));
        let columns =
            vec![("first", names(|link| link.parent)), ("second", names(|link| link.child)), ("strength", strengths)];
        store.write_table(LINKS, columns)
    }

    fn notices(&self, fit: &Fit) -> Result<Vec<String>> {
        let mut notices = Vec::from_iter((self.has_several() && self.links.is_empty()).then(|| {
            "no link between these signatures is known, so the classes did not inform each other. A cohort's run \
             learns links for its prior.json, which --borrow takes"
                .into()
        }));
        notices.extend(self.classes[0].origin_notices(fit)?);
        let all = self.classes.iter().map(|class| class.names().len()).sum();
        for (class, columns) in self.classes.iter().zip(fit.data.component_ranges(all)) {
            let within = |notice: String| match notice.strip_prefix("warning: ") {
                _ if !self.has_several() => notice,
                Some(warning) => format!("warning: in {}, {warning}", class.block.name),
                None => format!("in {}, {notice}", class.block.name),
            };
            notices.extend(class.warnings(fit, columns, all)?.into_iter().map(within));
        }
        Ok(notices)
    }

    fn prior(&self, posterior: &Posterior) -> Result<Option<Prior>> {
        let prior = self.learned_prior(posterior)?;
        match &prior.classes[..] {
            [class] => Prior::of(AdaptivePrior::KIND, class).map(Some),
            _ => Prior::of(JointPrior::KIND, &prior).map(Some),
        }
    }

    /// Groups that are no tissues are shown as meta-signatures.
    fn add_to_report(&self, fit: &Fit, report: &mut Report) -> Result<()> {
        let [class] = &self.classes[..] else { return Ok(()) };
        if class.priors().groups.get(1).is_none_or(|group| group.tissue.is_some()) {
            return Ok(());
        }
        let learned = fit.posterior.as_ref().map(|posterior| self.learned_prior(posterior)).transpose()?;
        let Some(prior) = learned.as_ref().map(|own| &own.classes[0]).or(class.knowledge.prior()) else {
            return Ok(());
        };
        let title = if learned.is_some() { groups::OF_CHAINS } else { groups::OF_PRIOR };
        report.layers.extend(groups::as_layer(
            prior.meta_signatures(class.names()),
            title,
            &class.signatures,
            &report.features,
        ));
        Ok(())
    }

    /// Each parent with the children to which it has strong links.
    fn annotate(&self, annotations: &mut Annotations) {
        let place =
            |end: End| self.classes[..end.class].iter().map(|class| class.names().len()).sum::<usize>() + end.signature;
        let mut strong = Vec::from_iter(self.links.iter().filter(|link| link.strength() >= STRONG_LINK));
        strong.sort_by_key(|link| (link.parent, link.child));
        let family = |links: &[&Link]| {
            let mut places =
                Vec::from_iter([links[0].parent].into_iter().chain(links.iter().map(|link| link.child)).map(place));
            places.sort_unstable();
            places
        };
        annotations.processes = strong.chunk_by(|a, b| a.parent == b.parent).map(family).collect();
    }
}
