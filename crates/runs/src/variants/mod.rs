//! A run that starts from variant calls: it counts them, and attributes the tables together.

mod catalogue;
mod files;
mod origins;
pub(crate) mod skipped;

use mbn_data::Metadata;
use mbn_formats::{ReadOptions, Supplied};
use mbn_store::Inputs;
use mbn_variants::{Class, Counted, Options};

use crate::error::{bad_input, bad_setting};
use crate::prior::PriorFile;
use crate::{Config, Observer, Result, RunError, Task, inputs};

impl From<mbn_variants::Error> for RunError {
    fn from(error: mbn_variants::Error) -> Self {
        match error {
            mbn_variants::Error::Setting(setting) => setting.into(),
            other => bad_input(other),
        }
    }
}

impl Config {
    pub(crate) fn check_variants(&self) -> Result<()> {
        let (has_genome, has_variants) = (self.genome.is_some(), !self.variants.is_empty());
        let has_counts = self.tables().next().is_some();
        let faults = [
            (has_genome && !has_variants, "variants", "<genome> needs files of variants: name them, or set `variants`"),
            (has_variants && !has_genome, "genome", "variants need a <genome>"),
            (!has_genome && self.counting != Options::default(), "genome", "the settings for variants need a <genome>"),
            (has_genome && has_counts, "counts", "set either `counts` or `variants`, not both"),
            (has_genome && self.test.is_some(), "test", "<test> goes with a table of counts; variants take <holdout>"),
            (
                has_genome && self.read != ReadOptions::default(),
                "genome",
                "with a <genome>, no table is read, so the settings for reading one have no effect",
            ),
            (
                has_genome && self.task == Task::Fit,
                "variants",
                "`mbn fit` takes no variants; `mbn count` makes tables of them",
            ),
        ];
        faults.into_iter().find(|fault| fault.0).map_or(Ok(()), |fault| Err(bad_setting(fault.1, fault.2, &[])))
    }

    /// Where there is a genome, takes the tables that were named for files of variants.
    pub fn take_tables_as_variants(&mut self) {
        if self.genome.is_some() && self.tables().next().is_some() {
            self.variants = self.tables().cloned().collect();
            (self.counts, self.blocks) = (None, Vec::new());
        }
    }
}

/// Counts the variants, if there are any. `config` gains the build of their genome.
pub(crate) fn load(
    config: &mut Config,
    prior: Option<&PriorFile>,
    observer: &dyn Observer,
) -> Result<Option<(Inputs, Counted)>> {
    let (Some(genome), mut options) = (&config.genome.clone(), config.counting.clone()) else { return Ok(None) };
    let mut notices = Vec::new();
    let mut note = |text: String| {
        observer.notice(&text);
        notices.push(text);
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(config.threads.unwrap_or(0)).build().map_err(bad_input)?;
    options.keep_mutations = true;
    let counted = pool.install(|| mbn_variants::count(&config.variants, genome, &options))?;
    counted.notices.iter().for_each(|notice| note(notice.message().in_flags()));
    observer.notice(&counted.one_line());
    catalogue::settle(config, &counted, &mut note)?;
    let classes = catalogue::classes(config, prior, &counted, &mut note)?;
    let regions = catalogue::regions_to_scale_to(config, &mut note).map(std::path::Path::to_owned);

    let mut own = Config { variants: Vec::new(), genome: None, ..config.clone() };
    for (class, (name, table)) in Class::ALL.into_iter().zip(counted.tables().map_err(bad_input)?) {
        classes.contains(&class).then(|| own.read.supplied.insert(name.into(), Supplied::Bytes(table)));
    }
    own.set_counts(classes.iter().map(|class| format!("{class}.tsv").into()).collect());
    let mut inputs = inputs::load(&mut own, observer)?;
    if config.builtin_name().is_some() {
        config.signatures = own.blocks.first().map_or(own.signatures.clone(), |block| block.signatures.clone());
    }
    if let Some(regions) = regions.filter(|_| classes[0] == Class::Sbs96) {
        let coverage = pool.install(|| mbn_variants::coverage(genome, &regions))?;
        inputs.data = catalogue::rescale(&inputs.data, &regions, &coverage, observer)?;
    }
    inputs.data.set_metadata(Metadata { columns: counted.columns_of_parts() }).map_err(bad_input)?;
    inputs.notices.splice(..0, [counted.in_words()].into_iter().chain(notices));
    Ok(Some((inputs, counted)))
}
