//! Result tables, written as TSV and Parquet at once.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type, Int64Type};
use arrow_array::{Array, ArrayRef, BooleanArray, Float32Array, Float64Array, Int64Array, RecordBatch, StringArray};
use arrow_schema::DataType;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use parquet::arrow::{ArrowWriter, ProjectionMask};
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;

use super::Pending;
use crate::error::{At, Result, RunError};

/// Makes columns. A number that is missing or not finite becomes an empty cell.
pub(crate) struct Column;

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

    pub fn flag(values: impl IntoIterator<Item = bool>) -> ArrayRef {
        Arc::new(BooleanArray::from_iter(values.into_iter().map(Some)))
    }
}

pub(crate) type Columns = Vec<(&'static str, ArrayRef)>;

/// Writes `NAME.tsv` and `NAME.parquet` in batches. Neither appears before [`commit`](Self::commit).
pub(crate) struct TableWriter {
    files: [Pending; 2],
    text: csv::Writer<File>,
    parquet: Option<ArrowWriter<File>>,
}

impl TableWriter {
    pub fn create(folder: &Path, name: &str) -> Result<Self> {
        let files = [
            Pending::create(&folder.join(format!("{name}.tsv")))?,
            Pending::create(&folder.join(format!("{name}.parquet")))?,
        ];
        let text = csv::WriterBuilder::new().delimiter(b'\t').buffer_capacity(1 << 16).from_writer(files[0].file()?);
        Ok(Self { files, text, parquet: None })
    }

    pub fn write(&mut self, columns: Columns) -> Result<()> {
        let [text_path, parquet_path] = [self.files[0].path(), self.files[1].path()];
        let batch =
            RecordBatch::try_from_iter_with_nullable(columns.iter().map(|(name, column)| (name, column.clone(), true)))
                .at("write", parquet_path)?;
        let parquet = match &mut self.parquet {
            Some(parquet) => parquet,
            unopened => {
                self.text.write_record(columns.iter().map(|column| column.0)).at("write", text_path)?;
                let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
                unopened.insert(
                    ArrowWriter::try_new(self.files[1].file()?, batch.schema(), Some(properties))
                        .at("write", parquet_path)?,
                )
            }
        };
        parquet.write(&batch).at("write", parquet_path)?;
        for row in 0..batch.num_rows() {
            let cells = batch.columns().iter().try_for_each(|column| write_cell(&mut self.text, column, row));
            cells.and_then(|()| self.text.write_record(None::<&[u8]>)).at("write", text_path)?;
        }
        Ok(())
    }

    pub fn commit(mut self) -> Result<()> {
        self.text.flush().at("write", self.files[0].path())?;
        self.parquet.map(ArrowWriter::close).transpose().at("write", self.files[1].path())?;
        self.files.into_iter().try_for_each(Pending::commit)
    }
}

fn write_cell(text: &mut csv::Writer<File>, column: &ArrayRef, row: usize) -> csv::Result<()> {
    match column.data_type() {
        _ if column.is_null(row) => text.write_field(""),
        DataType::Float32 => {
            text.write_field(ryu::Buffer::new().format(column.as_primitive::<Float32Type>().value(row)))
        }
        DataType::Float64 => {
            text.write_field(ryu::Buffer::new().format(column.as_primitive::<Float64Type>().value(row)))
        }
        DataType::Int64 => text.write_field(column.as_primitive::<Int64Type>().value(row).to_string()),
        DataType::Boolean => text.write_field(if column.as_boolean().value(row) { "true" } else { "false" }),
        _ => text.write_field(column.as_string::<i32>().value(row)),
    }
}

pub(crate) fn write_table(folder: &Path, name: &str, columns: Columns) -> Result<()> {
    let mut writer = TableWriter::create(folder, name)?;
    writer.write(columns)?;
    writer.commit()
}

/// Some columns of the first rows of a result table.
pub(crate) struct TableReader {
    path: PathBuf,
    batch: Option<RecordBatch>,
}

impl TableReader {
    pub fn open(folder: &Path, name: &str, columns: &[&str], most_rows: usize) -> Result<Self> {
        let path = folder.join(format!("{name}.parquet"));
        let builder =
            ParquetRecordBatchReaderBuilder::try_new(File::open(&path).at("read", &path)?).at("read", &path)?;
        let mask = ProjectionMask::columns(builder.parquet_schema(), columns.iter().copied());
        let batch = builder
            .with_projection(mask)
            .with_batch_size(most_rows.max(1))
            .build()
            .at("read", &path)?
            .next()
            .transpose()
            .at("read", &path)?;
        Ok(Self { path, batch })
    }

    fn cells<T>(&self, name: &str, convert: impl Fn(&ArrayRef) -> Option<Vec<T>>) -> Result<Vec<T>> {
        let Some(batch) = &self.batch else { return Ok(Vec::new()) };
        batch.column_by_name(name).and_then(convert).ok_or_else(|| RunError::Damaged {
            path: self.path.clone(),
            cause: format!("its column `{name}` is missing or of another type"),
        })
    }

    /// A column of numbers or flags, with 0 in empty cells.
    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        self.cells(name, |column| match column.data_type() {
            DataType::Float32 => {
                Some(column.as_primitive::<Float32Type>().iter().map(|value| value.map_or(0.0, f64::from)).collect())
            }
            DataType::Int64 => {
                Some(column.as_primitive::<Int64Type>().iter().map(|value| value.unwrap_or(0) as f64).collect())
            }
            DataType::Boolean => Some(column.as_boolean().iter().map(|value| f64::from(value == Some(true))).collect()),
            _ => None,
        })
    }

    pub fn texts(&self, name: &str) -> Result<Vec<String>> {
        self.cells(name, |column| {
            Some(column.as_string_opt::<i32>()?.iter().map(|text| text.unwrap_or("").into()).collect())
        })
    }
}
