//! Long form: a row for each sample and feature.

use super::columns::{Columns, is_row_number};
use super::headings::{is_blank, names_counts, names_features, names_samples};
use super::table::Table;
use crate::error::Fault;
use crate::matrix::{Axis, Matrix, first_repeat, repeated_cell};
use crate::values::Values;
use crate::wording::{first_few, quoted};
use crate::{Findings, ReadOptions};
use std::collections::{HashMap, HashSet};

/// With more columns of numbers than this, a table without channels is a matrix.
const MOST_NUMBER_COLUMNS: usize = 6;

/// The columns of a table in long form.
pub(super) struct Roles {
    sample: usize,
    feature: Vec<usize>,
    count: usize,
    has_channels: bool,
}

impl Roles {
    /// `None` if the table is not in long form.
    pub fn find(table: &Table, columns: &Columns, options: &ReadOptions) -> Result<Option<Self>, Fault> {
        if columns.has_channels_in_header {
            return Ok(None);
        }
        let headed = || columns.numbers.iter().copied().find(|&column| names_counts(table.heading(column)));
        let count = table.named(options.count_column.as_deref()).or_else(headed);
        let has_channels = !columns.channel.is_empty();
        let pair = if has_channels {
            samples_beside_channels(table, columns, count)?.map(|sample| (sample, columns.channel.clone()))
        } else {
            samples_and_features(table, columns, count).map(|(sample, feature)| (sample, vec![feature]))
        };
        let Some((sample, feature)) = pair else {
            return Ok(None);
        };
        let numbers = columns.numbers.iter().copied();
        let numbers: Vec<_> = numbers.filter(|column| *column != sample && !feature.contains(column)).collect();
        let count = match (count, &numbers[..]) {
            (Some(count), _) | (None, &[count]) => count,
            (None, []) => return Ok(None),
            (None, _) => {
                let cause =
                    "the table is in long form, and any of {} could hold the counts; pick one with <count_column>";
                return Err(Fault::of_setting("count_column", cause, &[&first_few(&table.headings(&numbers))]));
            }
        };
        Ok(Some(Self { sample, feature, count, has_channels }))
    }
}

fn samples_beside_channels(table: &Table, columns: &Columns, count: Option<usize>) -> Result<Option<usize>, Fault> {
    let distinct: HashSet<_> = table.sample.iter().map(|row| row.joined(&columns.channel)).collect();
    // One channel listed twice is a fault in a matrix, not long form.
    let channels_recur = 10 * distinct.len() < 9 * table.sample.len();
    let is_long = channels_recur || count.is_some() || columns.numbers.len() == 1;
    if let Some(samples) = columns.samples {
        return Ok(is_long.then_some(samples));
    }
    // Parts of the channel, such as C>A beside A[C>A]A, are no samples.
    let is_bases = |cell: &str| cell.len() >= 3 && cell.bytes().all(|byte| b"ACGT>[]".contains(&byte));
    let could_name = |&column: &usize| !is_row_index(table, column) && !table.sampled(column).all(is_bases);
    let candidates: Vec<_> = columns.labels.iter().copied().filter(could_name).collect();
    let is_constant = |column| table.body.iter().all(|row| row.cell(column) == table.body[0].cell(column));
    let before_channels =
        columns.numbers.iter().copied().find(|&column| column < columns.channel[0] && Some(column) != count);
    match candidates[..] {
        [only] if channels_recur || (count.is_some() && is_constant(only)) => Ok(Some(only)),
        [] if channels_recur => {
            let headed = columns.numbers.iter().copied().find(|&column| names_samples(table.heading(column)));
            Ok(headed.or(before_channels))
        }
        [_, _, ..] if channels_recur => {
            let cause = "the table is in long form, and any of {} could name the samples; pick one with <label_column>";
            Err(Fault::of_setting("label_column", cause, &[&first_few(&table.headings(&candidates))]))
        }
        _ => Ok(None),
    }
}

fn samples_and_features(table: &Table, columns: &Columns, count: Option<usize>) -> Option<(usize, usize)> {
    if columns.numbers.len() > MOST_NUMBER_COLUMNS {
        return None;
    }
    let labels = columns.labels.iter().copied().filter(|&column| !is_row_index(table, column));
    // Samples and features may be numbers, if the headings leave no doubt.
    let headed = |names: fn(&str) -> bool| {
        let numbers = columns.numbers.iter().copied().filter(|_| count.is_some());
        labels.clone().chain(numbers).find(|&column| names(table.heading(column)))
    };
    let headed_feature = headed(names_features);
    let sample = columns.samples.or_else(|| headed(names_samples));
    let sample = sample.or_else(|| labels.clone().find(|&column| Some(column) != headed_feature))?;
    let feature = headed_feature.or_else(|| labels.clone().find(|&column| column != sample))?;

    let samples_recur = first_repeat(table.sampled(sample)).is_some();
    let is_long = match count {
        Some(_) => {
            let is_label = columns.labels.contains(&feature) || columns.numbers.len() <= 2;
            samples_recur || (headed_feature.is_some() && is_label)
        }
        None => samples_recur && columns.numbers.len() == 1,
    };
    (is_long && sample != feature).then_some((sample, feature))
}

/// The row names that R and pandas write unasked.
fn is_row_index(table: &Table, column: usize) -> bool {
    let is_unnamed = table.header.is_some() && is_blank(table.heading(column));
    let is_numeric = || table.sampled(column).all(crate::number::is_number);
    (is_unnamed && is_numeric() && first_repeat(table.sampled(column)).is_none())
        || (table.body.len() > 2 && is_row_number(table, column))
}

pub(super) fn read(
    table: &Table,
    roles: &Roles,
    options: &ReadOptions,
    values: &mut Values,
    findings: &mut Findings,
) -> Result<Matrix, Fault> {
    let used = [&[roles.sample, roles.count][..], &roles.feature].concat();
    let last = used.iter().copied().max().unwrap_or(0);
    table.note_ignored(&used, findings);
    table.settle_decimal_mark(&[roles.count], options, values, findings);
    if let [samples, counts] = &table.headings(&used[..2])[..] {
        findings.orientation = format!("long form, samples in {}, values in {}", quoted(samples), quoted(counts));
    }

    let mut matrix = Matrix::new(Axis::in_grid(table.origin), Axis::in_grid(table.origin));
    matrix.is_long = true;
    let (mut samples, mut features) = (HashMap::new(), HashMap::new());
    let mut cells = Vec::with_capacity(table.body.len());
    for &row in &table.body {
        table.check_reaches(row, last)?;
        let name = row.cell(roles.sample);
        let sample = *samples.entry(name).or_insert(matrix.rows.len);
        if sample == matrix.rows.len {
            matrix.rows.push(name.to_owned(), row.line, roles.sample)?;
        }
        let mut key = row.joined(&roles.feature);
        if roles.has_channels && !options.plain_labels {
            key.make_ascii_uppercase();
        }
        let feature = *features.entry(key).or_insert(matrix.columns.len);
        if feature == matrix.columns.len {
            matrix.columns.push(row.joined(&roles.feature), row.line, roles.feature[0])?;
        }
        let place = || table.origin.cell(row.line, roles.count);
        matrix.set(sample, feature, values.parse(row.cell(roles.count), place)?);
        cells.push([sample as u32, feature as u32, row.line]);
    }
    note_gaps(&matrix, &cells, findings);
    if let Some((sample, feature, [first, again])) = repeated_cell(cells) {
        let (sample, feature) = (quoted(&matrix.rows.labels[sample]), quoted(&matrix.columns.labels[feature]));
        let cause = format!("{feature} is listed twice for {sample}, first on {}", table.origin.row(first));
        return Err(Fault::at(table.origin.row(again), cause));
    }
    Ok(matrix)
}

/// A file that lists its zeros should list every pair. A gap points to a misspelt name or a cut.
fn note_gaps(matrix: &Matrix, cells: &[[u32; 3]], findings: &mut Findings) {
    let lists_zeros = cells.len() > matrix.entries.len();
    let mut listed = vec![0; matrix.rows.len];
    for &[sample, ..] in cells {
        listed[sample as usize] += 1;
    }
    let samples = matrix.rows.labels.iter().zip(listed);
    let partial = samples.filter(|&(_, listed)| listed < matrix.columns.len);
    let partial: Vec<_> = partial.map(|(name, _)| name).collect();
    if lists_zeros && !partial.is_empty() {
        findings.note(format!(
            "the file lists zeros, yet has no row for some features of {}; they were taken as \
             zero, but check for a misspelt name or a cut-off file",
            first_few(&partial)
        ));
    }
}
