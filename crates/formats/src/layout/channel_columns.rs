//! Finding the column, or the run of columns, that names a channel in each row.

use crate::channels::is_channel;
use crate::grid::Row;
use crate::number::is_number;
use std::cmp::Reverse;
use std::collections::HashSet;

/// An indel takes four columns.
const WIDEST: usize = 4;
const SEARCHED_COLUMNS: usize = 12;
const SCREENED_ROWS: usize = 8;

/// The runs of columns that start at one of `starts`, rightwards and leftwards.
fn runs(starts: &[usize]) -> impl Iterator<Item = Vec<usize>> {
    starts.iter().take(SEARCHED_COLUMNS).flat_map(|&start| {
        let rightwards = (1..=WIDEST).map(move |width| (start..start + width).collect());
        let leftwards = (1..WIDEST.min(start + 1)).map(move |more| (start - more..=start).rev().collect());
        rightwards.chain(leftwards)
    })
}

/// Whether `row` has one channel as its label. A header of channels has many, and no numbers.
pub(super) fn holds_channel(row: Row) -> bool {
    let is_word = |&column: &usize| !row.cell(column).is_empty() && !is_number(row.cell(column));
    let words: Vec<_> = (0..row.width()).filter(is_word).collect();
    words.len() <= SEARCHED_COLUMNS && runs(&words).any(|run| is_channel(&row.joined(&run)))
}

/// The columns that tell the most channels apart. They start at one of `text` and avoid `samples`,
/// whose names could pass for strands.
pub(super) fn find(rows: &[Row], text: &[usize], samples: Option<usize>) -> Option<Vec<usize>> {
    let distinct_channels = |run: &[usize]| {
        rows.iter().take(SCREENED_ROWS).find(|row| is_channel(&row.joined(run)))?;
        let labels: HashSet<_> = rows.iter().map(|row| row.joined(run)).collect();
        let channels = labels.iter().filter(|label| is_channel(label)).count();
        (2 * channels > labels.len()).then_some(channels)
    };
    runs(text)
        .filter(|run| samples.is_none_or(|samples| !run.contains(&samples)))
        .filter_map(|run| Some((distinct_channels(&run)?, run)))
        .min_by_key(|(channels, run)| (Reverse(*channels), run.len()))
        .map(|(_, run)| run)
}
