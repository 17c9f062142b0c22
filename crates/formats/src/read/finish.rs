//! From a labelled matrix to counts or a catalogue, and what is odd about them.

use crate::error::Fault;
use crate::findings::Totals;
use crate::matrix::Matrix;
use crate::values::Values;
use crate::wording::{counted, first_few};
use crate::{Catalogue, CountTable, Findings, ReadOptions, limits};

/// A sample with fewer counts than this is pointed out.
const TINY_SAMPLE: u64 = 10;

/// Fractional counts may be rounded on request. Proportions may not: their totals are lost.
pub(super) fn check_whole(
    matrix: &Matrix,
    values: &Values,
    options: &ReadOptions,
    findings: &mut Findings,
) -> Result<(), Fault> {
    let Some((place, value)) = &values.first_fraction else {
        return Ok(());
    };
    let are_percentages = matrix.row_sums().iter().all(|&sum| sum == 0.0 || (sum - 100.0).abs() < 0.5);
    if are_percentages || matrix.entries.iter().all(|entry| entry.value <= 1.0) {
        let cause = "{} is not a whole number, and the table looks like proportions, which <round> cannot turn into \
                     counts; give the counts themselves (or, to inspect a catalogue, <as=signatures>)";
        return Err(Fault::of_setting("counts", cause, &[&value]).after(place));
    }
    if !options.round {
        let cause = "{} is not a whole number; give <round> to round the counts";
        return Err(Fault::of_setting("round", cause, &[&value]).after(place));
    }
    findings.note(format!("fractional counts were rounded, the first being {value} at {place}"));
    Ok(())
}

pub(super) fn counts(matrix: Matrix, options: &ReadOptions, findings: &mut Findings) -> Result<CountTable, Fault> {
    let mut lengths = vec![0; matrix.rows.len];
    for entry in &matrix.entries {
        lengths[entry.row as usize] += 1;
    }
    let mut rows: Vec<_> = lengths.into_iter().map(Vec::with_capacity).collect();
    for entry in matrix.entries {
        rows[entry.row as usize].push((entry.column, (entry.value + 0.5) as u32));
    }
    let table = CountTable::from_rows(matrix.rows.labels, matrix.columns.labels, rows);
    let mut table = table.map_err(Fault::new)?;
    table.absent_is_zero = matrix.is_long || options.missing_channels.is_some();
    table.may_be_transposed = matrix.samples_in.is_none();
    describe(&table, findings);
    Ok(table)
}

fn describe(table: &CountTable, findings: &mut Findings) {
    let total = |sample| table.cells(sample).map(|(_, count)| u64::from(count)).sum();
    let mut totals: Vec<u64> = (0..table.samples().len()).map(total).collect();
    for (range, what) in [(0..1, "no counts".into()), (1..TINY_SAMPLE, format!("fewer than {TINY_SAMPLE} counts"))] {
        let samples = table.samples().iter().zip(&totals);
        let names: Vec<_> = samples.filter(|(_, total)| range.contains(total)).map(|(name, _)| name).collect();
        if !names.is_empty() {
            let verb = if names.len() == 1 { "has" } else { "have" };
            findings.note(format!("{} {verb} {what}: {}", counted(names.len(), "sample"), first_few(&names)));
        }
    }
    totals.sort_unstable();
    findings.totals = Some(Totals {
        all: totals.iter().sum(),
        least: totals[0],
        median: totals[(totals.len() - 1) / 2],
        most: totals[totals.len() - 1],
    });
    (findings.samples, findings.features) = (totals.len(), table.features().len());
    findings.scheme = table.scheme();
}

pub(super) fn catalogue(matrix: Matrix, findings: &mut Findings) -> Result<Catalogue, Fault> {
    let (signatures, features) = (matrix.rows.len, matrix.columns.len);
    limits::WEIGHTS.check(signatures as u64 * features as u64)?;
    let sums = matrix.row_sums();
    if sums.iter().any(|sum| (sum - 1.0).abs() > 1e-4) {
        let least = sums.iter().copied().fold(f64::INFINITY, f64::min);
        let most = sums.iter().copied().fold(0.0, f64::max);
        findings.note(format!("the signatures summed to between {least:.4} and {most:.4}, and were normalised"));
    }
    let weighted = matrix.columns.labels.iter().zip(matrix.column_sums());
    let barren: Vec<_> = weighted.filter(|&(_, sum)| sum == 0.0).map(|(label, _)| label).collect();
    if !barren.is_empty() {
        findings.note(format!("no signature can produce {}", first_few(&barren)));
    }

    let mut weights = vec![vec![0.0; features]; signatures];
    for entry in matrix.entries {
        weights[entry.row as usize][entry.column as usize] += entry.value;
    }
    let catalogue = Catalogue::new(matrix.rows.labels, matrix.columns.labels, weights)?;
    (findings.samples, findings.features, findings.scheme) = (signatures, features, catalogue.scheme());
    Ok(catalogue)
}
