//! The files of a finished run that are not tables.

use std::path::Path;

use mbn_data::Signatures;
use mbn_inference::Fit;
use mbn_store::At;

use crate::error::InFolder;
use crate::prior::{CATALOGUE_FILE, CATALOGUE_FILES, CLASS, PriorFile};
use crate::{Observer, Result, Run, Summary};

/// Writes a file so that it appears whole or not at all.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    Ok(mbn_store::write_whole(path, bytes)?)
}

impl Run {
    /// Writes `report.html` again.
    pub fn write_report(&self, observer: &dyn Observer) -> Result<()> {
        self.in_pool(|| self.render_report(&self.finished(observer)?, observer))
    }

    /// Writes what is derived from the fit, and last the summary, which marks the run as finished.
    pub(crate) fn finish(&self, fit: Fit, observer: &dyn Observer) -> Result<Summary> {
        let blocks = fit.data.blocks();
        // A run that learned nothing passes on the prior that it held.
        let prior = fit.prior().in_folder(&self.folder)?.or_else(|| self.analysis.inputs.prior.clone());
        if let Some(prior) = prior {
            for (block, catalogue) in blocks.iter().filter_map(|block| Some((block, block.catalogue.as_ref()?))) {
                let file = if blocks.len() > 1 { CATALOGUE_FILES } else { CATALOGUE_FILE }.replace(CLASS, &block.name);
                write_catalogue(&self.folder().join(file), catalogue, &block.features)?;
            }
            PriorFile::write(self.folder(), self.config(), blocks, prior)?;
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
        let (config, mut report) = (self.config(), fit.report(observer).in_folder(&self.folder)?);
        let files = config.tables().chain(config.variants.first());
        let files = files.map(|path| path.file_name().unwrap_or_default().to_string_lossy());
        report.title = Vec::from_iter(files).join(", ");
        report.facts.push(("Program".into(), config.record.clone().unwrap_or_default().program));
        report.notices.splice(..0, self.analysis.notices().iter().cloned());
        // The training and the held-out counts can earn the same one.
        report.notices.dedup();
        write_whole(&self.folder().join("report.html"), mbn_report::render_with(&report, &fit.annotations()).as_bytes())
    }
}

fn write_catalogue(path: &Path, catalogue: &Signatures, features: &[String]) -> Result<()> {
    let mut table = csv::WriterBuilder::new().delimiter(b'\t').from_writer(Vec::new());
    table.write_record(["feature"].into_iter().chain(catalogue.names.iter().map(String::as_str))).at("write", path)?;
    for (at, feature) in features.iter().enumerate() {
        let weights = catalogue.weights.rows().map(|weights| format!("{:e}", weights[at]));
        table.write_record([feature.clone()].into_iter().chain(weights)).at("write", path)?;
    }
    write_whole(path, &table.into_inner().at("write", path)?)
}
