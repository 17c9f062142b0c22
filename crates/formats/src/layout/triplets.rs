//! Telling three columns of `sample, feature, count` from a matrix of three features.

use super::headings::{is_corner, names_counts};
use super::rules::without_index;
use super::table::Table;
use crate::error::Fault;
use crate::matrix::first_repeat;
use crate::{ReadOptions, number};
use std::collections::HashSet;

/// Fewer rows than this can be in order by chance.
const FEWEST_ROWS: usize = 6;

pub(super) fn has_roles_given(options: &ReadOptions) -> bool {
    options.label_column.is_some() || options.feature_column.is_some() || options.count_column.is_some()
}

/// The columns of the samples, the features and the counts.
pub(super) fn find(table: &Table, options: &ReadOptions) -> Result<Option<Vec<usize>>, Fault> {
    let &[first, second, third] = without_index(table) else { return Ok(None) };
    if ![first, second, third].iter().all(|&column| table.is_numeric(column)) {
        return Ok(None);
    }
    if options.feature_column.is_some() || options.count_column.is_some() {
        return Ok(as_given(table, options, [first, second, third]));
    }
    // Where headings name the roles, long form is found as in any other table.
    let is_headed = is_corner(table.heading(first)) && table.header.is_some() && names_counts(table.heading(third));
    let pairs = table.body.iter().map(|row| number::digits(row.cell(first)).zip(number::digits(row.cell(second))));
    let pairs: Option<Vec<_>> = pairs.map(|pair| pair.map(|(j, v)| [j as u32, v as u32])).collect();
    let Some(pairs) = pairs.filter(|_| !is_headed && !options.plain_labels && options.channel_order.is_none()) else {
        return Ok(None);
    };
    let distinct = [0, 1].map(|side| pairs.iter().map(|pair| pair[side]).collect::<HashSet<_>>().len());
    if distinct.contains(&pairs.len()) || first_repeat(&pairs).is_some() {
        return Ok(None);
    }
    let is_sorted = pairs.is_sorted() || pairs.is_sorted_by_key(|&[j, v]| (v, j));
    if names_counts(table.heading(third)) || (is_sorted && pairs.len() >= FEWEST_ROWS) {
        return Ok(as_given(table, options, [first, second, third]));
    }
    // Counts that repeat this much would also repeat as pairs.
    let repeat_often = pairs.len() >= FEWEST_ROWS && pairs.len().pow(2) >= 4 * distinct[0] * distinct[1];
    if !(is_sorted || repeat_often) || table.sampled(third).any(|count| count == "0") {
        return Ok(None);
    }
    let cause = "the three columns could be a sample, a feature and a count in each row, or three features; give \
                 <feature_column> {} for the first reading, or <plain_labels> for the second";
    Err(Fault::of_setting("feature_column", cause, &[&table.name_for_option(second)]))
}

/// The roles that the options leave open go to the other columns, in their order.
fn as_given(table: &Table, options: &ReadOptions, columns: [usize; 3]) -> Option<Vec<usize>> {
    let given = [&options.label_column, &options.feature_column, &options.count_column];
    let given = given.map(|name| table.named(name.as_deref()));
    let mut others = columns.into_iter().filter(|&column| !given.contains(&Some(column)));
    let roles: Vec<_> = given.into_iter().map(|column| column.or_else(|| others.next())).collect::<Option<_>>()?;
    first_repeat(&roles).is_none().then_some(roles)
}
