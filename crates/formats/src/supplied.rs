//! Tables that a program already has in memory. They are read by the same rules as files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::Fault;
use crate::matrix::{Axis, Matrix};
use crate::values::Values;

/// A table in memory.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Supplied {
    /// What a file would hold.
    Bytes(Vec<u8>),
    /// A matrix, which stays sparse.
    Cells {
        /// The number of rows and of columns.
        shape: [usize; 2],
        /// The labels of the rows and of the columns. Either may be empty.
        labels: [Vec<String>; 2],
        /// The row, column and value of each cell that is not zero, once each.
        cells: Vec<(u32, u32, f64)>,
    },
}

/// Tables in memory, each under a path that stands for it.
#[derive(Clone, Debug, Default)]
pub struct Supplies(BTreeMap<PathBuf, Arc<Supplied>>);

impl Supplies {
    /// From now on, reading `path` gives `table` and touches no file.
    pub fn insert(&mut self, path: PathBuf, table: Supplied) {
        self.0.insert(path, table.into());
    }

    /// The table that `path` stands for.
    pub fn get(&self, path: &Path) -> Option<&Supplied> {
        self.0.get(path).map(Arc::as_ref)
    }
}

/// They are inputs, and so make no difference between settings.
impl PartialEq for Supplies {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Supplies {}

pub(crate) fn matrix(
    [rows, columns]: [usize; 2],
    labels: &[Vec<String>; 2],
    cells: &[(u32, u32, f64)],
    values: &mut Values,
) -> Result<Matrix, Fault> {
    let mut matrix = Matrix::unlabelled(rows as u64, columns as u64)?;
    for (axis, labels) in [&mut matrix.rows, &mut matrix.columns].into_iter().zip(labels) {
        if ![0, axis.len].contains(&labels.len()) {
            return Err(Fault::new(format!("there are {} labels for an axis of {}", labels.len(), axis.len)));
        } else if !labels.is_empty() {
            *axis = Axis::named(labels.clone());
        }
    }
    for &(row, column, value) in cells {
        let (row, column) = (row as usize, column as usize);
        let place = || format!("row {}, column {}", row + 1, column + 1);
        if row >= rows || column >= columns {
            return Err(Fault::at(place(), format!("it lies outside the matrix of {rows} × {columns}")));
        }
        matrix.set(row, column, values.check(value, place)?);
    }
    Ok(matrix)
}
