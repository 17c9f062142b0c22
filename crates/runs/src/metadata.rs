//! What is known of each sample besides its counts: a sheet, and a tissue for all.

use std::path::Path;

use mbn_attribution::tissues;
use mbn_data::{Dataset, Metadata};
use mbn_formats::{ReadOptions, grouped, read_metadata};
use mbn_variants::Counted;

use crate::error::{bad_input, bad_setting, unreadable};
use crate::{Config, Result, Task};

/// What a message calls the columns that a run keeps.
pub(crate) const OWN: &str = "the run's metadata";

const WHERE_LISTED: &str = "`mbn catalogues` lists the tissues; give `other` for one that it lacks";

impl Config {
    pub(crate) fn check_tissue(&self) -> Result<()> {
        let Some(name) = &self.tissue else { return Ok(()) };
        if self.task == Task::Fit {
            return Err(bad_setting("tissue", "<tissue> belongs to `mbn attribute`", &[]));
        }
        tissues::find(name).map(drop).map_err(|cause| bad_setting("tissue", "{}. {}", &[&cause, &WHERE_LISTED]))
    }
}

/// A user's sheet, over the samples of a run.
pub(crate) struct Sheet<'a> {
    pub metadata: Metadata,
    /// For each sample, the name under which the sheet has it, and the place of its row.
    pub keys: &'a [String],
    rows: Vec<Option<String>>,
}

/// Reads a sheet, and says what could not be matched. One that names no sample may name their tumours, or their patients.
pub(crate) fn read<'a>(
    path: &Path,
    data: &'a Dataset,
    options: &ReadOptions,
    notices: &mut Vec<String>,
) -> Result<Sheet<'a>> {
    let (samples, by) = (data.samples(), |keys| read_metadata(path, keys, options).map(|read| (keys, read)));
    let mut owners = [Counted::TUMOUR, Metadata::PATIENT].into_iter().filter_map(|name| data.metadata().column(name));
    let read = by(samples).or_else(|error| owners.find_map(|keys| by(keys).ok()).ok_or(error));
    let (keys, (sheet, findings)) = read.map_err(unreadable)?;
    notices.extend(findings.notices().iter().cloned());
    let lacking = Vec::from_iter(samples.iter().zip(&sheet.rows).filter(|own| own.1.is_none()).map(|own| own.0));
    notices.extend(lacking.first().map(|first| {
        let [lacking, all] = [lacking.len(), samples.len()].map(|count| grouped(count as u64));
        format!("warning: {} has no row for {lacking} of the {all} samples, such as `{first}`", path.display())
    }));
    let others = grouped(sheet.other_rows as u64);
    notices.extend(
        (sheet.other_rows > 0)
            .then(|| format!("{}: rows that name none of the samples were passed over: {others}", path.display())),
    );
    Ok(Sheet { metadata: Metadata { columns: sheet.columns }, keys, rows: sheet.rows })
}

/// The `given` columns, and then those of a run's `own` that they lack. Its own patients fill the gaps in theirs.
pub(crate) fn merged(own: &Metadata, given: &Metadata) -> Metadata {
    let mut columns = given.columns.clone();
    for (name, cells) in &own.columns {
        match columns.iter_mut().find(|column| column.0.eq_ignore_ascii_case(name)) {
            Some(column) if name.eq_ignore_ascii_case(Metadata::PATIENT) => {
                column
                    .1
                    .iter_mut()
                    .zip(cells)
                    .filter(|own| own.0.is_empty())
                    .for_each(|(cell, own)| cell.clone_from(own));
            }
            Some(_) => {}
            None => columns.push((name.clone(), cells.clone())),
        }
    }
    Metadata { columns }
}

/// The column that a setting names, in any case, among `all` those of the run and of any `sheet`.
pub(crate) fn find_column<'a>(
    all: &'a Metadata,
    sheet: Option<&Path>,
    (setting, name): (&'static str, &str),
) -> Result<&'a (String, Vec<String>)> {
    if all.columns.is_empty() && sheet.is_none() {
        return Err(bad_setting("metadata", "the run knows nothing of its samples; give a sheet as <metadata>", &[]));
    }
    all.columns.iter().find(|column| column.0.eq_ignore_ascii_case(name.trim())).ok_or_else(|| {
        let place = sheet.map_or(OWN.into(), |path| path.display().to_string());
        let headings = Vec::from_iter(all.columns.iter().take(30).map(|column| &*column.0)).join(", ");
        bad_setting(
            setting,
            "{} has no column `{}`; beside the samples' names there are: {}",
            &[&place, &name, &headings],
        )
    })
}

/// As a sheet that can be read again.
pub(crate) fn as_sheet(metadata: &Metadata, samples: &[String]) -> csv::Result<Vec<u8>> {
    let mut sheet =
        csv::WriterBuilder::new().delimiter(b'\t').quote_style(csv::QuoteStyle::Always).from_writer(Vec::new());
    let heading = if metadata.column("sample").is_some() { "name of the sample" } else { "sample" };
    sheet.write_record([heading].into_iter().chain(metadata.columns.iter().map(|column| &*column.0)))?;
    for (at, sample) in samples.iter().enumerate() {
        sheet.write_record([sample].into_iter().chain(metadata.columns.iter().map(|column| &column.1[at])))?;
    }
    Ok(sheet.into_inner().map_err(|error| error.into_error())?)
}

/// Gives the samples their metadata, and says what could not be matched, which tissues were told and who is related.
pub(crate) fn add(config: &Config, data: &mut Dataset) -> Result<Vec<String>> {
    let (mut metadata, mut notices, samples) = (data.metadata().clone(), Vec::new(), data.samples());
    if let Some(path) = &config.metadata {
        let sheet = read(path, data, &config.read, &mut notices)?;
        metadata = merged(&metadata, &sheet.metadata);
        let told = metadata.column(tissues::COLUMN).filter(|_| config.task != Task::Fit);
        for (name, row) in told.into_iter().flatten().zip(&sheet.rows).filter(|own| !own.0.is_empty()) {
            let place = format!("{}, {}", path.display(), row.as_deref().unwrap_or_default());
            tissues::find(name).map_err(|cause| bad_input(format!("{place}: {cause}. {WHERE_LISTED}")))?;
        }
        if told.is_none() && config.tissue.is_none() && config.task == Task::Attribute {
            notices.push(format!(
                "{} has no column `{}`, so no tumour's tissue is known",
                path.display(),
                tissues::COLUMN
            ));
        }
    }
    if let Some(tissue) = &config.tissue {
        match metadata.columns.iter_mut().find(|column| column.0.eq_ignore_ascii_case(tissues::COLUMN)) {
            Some((_, cells)) => {
                cells.iter_mut().filter(|cell| cell.is_empty()).for_each(|cell| cell.clone_from(tissue))
            }
            None => metadata.columns.push((tissues::COLUMN.into(), vec![tissue.clone(); samples.len()])),
        }
    }
    data.set_metadata(metadata).map_err(bad_input)?;
    if config.task != Task::Fit && data.metadata().column(tissues::COLUMN).is_some() {
        notices.push(tissues_in_words(config, data)?);
    }
    let patients = data.repeats().iter().filter(|&&is_repeat| !is_repeat).count();
    if config.task == Task::Attribute && patients < data.samples().len() {
        let [samples, patients] = [data.samples().len(), patients].map(|count| grouped(count as u64));
        let treatment = match config.is_adaptive() {
            true => {
                "Only the largest of each patient's informs the other tumours, so they do not lend each other their calls"
            }
            false => "Only the default model knows that, so this one takes them as unrelated",
        };
        notices.push(format!("the {samples} samples are from {patients} patients. {treatment}"));
    }
    Ok(notices)
}

fn tissues_in_words(config: &Config, data: &Dataset) -> Result<String> {
    if config.task == Task::Discover {
        return Ok("a discovery takes no account of tissues".into());
    }
    if !config.is_adaptive() {
        let refusal = "only the default model of `mbn attribute` knows tissues, so the tissue makes no difference here";
        return if config.tissue.is_some() { Err(bad_setting("tissue", refusal, &[])) } else { Ok(refusal.into()) };
    }
    let mut told = tissues::of_samples(data).map_err(bad_input)?;
    told.sort_by_key(|tissue| (tissue.is_none(), *tissue));
    let each = |own: &[Option<&str>]| format!("{} ({})", own[0].unwrap_or("not told"), grouped(own.len() as u64));
    Ok(match (told.first(), told.last()) {
        (Some(Some(first)), Some(Some(last))) if first == last => format!("the tissue is taken to be {first}"),
        _ => format!(
            "these are the tumours of each tissue: {}",
            Vec::from_iter(told.chunk_by(PartialEq::eq).map(each)).join(", ")
        ),
    })
}
