//! A matrix with labels along its top and its side.

use super::columns::{Columns, is_row_number};
use super::table::Table;
use super::{annotations, headings};
use crate::error::Fault;
use crate::matrix::{Axis, Matrix};
use crate::values::{Content, Values};
use crate::wording::quoted;
use crate::{Findings, ReadOptions, SamplesIn, limits};

pub(super) fn read(
    table: &Table,
    columns: &Columns,
    options: &ReadOptions,
    values: &mut Values,
    findings: &mut Findings,
) -> Result<Matrix, Fault> {
    let Some(&last) = columns.numbers.last() else {
        return Err(Fault::new("no column holds numbers; a count matrix is needed"));
    };
    limits::LABELS.check(table.body.len() as u64)?;
    let naming = naming_columns(table, columns);
    if values.content == Content::Counts && !(columns.has_channels_in_header && options.extra_channels.is_some()) {
        annotations::refuse(table, columns, &naming, options)?;
    }
    findings.heed(
        "label_column",
        table.named(options.label_column.as_deref()).is_some_and(|column| naming.contains(&column)),
    );
    table.note_ignored(&[&naming[..], &columns.numbers].concat(), findings);
    table.settle_decimal_mark(&columns.numbers, options, values, findings);
    if naming.is_empty() && table.header.is_some() && !columns.has_channels_in_header {
        findings.note(format!(
            "no column names the rows, so {} was read as numbers; if it holds names, give --label-column",
            quoted(table.heading(columns.numbers[0]))
        ));
    }

    let mut matrix = Matrix::new(row_axis(table, &naming)?, column_axis(table, &columns.numbers)?);
    if naming.first().is_some_and(|&column| headings::heads_features(table.heading(column))) {
        matrix.samples_in = Some(SamplesIn::Columns);
    }
    for (index, &row) in table.body.iter().enumerate() {
        table.check_reaches(row, last)?;
        for (position, &column) in columns.numbers.iter().enumerate() {
            let place = || {
                let names = [row.joined(&naming), table.heading(column).to_owned()];
                let names: Vec<_> = names.iter().filter(|name| !name.is_empty()).map(|name| quoted(name)).collect();
                let cell = table.origin.cell(row.line, column);
                if names.is_empty() { cell } else { format!("{cell} ({})", names.join(", ")) }
            };
            matrix.set(index, position, values.parse_cell(row, column, place)?);
        }
    }
    Ok(matrix)
}

fn naming_columns(table: &Table, columns: &Columns) -> Vec<usize> {
    if !columns.channel.is_empty() {
        return columns.channel.clone();
    }
    let is_headed = |&column: &usize| {
        let heading = table.heading(column);
        !headings::is_blank(heading)
            && headings::is_corner(heading)
            && headings::key(heading) != "type"
            && !is_row_number(table, column)
    };
    // Row names that R or pandas kept are the names, unless they are only numbers.
    let first = columns.labels.first().copied();
    let kept = first.filter(|&column| {
        headings::is_blank(table.heading(column)) && !table.sampled(column).all(crate::number::is_number)
    });
    let headed = || columns.labels.iter().copied().find(is_headed);
    columns.samples.or(kept).or_else(headed).or(first).into_iter().collect()
}

fn row_axis(table: &Table, naming: &[usize]) -> Result<Axis, Fault> {
    let Some(&column) = naming.first() else {
        return Ok(Axis::unlabelled(table.body.len()));
    };
    let mut axis = Axis::in_grid(table.origin);
    for row in &table.body {
        axis.push(row.joined(naming), row.line, column)?;
    }
    Ok(axis)
}

fn column_axis(table: &Table, numbers: &[usize]) -> Result<Axis, Fault> {
    let Some(header) = &table.header else {
        return Ok(Axis::unlabelled(numbers.len()));
    };
    let mut axis = Axis::in_grid(table.origin);
    for &column in numbers {
        axis.push(table.heading(column).to_owned(), header.line, column)?;
    }
    Ok(axis)
}
