//! The index of a data frame, as pandas notes it in a Parquet file.

use parquet::file::metadata::ParquetMetaData;
use serde_json::Value;

#[derive(Default)]
pub(super) struct Index {
    /// The columns that hold its levels. pandas stores them last.
    pub stored: Vec<String>,
    /// Evenly spaced numbers are not stored, only described.
    pub range: Option<Range>,
}

pub(super) struct Range {
    pub name: String,
    start: i128,
    step: i128,
}

impl Index {
    pub fn of(metadata: &ParquetMetaData) -> Self {
        let find = || {
            let pairs = metadata.file_metadata().key_value_metadata()?;
            let json = pairs.iter().find(|pair| pair.key == "pandas")?.value.as_ref()?;
            let json: Value = serde_json::from_str(json).ok()?;
            let levels = json.get("index_columns")?.as_array()?;
            Some(Self {
                stored: levels.iter().filter_map(|level| Some(level.as_str()?.to_owned())).collect(),
                range: levels.iter().find_map(|level| Range::of(level, metadata.file_metadata().num_rows())),
            })
        };
        find().unwrap_or_default()
    }
}

impl Range {
    /// A range of another length than the table dates from before rows were removed, and pandas ignores it too.
    fn of(level: &Value, rows: i64) -> Option<Self> {
        let number = |key| level.get(key)?.as_i64().map(i128::from);
        let (start, stop, step) = (number("start")?, number("stop")?, number("step")?);
        let length = (stop - start + step - step.signum()).checked_div(step)?;
        let name = match level.get("name")? {
            Value::Null => String::new(),
            Value::String(name) => name.clone(),
            other => other.to_string(),
        };
        (length == rows.into()).then_some(Self { name, start, step })
    }

    pub fn at(&self, row: u32) -> i128 {
        self.start + self.step * i128::from(row)
    }
}
