//! Settling what a configuration leaves open, so that `run.toml` says it all.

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
        let prior =
            self.prior.as_deref().filter(|prior| prior.as_os_str() != NO_PRIOR).map(PriorFile::find).transpose()?;
        match (self.task, &prior) {
            (Task::Fit, _) => self.settle_fit(prior.is_some())?,
            (Task::Attribute, Some(prior)) => self.settle_by_prior(prior)?,
            (Task::Attribute, None) => self.settle_attribution(observer)?,
        }
        Ok(prior)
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
        if let Some((setting, words)) = self.network_setting().or(other_model).or(groups) {
            return Err(bad_setting(setting, &format!("<prior> fixes the model, so it cannot go with {words}"), &[]));
        }
        self.model = Some(prior.model);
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
        if *self.model.get_or_insert(ModelKind::Hurdle) != ModelKind::Hurdle {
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

    /// Borrows the named `prior`, or else the pan-cancer one where it suits, for the inputs' catalogue.
    pub(crate) fn settle_prior(&mut self, prior: Option<PriorFile>, inputs: &mut Inputs) -> Result<()> {
        let catalogue = inputs.data.blocks()[0].catalogue.as_ref();
        let Some(catalogue) = catalogue.filter(|_| self.task == Task::Attribute) else { return Ok(()) };
        let is_open = self.prior.is_none() && self.is_hurdle() && self.groups == 1 && self.builtin_name().is_some();
        if let Some(prior) = prior {
            inputs.prior = Some(prior.for_signatures(&catalogue.names)?);
        } else if is_open && pan_cancer::suits(inputs.data.samples().len(), self.build.as_deref()) {
            inputs.prior = PriorFile::pan_cancer()?.for_signatures(&catalogue.names).ok();
            self.prior = inputs.prior.as_ref().map(|_| pan_cancer::NAME.into());
        }
        self.prior.get_or_insert_with(|| NO_PRIOR.into());
        Ok(())
    }

    /// Whether a tumour's result depends on the others, in an attribution whose prior is settled.
    pub(crate) fn dependence_notice(&self, are_independent: bool) -> Option<String> {
        let prior = self.prior.as_ref().filter(|_| self.task == Task::Attribute)?.display();
        Some(if are_independent {
            format!(
                "prior: {prior}. It is held fixed, so no tumour's result depends on the others (--prior none learns from the cohort)"
            )
        } else {
            "the tumours inform each other, so a result can change with the cohort (--prior holds a fixed prior)".into()
        })
    }
}
