//! A finished run's global variables, kept as `prior.json` so that other tumours can borrow them.

use std::io::Write;
use std::path::{Path, PathBuf};

use mbn_attribution::Prior;
use mbn_formats::Builtin;
use mbn_models::{Key, Model, Start, State};
use serde::{Deserialize, Serialize};

use crate::config::{FORMAT, PAN_CANCER};
use crate::driver::{Checkpoint, Saved};
use crate::error::{At, bad_input};
use crate::store::{sealed, write_whole};
use crate::{ModelKind, Observer, Result, Run};

/// The global variables of either kind of model.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum HeldPrior {
    Hurdle(Prior),
    /// The last draw of the first chain, without its samples.
    Network(State),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct PriorFile {
    format: u32,
    model: ModelKind,
    /// A built-in catalogue's name, or a file beside this one.
    pub signatures: PathBuf,
    names: Vec<String>,
    pub prior: HeldPrior,
}

impl PriorFile {
    pub fn pan_cancer() -> Result<Self> {
        Self::parse(Path::new(PAN_CANCER), include_str!("../../priors/pan-cancer.json"))
    }

    /// The built-in prior, that of a run folder, or a `prior.json`.
    pub fn find(name: &Path) -> Result<Self> {
        if name.as_os_str() == PAN_CANCER {
            return Self::pan_cancer();
        }
        let path = if name.is_dir() { name.join("prior.json") } else { name.into() };
        let unreadable = |cause| {
            bad_input(format!(
                "cannot read the prior {}: {cause}. --prior takes `{PAN_CANCER}`, `none`, or a finished run with a catalogue",
                path.display()
            ))
        };
        let mut prior = Self::parse(&path, &std::fs::read_to_string(&path).map_err(unreadable)?)?;
        if !prior.signatures.to_str().is_some_and(Builtin::is_name) {
            prior.signatures = path.with_file_name(&prior.signatures);
        }
        Ok(prior)
    }

    fn parse(path: &Path, text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let invalid = |cause| bad_input(format!("{} is not a prior: {cause}", path.display()));
        crate::config::check_format(path, serde_json::from_str::<Version>(text).map_err(invalid)?.format)?;
        let file: Self = serde_json::from_str(text).map_err(invalid)?;
        let covered = match &file.prior {
            HeldPrior::Hurdle(prior) => prior.signatures(),
            HeldPrior::Network(state) => state.layers.first().map_or(0, |first| first.components()),
        };
        if covered == file.names.len() {
            Ok(file)
        } else {
            Err(bad_input(format!("{} names {} signatures but covers {covered}", path.display(), file.names.len())))
        }
    }

    pub fn model(&self) -> ModelKind {
        self.model
    }

    /// The prior over `names`, which it must cover.
    pub fn for_signatures(self, names: &[String]) -> Result<HeldPrior> {
        let place = |name: &String| {
            self.names.iter().position(|known| known == name).ok_or_else(|| {
            bad_input(format!("the prior was not fitted with {name}; leave that signature out, use the prior's own catalogue, or give --prior none"))
        })
        };
        let places = names.iter().map(place).collect::<Result<Vec<_>>>()?;
        match self.prior {
            HeldPrior::Hurdle(prior) => Ok(HeldPrior::Hurdle(prior.select(&places))),
            network if self.names == names => Ok(network),
            _ => Err(bad_input(
                "a belief network's prior needs all of its signatures, in its own order; drop --signatures, --include and --exclude",
            )),
        }
    }
}

impl Run {
    /// Writes `prior.json`, and `catalogue.tsv` for it to refer to, if the run has a catalogue.
    pub(crate) fn write_prior(&self, observer: &dyn Observer) -> Result<()> {
        let Some(catalogue) = &self.data.catalogue else { return Ok(()) };
        let (mut states, mut network) = (Vec::new(), None);
        for chain in 0..if self.config.is_hurdle() { self.config.chains } else { 1 } {
            match sealed::load::<Checkpoint>(&self.folder.chain(chain), observer)?.map(|checkpoint| checkpoint.saved) {
                Some(Saved::Hurdle(state)) => states.push(state.into_owned()),
                Some(Saved::Network { state, .. }) => {
                    network = Some(without_samples(&self.config.to_model(), state.into_owned()))
                }
                None => {}
            }
        }
        let is_whole_default = self.config.build.is_none()
            && !self.config.exome
            && self.config.include.is_empty()
            && self.config.exclude.is_empty();
        let floor = self.config.floor.unwrap_or(0.0);
        let file = PriorFile {
            format: FORMAT,
            model: self.config.model.unwrap_or(ModelKind::Mbn),
            signatures: self.config.builtin_name().filter(|_| is_whole_default).unwrap_or("catalogue.tsv").into(),
            names: catalogue.names.clone(),
            prior: network
                .map_or_else(|| HeldPrior::Hurdle(Prior::from_states_above(&states, floor)), HeldPrior::Network),
        };
        let path = self.folder().join("catalogue.tsv");
        let mut table = csv::WriterBuilder::new().delimiter(b'\t').from_writer(Vec::new());
        table
            .write_record(["feature"].into_iter().chain(catalogue.names.iter().map(String::as_str)))
            .at("write", &path)?;
        for (at, feature) in self.data.features.iter().enumerate() {
            table
                .write_record(
                    [feature.clone()]
                        .into_iter()
                        .chain(catalogue.weights.rows().map(|weights| format!("{:e}", weights[at]))),
                )
                .at("write", &path)?;
        }
        write_whole(&path, &table.into_inner().at("write", &path)?)?;
        let path = self.folder().join("prior.json");
        let mut json = serde_json::to_vec(&file).at("write", &path)?;
        writeln!(json).at("write", &path)?;
        write_whole(&path, &json)
    }
}

fn without_samples(model: &Model, mut state: State) -> State {
    state.draw_samples(model, 0, Start::Flat, &mut Key::new(0).stream());
    state
}
