//! Kept draws, as Parquet files of a few draws each.
//!
//! One draw of a table is a matrix. A file has a record for each of its rows and each draw, and a
//! column for each of its columns, so that summaries can read all draws of a small block at once.

use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, ArrowNativeTypeOp, ArrowPrimitiveType, PrimitiveArray, RecordBatch, UInt32Array, types};
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use parquet::arrow::{ArrowWriter, ProjectionMask};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use serde::{Deserialize, Serialize};

use super::Pending;
use crate::error::{At, Result, RunError};

/// A chain holds at most about this many values of a table in memory.
const BUFFERED_VALUES: usize = 5_000_000;

pub(crate) trait Value: ArrowNativeTypeOp {
    type Arrow: ArrowPrimitiveType<Native = Self>;
}

impl Value for f32 {
    type Arrow = types::Float32Type;
}

impl Value for f64 {
    type Arrow = types::Float64Type;
}

/// The name and shape of a table of draws.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct DrawFiles {
    name: String,
    /// What a row is, if there can be more than one.
    row_name: Option<String>,
    pub rows: usize,
    pub columns: Vec<String>,
    draws_per_file: usize,
    rows_per_block: usize,
}

impl DrawFiles {
    pub fn new(name: &str, row_name: Option<&str>, rows: usize, columns: Vec<String>) -> Self {
        let fitting = BUFFERED_VALUES / (rows * columns.len()).max(1);
        // Sizes that divide the usual numbers of draws leave nothing buffered at the end.
        let draws_per_file = [250, 50, 25, 10, 5, 2].into_iter().find(|&draws| draws <= fitting).unwrap_or(1);
        Self {
            name: name.into(),
            row_name: row_name.map(String::from),
            rows,
            columns,
            draws_per_file,
            rows_per_block: (rows / 16).max(512),
        }
    }

    fn path(&self, folder: &Path, file: usize) -> PathBuf {
        folder.join(format!("{}-{file:06}.parquet", self.name))
    }

    /// The blocks of rows that can be read.
    pub fn blocks(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let (rows, step) = (self.rows, self.rows_per_block);
        (0..rows).step_by(step).map(move |start| start..rows.min(start + step))
    }

    /// Reads the first `draws` of some columns of one of the [`blocks`](Self::blocks), calling
    /// `take(place in columns, row in block, first draw, values)` with each run of draws.
    pub fn read<T: Value>(
        &self,
        folder: &Path,
        draws: usize,
        block: &Range<usize>,
        columns: &[usize],
        mut take: impl FnMut(usize, usize, usize, &[T]),
    ) -> Result<()> {
        let skipped = 1 + usize::from(self.row_name.is_some());
        let mut sorted = columns.to_vec();
        sorted.sort_unstable();
        for (file, first) in (0..draws).step_by(self.draws_per_file).enumerate() {
            let (path, wanted) = (self.path(folder, file), self.draws_per_file.min(draws - first));
            let damaged = || RunError::Damaged {
                path: path.clone(),
                cause: "it does not hold the draws that the checkpoint records".into(),
            };
            let builder =
                ParquetRecordBatchReaderBuilder::try_new(File::open(&path).at("read", &path)?).at("read", &path)?;
            let group = block.start / self.rows_per_block;
            let records = builder.metadata().row_groups().get(group).map_or(0, |group| group.num_rows() as usize);
            if records < wanted * block.len() || builder.parquet_schema().num_columns() != skipped + self.columns.len()
            {
                return Err(damaged());
            }
            let mask = ProjectionMask::leaves(builder.parquet_schema(), sorted.iter().map(|column| column + skipped));
            let mut reader = builder
                .with_row_groups(vec![group])
                .with_projection(mask)
                .with_batch_size(records)
                .build()
                .at("read", &path)?;
            let batch = reader.next().ok_or_else(damaged)?.at("read", &path)?;
            for (place, column) in columns.iter().enumerate() {
                let array = batch
                    .column(sorted.partition_point(|other| other < column))
                    .as_primitive_opt::<T::Arrow>()
                    .ok_or_else(damaged)?;
                for (row, values) in array.values().chunks_exact(records / block.len()).enumerate() {
                    take(place, row, first, &values[..wanted]);
                }
            }
        }
        Ok(())
    }
}

/// The draws of one chain that do not yet fill a file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct DrawBuffer<T> {
    pub files: DrawFiles,
    full_files: usize,
    values: Vec<T>,
}

impl<T: Value> DrawBuffer<T> {
    pub fn new(files: DrawFiles) -> Self {
        Self { files, full_files: 0, values: Vec::new() }
    }

    /// Adds one draw, row after row.
    pub fn push(&mut self, folder: &Path, draw: impl IntoIterator<Item = T>) -> Result<()> {
        let full = self.files.draws_per_file * self.files.rows * self.files.columns.len();
        self.values.reserve_exact(full - self.values.len());
        self.values.extend(draw);
        if self.values.len() == full {
            self.write(folder)?;
            self.values.clear();
            self.full_files += 1;
        }
        Ok(())
    }

    /// Writes the buffered draws. They stay buffered, so that a longer run rewrites this file.
    pub fn write(&self, folder: &Path) -> Result<()> {
        let (files, width) = (&self.files, self.files.columns.len());
        let (draws, first) = (self.values.len() / (files.rows * width).max(1), self.full_files * files.draws_per_file);
        if draws == 0 {
            return Ok(());
        }
        let pending = Pending::create(&files.path(folder, self.full_files))?;
        let mut writer = None;
        for block in files.blocks() {
            let records = || block.clone().flat_map(|row| (0..draws).map(move |draw| (row, draw)));
            let numbers = |number: &dyn Fn((usize, usize)) -> usize| {
                Arc::new(UInt32Array::from_iter_values(records().map(|record| number(record) as u32))) as ArrayRef
            };
            let mut columns = vec![("draw", numbers(&|(_, draw)| first + draw))];
            columns.extend(files.row_name.as_deref().map(|name| (name, numbers(&|(row, _)| row))));
            let mut values = vec![Vec::with_capacity(block.len() * draws); width];
            for (row, draw) in records() {
                values
                    .iter_mut()
                    .zip(&self.values[(draw * files.rows + row) * width..])
                    .for_each(|(column, &value)| column.push(value));
            }
            let arrays = values
                .into_iter()
                .map(|values| Arc::new(PrimitiveArray::<T::Arrow>::from_iter_values(values)) as ArrayRef);
            columns.extend(files.columns.iter().map(String::as_str).zip(arrays));
            let batch = RecordBatch::try_from_iter(columns).at("write", pending.path())?;
            let writer = match &mut writer {
                Some(writer) => writer,
                unopened => unopened.insert(
                    ArrowWriter::try_new(pending.file()?, batch.schema(), Some(plain())).at("write", pending.path())?,
                ),
            };
            writer.write(&batch).and_then(|()| writer.flush()).at("write", pending.path())?;
        }
        writer.map(ArrowWriter::close).transpose().at("write", pending.path())?;
        pending.commit()
    }
}

/// Random numbers do not compress, and a block must stay one row group.
fn plain() -> WriterProperties {
    let builder =
        WriterProperties::builder().set_dictionary_enabled(false).set_statistics_enabled(EnabledStatistics::None);
    builder.set_max_row_group_row_count(None).build()
}
