//! Columns of numbers that are not counts: identifiers, lengths, ages and the like.

use super::columns::{Columns, is_row_number};
use super::headings;
use super::table::Table;
use crate::channels::is_channel;
use crate::error::Fault;
use crate::matrix::is_total;
use crate::wording::first_few;
use crate::{ReadOptions, SamplesIn, number};

/// Annotations stand before or after the counts. Further in, "GC" is a gene.
const EDGE: usize = 12;

/// Refuses a matrix that has a column which is unlikely to hold counts.
pub(super) fn refuse(table: &Table, columns: &Columns, naming: &[usize], options: &ReadOptions) -> Result<(), Fault> {
    if options.plain_labels || table.header.is_none() {
        return Ok(());
    }
    let mut suspects = if columns.has_channels_in_header {
        beside_channels(table, columns)
    } else {
        let rows_are_features = !columns.channel.is_empty()
            || options.channel_order.is_some()
            || options.samples_in == Some(SamplesIn::Columns)
            || naming.iter().any(|&column| headings::heads_features(table.heading(column)));
        let mut suspects = by_heading(table, &columns.numbers);
        // Beside features, "Tumour" or "Case" is the name of a sample.
        suspects.retain(|&column| !(rows_are_features && headings::is_bare_subject(table.heading(column))));
        suspects
    };
    let has_names = !naming.iter().all(|&column| is_row_number(table, column) && table.is_index(column));
    if suspects.is_empty() && !has_names && holds_identifiers(table, &columns.numbers) {
        suspects.push(columns.numbers[0]);
    }
    let (Some(&first), Some(header)) = (suspects.first(), &table.header) else { return Ok(()) };
    let names: Vec<_> = suspects.iter().map(|&column| table.heading(column)).collect();
    let cause = "the numbers under {} look like annotations, not counts; leave them out with <drop_columns>, name the \
                 rows by one with <label_column>, or count them with <plain_labels>";
    Err(Fault::of_setting("drop_columns", cause, &[&first_few(&names)]).after(table.origin.cell(header.line, first)))
}

/// Those that are all zero do no harm, and are dropped later with any other extra channel.
fn beside_channels(table: &Table, columns: &Columns) -> Vec<usize> {
    let is_suspect = |&column: &usize| {
        let heading = table.heading(column);
        let is_zero = |cell| number::parse(cell, crate::DecimalMark::Point) == Some(0.0);
        !is_channel(heading) && !is_total(heading) && !table.sampled(column).all(is_zero)
    };
    columns.numbers.iter().copied().filter(is_suspect).collect()
}

fn by_heading(table: &Table, numbers: &[usize]) -> Vec<usize> {
    let is_identifier = |column| headings::names_identifier(table.heading(column));
    let is_annotation = |column| is_identifier(column) || headings::names_annotation(table.heading(column));
    if is_vocabulary(table, numbers) {
        // "age" and "length" are words too, but a word is missing from some document or stands among others.
        let is_suspect = |&&column: &&usize| {
            is_identifier(column) || (is_annotation(column) && !table.sampled(column).any(|cell| cell == "0"))
        };
        let leading = numbers.iter().take_while(is_suspect).count();
        let trailing = numbers[leading..].iter().rev().take_while(is_suspect).count();
        return [&numbers[..leading], &numbers[numbers.len() - trailing..]].concat();
    }
    let at_edge = numbers.iter().enumerate().filter(|(at, _)| *at < EDGE || at + EDGE >= numbers.len());
    let suspects: Vec<_> = at_edge.map(|(_, &column)| column).filter(|&column| is_annotation(column)).collect();
    // If all are alike, as in P1_id and P2_id, that is how the samples are named.
    if suspects.len() == numbers.len() && numbers.iter().all(|&column| is_identifier(column)) {
        Vec::new()
    } else {
        suspects
    }
}

/// Whether most of these columns are headed by plain words, as in the counts of texts.
pub(super) fn is_vocabulary(table: &Table, columns: &[usize]) -> bool {
    let others = columns.iter().map(|&column| table.heading(column));
    let others = others.filter(|heading| !headings::names_annotation(heading));
    let is_word = |heading: &&str| heading.len() > 2 && heading.chars().all(char::is_lowercase);
    2 * others.clone().filter(is_word).count() > others.count()
}

/// Whether the first of `numbers` holds distinct numbers of one length that stand well above the
/// rest, or that rise from row to row.
fn holds_identifiers(table: &Table, numbers: &[usize]) -> bool {
    let [first, others @ ..] = numbers else { return false };
    let whole = |cell: &str| cell.parse::<u64>().ok();
    let Some(mut values) = table.sampled(*first).map(whole).collect::<Option<Vec<_>>>() else { return false };
    let rises = values.is_sorted();
    values.sort_unstable();
    values.dedup();
    let (&[least, _, .., most], false) = (&values[..], others.is_empty()) else { return false };
    let rest = others.iter().take(EDGE).flat_map(|&column| table.sampled(column)).filter_map(whole).max().unwrap_or(0);
    let are_alike = least >= 100 && least.ilog10() == most.ilog10();
    values.len() == table.sample.len()
        && are_alike
        && (least / 10 > rest || (rises && (least > rest || values.len() >= 6)))
}
