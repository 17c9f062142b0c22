//! Tables of kept draws. One draw of a table is a matrix, and a store gets a few draws at a time.

use std::ops::Range;

use crate::{Chunk, Error, Result, Store};

/// A chain holds at most about this many values of a table in memory.
const BUFFERED_VALUES: usize = 5_000_000;

/// Draws in either precision.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Values<'a> {
    Single(&'a [f32]),
    Double(&'a [f64]),
}

/// `f32` or `f64`.
#[allow(missing_docs)]
pub trait Value: Copy + 'static {
    fn wrap(values: &[Self]) -> Values<'_>;
    fn unwrap(values: Values<'_>) -> Option<&[Self]>;
}

impl Value for f32 {
    fn wrap(values: &[Self]) -> Values<'_> {
        Values::Single(values)
    }

    fn unwrap(values: Values<'_>) -> Option<&[Self]> {
        if let Values::Single(values) = values { Some(values) } else { None }
    }
}

impl Value for f64 {
    fn wrap(values: &[Self]) -> Values<'_> {
        Values::Double(values)
    }

    fn unwrap(values: Values<'_>) -> Option<&[Self]> {
        if let Values::Double(values) = values { Some(values) } else { None }
    }
}

/// The name and shape of a table of draws.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct DrawTable {
    pub name: String,
    /// What a row is, if there can be more than one.
    pub row_name: Option<String>,
    pub rows: usize,
    pub columns: Vec<String>,
    pub draws_per_chunk: usize,
    pub rows_per_group: usize,
}

impl DrawTable {
    /// A table in chunks and groups small enough to hold in memory.
    pub fn new(name: &str, row_name: Option<&str>, rows: usize, columns: Vec<String>) -> Self {
        let fitting = BUFFERED_VALUES / (rows * columns.len()).max(1);
        // Sizes that divide the usual numbers of draws leave nothing buffered at the end.
        let draws_per_chunk = [250, 50, 25, 10, 5, 2].into_iter().find(|&draws| draws <= fitting).unwrap_or(1);
        let (name, row_name) = (name.into(), row_name.map(String::from));
        Self { name, row_name, rows, columns, draws_per_chunk, rows_per_group: (rows / 16).max(512) }
    }

    /// The values in one draw.
    pub fn values(&self) -> usize {
        self.rows * self.columns.len()
    }

    /// The groups of rows that can be read.
    pub fn row_groups(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let (rows, step) = (self.rows, self.rows_per_group);
        (0..rows).step_by(step).map(move |start| start..rows.min(start + step))
    }

    /// Reads a chain's first `draws` of some columns of one of the [`row_groups`](Self::row_groups),
    /// calling `take(place in columns, row in group, first draw, values)` with each run of draws.
    pub(crate) fn read<T: Value>(
        &self,
        store: &dyn Store,
        (chain, draws): (usize, usize),
        (rows, columns): (&Range<usize>, &[usize]),
        mut take: impl FnMut(usize, usize, usize, &[T]),
    ) -> Result<()> {
        if columns.is_empty() {
            return Ok(());
        }
        for (number, first) in (0..draws).step_by(self.draws_per_chunk).enumerate() {
            let wanted = self.draws_per_chunk.min(draws - first);
            store.read_draws(
                Chunk { table: self, chain, number },
                wanted,
                rows,
                columns,
                &mut |place, row, values| {
                    let values = T::unwrap(values).ok_or_else(|| Error::table(&self.name, "has another precision"))?;
                    take(place, row, first, values);
                    Ok(())
                },
            )?;
        }
        Ok(())
    }
}

/// The draws of one chain that do not yet fill a chunk.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct DrawBuffer<T> {
    pub table: DrawTable,
    pub full_chunks: usize,
    pub values: Vec<T>,
}

impl<T: Value> DrawBuffer<T> {
    pub(crate) fn new(table: DrawTable) -> Self {
        Self { table, full_chunks: 0, values: Vec::new() }
    }

    /// Adds one draw, row after row.
    pub(crate) fn push(&mut self, store: &dyn Store, chain: usize, draw: impl IntoIterator<Item = T>) -> Result<()> {
        let (size, before) = (self.table.values(), self.values.len());
        let full = self.table.draws_per_chunk * size;
        self.values.reserve_exact(full.saturating_sub(before));
        self.values.extend(draw);
        let given = self.values.len() - before;
        if given != size {
            return Err(Error::table(&self.table.name, format!("takes {size} values in a draw, but got {given}")));
        }
        if self.values.len() == full {
            self.write(store, chain)?;
            self.values.clear();
            self.full_chunks += 1;
        }
        Ok(())
    }

    /// Writes the buffered draws. They stay buffered, so that a longer run rewrites this chunk.
    pub(crate) fn write(&self, store: &dyn Store, chain: usize) -> Result<()> {
        if self.values.is_empty() {
            return Ok(());
        }
        store.write_draws(Chunk { table: &self.table, chain, number: self.full_chunks }, T::wrap(&self.values))
    }
}
