//! Rows of a frame as a Markdown table.

use crate::frames::Row;

const MISSING: &str = "–";

/// A heading, and how to fill its cell.
pub type Field<'a> = (&'a str, &'a dyn Fn(Row) -> String);

pub fn table<'a>(rows: impl IntoIterator<Item = Row<'a>>, fields: &[Field]) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let cell =
        |text: String| if text.is_empty() { MISSING.into() } else { text.replace('|', "\\|").replace('\n', " ") };
    let body: String =
        rows.into_iter().map(|row| line(fields.iter().map(|field| cell(field.1(row))).collect())).collect();
    if body.is_empty() {
        return "There are none.\n".into();
    }
    line(fields.iter().map(|field| field.0.into()).collect()) + &"|---".repeat(fields.len()) + "|\n" + &body
}

pub fn fixed(row: Row, column: &str, decimals: usize) -> String {
    row.number(column).map_or(String::new(), |value| format!("{value:.decimals$}").replace('-', "−"))
}

/// `value (low to high)`, from the three `columns`.
pub fn ranged(row: Row, columns: [&str; 3], decimals: usize) -> String {
    match columns.map(|column| fixed(row, column, decimals)) {
        [value, low, high] if !low.is_empty() => format!("{value} ({low} to {high})"),
        [value, ..] => value,
    }
}

pub fn percent(row: Row, column: &str) -> String {
    row.number(column).map_or(String::new(), |share| format!("{:.2} %", 100.0 * share))
}

pub fn yes_or_no(row: Row, column: &str) -> String {
    row.flag(column).map_or("", |holds| if holds { "yes" } else { "**no**" }).into()
}
