//! A run on a table of patients: its settings, its inputs and its model.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use mbn_data::{Block, Dataset, Patients};
use mbn_formats::{ColumnsFile, PatientTable, grouped, read_patients, read_text, sign_of_patients};
use mbn_inference::within;
use mbn_store::{Inputs, write_whole};
use mbn_tabular::PatientNetwork;

use crate::error::{bad_input, bad_setting, unreadable};
use crate::inputs::{FilesRead, load_table};
use crate::{Backend, Config, Existing, ModelKind, Observer, Result, Run, RunError, Switch, Task, parse_toml};

/// The value of `columns` that has them guessed.
pub(crate) const AUTO: &str = "auto";

/// Where a run writes its guesses. It is no result, as the user is meant to edit it.
const GUESSES: &str = "columns.toml";

pub(crate) const MOST_IMPUTATIONS: u64 = 1000;

impl Config {
    /// The file in `columns`, unless they are to be guessed.
    pub(crate) fn columns_file(&self) -> Option<&PathBuf> {
        self.columns.as_ref().filter(|path| path.as_os_str() != AUTO)
    }

    pub(crate) fn check_patients(&self) -> Result<()> {
        within("imputations", "imputations", self.imputations.map(|tables| tables as u64), 1..=MOST_IMPUTATIONS)?;
        if self.columns.is_none() {
            let refusal = "<imputations> needs a table of patients; describe it with <columns>";
            return if self.imputations.is_some() { Err(bad_setting("imputations", refusal, &[])) } else { Ok(()) };
        } else if self.task != Task::Fit {
            return Err(bad_setting("columns", "<columns> belongs to `mbn fit`", &[]));
        }
        let plain = Self::default();
        let has_test = self.test.is_some() || self.blocks.iter().any(|block| block.test.is_some());
        let of_counts = [
            (self.signatures.is_some() || self.some_block_has_catalogue(), "signatures"),
            (self.model.is_some_and(|model| model != ModelKind::Mbn), "model"),
            (self.eta != plain.eta, "eta"),
            (self.learn_eta, "learn_eta"),
            (self.gamma0 != plain.gamma0, "gamma0"),
            (self.e0 != plain.e0, "e0"),
            (self.f0 != plain.f0, "f0"),
            (self.c0 != plain.c0, "c0"),
            (self.noise == Some(Switch::On), "noise"),
            (self.sampler != plain.sampler, "sampler"),
            (self.start != plain.start, "start"),
            (self.search.is_some(), "search"),
            (self.backend == Backend::Gpu, "backend"),
            (self.consensus.is_some(), "consensus"),
            (!self.stages.is_empty(), "stage"),
            (self.feature_labels.is_some() && self.blocks.is_empty(), "feature_labels"),
            (has_test, "test"),
        ];
        if let Some((_, setting)) = of_counts.into_iter().find(|setting| setting.0) {
            let advice = if setting == "test" { "; <holdout> hides some of its cells" } else { "" };
            return Err(bad_setting(
                setting,
                &format!("<{setting}> does not apply to a table of patients{advice}"),
                &[],
            ));
        }
        let widest = self.layers.iter().max().map(|&width| width as u64);
        Ok(within("layers", "a layer's width over a table of patients", widest, 1..=PatientNetwork::MOST_TYPES as u64)?)
    }
}

fn read_columns_file(path: &Path, config: &Config) -> Result<ColumnsFile> {
    let text = match config.read.supplied.get(path) {
        Some(mbn_formats::Supplied::Bytes(bytes)) => String::from_utf8_lossy(bytes).into(),
        _ => read_text(path).map_err(unreadable)?,
    };
    let columns: ColumnsFile = parse_toml(path, &text)?;
    columns.check().map(|()| columns).map_err(|cause| bad_input(format!("{}: {cause}", path.display())))
}

/// Reads the first table as the patients, and any others as their counts.
pub(crate) fn load(config: &mut Config, observer: &dyn Observer) -> Result<Inputs> {
    let given = &config.clone();
    let path = given
        .tables()
        .next()
        .ok_or_else(|| bad_setting("counts", "no table: name a file, or set `counts` in the configuration", &[]))?;
    let columns = given.columns_file().map(|file| read_columns_file(file, given)).transpose()?;
    let (table, described, findings) = read_patients(path, columns.as_ref(), &given.read).map_err(unreadable)?;
    observer.notice(&findings.one_line());
    let mut notices = Vec::from_iter(findings.notices().iter().cloned().inspect(|notice| observer.notice(notice)));
    let (PatientTable { id, samples, variables, cells }, mut files, mut blocks) =
        (table, FilesRead::of(findings), Vec::<Block>::new());
    for block in config.blocks.iter_mut().skip(1) {
        let mut own = Config { counts: Some(block.counts.clone()), blocks: Vec::new(), ..given.clone() };
        let read = load_table(&mut own, observer, &mut files, |_, _, _| Ok(None))?;
        let mut counts = matched(&read.data, &samples, &block.counts, &mut notices, observer)?.remove(0);
        counts.name =
            crate::blocks::name_of(block, &counts, None, |name| blocks.iter().any(|other| other.name == name))?;
        notices.extend(read.notices.iter().map(|notice| crate::blocks::within(&counts.name, notice)));
        block.name = Some(counts.name.clone());
        blocks.push(counts);
    }
    files.check_effect(&given.read)?;
    let mut patients = Patients::new(id, variables, cells);
    patients.guessed = (columns.as_ref() != Some(&described)).then(|| described.to_string());
    let data = Dataset::of_patients(samples, patients, blocks).map_err(bad_input)?;
    notices.extend(crate::blocks::missing_notices(&data).inspect(|notice| observer.notice(notice)));
    Ok(Inputs { data, prior: None, notices })
}

/// The blocks of `counts`, which were read from `path`, with a row for each of the patients.
pub(crate) fn matched(
    counts: &Dataset,
    patients: &[String],
    path: &Path,
    notices: &mut Vec<String>,
    observer: &dyn Observer,
) -> Result<Vec<Block>> {
    let known = HashSet::<_>::from_iter(patients);
    let strangers = Vec::from_iter(counts.samples().iter().filter(|name| !known.contains(name)));
    if strangers.len() == counts.samples().len() {
        let cause = format!("it has `{}` where the table of patients has `{}`", strangers[0], patients[0]);
        return Err(bad_input(format!(
            "{}: none of its samples is a patient: {cause}. They are matched by name",
            path.display()
        )));
    } else if let Some(first) = strangers.first() {
        let count = grouped(strangers.len() as u64);
        notices.push(format!(
            "{}: left out {count} of its samples, such as `{first}`, which the table of patients lacks",
            path.display()
        ));
        notices.last().inspect(|notice| observer.notice(notice));
    }
    counts.blocks_over(patients).map_err(bad_input)
}

/// What was `read` as counts for a fit, unless it is a table of patients. A pipe cannot be looked at again.
pub(crate) fn refuse_as_counts<T>(config: &Config, path: &Path, read: Result<T>) -> Result<T> {
    let can_reread = path.is_file() || config.read.supplied.get(path).is_some();
    let is_open = config.task == Task::Fit
        && config.columns.is_none()
        && config.signatures.is_none()
        && !config.read.plain_labels;
    let Some(sign) = (is_open && can_reread).then(|| sign_of_patients(path, &config.read, read.is_ok())).flatten()
    else {
        return read;
    };
    let hint = "{} looks like a table of patients and not of counts, as {}. Fit it with <columns=auto>";
    Err(match read {
        Ok(_) => bad_setting(
            "columns",
            &format!("{hint}; or if they are counts, give <plain_labels>"),
            &[&path.display(), &sign],
        ),
        Err(cause) => {
            let cause = if let RunError::Setting(error) = &cause { error.in_flags() } else { cause.to_string() };
            bad_setting("columns", &format!("{hint}.\nAs counts: {{}}"), &[&path.display(), &sign, &cause])
        }
    })
}

impl Run {
    fn guesses(&self) -> Option<(PathBuf, &String)> {
        Some((self.folder().join(GUESSES), self.data().patients()?.guessed.as_ref()?))
    }

    /// Another description in the place of the guesses may be the user's own.
    pub(crate) fn refuse_guesses(&self, existing: Existing) -> Result<()> {
        let is_other =
            |(path, text): &(PathBuf, &String)| std::fs::read(path).is_ok_and(|found| found != text.as_bytes());
        let Some((path, _)) = self.guesses().filter(|own| existing != Existing::Replace && is_other(own)) else {
            return Ok(());
        };
        Err(bad_setting("out", "{} exists. Give it to <columns>, or replace it with <overwrite>", &[&path.display()]))
    }

    pub(crate) fn write_guesses(&self, observer: &dyn Observer) -> Result<()> {
        let Some((path, text)) = self.guesses() else { return Ok(()) };
        write_whole(&path, text.as_bytes())?;
        observer.notice(&format!(
            "wrote the guesses to {}; to correct them, edit it and give it to --columns",
            path.display()
        ));
        Ok(())
    }
}
