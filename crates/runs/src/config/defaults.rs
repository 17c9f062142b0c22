//! Settling what a configuration leaves open, so that `run.toml` says it all.

use std::path::PathBuf;

use mbn_attribution::pan_cancer;
use mbn_models::{Sampler, Start};
use mbn_store::Inputs;

use super::NO_PRIOR;
use crate::error::bad_setting;
use crate::prior::PriorFile;
use crate::{Backend, Config, ModelKind, Observer, Result, SettingError, Switch, Task};

impl Config {
    /// The first setting that only a belief network has: its key, and how a message puts it.
    fn network_setting(&self) -> Option<(&'static str, &'static str)> {
        let settings = [
            (self.learned_widths().next().is_some(), "layers", "<layers>"),
            (self.noise == Some(Switch::Off), "noise", "<noise=off>"),
            (self.sampler == Sampler::Gibbs, "sampler", "<sampler=gibbs>"),
            (self.sampler == Sampler::Collapsed, "sampler", "<sampler=collapsed>"),
            (self.backend == Backend::Gpu, "backend", "<backend=gpu>"),
            (self.learn_eta, "learn_eta", "<learn_eta>"),
            (self.gamma0 != 1.0, "gamma0", "<gamma0>"),
            (self.eta != 1.0, "eta", "<eta>"),
            (self.e0 != 1.0, "e0", "<e0>"),
            (self.f0 != 1.0, "f0", "<f0>"),
            (self.c0 != 1.0, "c0", "c0"),
            (self.start == Start::Prior, "start", "<start=prior>"),
        ];
        settings.into_iter().find(|setting| setting.0).map(|setting| (setting.1, setting.2))
    }

    /// Chooses the model and the catalogue, and reads the prior if one is named.
    pub(crate) fn settle(&mut self, observer: &dyn Observer) -> Result<Option<PriorFile>> {
        let find = |setting, name: &Option<PathBuf>| {
            let name = name.as_deref().filter(|name| name.as_os_str() != NO_PRIOR);
            name.map(|name| PriorFile::find(setting, name, self)).transpose()
        };
        let (held, borrowed) = (find("prior", &self.prior)?, find("borrow", &self.borrow)?);
        match (self.task, &held) {
            (Task::Fit, _) => self.settle_fit(held.is_some())?,
            (Task::Discover, _) => self.settle_discovery(self.network_setting())?,
            (Task::Attribute, Some(prior)) => self.settle_by_prior(prior)?,
            (Task::Attribute, None) => self.settle_attribution(observer)?,
        }
        if self.misfit == Some(Switch::On) && !self.is_hurdle() {
            return Err(bad_setting("misfit", "<misfit=on> belongs to the hurdle model of `mbn attribute`", &[]));
        }
        if self.can_search() {
            self.searches_by_default |= self.search.is_none();
            self.search = Some(if self.searches() { Switch::On } else { Switch::Off });
        } else if self.search == Some(Switch::On) {
            return Err(bad_setting(
                "search",
                "<search=on> needs <layers>, <sampler=fast> or collapsed, and a single table",
                &[],
            ));
        }
        if let Some(borrowed) = &borrowed {
            if held.is_some() {
                return Err(bad_setting("borrow", "give either <prior> or <borrow>, not both", &[]));
            }
            if !(self.is_adaptive() && borrowed.adaptive().is_some()) {
                let refusal =
                    "<borrow> needs the default model of `mbn attribute`, both in this run and in the prior's";
                return Err(bad_setting("borrow", refusal, &[]));
            }
        }
        Ok(held.or(borrowed))
    }

    fn settle_fit(&mut self, has_prior: bool) -> Result<()> {
        let of_attribution = [
            (has_prior, "prior"),
            (self.floor.is_some(), "floor"),
            (self.sigprofiler, "sigprofiler"),
            (self.groups != 1, "groups"),
            (self.is_hurdle(), "model"),
        ];
        if let Some((_, setting)) = of_attribution.into_iter().find(|setting| setting.0) {
            let refusal = "prior, floor, sigprofiler, groups and the hurdle model belong to `mbn attribute`";
            return Err(bad_setting(setting, refusal, &[]));
        }
        self.model.get_or_insert(ModelKind::Mbn);
        Ok(())
    }

    fn settle_by_prior(&mut self, prior: &PriorFile) -> Result<()> {
        let other_model = self.model.filter(|&model| model != prior.model).map(|_| ("model", "<model>"));
        let groups = (self.groups != 1).then_some(("groups", "<groups>"));
        let misfit = if prior.adaptive().is_some() { Switch::On } else { Switch::Off };
        let other_misfit = self.misfit.filter(|&given| given != misfit).map(|_| ("misfit", "this <misfit>"));
        if let Some((setting, words)) = self.network_setting().or(other_model).or(groups).or(other_misfit) {
            return Err(bad_setting(setting, &format!("<prior> fixes the model, so it cannot go with {words}"), &[]));
        }
        self.model = Some(prior.model);
        self.misfit = self.is_hurdle().then_some(misfit);
        self.signatures.get_or_insert_with(|| prior.signatures.clone());
        Ok(())
    }

    fn settle_attribution(&mut self, observer: &dyn Observer) -> Result<()> {
        self.signatures.get_or_insert_with(|| "cosmic".into());
        match (self.model, self.network_setting()) {
            (Some(ModelKind::Hurdle), Some((setting, words))) => {
                return Err(bad_setting(setting, &format!("{words} needs <model=mbn> or pgbn"), &[]));
            }
            (None, Some((setting, words))) => {
                let flag = SettingError::new(setting, words, &[]).in_flags();
                observer
                    .notice(&format!("using the MBN, as {flag} was given; the default hurdle model is more accurate"));
                self.model = Some(ModelKind::Mbn);
            }
            _ => {}
        }
        if *self.model.get_or_insert(ModelKind::Hurdle) == ModelKind::Hurdle {
            self.misfit.get_or_insert(Switch::On);
        } else {
            self.noise.get_or_insert(Switch::On);
            if self.groups != 1 {
                return Err(bad_setting(
                    "groups",
                    "<groups> belongs to the hurdle model; a network takes <layers>",
                    &[],
                ));
            }
        }
        Ok(())
    }

    /// Takes the named `prior`, or else the pan-cancer one where it suits, for the inputs' catalogue.
    pub(crate) fn settle_prior(
        &mut self,
        prior: Option<PriorFile>,
        inputs: &mut Inputs,
        observer: &dyn Observer,
    ) -> Result<()> {
        let blocks = inputs.data.blocks();
        if self.task == Task::Fit || blocks[0].catalogue.is_none() {
            self.as_cohort = false;
            return Ok(());
        }
        if let Some(prior) = prior {
            inputs.prior = Some(prior.for_blocks(blocks, self.holds_prior())?);
            inputs.notices.extend(prior.namesakes_notice(blocks).inspect(|notice| observer.notice(notice)));
        } else if self.is_hurdle() && self.prior.is_none() && self.borrow.is_none() {
            let built_in = PriorFile::pan_cancer(self.misfit)?;
            let is_small = pan_cancer::suits(inputs.data.samples().len(), self.build.as_deref());
            let may_hold = is_small && !self.as_cohort && self.groups == 1 && self.shared_builtin().is_some();
            if let Some(held) = may_hold.then(|| built_in.for_blocks(blocks, true).ok()).flatten() {
                (inputs.prior, self.prior) = (Some(held), Some(pan_cancer::NAME.into()));
            } else if let Some(borrowed) = self.is_adaptive().then(|| built_in.for_blocks(blocks, false).ok()).flatten()
            {
                (inputs.prior, self.borrow) = (Some(borrowed), Some(pan_cancer::NAME.into()));
                inputs.notices.extend(built_in.namesakes_notice(blocks).inspect(|notice| observer.notice(notice)));
            }
        }
        self.prior.get_or_insert_with(|| NO_PRIOR.into());
        self.as_cohort = false;
        Ok(())
    }

    /// Makes an attribution fit the cohort as a whole, however small it is, unless a prior is named.
    pub fn fit_as_cohort(&mut self) {
        self.as_cohort = true;
    }

    /// Whether a tumour's result depends on the others, in an attribution whose prior is settled.
    pub(crate) fn dependence_notice(&self, are_independent: bool) -> Option<String> {
        let prior = self.prior.as_ref().filter(|_| self.task == Task::Attribute)?.display();
        let borrowed = self.borrow.as_ref().filter(|name| name.as_os_str() != NO_PRIOR);
        let start = borrowed.map_or(String::new(), |name| format!("starting from the prior {}, ", name.display()));
        Some(if are_independent {
            format!(
                "no tumour's result depends on another, as each is attributed under a fixed prior: {prior}. With --prior none, a cohort is learned from instead"
            )
        } else {
            format!(
                "{start}the tumours inform each other, so a result can change with the cohort. With --prior, each stands alone"
            )
        })
    }
}
