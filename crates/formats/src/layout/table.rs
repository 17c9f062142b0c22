//! The header and the rows of data, without the comments and titles around them.

use super::header::{self, Header};
use crate::error::Fault;
use crate::grid::{Grid, Origin, Row};
use crate::values::Values;
use crate::wording::{counted, first_few, quoted};
use crate::{DecimalMark, Findings, ReadOptions, number};
use std::collections::BTreeMap;

/// So many rows are looked at to decide on a layout. Every row is then held to it.
const SAMPLED_ROWS: usize = 1000;

pub(super) struct Table<'a> {
    pub origin: Origin,
    /// The first cell of the file, which may be in a title or a comment.
    pub first_cell: &'a str,
    /// So many columns at the left were the index of a data frame.
    pub index_columns: usize,
    pub header: Option<Header>,
    pub body: Vec<Row<'a>>,
    /// The first rows of the body, and others from all over it.
    pub sample: Vec<Row<'a>>,
    /// The columns that have a heading or a value.
    pub columns: Vec<usize>,
}

impl<'a> Table<'a> {
    pub fn find(grid: &'a Grid, options: &ReadOptions, findings: &mut Findings) -> Result<Self, Fault> {
        let origin = grid.origin;
        let first_cell = grid.rows().next().ok_or_else(|| Fault::new("the file is empty"))?.cell(0);
        let is_commented =
            |row: &Row| row.starts_with_hash || (origin == Origin::Sheet && row.cell(0).starts_with('#'));
        let reach = usual_reach(grid.rows().filter(|row| !is_commented(row) || could_be_name(*row)))
            .ok_or_else(|| Fault::new("no row holds a count: the table has only a header, or only text"))?;
        let (comments, mut rows): (Vec<_>, Vec<_>) =
            grid.rows().partition(|row| is_commented(row) && !(could_be_name(*row) && has_numbers_up_to(*row, reach)));

        let (header, start) = header::find(&rows, &comments, reach, origin, options, findings)?;
        let body = rows.split_off(start);
        if body.is_empty() {
            return Err(Fault::new("the table has a header but no rows"));
        }
        let left_out = comments.iter().filter(|row| has_numbers_up_to(**row, reach));
        let left_out: Vec<_> = left_out.map(|row| row.cell(0)).collect();
        if !left_out.is_empty() {
            findings.note(format!("rows were skipped as comments: {}", first_few(&left_out)));
        }
        if let Some(row) = body.iter().find(|row| is_commented(row)) {
            let (place, name) = (origin.row(row.line), quoted(row.cell(0)));
            findings.note(format!("{place} was read as a row named {name}; a comment needs a space after its #"));
        }

        let width = header.as_ref().map_or(reach, |header| header.names.len().max(reach));
        let stride = body.len().div_ceil(SAMPLED_ROWS);
        let spread = body.iter().skip(SAMPLED_ROWS).step_by(stride);
        let sample = body.iter().take(SAMPLED_ROWS).chain(spread).copied().collect();
        findings.heed("header", options.header == Some(header.is_some()));
        let index_columns = grid.index_columns;
        let mut table = Self { origin, first_cell, index_columns, header, body, sample, columns: Vec::new() };
        table.columns = table.used_columns(width)?;
        let mut dropped = Vec::new();
        for name in &options.drop_columns {
            dropped.extend(table.named(Some(name)).inspect(|_| findings.dropped.push(name.clone())));
        }
        table.columns.retain(|column| !dropped.contains(column));
        if table.columns.is_empty() {
            return Err(Fault::of_setting("drop_columns", "<drop_columns> leaves no column", &[]));
        }
        Ok(table)
    }

    fn used_columns(&self, width: usize) -> Result<Vec<usize>, Fault> {
        let mut unused: Vec<_> = (0..width).filter(|&column| self.heading(column).is_empty()).collect();
        for &row in &self.body {
            if row.reach() > width {
                let place = self.origin.cell(row.line, row.reach() - 1);
                let (cell, width) = (quoted(row.cell(row.reach() - 1)), counted(width, "column"));
                return Err(Fault::at(place, format!("{cell} lies beyond the table's {width}")));
            }
            // Only those within the row are visited, so short rows stay cheap in a wide table.
            let within = unused.partition_point(|&column| column < row.width());
            if unused[..within].iter().any(|&column| !row.cell(column).is_empty()) {
                unused.retain(|&column| row.cell(column).is_empty());
            }
        }
        Ok((0..width).filter(|column| unused.binary_search(column).is_err()).collect())
    }

    /// Empty if there is no header.
    pub fn heading(&self, column: usize) -> &str {
        let name = self.header.as_ref().and_then(|header| header.names.get(column));
        name.map_or("", String::as_str)
    }

    pub fn headings(&self, columns: &[usize]) -> Vec<String> {
        let name = |&column| match self.heading(column) {
            "" => format!("column {}", column + 1),
            heading => heading.to_owned(),
        };
        columns.iter().map(name).collect()
    }

    /// The column that an option names, or numbers from 1 if it has no heading. A file without it
    /// is not the one the option is meant for.
    pub fn named(&self, wanted: Option<&str>) -> Option<usize> {
        let wanted = wanted?.trim();
        let find = |fits: &dyn Fn(usize) -> bool| self.columns.iter().copied().find(|&column| fits(column));
        find(&|column| self.heading(column) == wanted)
            .or_else(|| find(&|column| self.heading(column).eq_ignore_ascii_case(wanted)))
            .or_else(|| find(&|column| self.heading(column).is_empty() && wanted.parse() == Ok(column + 1)))
    }

    /// What to give to an option to name `column`.
    pub fn name_for_option(&self, column: usize) -> String {
        match self.heading(column) {
            "" => (column + 1).to_string(),
            heading => quoted(heading),
        }
    }

    /// Whether `column` has the empty heading that R and pandas put above row names.
    pub fn is_index(&self, column: usize) -> bool {
        self.header.is_some() && super::headings::is_blank(self.heading(column))
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.sampled(column).all(number::is_number)
    }

    pub fn sampled(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        self.sample.iter().map(move |row| row.cell(column))
    }

    /// Refuses a line of text that ends before `column`. A worksheet has only empty cells.
    pub fn check_reaches(&self, row: Row, column: usize) -> Result<(), Fault> {
        if self.origin == Origin::Sheet || row.width() > column {
            return Ok(());
        }
        let (start, found) = (quoted(row.cell(0)), counted(row.width(), "field"));
        let cause = format!("the row starting {start} has {found}, not {}: it is short or broken", column + 1);
        Err(Fault::at(self.origin.row(row.line), cause))
    }

    /// Sets the decimal mark from the numbers in `columns`, or else from the options.
    pub fn settle_decimal_mark(
        &self,
        columns: &[usize],
        options: &ReadOptions,
        values: &mut Values,
        findings: &mut Findings,
    ) {
        let within = |row: Row| &columns[..columns.partition_point(|&column| column < row.width())];
        let text = |row: Row<'a>| {
            within(row).iter().filter(move |&&column| !row.is_typed(column)).map(move |&column| row.cell(column))
        };
        values.mark = self.body.iter().flat_map(|&row| text(row)).find_map(number::mark_shown).or(options.decimal_mark);
        findings.heed("decimal_mark", values.mark == options.decimal_mark);
        if values.mark == Some(DecimalMark::Comma) {
            findings.format.push("decimal comma".into());
        }
    }

    pub fn note_ignored(&self, used: &[usize], findings: &mut Findings) {
        let mut used = used.to_vec();
        used.sort_unstable();
        let ignored = self.columns.iter().copied().filter(|column| used.binary_search(column).is_err());
        // Nearly every frame has an index, which nobody chose to write.
        let ignored = ignored
            .filter(|&column| !(column < self.index_columns && self.is_index(column) && self.is_numeric(column)));
        let ignored = self.headings(&ignored.collect::<Vec<_>>());
        if !ignored.is_empty() {
            findings.note(format!("{} ignored: {}", counted(ignored.len(), "column"), first_few(&ignored)));
        }
    }
}

/// How far most rows with numbers reach. Wide rows count for more, so that a few lines of export
/// details do not outvote a small table.
fn usual_reach<'a>(rows: impl Iterator<Item = Row<'a>>) -> Option<usize> {
    let mut votes = BTreeMap::new();
    for row in rows.filter(|row| row.cells().any(number::is_number)).take(SAMPLED_ROWS) {
        *votes.entry(row.reach()).or_insert(0) += row.reach();
    }
    votes.into_iter().max_by_key(|&(_, votes)| votes).map(|(reach, _)| reach)
}

fn has_numbers_up_to(row: Row, reach: usize) -> bool {
    reach > 1 && row.reach() >= reach && number::is_number(row.cell(reach - 1))
}

/// `#12` followed by a full row of counts is a sample: dropping it would shorten the cohort.
fn could_be_name(row: Row) -> bool {
    let name = row.cell(0).trim_start_matches('#');
    !name.is_empty() && !name.starts_with(' ')
}
