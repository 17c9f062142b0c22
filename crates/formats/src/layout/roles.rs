//! Whether a table is in long form, and which of its columns then hold what.

use super::columns::{Columns, is_row_number};
use super::headings::{
    key, names_annotation, names_counts, names_features, names_identifier, names_samples, names_subjects,
};
use super::table::Table;
use crate::DecimalMark::{Comma, Point};
use crate::error::Fault;
use crate::matrix::first_repeat;
use crate::wording::{first_few, quoted};
use crate::{ReadOptions, number};
use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

/// With more columns of numbers than this, a table without channels is a matrix.
const MOST_NUMBER_COLUMNS: usize = 6;

/// The columns of a table in long form.
pub(super) struct Roles {
    pub sample: usize,
    pub feature: Vec<usize>,
    pub count: usize,
    pub has_channels: bool,
}

impl Roles {
    /// `None` if the table is not in long form.
    pub fn find(table: &Table, columns: &Columns, options: &ReadOptions) -> Result<Option<Self>, Fault> {
        if columns.has_channels_in_header {
            return Ok(None);
        }
        let (told_count, told_feature) =
            (table.named(options.count_column.as_deref()), table.named(options.feature_column.as_deref()));
        let headed = headed_counts(table, columns);
        let count = told_count.or(headed.first().copied());
        let has_channels =
            !columns.channel.is_empty() && told_feature.is_none_or(|told| columns.channel.contains(&told));
        let pair = if has_channels {
            samples_beside_channels(table, columns, count)?.map(|sample| (sample, columns.channel.clone()))
        } else {
            let is_told = told_count.or(told_feature).is_some();
            let may_be_long = is_told || columns.numbers.len() <= MOST_NUMBER_COLUMNS;
            let pair = may_be_long.then(|| samples_and_features(table, columns, count, told_feature)).transpose()?;
            pair.flatten().map(|(sample, feature)| (sample, vec![feature]))
        };
        let Some((sample, feature)) = pair else {
            return Ok(None);
        };
        let numbers = columns.numbers.iter().copied();
        let numbers: Vec<_> = numbers.filter(|column| *column != sample && !feature.contains(column)).collect();
        let candidates = if told_count.is_some() {
            Vec::from_iter(count)
        } else if headed.is_empty() {
            numbers.clone()
        } else {
            headed
        };
        let count = match candidates[..] {
            [] => return Ok(None),
            [count] => count,
            _ => {
                let cause =
                    "the table is in long form, and any of {} could hold the counts; pick one with <count_column>";
                return Err(Fault::of_setting("count_column", cause, &[&first_few(&table.headings(&candidates))]));
            }
        };
        let roles = Self { sample, feature, count, has_channels };
        let is_surely_long = has_channels || told_count.or(told_feature).is_some();
        if !(is_surely_long || names_features(table.heading(roles.feature[0]))) {
            roles.refuse_unexplained(table, &numbers)?;
        }
        Ok(Some(roles))
    }

    /// In a matrix with a feature named "value", the other `numbers` are counts too.
    fn refuse_unexplained(&self, table: &Table, numbers: &[usize]) -> Result<(), Fault> {
        let is_explained = |column: usize| {
            let heading = table.heading(column);
            column == self.count
                || is_row_index(table, column)
                || names_identifier(heading)
                || names_annotation(heading)
                || (has_fractions(table, column) && !has_fractions(table, self.count))
                || [self.sample, self.feature[0]].iter().any(|&by| recurs(table, by) && follows(table, column, by))
        };
        let others: Vec<_> = numbers.iter().copied().filter(|&column| !is_explained(column)).collect();
        if others.is_empty() {
            return Ok(());
        }
        let cause = "the table could be in long form with the counts in {}, which would leave out the numbers in {}, or \
                     a matrix; give <count_column> for long form, or name a matrix's rows with <label_column>";
        let values = [quoted(table.heading(self.count)), first_few(&table.headings(&others))];
        Err(Fault::of_setting("label_column", cause, &[&values[0], &values[1]]))
    }
}

/// The columns with the best claim, by their headings, to hold the counts.
fn headed_counts(table: &Table, columns: &Columns) -> Vec<usize> {
    let mut headed: Vec<_> =
        columns.numbers.iter().copied().filter(|&column| names_counts(table.heading(column))).collect();
    let claim = |column| (key(table.heading(column)).contains("count"), !has_fractions(table, column));
    let best = headed.iter().map(|&column| claim(column)).max();
    headed.retain(|&column| Some(claim(column)) == best);
    headed
}

fn has_fractions(table: &Table, column: usize) -> bool {
    let is_whole = |cell, mark| number::parse(cell, mark).is_some_and(|value| value.fract() == 0.0);
    table.sampled(column).any(|cell| number::is_number(cell) && !is_whole(cell, Point) && !is_whole(cell, Comma))
}

fn recurs(table: &Table, column: usize) -> bool {
    first_repeat(table.sampled(column)).is_some()
}

/// Whether rows that agree in `by` agree in `column`, which then only describes it.
fn follows(table: &Table, column: usize, by: usize) -> bool {
    let mut seen = HashMap::new();
    table.sample.iter().all(|row| *seen.entry(row.cell(by)).or_insert(row.cell(column)) == row.cell(column))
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

fn samples_and_features(
    table: &Table,
    columns: &Columns,
    count: Option<usize>,
    told_feature: Option<usize>,
) -> Result<Option<(usize, usize)>, Fault> {
    let labels = columns.labels.iter().copied().filter(|&column| !is_row_index(table, column) && Some(column) != count);
    // Samples and features may be numbers, if the headings leave no doubt.
    let numbers = columns.numbers.iter().copied().filter(|_| count.is_some());
    let headed = |names: fn(&str) -> bool| {
        labels.clone().chain(numbers.clone()).filter(move |&column| names(table.heading(column)))
    };
    let is_feature = |column| told_feature.map_or(names_features(table.heading(column)), |told| told == column);
    let sample = columns.samples.or_else(|| headed(names_samples).next());
    let sample = sample.or_else(|| labels.clone().find(|&column| !is_feature(column)));
    let Some(sample) = sample.or_else(|| headed(names_subjects).next()).filter(|&column| Some(column) != told_feature)
    else {
        return Ok(None);
    };
    if let Some(feature) = told_feature {
        return Ok(Some((sample, feature)));
    }

    // A site or a diagnosis is the same in all rows of a sample, so it cannot be the feature.
    let samples_recur = recurs(table, sample);
    let varies = |&column: &usize| column != sample && !(samples_recur && follows(table, column, sample));
    // Of a genus and an OTU, the finer is the feature.
    let distinct = |&column: &usize| Reverse(table.sampled(column).collect::<HashSet<_>>().len());
    let headed_feature = headed(names_features).filter(varies).min_by_key(distinct);
    let candidates: Vec<_> = headed_feature.map_or_else(|| labels.clone().filter(varies).collect(), |only| vec![only]);
    let other = || headed(names_features).chain(labels.clone()).find(|&column| column != sample);
    let Some(feature) = candidates.first().copied().or_else(other) else {
        return Ok(None);
    };
    let is_long = match count {
        Some(_) => {
            let is_label = columns.labels.contains(&feature) || columns.numbers.len() <= 2;
            samples_recur || (headed_feature.is_some() && is_label)
        }
        None => samples_recur && columns.numbers.len() == 1,
    };
    if is_long && candidates.len() > 1 {
        let cause = "the table is in long form, and any of {} could name the features; pick one with <feature_column>";
        return Err(Fault::of_setting("feature_column", cause, &[&first_few(&table.headings(&candidates))]));
    }
    Ok(is_long.then_some((sample, feature)))
}

/// The row names that R and pandas write unasked.
fn is_row_index(table: &Table, column: usize) -> bool {
    (table.is_index(column) && table.is_numeric(column) && !recurs(table, column))
        || (table.body.len() > 2 && is_row_number(table, column))
}
