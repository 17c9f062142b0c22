//! Long form: a row for each sample and feature.

use super::roles::Roles;
use super::table::Table;
use crate::error::Fault;
use crate::matrix::{Axis, Matrix, repeated_cell};
use crate::values::Values;
use crate::wording::{first_few, quoted};
use crate::{Findings, ReadOptions, SamplesIn};
use std::collections::HashMap;

/// `columns` hold a row's number, a column's number and a count. Which of the two is the sample is open.
pub(super) fn read_triplets(
    table: &Table,
    columns: &[usize],
    options: &ReadOptions,
    values: &mut Values,
    findings: &mut Findings,
) -> Result<Matrix, Fault> {
    let is_open = options.label_column.is_none() && options.feature_column.is_none();
    let swapped = usize::from(is_open && options.samples_in == Some(SamplesIn::Columns));
    let (sample, feature) = (columns[swapped], vec![columns[1 - swapped]]);
    findings.heed("samples_in", is_open);
    if is_open && options.samples_in.is_none() {
        let column = first_few(&table.headings(&[sample]));
        findings.note(format!(
            "the numbers in {column} were taken to name samples; if they name features, give --samples-in columns"
        ));
    }
    let mut matrix =
        read(table, &Roles { sample, feature, count: columns[2], has_channels: false }, options, values, findings)?;
    for _ in 0..2 {
        matrix.sort_rows();
        matrix.transpose();
    }
    Ok(matrix)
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
    let named = |name: &Option<String>| table.named(name.as_deref());
    findings.heed("label_column", named(&options.label_column) == Some(roles.sample));
    findings.heed("count_column", named(&options.count_column) == Some(roles.count));
    findings
        .heed("feature_column", named(&options.feature_column).is_some_and(|column| roles.feature.contains(&column)));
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
        matrix.set(sample, feature, values.parse_cell(row, roles.count, place)?);
        cells.push([sample as u32, feature as u32, row.line]);
    }
    note_gaps(&matrix, &cells, findings);
    if let Some((sample, feature, [first, again])) = repeated_cell(cells) {
        let (sample, feature) = (quoted(&matrix.rows.labels[sample]), quoted(&matrix.columns.labels[feature]));
        let cause = format!("{feature} is listed twice for {sample}, first on {}", table.origin.row(first));
        let advice = "{}; if other columns name the samples or the features, give <label_column> or <feature_column>";
        let has_others = table.columns.len() > used.len();
        let fault = if has_others { Fault::of_setting("label_column", advice, &[&cause]) } else { Fault::new(cause) };
        return Err(fault.after(table.origin.row(again)));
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
