//! A chunk of kept draws as a Parquet file.
//!
//! One draw of a table is a matrix. A file has a record for each of its rows and each draw, and a
//! column for each of its columns, so that summaries can read all draws of a few rows at once.

use std::fs::File;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type};
use arrow_array::{ArrayRef, ArrowPrimitiveType, PrimitiveArray, RecordBatch, UInt32Array};
use mbn_inference::{Chunk, Values};
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use parquet::arrow::{ArrowWriter, ProjectionMask};
use parquet::basic::Compression;
use parquet::file::properties::{EnabledStatistics, WriterProperties};

use crate::error::Result;
use crate::{At, Pending, StoreError};

pub(crate) fn write(path: &Path, chunk: Chunk, values: Values) -> Result<()> {
    match values {
        Values::Single(values) => {
            let is_sparse = 2 * values.iter().filter(|&&value| value == 0.0).count() > values.len();
            write_as::<Float32Type>(
                path,
                chunk,
                values,
                if is_sparse { Compression::SNAPPY } else { Compression::UNCOMPRESSED },
            )
        }
        Values::Double(values) => write_as::<Float64Type>(path, chunk, values, Compression::UNCOMPRESSED),
    }
}

fn write_as<T: ArrowPrimitiveType>(
    path: &Path,
    Chunk { table, number, .. }: Chunk,
    all: &[T::Native],
    compression: Compression,
) -> Result<()> {
    let (width, draws, first) =
        (table.columns.len(), all.len() / table.values().max(1), number * table.draws_per_chunk);
    let (pending, mut writer) = (Pending::create(path)?, None);
    for rows in table.row_groups() {
        let records = || rows.clone().flat_map(|row| (0..draws).map(move |draw| (row, draw)));
        let numbers = |number: &dyn Fn((usize, usize)) -> usize| {
            Arc::new(UInt32Array::from_iter_values(records().map(|record| number(record) as u32))) as ArrayRef
        };
        let mut columns = vec![("draw", numbers(&|(_, draw)| first + draw))];
        columns.extend(table.row_name.as_deref().map(|name| (name, numbers(&|(row, _)| row))));
        let mut values = vec![Vec::with_capacity(rows.len() * draws); width];
        for (row, draw) in records() {
            let record = &all[(draw * table.rows + row) * width..];
            values.iter_mut().zip(record).for_each(|(column, &value)| column.push(value));
        }
        let arrays =
            values.into_iter().map(|values| Arc::new(PrimitiveArray::<T>::from_iter_values(values)) as ArrayRef);
        columns.extend(table.columns.iter().map(String::as_str).zip(arrays));
        let batch = RecordBatch::try_from_iter(columns).at("write", path)?;
        let writer = match &mut writer {
            Some(writer) => writer,
            unopened => unopened.insert(
                ArrowWriter::try_new(pending.file()?, batch.schema(), Some(plain(compression))).at("write", path)?,
            ),
        };
        writer.write(&batch).and_then(|()| writer.flush()).at("write", path)?;
    }
    writer.map(ArrowWriter::close).transpose().at("write", path)?;
    pending.commit()
}

/// Random numbers do not compress, though the zeros of absent signatures do. A group of rows must stay one row group.
fn plain(compression: Compression) -> WriterProperties {
    let builder =
        WriterProperties::builder().set_dictionary_enabled(false).set_statistics_enabled(EnabledStatistics::None);
    builder.set_compression(compression).set_max_row_group_row_count(None).build()
}

/// As [`Store::read_draws`](mbn_inference::Store::read_draws).
pub(crate) fn read(
    path: &Path,
    Chunk { table, .. }: Chunk,
    draws: usize,
    (rows, columns): (&Range<usize>, &[usize]),
    take: &mut dyn FnMut(usize, usize, Values) -> mbn_inference::Result<()>,
) -> mbn_inference::Result<()> {
    let damaged = || StoreError::Damaged {
        path: path.into(),
        cause: "it does not hold the draws that the checkpoint records".into(),
    };
    let (skipped, group) = (1 + usize::from(table.row_name.is_some()), rows.start / table.rows_per_group);
    let builder = ParquetRecordBatchReaderBuilder::try_new(File::open(path).at("read", path)?).at("read", path)?;
    let records = builder.metadata().row_groups().get(group).map_or(0, |group| group.num_rows() as usize);
    if records < draws * rows.len() || builder.parquet_schema().num_columns() != skipped + table.columns.len() {
        return Err(damaged().into());
    }
    let mut sorted = columns.to_vec();
    sorted.sort_unstable();
    let mask = ProjectionMask::leaves(builder.parquet_schema(), sorted.iter().map(|column| column + skipped));
    let reader = builder.with_row_groups(vec![group]).with_projection(mask).with_batch_size(records).build();
    let batch = reader.at("read", path)?.next().ok_or_else(damaged)?.at("read", path)?;
    for (place, column) in columns.iter().enumerate() {
        let array = batch.column(sorted.partition_point(|other| other < column));
        let (single, double) = (array.as_primitive_opt::<Float32Type>(), array.as_primitive_opt::<Float64Type>());
        for row in 0..rows.len() {
            let start = row * (records / rows.len());
            let single = single.and_then(|array| array.values().get(start..start + draws)).map(Values::Single);
            let double = double.and_then(|array| array.values().get(start..start + draws)).map(Values::Double);
            take(place, row, single.or(double).ok_or_else(damaged)?)?;
        }
    }
    Ok(())
}
