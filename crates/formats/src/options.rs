//! What the user can say about a file that the file leaves open.

use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// Settles what a file leaves open. What a file states itself, by its channel labels or its
/// byte-order mark for instance, wins, so one set of options can serve all the files of a run.
/// [`check_effect`](Self::check_effect) finds those that served none.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[cfg_attr(feature = "clap", command(about = None, long_about = None))]
#[non_exhaustive]
pub struct ReadOptions {
    /// Where the samples are, if no channel labels show it (default: rows)
    #[cfg_attr(feature = "clap", arg(long, value_name = "AXIS", help_heading = HEADING))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub samples_in: Option<SamplesIn>,

    /// Round fractional counts to the nearest whole number
    #[cfg_attr(feature = "clap", arg(long, help_heading = HEADING))]
    pub round: bool,

    /// The order of channels that have no labels
    #[cfg_attr(feature = "clap", arg(long, value_name = "ORDER", help_heading = HEADING))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub channel_order: Option<ChannelOrder>,

    /// Sample names, one to a line, for a matrix that has none
    #[cfg_attr(feature = "clap", arg(long, value_name = "FILE", help_heading = HEADING))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sample_names: Option<PathBuf>,

    /// Feature names, one to a line, for a matrix that has none
    #[cfg_attr(feature = "clap", arg(long, value_name = "FILE", help_heading = HEADING))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub feature_names: Option<PathBuf>,

    /// The sheet to read from a workbook that has several tables
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME", help_heading = HEADING))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,

    /// The encoding of text that is not Unicode, such as windows-1251 or gbk
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME", help_heading = HEADING))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,

    /// The decimal mark, if 1.234 or 1,234 could be read either way
    #[cfg_attr(feature = "clap", arg(long, value_name = "MARK", help_heading = HEADING))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal_mark: Option<DecimalMark>,

    /// Whether a first row of numbers is a header
    #[cfg_attr(feature = "clap", arg(
        long,
        value_name = "yes|no",
        value_parser = clap::builder::BoolishValueParser::new(),
        hide_possible_values = true,
        help_heading = HEADING,
    ))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub header: Option<bool>,

    /// The column that names the rows (the samples, in long form)
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME", help_heading = HEADING))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label_column: Option<String>,

    /// The column that holds the counts of a table in long form
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME", help_heading = HEADING))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count_column: Option<String>,

    /// The column that names the features of a table in long form
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME", help_heading = HEADING))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub feature_column: Option<String>,

    /// Columns to leave out, such as ages or gene lengths
    #[cfg_attr(feature = "clap", arg(long, value_name = "A,B", value_delimiter = ',', help_heading = HEADING))]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub drop_columns: Vec<String>,

    /// What to do about channels that a matrix leaves out
    #[cfg_attr(feature = "clap", arg(long, value_name = "RULE", help_heading = HEADING))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub missing_channels: Option<MissingChannels>,

    /// What to do about counts in channels that the scheme does not have
    #[cfg_attr(feature = "clap", arg(long, value_name = "RULE", help_heading = HEADING))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub extra_channels: Option<ExtraChannels>,

    /// Take labels as they are, even if they look like mutation channels or annotations
    #[cfg_attr(feature = "clap", arg(long, help_heading = HEADING))]
    pub plain_labels: bool,

    /// Tables in memory, which stand in for files
    #[cfg_attr(feature = "clap", arg(skip))]
    #[serde(skip)]
    pub supplied: crate::Supplies,
}

#[cfg(feature = "clap")]
const HEADING: &str = "Reading files";

impl ReadOptions {
    /// Takes over every option that is set in `flags`.
    pub fn overlay(&mut self, flags: &ReadOptions) {
        let (flags, base) = (flags.clone(), std::mem::take(self));
        *self = Self {
            samples_in: flags.samples_in.or(base.samples_in),
            round: flags.round || base.round,
            channel_order: flags.channel_order.or(base.channel_order),
            sample_names: flags.sample_names.or(base.sample_names),
            feature_names: flags.feature_names.or(base.feature_names),
            sheet: flags.sheet.or(base.sheet),
            encoding: flags.encoding.or(base.encoding),
            decimal_mark: flags.decimal_mark.or(base.decimal_mark),
            header: flags.header.or(base.header),
            label_column: flags.label_column.or(base.label_column),
            count_column: flags.count_column.or(base.count_column),
            feature_column: flags.feature_column.or(base.feature_column),
            drop_columns: if flags.drop_columns.is_empty() { base.drop_columns } else { flags.drop_columns },
            missing_channels: flags.missing_channels.or(base.missing_channels),
            extra_channels: flags.extra_channels.or(base.extra_channels),
            plain_labels: flags.plain_labels || base.plain_labels,
            supplied: base.supplied,
        };
    }

    /// The paths among the options, so that a caller can resolve them against a folder.
    pub fn paths_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        self.sample_names.iter_mut().chain(&mut self.feature_names)
    }
}

/// The axis of a table that holds the samples (or a catalogue's signatures).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
pub enum SamplesIn {
    /// Each row is a sample
    Rows,
    /// Each column is a sample
    Columns,
}

/// The order of channels that have no labels.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum ChannelOrder {
    /// As in SigProfiler's files; for 96 channels alphabetical, the fifth being A(C>G)A
    #[serde(alias = "alphabetical", alias = "cosmic")]
    #[cfg_attr(feature = "clap", value(alias = "alphabetical", alias = "cosmic"))]
    Sigprofiler,
    /// 96 channels grouped by substitution as in plots, the fifth being C(C>A)A
    #[serde(alias = "grouped")]
    #[cfg_attr(feature = "clap", value(alias = "grouped"))]
    Substitution,
}

/// What to do about channels that a matrix leaves out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum MissingChannels {
    /// They have no counts
    Zero,
}

/// What to do about counts in channels that the scheme does not have.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum ExtraChannels {
    /// Leave them out
    Drop,
}

/// The mark between the whole and the fractional part of a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
pub enum DecimalMark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}
