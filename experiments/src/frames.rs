//! Building polars frames from rows, and reading them by row.

use std::path::Path;

use anyhow::{Context, Result};
use polars::prelude::{AnyValue, DataFrame, ParquetReader, SerReader};

/// A frame with a row for each of `rows`, and a column for each expression.
macro_rules! frame {
    ($rows:expr, |$row:pat_param| { $($name:literal => $value:expr),+ $(,)? }) => {{
        let rows = &$rows;
        // Each column binds the whole pattern, and uses a part of it.
        polars::df!($($name => rows.iter().map(#[allow(unused_variables)] |$row| $value).collect::<Vec<_>>()),+)
    }};
}

pub fn read(path: &Path) -> Result<DataFrame> {
    let read = || anyhow::Ok(ParquetReader::new(std::fs::File::open(path)?).finish()?);
    read().with_context(|| format!("cannot read {}", path.display()))
}

pub fn rows(frame: &DataFrame) -> impl Iterator<Item = Row<'_>> {
    (0..frame.height()).map(move |index| Row { frame, index })
}

/// A missing column reads as a missing value.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    frame: &'a DataFrame,
    index: usize,
}

impl<'a> Row<'a> {
    fn value(self, column: &str) -> Option<AnyValue<'a>> {
        self.frame.column(column).ok()?.get(self.index).ok()
    }

    pub fn text(self, column: &str) -> String {
        self.value(column).and_then(|value| value.get_str().map(String::from)).unwrap_or_default()
    }

    pub fn number(self, column: &str) -> Option<f64> {
        self.value(column)?.extract()
    }

    pub fn flag(self, column: &str) -> Option<bool> {
        self.value(column)?.extract_bool()
    }
}
