//! Parquet tables, as pandas, polars and R's arrow write them.

use super::damaged;
use super::pandas::Index;
use crate::error::Fault;
use crate::grid::{Grid, Origin};
use crate::limits;
use crate::wording::quoted;
use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrowPrimitiveType};
use arrow_schema::{DataType, TimeUnit};
use parquet::arrow::arrow_reader::{ArrowReaderOptions, ParquetRecordBatchReaderBuilder};
use parquet::file::metadata::ParquetMetaData;
use std::fmt::{Display, Write};

/// Writes the cell of a given row as text.
type CellWriter<'a> = Box<dyn Fn(usize, &mut String) + 'a>;

/// A text file may start with `PAR1` too, but has no control character after it.
pub(super) fn is_parquet(bytes: &[u8]) -> bool {
    let is_binary = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    bytes.starts_with(super::PARQUET) && bytes.iter().take(64).any(is_binary)
}

/// The columns in `dropped` may hold anything.
pub(super) fn read(bytes: Vec<u8>, dropped: &[String]) -> Result<Grid, Fault> {
    // Without Arrow's own schema, categories and string views come as plain strings.
    let options = ArrowReaderOptions::new().with_skip_arrow_metadata(true);
    let builder = ParquetRecordBatchReaderBuilder::try_new_with_options(bytes::Bytes::from(bytes), options)
        .map_err(|error| damaged("Parquet", error))?;
    check_size(builder.metadata())?;
    let promised = builder.metadata().file_metadata().num_rows();

    let schema = builder.schema().clone();
    let index = Index::of(builder.metadata());
    let mut order: Vec<_> = (0..schema.fields().len()).collect();
    let level = |column| index.stored.iter().position(|name| name == schema.field(column).name());
    order.sort_by_key(|&column| level(column).unwrap_or(usize::MAX));

    let mut grid = Grid::new(Origin::Parquet);
    grid.index_columns = index.range.iter().count() + order.iter().filter_map(|&column| level(column)).count();
    for name in
        index.range.iter().map(|range| &range.name).chain(order.iter().map(|&column| schema.field(column).name()))
    {
        grid.push_cell(if name.starts_with("__index_level_") { "" } else { name })?;
    }
    grid.end_row(1, false)?;

    let (mut line, mut cell) = (1, String::new());
    for batch in builder.build().map_err(|error| damaged("Parquet", error))? {
        let batch = batch.map_err(|error| damaged("Parquet", error))?;
        let columns = order.iter().map(|&column| {
            let array = batch.column(column).as_ref();
            let name = schema.field(column).name();
            let is_dropped = dropped.iter().any(|dropped| dropped.trim().eq_ignore_ascii_case(name));
            Ok((array, cell_writer(array, name).or_else(|fault| is_dropped.then(nothing).ok_or(fault))?))
        });
        let columns: Vec<_> = columns.collect::<Result<_, Fault>>()?;
        for row in 0..batch.num_rows() {
            if let Some(range) = &index.range {
                grid.push_number(&range.at(line - 1).to_string())?;
            }
            for (array, write) in &columns {
                cell.clear();
                if array.is_valid(row) {
                    write(row, &mut cell);
                }
                if array.data_type().is_numeric() { grid.push_number(&cell)? } else { grid.push_cell(&cell)? }
            }
            line += 1;
            grid.end_row(line, false)?;
        }
    }
    if i64::from(line - 1) != promised {
        return Err(damaged("Parquet", format!("{} of {promised} rows", line - 1)));
    }
    Ok(grid)
}

fn check_size(metadata: &ParquetMetaData) -> Result<(), Fault> {
    let groups = metadata.row_groups().iter();
    let rows = groups.clone().map(|group| group.num_rows().unsigned_abs());
    let columns = metadata.file_metadata().schema_descr().num_columns().max(1);
    limits::CELLS.check(rows.fold(0, u64::saturating_add).saturating_mul(columns as u64))?;
    let chunks = groups.flat_map(|group| group.columns());
    let sizes = chunks.map(|chunk| chunk.uncompressed_size().unsigned_abs());
    limits::UNPACKED_BYTES.check(sizes.fold(0, u64::saturating_add))
}

fn cell_writer<'a>(array: &'a dyn Array, name: &str) -> Result<CellWriter<'a>, Fault> {
    Ok(match array.data_type() {
        DataType::Utf8 => Box::new(|row, cell| cell.push_str(array.as_string::<i32>().value(row))),
        DataType::Binary => Box::new(|row, cell| {
            cell.push_str(&String::from_utf8_lossy(array.as_binary::<i32>().value(row)));
        }),
        DataType::Boolean => Box::new(|row, cell| put(array.as_boolean().value(row), cell)),
        DataType::Null => nothing(),
        DataType::Timestamp(TimeUnit::Second, _) => moments::<TimestampSecondType>(array),
        DataType::Timestamp(TimeUnit::Millisecond, _) => moments::<TimestampMillisecondType>(array),
        DataType::Timestamp(TimeUnit::Microsecond, _) => moments::<TimestampMicrosecondType>(array),
        DataType::Timestamp(TimeUnit::Nanosecond, _) => moments::<TimestampNanosecondType>(array),
        DataType::Date32 => moments::<Date32Type>(array),
        DataType::Time32(TimeUnit::Millisecond) => moments::<Time32MillisecondType>(array),
        DataType::Time64(TimeUnit::Microsecond) => moments::<Time64MicrosecondType>(array),
        DataType::Time64(TimeUnit::Nanosecond) => moments::<Time64NanosecondType>(array),
        DataType::Int8 => numbers::<Int8Type>(array),
        DataType::Int16 => numbers::<Int16Type>(array),
        DataType::Int32 => numbers::<Int32Type>(array),
        DataType::Int64 => numbers::<Int64Type>(array),
        DataType::UInt8 => numbers::<UInt8Type>(array),
        DataType::UInt16 => numbers::<UInt16Type>(array),
        DataType::UInt32 => numbers::<UInt32Type>(array),
        DataType::UInt64 => numbers::<UInt64Type>(array),
        DataType::Float16 => numbers::<Float16Type>(array),
        DataType::Float32 => numbers::<Float32Type>(array),
        DataType::Float64 => numbers::<Float64Type>(array),
        DataType::Decimal128(..) => Box::new(|row, cell| {
            cell.push_str(&array.as_primitive::<Decimal128Type>().value_as_string(row));
        }),
        other => {
            let cause =
                "the column {} holds {}, which is neither a name nor a number; leave it out with <drop_columns>";
            return Err(Fault::of_setting("drop_columns", cause, &[&quoted(name), other]));
        }
    })
}

fn numbers<T: ArrowPrimitiveType<Native: Display>>(array: &dyn Array) -> CellWriter<'_> {
    let array = array.as_primitive::<T>();
    Box::new(|row, cell| put(array.value(row), cell))
}

/// Dates and times as in a CSV file, so never as the numbers that they are stored as.
fn moments<T: ArrowTemporalType>(array: &dyn Array) -> CellWriter<'_>
where
    i64: From<T::Native>,
{
    let array = array.as_primitive::<T>();
    Box::new(|row, cell| match (array.value_as_datetime(row), array.value_as_time(row)) {
        (Some(moment), _) => cell.push_str(moment.to_string().trim_end_matches(" 00:00:00")),
        (None, Some(time)) => put(time, cell),
        (None, None) => cell.push_str("out of range"),
    })
}

fn nothing<'a>() -> CellWriter<'a> {
    Box::new(|_, _| ())
}

fn put(value: impl Display, cell: &mut String) {
    // Writing to a String cannot fail.
    let _ = write!(cell, "{value}");
}
