//! The row or column of totals that people add to a spreadsheet.

use crate::Findings;
use crate::matrix::{Axis, Matrix, is_total};
use crate::wording::quoted;

/// Printed weights are rounded, so their sum can be slightly off.
const RELATIVE_TOLERANCE: f64 = 1e-3;

/// Removes a row and a column that are named as totals and do hold the sums of the others.
pub(super) fn remove(matrix: &mut Matrix, findings: &mut Findings) {
    remove_row(matrix, findings);
    if named_total(&matrix.columns).is_some() {
        matrix.transpose();
        remove_row(matrix, findings);
        matrix.transpose();
    }
}

pub(super) fn named_total(axis: &Axis) -> Option<usize> {
    axis.labels.iter().rposition(|label| is_total(label))
}

fn remove_row(matrix: &mut Matrix, findings: &mut Findings) {
    let Some(row) = named_total(&matrix.rows).filter(|_| matrix.rows.len > 1) else {
        return;
    };
    let mut stated = vec![0.0; matrix.columns.len];
    let mut summed = stated.clone();
    for entry in &matrix.entries {
        let sums = if entry.row as usize == row { &mut stated } else { &mut summed };
        sums[entry.column as usize] += entry.value;
    }
    let is_whole = matrix.entries.iter().all(|entry| entry.value.fract() == 0.0);
    let tolerance = if is_whole { 0.0 } else { RELATIVE_TOLERANCE };
    if stated.iter().zip(summed).all(|(stated, summed)| (stated - summed).abs() <= tolerance * summed) {
        let (name, place) = (quoted(&matrix.rows.labels[row]), matrix.rows.place(row));
        findings.note(format!("{name} ({place}) holds the sums of the others and was left out"));
        matrix.remove_row(row);
    }
}
