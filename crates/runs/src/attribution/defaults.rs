//! Settling what a configuration leaves open, so that `run.toml` says it all.

use mbn_models::{Sampler, Start};

use super::PriorFile;
use crate::config::NO_PRIOR;
use crate::data::Data;
use crate::error::bad_input;
use crate::{Backend, Config, ModelKind, Observer, Result, Switch, Task};

/// Up to this many tumours, the pan-cancer prior says more than the cohort can.
const SMALL_COHORT: usize = 10;

impl Config {
    /// The first setting that only a belief network has.
    fn network_setting(&self) -> Option<&'static str> {
        let priors = [self.gamma0, self.eta, self.e0, self.f0, self.c0];
        let settings = [
            (self.learned_widths().next().is_some(), "--layers"),
            (self.noise == Some(Switch::Off), "--noise off"),
            (self.sampler == Sampler::Gibbs, "--sampler gibbs"),
            (self.backend == Backend::Gpu, "--backend gpu"),
            (self.learn_eta || priors != [1.0; 5], "a prior parameter of the networks"),
            (self.start == Start::Prior, "--start prior"),
        ];
        settings.into_iter().find(|setting| setting.0).map(|setting| setting.1)
    }

    /// Chooses the model and the catalogue, and reads the prior if one is named.
    pub(crate) fn settle(&mut self, observer: &dyn Observer) -> Result<Option<PriorFile>> {
        let prior =
            self.prior.as_deref().filter(|prior| prior.as_os_str() != NO_PRIOR).map(PriorFile::find).transpose()?;
        if self.task == Task::Fit {
            if prior.is_some()
                || self.floor.is_some()
                || self.sigprofiler
                || self.groups != 1
                || self.model == Some(ModelKind::Hurdle)
            {
                return Err(bad_input(
                    "prior, floor, sigprofiler, groups and the hurdle model belong to `mbn attribute`",
                ));
            }
            self.model.get_or_insert(ModelKind::Mbn);
            return Ok(None);
        }
        if let Some(prior) = &prior {
            let other_model = self.model.filter(|&model| model != prior.model()).map(|_| "--model");
            if let Some(setting) = self.network_setting().or(other_model).or((self.groups != 1).then_some("--groups")) {
                return Err(bad_input(format!("--prior fixes the model, so it cannot go with {setting}")));
            }
            self.model = Some(prior.model());
            self.signatures.get_or_insert_with(|| prior.signatures.clone());
            return Ok(Some(prior.clone()));
        }
        self.signatures.get_or_insert_with(|| "cosmic".into());
        match (self.model, self.network_setting()) {
            (Some(ModelKind::Hurdle), Some(setting)) => {
                return Err(bad_input(format!("{setting} needs --model mbn or pgbn")));
            }
            (None, Some(setting)) => observer
                .notice(&format!("using the MBN, as {setting} was given; the default hurdle model is more accurate")),
            _ => {}
        }
        let default = if self.network_setting().is_some() { ModelKind::Mbn } else { ModelKind::Hurdle };
        if *self.model.get_or_insert(default) != ModelKind::Hurdle {
            self.noise.get_or_insert(Switch::On);
            if self.groups != 1 {
                return Err(bad_input("--groups belongs to the hurdle model; a network takes --layers"));
            }
        }
        Ok(None)
    }

    /// Holds the named `prior`, or else the pan-cancer one where it suits, for `data`'s catalogue.
    pub(crate) fn settle_prior(
        &mut self,
        prior: Option<PriorFile>,
        data: &mut Data,
        observer: &dyn Observer,
    ) -> Result<()> {
        let Some(catalogue) = data.catalogue.as_ref().filter(|_| self.task == Task::Attribute) else { return Ok(()) };
        let is_human = self.builtin_name().is_some()
            && self.build.as_deref().is_none_or(|build| !build.to_lowercase().starts_with("mm"));
        let is_open = self.prior.is_none() && self.model == Some(ModelKind::Hurdle) && self.groups == 1;
        if let Some(prior) = prior {
            data.prior = Some(prior.for_signatures(&catalogue.names)?);
        } else if is_open && is_human && data.samples.len() <= SMALL_COHORT {
            data.prior = PriorFile::pan_cancer()?.for_signatures(&catalogue.names).ok();
            self.prior = data.prior.as_ref().map(|_| crate::config::PAN_CANCER.into());
        }
        let prior = self.prior.get_or_insert_with(|| NO_PRIOR.into()).display();
        let notice = if data.prior.is_some() {
            format!(
                "prior: {prior}. It is held fixed, so no tumour's result depends on the others (--prior none learns from the cohort)"
            )
        } else {
            "the tumours inform each other, so a result can change with the cohort (--prior holds a fixed prior)".into()
        };
        observer.notice(&notice);
        data.notices.push(notice);
        Ok(())
    }
}
