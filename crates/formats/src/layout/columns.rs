//! Telling the columns of labels from the columns of numbers.

use super::table::Table;
use super::{annotations, channel_columns, headings};
use crate::channels::{is_channel, recognise};
use crate::matrix::{first_repeat, is_numbering};
use crate::number::{is_missing, is_number};
use crate::{ReadOptions, Scheme};

pub(super) struct Columns {
    /// Those that together name a channel in each row, if there are such.
    pub channel: Vec<usize>,
    /// The other labels and notes. Row numbers come last, being the poorest names.
    pub labels: Vec<usize>,
    pub numbers: Vec<usize>,
    /// The label column that the user or its heading says holds the samples.
    pub samples: Option<usize>,
    pub has_channels_in_header: bool,
}

impl Columns {
    /// `chosen` is the column that the user or a known layout says names the rows.
    pub fn classify(table: &Table, chosen: Option<usize>, options: &ReadOptions) -> Self {
        let headings: Vec<_> = table.columns.iter().map(|&column| table.heading(column)).collect();
        let has_channels_in_header = recognise(&headings).is_some_and(|found| found.covers_most());
        let first = table.columns.first().copied().unwrap_or(0);
        // Without this, a word list that has the word "sample" would lose it.
        let first_names_rows = is_text(table, first, true) || headings::names_samples(table.heading(first));

        let counters = counters(table, options);
        let after_counters = table.columns.get(counters.len()).copied().filter(|_| !counters.is_empty());

        let is_label = |&column: &usize| {
            let heading = table.heading(column);
            if has_channels_in_header && is_channel(heading) {
                return false;
            }
            let is_distinct = || first_repeat(table.sampled(column)).is_none();
            let is_identifier = headings::names_samples(heading) && headings::key(heading).ends_with("id");
            chosen == Some(column)
                || is_text(table, column, column == first || headings::names_samples(heading))
                || (column == first && (has_channels_in_header || holds_numeric_names(table, column, options)))
                || is_identifier
                || column < table.index_columns
                || counters.contains(&column)
                || (after_counters == Some(column) && holds_names_after_counters(table, column, options))
                || (headings::names_samples(heading) && !first_names_rows && is_distinct())
        };
        let (mut labels, mut numbers): (Vec<_>, Vec<_>) = table.columns.iter().copied().partition(is_label);
        let by_heading = || labels.iter().copied().find(|&column| headings::names_samples(table.heading(column)));
        let samples = chosen.or_else(by_heading);

        let mut channel = Vec::new();
        if !has_channels_in_header {
            let others = samples.filter(|_| labels.len() > 1);
            channel = channel_columns::find(&table.sample, &labels, others).unwrap_or_default();
            labels.retain(|column| !channel.contains(column));
            numbers.retain(|column| !channel.contains(column));
        }
        labels.sort_by_cached_key(|&column| (is_row_number(table, column), counters.contains(&column)));
        let samples = samples.filter(|column| !channel.contains(column));
        Self { channel, labels, numbers, samples, has_channels_in_header }
    }
}

/// A column with some numbers in it is a column of counts with faults, which must be reported,
/// unless it is where names are expected: those can be `007` or `1e5`.
fn is_text(table: &Table, column: usize, expects_names: bool) -> bool {
    let mut cells = table.sampled(column);
    let is_word = |cell: &&str| !is_number(cell) && !is_missing(cell);
    if expects_names {
        let words = cells.clone().filter(is_word).count();
        words > 0 && words >= cells.filter(|cell| is_number(cell)).count()
    } else {
        !cells.clone().any(is_number) && cells.any(|cell| is_word(&cell))
    }
}

/// The leading columns that only number the rows. Each trip through R or pandas can add one.
fn counters<'a>(table: &'a Table, options: &ReadOptions) -> &'a [usize] {
    let is_counter = |&(at, &column): &(usize, &usize)| match at {
        0 if table.is_index(column) => table.is_numeric(column),
        0 => is_row_number(table, column) && holds_numeric_names(table, column, options),
        _ => is_row_number(table, column) && headings::names_row_numbers(table.heading(column)) && table.body.len() > 2,
    };
    &table.columns[..table.columns.iter().enumerate().take_while(is_counter).count()]
}

/// Here a bare word such as "patient" may as well be the first of a vocabulary.
fn holds_names_after_counters(table: &Table, column: usize, options: &ReadOptions) -> bool {
    let heading = table.heading(column);
    let is_headed = (headings::is_corner(heading) || headings::names_subjects(heading))
        && !heading.is_empty()
        && first_repeat(table.sampled(column)).is_none()
        && !annotations::is_vocabulary(table, &table.columns);
    !options.plain_labels && (headings::names_identifier(heading) || is_headed || table.sampled(column).any(is_padded))
}

fn is_padded(cell: &str) -> bool {
    cell.len() > 1 && cell.starts_with('0') && cell.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a first column of numbers names the rows.
fn holds_numeric_names(table: &Table, column: usize, options: &ReadOptions) -> bool {
    let counts_up = table.body.len() >= 5 && is_row_number(table, column);
    // Above unlabelled channels, a heading such as "Tumour" is the name of a sample.
    let is_scheme = |len| Scheme::ALL.iter().any(|scheme| scheme.labels().len() == len);
    let rows_are_channels =
        options.channel_order.is_some() && is_scheme(table.body.len()) && !is_scheme(table.columns.len() - 1);
    let is_headed = headings::is_corner(table.heading(column)) && !rows_are_channels;
    table.header.is_some() && (is_headed || counts_up || table.sampled(column).any(is_padded))
}

pub(super) fn is_row_number(table: &Table, column: usize) -> bool {
    let cells: Vec<_> = table.body.iter().take(100).map(|row| row.cell(column)).collect();
    cells.iter().all(|cell| is_number(cell)) && is_numbering(&cells)
}
