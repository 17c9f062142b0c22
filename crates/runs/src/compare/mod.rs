//! Which components of a finished run differ between groups of its samples.

mod findings;
mod shares;
mod sheet;

use std::path::PathBuf;

use mbn_formats::ReadOptions;
use mbn_inference::{Fit, MemoryStore, Store, Table};
use mbn_store::{At, Folder, write_whole};
use serde::Serialize;

use self::shares::Shares;
use self::sheet::Groups;
use crate::error::{InFolder, from_inference};
use crate::outputs::check_out;
use crate::plot::keep_figures;
use crate::{Config, Observer, Result, Run, methods};

const EFFECTS: &str = "effects";

/// What to compare the samples of a run by.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Comparison {
    /// The column whose effects are wanted: a category or a number.
    pub by: String,
    /// The columns to hold equal.
    pub adjust: Vec<String>,
    /// A sheet with a row for each sample. A column that it lacks is taken from the run's own.
    pub metadata: Option<PathBuf>,
    /// The level with which the others are compared.
    pub reference: Option<String>,
    /// The columns whose numbers are codes of levels.
    pub categorical: Vec<String>,
    /// The sheet's encoding and decimal mark.
    pub read: ReadOptions,
    /// The folder to write into. Without one, the results stay in memory.
    pub out: Option<PathBuf>,
    /// Whether to replace a comparison that is already there.
    pub overwrite: bool,
}

/// The content of a comparison's `summary.json`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ComparisonSummary {
    /// The column of the label.
    pub by: String,
    /// The level with which the others are compared, unless the label is a number.
    pub reference: Option<String>,
    /// The columns that were held equal.
    pub adjust: Vec<String>,
    /// The samples that were compared.
    pub samples: usize,
    /// The people whom they are from.
    pub patients: usize,
    /// Whether each patient was compared with itself.
    pub paired: bool,
    /// A sentence for each flagged effect.
    pub findings: Vec<String>,
    /// How the sheet was read and matched, and any warnings.
    pub notices: Vec<String>,
}

/// The results of a comparison.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compared {
    /// What was compared, and what was found.
    pub summary: ComparisonSummary,
    /// A row for each term, component or process, and outcome.
    pub effects: Table,
    /// The text of `report.html`.
    pub report: String,
}

impl Comparison {
    /// By this column of the run's own metadata, with every other setting at its default.
    pub fn new(by: &str) -> Self {
        Self { by: by.into(), ..Self::default() }
    }

    /// `name` is what a message calls the run.
    pub(crate) fn of(&self, config: &Config, fit: &Fit, name: &str, observer: &dyn Observer) -> Result<Compared> {
        let folder = self.out.as_ref().map(|out| Folder::new(out, [EFFECTS]));
        folder.iter().try_for_each(|folder| check_out(folder, self.metadata.iter(), self.overwrite))?;
        let mut notices = Vec::new();
        let groups = Groups::read(self, fit.data, &mut notices);
        // They may be what explains a refusal.
        notices.iter().for_each(|notice| observer.notice(notice));
        let groups = groups?;
        let shares = Shares::of(fit, &groups.samples, name)?;
        let effects = mbn_comparison::compare(&groups.study, &shares.mixtures, &shares.targets);
        let effects = effects.map_err(|fault| groups.refusal(fault))?;
        let cautions = findings::cautions(fit, name, &groups, &shares, &effects);
        notices.extend(cautions.into_iter().inspect(|notice| observer.notice(notice)));

        let page = findings::page(config, fit, (&groups, &shares), &effects, &notices);
        let summary = ComparisonSummary {
            by: groups.label.name.clone(),
            reference: groups.label.levels.first().cloned(),
            adjust: groups.adjusted.clone(),
            samples: groups.samples.len(),
            patients: groups.study.count_patients()[0],
            paired: groups.study.is_paired(),
            findings: page.sentences(),
            notices,
        };
        let (columns, report, memory) =
            (findings::columns(&groups, &shares, &effects), page.render(), MemoryStore::default());
        if let Some(folder) = &folder {
            folder.write_table(EFFECTS, columns.clone()).in_folder(folder)?;
            write_whole(&folder.path().join("report.html"), report.as_bytes())?;
            keep_figures(folder, &page.figures())?;
            methods::write(folder, &methods::of_comparison(config, fit, &summary), observer)?;
            let json = serde_json::to_string_pretty(&summary).at("write", &folder.summary())?;
            write_whole(&folder.summary(), (json + "\n").as_bytes())?;
        }
        let effects = memory.write_table(EFFECTS, columns).and_then(|()| memory.read_table(EFFECTS, &[], usize::MAX));
        Ok(Compared { summary, effects: effects.map_err(from_inference)?, report })
    }
}

impl Run {
    /// Finds the effects of a label on the signatures or components of a finished run.
    pub fn compare(&self, comparison: &Comparison, observer: &dyn Observer) -> Result<Compared> {
        let name = self.folder().display().to_string();
        self.in_pool(|| comparison.of(self.config(), &self.finished(observer)?, &name, observer))
    }
}
