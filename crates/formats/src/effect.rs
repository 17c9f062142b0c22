//! Refusing an option that has no effect: whoever gave it expects another table than was read.

use crate::error::Fault;
use crate::wording::quoted;
use crate::{Findings, ReadError, ReadOptions};

impl ReadOptions {
    /// Checks that each option bears on at least one of the `files` that were read with it. One that
    /// only agrees with a file, or allows what the file does not need, such as `round`, passes.
    ///
    /// # Errors
    /// If an option names what no file has, or every file says otherwise.
    pub fn check_effect(&self, files: &[Findings]) -> Result<(), ReadError> {
        let long = "it needs a table in long form with a column of that name";
        let given = [
            ("samples_in", self.samples_in.is_some(), "the channel labels or the long form show where the samples are"),
            ("channel_order", self.channel_order.is_some(), "the file labels its features"),
            ("sample_names", self.sample_names.is_some(), "the file names its samples, or holds signatures"),
            ("feature_names", self.feature_names.is_some(), "the file names its features"),
            ("sheet", self.sheet.is_some(), "this is not a workbook"),
            ("encoding", self.encoding.is_some(), "this is not text"),
            ("decimal_mark", self.decimal_mark.is_some(), "the format or the other numbers show the mark"),
            ("header", self.header.is_some(), "the file shows whether it has a header"),
            ("label_column", self.label_column.is_some(), "no column of that name can name the rows"),
            ("count_column", self.count_column.is_some(), long),
            ("feature_column", self.feature_column.is_some(), long),
            ("missing_channels", self.missing_channels.is_some(), "the labels are not those of a known scheme"),
            ("extra_channels", self.extra_channels.is_some(), "the labels are not those of a known scheme"),
        ];
        let is_heeded = |setting| files.iter().any(|file| file.heeded.contains(&setting));
        let is_dropped = |name: &&String| files.iter().any(|file| file.dropped.contains(name));
        let idle = given.into_iter().find(|&(setting, is_given, _)| is_given && !is_heeded(setting));
        let (setting, reason) = match (idle, self.drop_columns.iter().find(|name| !is_dropped(name))) {
            (Some((setting, _, reason)), _) => (setting, reason.to_owned()),
            (None, Some(name)) => ("drop_columns", format!("there is no column {}", quoted(name))),
            (None, None) => return Ok(()),
        };
        let fault = Fault::of_setting(setting, &format!("<{setting}> has no effect: {{}}; leave it out"), &[&reason]);
        let names: Vec<_> = files.iter().map(|file| file.file.as_str()).collect();
        Err(ReadError::new(names.join(" and ").as_ref(), fault))
    }
}
