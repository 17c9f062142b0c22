//! A table that describes features.

use std::collections::HashMap;
use std::path::Path;

use crate::container::{self, Contents};
use crate::error::Fault;
use crate::values::{Content, Values};
use crate::wording::quoted;
use crate::{ReadError, ReadOptions, Supplied};

/// Reads a table with a feature in the first column and its description in the second, from text, Excel or Parquet.
/// A heading is one more row, which names no feature. Of the `options`, only the encoding applies.
///
/// # Errors
/// If the file is unreadable, has a single column, or gives one feature two descriptions.
pub fn read_labels(path: &Path, options: &ReadOptions) -> Result<HashMap<String, String>, ReadError> {
    let own = ReadOptions { encoding: options.encoding.clone(), ..ReadOptions::default() };
    let read = super::with_table(path, options, |table, findings| {
        let wanted = || Fault::new("it needs two columns: a feature, and its description");
        let Supplied::Bytes(bytes) = table else { return Err(wanted()) };
        // As in a table of records, a number within a description says nothing of the separator.
        let Contents::Cells(grid) = container::open(bytes, &own, &mut Values::new(Content::Records), findings)? else {
            return Err(wanted());
        };
        let mut labels = HashMap::new();
        for row in grid.rows().filter(|row| row.width() > 1 && !row.cell(1).is_empty()) {
            let (feature, label) = (row.cell(0), row.cell(1));
            if labels.insert(feature.to_owned(), label.to_owned()).is_some_and(|earlier| earlier != label) {
                let cause = format!("{} has another description further up", quoted(feature));
                return Err(Fault::at(grid.origin.row(row.line), cause));
            }
        }
        if labels.is_empty() { Err(wanted()) } else { Ok(labels) }
    });
    read.map(|(labels, _)| labels)
}
