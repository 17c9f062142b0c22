//! BIOM 1.0: a JSON table of observations, such as OTUs, by samples.

use super::{damaged, foreign};
use crate::SamplesIn;
use crate::error::Fault;
use crate::matrix::{Axis, Matrix};
use crate::values::Values;
use serde::Deserialize;
use serde_json::value::RawValue;

#[derive(Deserialize)]
struct Biom<'a> {
    matrix_type: Storage,
    shape: [u64; 2],
    rows: Vec<Record>,
    columns: Vec<Record>,
    #[serde(borrow)]
    data: Vec<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Storage {
    Sparse,
    Dense,
}

#[derive(Deserialize)]
struct Record {
    id: String,
}

pub(super) fn is_biom(text: &str) -> bool {
    foreign::is_json(text) && ["Biological Observation Matrix", "\"matrix_type\""].iter().any(|key| text.contains(key))
}

pub(super) fn read(text: &str, values: &mut Values) -> Result<Matrix, Fault> {
    let biom: Biom = serde_json::from_str(text).map_err(|error| damaged("BIOM", error))?;
    let [height, width] = biom.shape;
    let mut matrix = Matrix::unlabelled(height, width)?;
    let named = |records: Vec<Record>| Axis::named(records.into_iter().map(|record| record.id.trim().into()).collect());
    (matrix.rows, matrix.columns) = (named(biom.rows), named(biom.columns));
    let (rows, columns) = (matrix.rows.len, matrix.columns.len);
    let lacks_rows = matches!(biom.matrix_type, Storage::Dense) && biom.data.len() != rows;
    if [rows as u64, columns as u64] != biom.shape || lacks_rows {
        return Err(damaged("BIOM", format!("its rows and columns do not make its shape of {height} × {width}")));
    }
    for (index, entry) in biom.data.iter().enumerate() {
        let place = || format!("entry {} of the data", index + 1);
        let misfit = || Fault::at(place(), format!("this is not part of a {rows} × {columns} matrix of numbers"));
        match biom.matrix_type {
            Storage::Sparse => {
                let cell = serde_json::from_str::<(usize, usize, f64)>(entry.get()).ok();
                let (row, column, value) = cell.filter(|cell| cell.0 < rows && cell.1 < columns).ok_or_else(misfit)?;
                matrix.set(row, column, values.check(value, place)?);
            }
            Storage::Dense => {
                let row = serde_json::from_str::<Vec<f64>>(entry.get()).ok();
                for (column, value) in
                    row.filter(|row| row.len() == columns).ok_or_else(misfit)?.into_iter().enumerate()
                {
                    matrix.set(index, column, values.check(value, place)?);
                }
            }
        }
    }
    matrix.samples_in = Some(SamplesIn::Columns);
    Ok(matrix)
}
