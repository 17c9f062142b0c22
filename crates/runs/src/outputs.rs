//! The files of a finished run that are not tables.

use std::path::{Path, PathBuf};

use mbn_data::{Dataset, Signatures};
use mbn_inference::{Fit, Prior};
use mbn_store::{At, Folder};
use mbn_variants::Counted;

use crate::error::{InFolder, bad_input, bad_setting};
use crate::prior::{CATALOGUE_FILE, CATALOGUE_FILES, CLASS, PRIOR_FILE, PriorFile};
use crate::{Analysis, Config, Observer, Result, Run, Summary, methods, variants};

/// Writes a file so that it appears whole or not at all.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    Ok(mbn_store::write_whole(path, bytes)?)
}

/// Refuses a folder for results that are derived from a run, if writing them would lose anything.
pub(crate) fn check_out<'a>(
    folder: &Folder,
    mut inputs: impl Iterator<Item = &'a PathBuf>,
    overwrite: bool,
) -> Result<()> {
    let out = folder.path();
    let (refusal, path) = if out.is_file() || out.as_os_str().is_empty() {
        ("<out> must name a folder, and `{}` is none", out.into())
    } else if folder.config().exists() || folder.is_half_set_up() {
        ("{} holds a run, whose tables would be replaced; choose another <out>", out.into())
    } else if let Some(input) = inputs.find(|input| folder.holds(input)) {
        ("the input {} would be replaced; choose another <out>", input.clone())
    } else if let Some(obstacle) = folder.obstacle().filter(|_| !overwrite) {
        ("{} exists. Choose another <out>, or replace it with <overwrite>", obstacle)
    } else {
        return Ok(());
    };
    Err(bad_setting("out", refusal, &[&path.display()]))
}

impl Config {
    /// The names of its files of data, or of the first and last of many.
    pub(crate) fn title(&self) -> String {
        let name = |path: &PathBuf| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        match &self.variants[..] {
            [] => Vec::from_iter(self.tables().map(name)).join(", "),
            [first, _, _, .., last] => format!("{} files, {} to {}", self.variants.len(), name(first), name(last)),
            few => methods::listed(few.iter().map(name)),
        }
    }
}

impl Run {
    /// Writes `report.html` and `methods.md` again.
    pub fn write_report(&self, observer: &dyn Observer) -> Result<()> {
        self.in_pool(|| self.render_report(&self.finished(observer)?, observer))
    }

    /// Writes what is derived from the fit, and last the summary, which marks the run as finished.
    pub(crate) fn finish(&self, fit: Fit, observer: &dyn Observer) -> Result<Summary> {
        for (name, content) in self.analysis.prior_files(fit.data, fit.prior().in_folder(&self.folder)?)? {
            write_whole(&self.folder().join(name), &content)?;
        }
        if self.config().sigprofiler {
            self.write_assignment_solutions(&fit)?;
        }
        if self.config().genome.is_some() {
            self.write_mutations(&fit, observer)?;
        }
        self.render_report(&fit, observer)?;
        let json = serde_json::to_string_pretty(&fit.summary).at("write", &self.folder.summary())?;
        write_whole(&self.folder.summary(), (json + "\n").as_bytes())?;
        Ok(fit.summary)
    }

    fn render_report(&self, fit: &Fit, observer: &dyn Observer) -> Result<()> {
        let page = self.analysis.render(fit, Some(&self.folder), observer).in_folder(&self.folder)?;
        methods::write(&self.folder, &methods::of_run(self.config(), fit), observer)?;
        write_whole(&self.folder().join("report.html"), page.as_bytes())
    }
}

impl Analysis {
    pub(crate) fn render(
        &self,
        fit: &Fit,
        folder: Option<&Folder>,
        observer: &dyn Observer,
    ) -> mbn_inference::Result<String> {
        let (config, mut report) = (self.config(), fit.report(observer)?);
        report.title = match config.genome {
            Some(_) => format!("{} from {}", mbn_report::counted(fit.summary.samples as u64, "tumour"), config.title()),
            None => config.title(),
        };
        // One tumour's page has its name for a heading.
        report.facts.splice(..0, (fit.summary.samples == 1).then(|| ("Input".into(), config.title())));
        let program = config.record.as_ref().map_or(crate::run::PROGRAM, |record| &record.program);
        report.facts.push(("Program".into(), program.into()));
        report.notices.splice(..0, self.notices().iter().cloned());
        // The training and the held-out counts can earn the same one.
        report.notices.dedup();
        let mut annotations = fit.annotations_of(&report)?;
        annotations.skipped =
            self.skipped(folder).map(|table| variants::skipped::explained(&table)).unwrap_or_default();
        Ok(mbn_report::render_with(&report, &annotations))
    }

    /// The text of `skipped.tsv`, for a run on variants whose folder still has it.
    fn skipped(&self, folder: Option<&Folder>) -> Option<Vec<u8>> {
        let [.., name] = Counted::TABLES;
        match (&self.counted, folder) {
            (Some(counted), _) => counted.tables().ok().map(|[.., skipped]| skipped.1),
            (None, folder) => self.config.genome.as_ref().and_then(|_| std::fs::read(folder?.path().join(name)).ok()),
        }
    }

    /// The catalogues of `data` and then `prior.json`, by name. A run that `learned` nothing passes on the prior that it held.
    pub(crate) fn prior_files(&self, data: &Dataset, learned: Option<Prior>) -> Result<Vec<(String, Vec<u8>)>> {
        let assigned = self.without_unassigned(data).map_err(bad_input)?;
        let data = assigned.as_ref().unwrap_or(data);
        let (Some(prior), blocks) = (learned.or_else(|| self.inputs.prior.clone()), data.blocks()) else {
            return Ok(Vec::new());
        };
        let mut files = Vec::new();
        for (block, catalogue) in blocks.iter().filter_map(|block| Some((block, block.catalogue.as_ref()?))) {
            let name = if blocks.len() > 1 { CATALOGUE_FILES } else { CATALOGUE_FILE }.replace(CLASS, &block.name);
            files.push((name, catalogue_table(catalogue, &block.features).map_err(bad_input)?));
        }
        files.push((PRIOR_FILE.into(), PriorFile::text(self.config(), blocks, prior)?.into()));
        Ok(files)
    }
}

fn catalogue_table(catalogue: &Signatures, features: &[String]) -> csv::Result<Vec<u8>> {
    let mut table = csv::WriterBuilder::new().delimiter(b'\t').from_writer(Vec::new());
    table.write_record(["feature"].into_iter().chain(catalogue.names.iter().map(String::as_str)))?;
    for (at, feature) in features.iter().enumerate() {
        let weights = catalogue.weights.rows().map(|weights| format!("{:e}", weights[at]));
        table.write_record([feature.clone()].into_iter().chain(weights))?;
    }
    Ok(table.into_inner().map_err(|error| error.into_error())?)
}
