//! The row or column of totals that people add to a spreadsheet.

use crate::Findings;
use crate::matrix::{Axis, Matrix, is_total};
use crate::wording::quoted;

/// Printed weights are rounded, so their sum can be slightly off.
const RELATIVE_TOLERANCE: f64 = 1e-3;

/// Removes a row and a column that are named as totals and do hold the sums of the others, as given or once rounded.
pub(super) fn remove(matrix: &mut Matrix, rounds: bool, findings: &mut Findings) {
    remove_row(matrix, rounds, findings);
    if named_total(&matrix.columns).is_some() {
        matrix.transpose();
        remove_row(matrix, rounds, findings);
        matrix.transpose();
    }
}

pub(super) fn named_total(axis: &Axis) -> Option<usize> {
    axis.labels.iter().rposition(|label| is_total(label))
}

fn remove_row(matrix: &mut Matrix, rounds: bool, findings: &mut Findings) {
    let Some(row) = named_total(&matrix.rows).filter(|_| matrix.rows.len > 1) else {
        return;
    };
    let adds_up = |value: fn(f64) -> f64, tolerance: f64| {
        let mut stated = vec![0.0; matrix.columns.len];
        let mut summed = stated.clone();
        for entry in &matrix.entries {
            let sums = if entry.row as usize == row { &mut stated } else { &mut summed };
            sums[entry.column as usize] += value(entry.value);
        }
        stated.iter().zip(summed).all(|(stated, summed)| (stated - summed).abs() <= tolerance * summed)
    };
    let is_whole = matrix.entries.iter().all(|entry| entry.value.fract() == 0.0);
    let tolerance = if is_whole { 0.0 } else { RELATIVE_TOLERANCE };
    if adds_up(|value| value, tolerance) || rounds && adds_up(f64::round, 0.0) {
        let (name, place) = (quoted(&matrix.rows.labels[row]), matrix.rows.place(row));
        findings.note(format!("{name} ({place}) holds the sums of the others and was left out"));
        matrix.remove_row(row);
    }
}
