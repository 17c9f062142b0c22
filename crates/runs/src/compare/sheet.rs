//! From the columns of a sheet to the study that is analysed.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use mbn_comparison::{Fault, Study};
use mbn_data::{Cell, Dataset, Metadata, Variable, VariableKind};
use mbn_formats::{Supplied, grouped, read_covariates};

use super::Comparison;
use crate::error::{bad_input, bad_setting, unreadable};
use crate::metadata::{self, OWN};
use crate::{Result, RunError};

/// The samples that are compared, and how.
pub(super) struct Groups {
    /// Their places in the run.
    pub samples: Vec<usize>,
    /// Its first level is the reference. A number has none.
    pub label: Variable,
    /// Each sample's number, or the place of its level.
    pub values: Vec<f64>,
    /// The names of the columns that are held equal.
    pub adjusted: Vec<String>,
    pub study: Study,
}

type Covariate = (Variable, Vec<Cell>);

fn value_of(cell: Cell) -> Option<f64> {
    if let Cell::Value(value) = cell { Some(value) } else { None }
}

/// The label and the adjustments, and all columns as text. The sheet's come before the run's own.
fn read_columns(request: &Comparison, data: &Dataset, notices: &mut Vec<String>) -> Result<(Vec<Covariate>, Metadata)> {
    let sheet = request.metadata.as_ref().map(|path| metadata::read(path, data, &request.read, notices)).transpose()?;
    let (own, given) = (data.metadata(), sheet.as_ref().map(|sheet| sheet.metadata.clone()).unwrap_or_default());
    let (all, mut options) = (metadata::merged(own, &given), request.read.clone());
    options.supplied.insert(OWN.into(), Supplied::Bytes(metadata::as_sheet(own, data.samples()).map_err(bad_input)?));
    let (mut covariates, names) = (Vec::<Covariate>::new(), [&request.by].into_iter().chain(&request.adjust));
    for (name, setting) in names.zip(["by"].into_iter().chain(std::iter::repeat("adjust"))) {
        let (heading, _) = metadata::find_column(&all, request.metadata.as_deref(), (setting, name))?;
        if covariates.iter().any(|earlier| earlier.0.name == *heading) {
            return Err(bad_setting("adjust", "`{}` is named twice among <by> and <adjust>", &[heading]));
        }
        let (path, keys) =
            match request.metadata.as_ref().zip(sheet.as_ref()).filter(|_| given.column(heading).is_some()) {
                Some((path, sheet)) => (path.clone(), sheet.keys),
                None => (PathBuf::from(OWN), data.samples()),
            };
        let wanted = std::slice::from_ref(heading);
        let (read, findings) =
            read_covariates(&path, keys, wanted, &request.categorical, &options).map_err(unreadable)?;
        notices.extend(Vec::from_iter(findings.notices().iter().filter(|notice| !notices.contains(notice)).cloned()));
        covariates.extend(read);
    }
    let is_used = |name: &&String| covariates.iter().any(|own| own.0.name.eq_ignore_ascii_case(name));
    match request.categorical.iter().find(|name| !is_used(name)) {
        Some(name) => {
            Err(bad_setting("categorical", "<categorical> names `{}`, which is in neither <by> nor <adjust>", &[name]))
        }
        None => Ok((covariates, all)),
    }
}

/// The samples with counts and with every column.
fn complete_samples(covariates: &[Covariate], data: &Dataset, notices: &mut Vec<String>) -> Vec<usize> {
    let mut samples = Vec::from_iter(0..data.samples().len());
    let mut leave_out = |why: String, lacks: &dyn Fn(usize) -> bool| {
        let lacking = Vec::from_iter(samples.extract_if(.., |sample| lacks(*sample)));
        notices.extend(lacking.first().map(|&first| {
            format!(
                "samples left out for want of {why}: {}, such as `{}`",
                grouped(lacking.len() as u64),
                data.samples()[first]
            )
        }));
    };
    for (variable, cells) in covariates {
        leave_out(format!("a value in `{}`", variable.name), &|sample| value_of(cells[sample]).is_none());
    }
    let known = |sample| data.patients().map_or(0, |patients| patients.known(sample));
    leave_out("data".into(), &|sample| {
        known(sample) == 0 && data.blocks().iter().all(|own| own.train.totals()[sample] == 0)
    });
    samples
}

/// A covariate over some samples, with only the levels that they have, and any `reference` first.
fn restricted(
    (mut variable, cells): Covariate,
    samples: &[usize],
    reference: Option<&str>,
) -> Result<(Variable, Vec<f64>)> {
    let mut values = Vec::from_iter(samples.iter().filter_map(|&sample| value_of(cells[sample])));
    let (name, levels) = (&variable.name, &variable.levels);
    if values.iter().all(|&value| value == values[0]) {
        let only = levels.get(values[0] as usize).cloned().unwrap_or_else(|| values[0].to_string());
        return Err(bad_input(format!(
            "`{name}` is constant: it is `{only}` in all {} samples that are compared",
            values.len()
        )));
    }
    if let Some(value) = values.iter().find(|value| value.abs() > 1e30) {
        return Err(bad_input(format!("`{name}` has the value {value:e}, which is too large to be compared")));
    }
    let mut kept = Vec::from_iter((0..levels.len()).filter(|&level| values.contains(&(level as f64))));
    if let Some(wanted) = reference {
        let Some(place) = kept.iter().position(|&level| levels[level].to_lowercase() == wanted.trim().to_lowercase())
        else {
            let levels = Vec::from_iter(kept.iter().map(|&level| &*levels[level])).join(", ");
            return Err(match kept.is_empty() {
                true => bad_setting(
                    "reference",
                    "`{}` is a number, and has no <reference> unless it is in <categorical>",
                    &[name],
                ),
                false => bad_setting("reference", "`{}` has no level `{}`; it has {}", &[name, &wanted, &levels]),
            });
        };
        kept[..=place].rotate_right(1);
    }
    if variable.kind != VariableKind::Real {
        values
            .iter_mut()
            .for_each(|value| *value = kept.iter().take_while(|&&level| level != *value as usize).count() as f64);
    }
    variable.levels = kept.iter().map(|&level| variable.levels[level].clone()).collect();
    Ok((variable, values))
}

/// A number as it is, or a column for each level but the first.
fn as_columns(variable: &Variable, values: &[f64]) -> Vec<Vec<f64>> {
    if variable.levels.is_empty() {
        return vec![values.into()];
    }
    (1..variable.levels.len())
        .map(|level| values.iter().map(|&value| f64::from(value == level as f64)).collect())
        .collect()
}

impl Groups {
    pub fn read(request: &Comparison, data: &Dataset, notices: &mut Vec<String>) -> Result<Self> {
        let (covariates, metadata) = read_columns(request, data, notices)?;
        let samples = complete_samples(&covariates, data, notices);
        if samples.is_empty() {
            return Err(bad_setting("by", "no sample has a value in every column of <by> and <adjust>", &[]));
        }
        let references = [request.reference.as_deref()].into_iter().chain(std::iter::repeat(None));
        let columns =
            covariates.into_iter().zip(references).map(|(own, reference)| restricted(own, &samples, reference));
        let mut columns = columns.collect::<Result<Vec<_>>>()?;
        for (variable, _) in columns.iter().filter(|own| own.0.levels.is_empty() && has_few_whole_values(&own.1)) {
            notices.push(format!(
                "`{}` is taken as a number; if it codes groups, name it in --categorical",
                variable.name
            ));
        }
        for (variable, values) in &columns[1..] {
            let is_alone =
                |level: &(usize, &String)| values.iter().filter(|&&value| value == level.0 as f64).count() == 1;
            notices.extend(variable.levels.iter().enumerate().find(is_alone).map(|(_, level)| {
                format!(
                    "warning: `{}` is `{level}` in only one sample, which then counts for nothing. Is it misspelt?",
                    variable.name
                )
            }));
        }
        let ((label, values), patients) = (columns.remove(0), metadata.patients(data.samples().len()));
        let study = Study {
            terms: as_columns(&label, &values),
            is_category: !label.levels.is_empty(),
            adjustments: columns.iter().flat_map(|own| as_columns(&own.0, &own.1)).collect(),
            patients: samples.iter().map(|&sample| patients[sample]).collect(),
        };
        let groups =
            Self { samples, label, values, adjusted: columns.into_iter().map(|own| own.0.name).collect(), study };
        groups.check_levels(data)?;
        notices.extend(groups.relations());
        Ok(groups)
    }

    fn check_levels(&self, data: &Dataset) -> Result<()> {
        let mut members = HashMap::<usize, Vec<usize>>::new();
        self.values.iter().enumerate().for_each(|(at, &value)| members.entry(value as usize).or_default().push(at));
        for (level, members) in self.label.levels.iter().enumerate().map(|(at, level)| (level, &members[&at])) {
            if HashSet::<usize>::from_iter(members.iter().map(|&at| self.study.patients[at])).len() < 2 {
                let (name, first) = (&self.label.name, &data.samples()[self.samples[members[0]]]);
                let who = if members.len() == 1 { "one sample," } else { "the samples of one patient, such as" };
                return Err(bad_input(format!(
                    "`{name}` is `{level}` in only {who} `{first}`, and a group needs two to show how it varies. Join that level \
                     to another, or empty its cells"
                )));
            }
        }
        Ok(())
    }

    /// How samples of one patient are treated, if there are any.
    fn relations(&self) -> Option<String> {
        let ([all, varying], name) = (self.study.count_patients(), &self.label.name);
        let start =
            format!("the {} samples are from {} patients", grouped(self.samples.len() as u64), grouped(all as u64));
        (all < self.samples.len()).then(|| match varying {
            _ if self.study.is_paired() => format!("{start}. `{name}` varies within {varying} of them, so the comparison is paired, within those"),
            0 => format!("{start}, and each patient counts once"),
            _ => format!("{start}, and each patient counts once. `{name}` varies within only {varying}, so the comparison is not paired"),
        })
    }

    /// As the table has it: `age`, or `smoker=yes`.
    pub fn term(&self, term: usize) -> String {
        self.label.levels.get(term + 1).map_or(self.label.name.clone(), |level| format!("{}={level}", self.label.name))
    }

    pub fn refusal(&self, fault: Fault) -> RunError {
        let pairing = self.study.is_paired().then(|| "the patients".to_owned());
        let others = Vec::from_iter(self.adjusted.iter().map(|name| format!("`{name}`")).chain(pairing)).join(", ");
        bad_input(match fault {
            Fault::Explained(term) if others.is_empty() => {
                format!("`{}` varies too little to have an effect", self.term(term))
            }
            Fault::Explained(term) => {
                format!(
                    "`{}` is fully explained by {others}, so its own effect cannot be told from theirs",
                    self.term(term)
                )
            }
            Fault::TooFewPatients(term) if others.is_empty() => {
                format!("the effect of `{}` would rest on one patient, and so has no interval", self.term(term))
            }
            Fault::TooFewPatients(term) => {
                format!(
                    "beside {others}, the effect of `{}` would rest on one patient, and so has no interval",
                    self.term(term)
                )
            }
        })
    }
}

fn has_few_whole_values(values: &[f64]) -> bool {
    values.iter().all(|value| value.fract() == 0.0)
        && HashSet::<u64>::from_iter(values.iter().map(|value| value.to_bits())).len() <= 8
}
