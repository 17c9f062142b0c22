//! Result tables, as Arrow columns.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type, Int64Type};
use arrow_array::{Array, ArrayRef, BooleanArray, Float32Array, Float64Array, Int64Array, RecordBatch, StringArray};
use arrow_schema::DataType;

use crate::{Error, Result};

/// Makes columns. A number that is missing or not finite becomes an empty cell.
pub struct Column;

#[allow(missing_docs)]
impl Column {
    pub fn text(values: impl IntoIterator<Item = impl AsRef<str>>) -> ArrayRef {
        Arc::new(StringArray::from_iter_values(values))
    }

    pub fn double(values: impl IntoIterator<Item = impl Into<Option<f64>>>) -> ArrayRef {
        Arc::new(Float64Array::from_iter(
            values.into_iter().map(|value| value.into().filter(|value| value.is_finite())),
        ))
    }

    pub fn single(values: impl IntoIterator<Item = impl Into<Option<f64>>>) -> ArrayRef {
        // Subnormals are rounding noise, and some readers refuse them.
        let narrow = |value: f64| if value.abs() < 1e-37 { 0.0 } else { value as f32 };
        Arc::new(Float32Array::from_iter(
            values.into_iter().map(|value| value.into().map(narrow).filter(|value| value.is_finite())),
        ))
    }

    pub fn whole(values: impl IntoIterator<Item = u64>) -> ArrayRef {
        Arc::new(Int64Array::from_iter_values(values.into_iter().map(|value| value as i64)))
    }

    pub fn whole_or_empty(values: impl IntoIterator<Item = Option<u64>>) -> ArrayRef {
        Arc::new(Int64Array::from_iter(values.into_iter().map(|value| Some(value? as i64))))
    }

    pub fn flag(values: impl IntoIterator<Item = bool>) -> ArrayRef {
        Arc::new(BooleanArray::from_iter(values.into_iter().map(Some)))
    }
}

/// Some rows of a table, as named columns.
pub type Columns<'a> = Vec<(&'a str, ArrayRef)>;

/// Takes a result table in batches. It does not appear before [`commit`](Self::commit).
pub trait TableWriter {
    /// The table's name.
    fn name(&self) -> &str;

    /// Adds rows, with the same columns as those before.
    fn write_batch(&mut self, batch: RecordBatch) -> Result<()>;

    /// Makes the table appear.
    fn commit(self: Box<Self>) -> Result<()>;

    /// Adds rows, given as columns of one length.
    fn write(&mut self, columns: Columns) -> Result<()> {
        let nullable = columns.into_iter().map(|(name, column)| (name, column, true));
        let batch = RecordBatch::try_from_iter_with_nullable(nullable);
        self.write_batch(batch.map_err(|cause| Error::table(self.name(), format!("cannot be made: {cause}")))?)
    }
}

/// A result table, or its first rows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// Its name.
    pub name: String,
    /// Its rows, in order.
    pub batches: Vec<RecordBatch>,
}

impl Table {
    /// A table of these rows.
    pub fn new(name: &str, batches: Vec<RecordBatch>) -> Self {
        Self { name: name.into(), batches }
    }

    pub(crate) fn head(&self, mut rows: usize) -> Self {
        let head = |batch: &RecordBatch| {
            let taken = rows.min(batch.num_rows());
            rows -= taken;
            batch.slice(0, taken)
        };
        Self::new(&self.name, self.batches.iter().map(head).collect())
    }

    fn cells<T>(&self, name: &str, convert: impl Fn(&ArrayRef) -> Option<Vec<T>>) -> Result<Vec<T>> {
        let mut cells = Vec::new();
        for batch in &self.batches {
            let part = batch.column_by_name(name).and_then(&convert);
            cells.extend(part.ok_or_else(|| Error::table(&self.name, format!("has no column `{name}` of its type")))?);
        }
        Ok(cells)
    }

    /// A column of numbers or flags, with 0 in empty cells.
    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        self.cells(name, |column| match column.data_type() {
            DataType::Float32 => {
                Some(column.as_primitive::<Float32Type>().iter().map(|value| value.map_or(0.0, f64::from)).collect())
            }
            DataType::Float64 => {
                Some(column.as_primitive::<Float64Type>().iter().map(|value| value.unwrap_or(0.0)).collect())
            }
            DataType::Int64 => {
                Some(column.as_primitive::<Int64Type>().iter().map(|value| value.unwrap_or(0) as f64).collect())
            }
            DataType::Boolean => Some(column.as_boolean().iter().map(|value| f64::from(value == Some(true))).collect()),
            _ => None,
        })
    }

    /// A column of text.
    pub fn texts(&self, name: &str) -> Result<Vec<String>> {
        self.cells(name, |column| {
            Some(column.as_string_opt::<i32>()?.iter().map(|text| text.unwrap_or("").into()).collect())
        })
    }
}
