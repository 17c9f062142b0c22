//! The figures of what was derived from a run: a comparison, or a prediction.

use std::path::{Path, PathBuf};

use mbn_data::{Block, Counts, Dataset};
use mbn_inference::{EXPOSURES, Snapshot, Store, Stored};
use mbn_report::figures::Figure;
use mbn_report::{Annotations, Convergence, Exposure, Kind, Report, Sample};
use mbn_store::{At, Folder};
use serde::{Deserialize, Serialize};

use super::Plotting;
use super::files::{self, Wanted};
use crate::error::{InFolder, bad_input, bad_setting};
use crate::{Observer, Result};

/// A comparison keeps its figures, as it does not keep the run that they were drawn from.
#[derive(Serialize, Deserialize)]
struct KeptFigures {
    /// The name and the SVG of each.
    figures: Vec<(String, String)>,
}

impl Stored for KeptFigures {
    const KIND: &'static str = "figures";
    const VERSION: u32 = 1;
}

pub(crate) fn keep_figures(folder: &Folder, figures: &[Figure]) -> Result<()> {
    let kept = KeptFigures { figures: figures.iter().map(|figure| (figure.name.clone(), figure.svg())).collect() };
    Snapshot::of(&kept).and_then(|snapshot| folder.cache(&snapshot)).in_folder(folder)
}

/// None if `path` holds neither a comparison nor a prediction.
pub(super) fn plot(plotting: &Plotting, path: &Path, observer: &dyn Observer) -> Result<Option<Vec<PathBuf>>> {
    let (folder, has) = (Folder::new(path, []), |table: &str| path.join(format!("{table}.parquet")).exists());
    if folder.config().exists() {
        Ok(None)
    } else if has("effects") {
        of_comparison(plotting, &folder, observer).map(Some)
    } else if has(EXPOSURES) && folder.summary().exists() {
        let (report, data) = of_prediction(&folder)?;
        plotting.of_report(&report, &data, observer).map(Some)
    } else if has("comparison") {
        Err(bad_input(format!(
            "{} is a sweep, which draws its own figures; plot one of its runs, under jobs/",
            path.display()
        )))
    } else {
        Ok(None)
    }
}

fn of_comparison(plotting: &Plotting, folder: &Folder, observer: &dyn Observer) -> Result<Vec<PathBuf>> {
    let place = folder.path().display();
    if !plotting.samples.is_empty() || plotting.all_samples || plotting.by.is_some() || plotting.metadata.is_some() {
        let refusal = "{} is a comparison, whose groups are set; <sample>, <by> and <metadata> go with the run itself";
        return Err(bad_setting("by", refusal, &[&place]));
    }
    let lost = || bad_input(format!("{place} has lost its figures; run `mbn compare` again, with --overwrite"));
    let kept = folder
        .cached(KeptFigures::KIND)
        .in_folder(folder)?
        .ok_or_else(lost)?
        .read::<KeptFigures>()
        .in_folder(folder)?;
    files::write(plotting, kept.figures.into_iter().map(|(name, svg)| Wanted::of_cohort(name, svg)).collect(), observer)
}

/// A prediction keeps no counts, so it has shares and totals alone. The data set holds the samples' names.
fn of_prediction(folder: &Folder) -> Result<((Report, Annotations), Dataset)> {
    #[derive(Deserialize)]
    struct Summary {
        notices: Vec<String>,
    }
    let path = folder.summary();
    let summary: Summary = serde_json::from_slice(&std::fs::read(&path).at("read", &path)?).at("read", &path)?;
    let converged = !summary.notices.iter().any(|notice| notice.ends_with(crate::predict::PROVISIONAL));
    let (mut report, annotations) = read_shares(folder).in_folder(folder)?;
    report.convergence = Convergence { converged, ..Convergence::default() };
    let names = Vec::from_iter(report.samples.iter().map(|sample| sample.name.clone()));
    let no_counts = Counts::from_dense(ndarray::Array2::zeros((names.len(), 1)).view()).map_err(bad_input)?;
    let data =
        Dataset::new(names, vec![Block::new(Block::UNNAMED, vec!["none".into()], no_counts)]).map_err(bad_input)?;
    Ok(((report, annotations), data))
}

fn read_shares(folder: &Folder) -> mbn_inference::Result<(Report, Annotations)> {
    let (shares, samples) =
        (folder.read_table(EXPOSURES, &[], usize::MAX)?, folder.read_table("samples", &[], usize::MAX)?);
    let (names, mut components, exposures) =
        (samples.texts("sample")?, shares.texts("component")?, mbn_inference::exposures_in(&shares)?);
    components.truncate(components.len() / names.len().max(1));
    let (kind, totals) = match samples.numbers("cells") {
        Ok(cells) => (Kind::Patients, cells),
        Err(_) => (Kind::Fit, samples.numbers("total")?),
    };
    let sample = |((name, total), exposures): ((String, f64), &[Exposure])| Sample {
        name,
        total: total as u64,
        exposures: exposures.into(),
        ..Sample::default()
    };
    let samples = names.into_iter().zip(totals).zip(exposures.chunks(components.len().max(1))).map(sample).collect();
    let (mut annotations, blocks) = (Annotations::default(), shares.texts("block").unwrap_or_default());
    for own in blocks[..components.len().min(blocks.len())].chunk_by(PartialEq::eq) {
        let start = annotations.blocks.last().map_or(0, |last| last.components.end);
        annotations.blocks.push(mbn_report::Block {
            name: own[0].clone(),
            components: start..start + own.len(),
            features: 0..0,
        });
    }
    Ok((Report { kind, components, samples, ..Report::default() }, annotations))
}
