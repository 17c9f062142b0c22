//! The Matrix Market exchange format, as SciPy and R's Matrix package write it.

use crate::error::Fault;
use crate::matrix::Matrix;
use crate::values::Values;
use crate::wording::quoted;
use crate::{DecimalMark, limits};

const BANNER: &str = "%%matrixmarket";

pub(super) fn is_matrix_market(text: &str) -> bool {
    let start = text.trim_start().get(..BANNER.len());
    start.is_some_and(|start| start.eq_ignore_ascii_case(BANNER))
}

struct Banner {
    /// Entries give their row and column. Otherwise every cell is listed, column by column.
    is_sparse: bool,
    /// Entries give no value, and each stands for 1.
    is_pattern: bool,
    /// Only the lower triangle is listed. SciPy does this unasked when it can.
    is_symmetric: bool,
}

pub(super) fn read(text: &str, values: &mut Values) -> Result<Matrix, Fault> {
    let lines = text.lines().map(str::trim).zip(1u32..);
    let mut lines = lines.filter(|(text, _)| !text.is_empty());
    let banner = Banner::parse(lines.next().map_or("", |(text, _)| text))?;
    read_entries(&banner, lines.filter(|(text, _)| !text.starts_with('%')), values)
}

/// A line of sizes, then `row column value` lines, each with its number in the file.
pub(super) fn read_triplets<'a>(
    lines: impl Iterator<Item = (&'a str, u32)>,
    values: &mut Values,
) -> Result<Matrix, Fault> {
    read_entries(&Banner { is_sparse: true, is_pattern: false, is_symmetric: false }, lines, values)
}

/// Entries for the same cell add up, as they do in SciPy and R.
fn read_entries<'a>(
    banner: &Banner,
    mut lines: impl Iterator<Item = (&'a str, u32)>,
    values: &mut Values,
) -> Result<Matrix, Fault> {
    values.mark = Some(DecimalMark::Point);
    let at = |line| format!("line {line}");

    let (size, mut last_line) =
        lines.next().ok_or_else(|| Fault::new("the file ends before the size of the matrix"))?;
    let (mut matrix, promised) = banner.sized(size).map_err(|fault| Fault::at(at(last_line), fault))?;
    let (rows, columns) = (matrix.rows.len, matrix.columns.len);
    let top = |column| if banner.is_symmetric { column } else { 0 };
    let mut dense = (0..columns).flat_map(|column| (top(column)..rows).map(move |row| (row, column)));

    let mut triangle = None;
    let mut found = 0;
    for (text, line) in lines {
        (found, last_line) = (found + 1, line);
        if found > promised {
            return Err(Fault::at(at(line), format!("more entries than the {promised} that the header promises")));
        }
        let mut fields = text.split_ascii_whitespace();
        let mut index = |len| fields.next()?.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < len);
        let cell = if banner.is_sparse { index(rows).zip(index(columns)) } else { dense.next() };
        let value = if banner.is_pattern { Some("1") } else { fields.next() };
        let (Some((row, column)), Some(value), None) = (cell, value, fields.next()) else {
            let cause = format!("{} is not an entry of a {rows} × {columns} matrix", quoted(text));
            return Err(Fault::at(at(line), cause));
        };
        let value = values.parse(value, || at(line))?;
        let mirrored = (banner.is_symmetric && row != column).then_some((column, row));
        if mirrored.is_some() && *triangle.get_or_insert(row > column) != (row > column) {
            let cause =
                "a symmetric matrix lists one triangle, but this entry is in the other, so it would count twice";
            return Err(Fault::at(at(line), cause));
        }
        for (row, column) in [(row, column)].into_iter().chain(mirrored) {
            matrix.set(row, column, value);
        }
    }
    if found < promised {
        let cause = format!("the file is cut off after {found} of the {promised} entries that the header promises");
        return Err(Fault::at(at(last_line), cause));
    }
    Ok(matrix)
}

impl Banner {
    fn parse(line: &str) -> Result<Self, Fault> {
        let lowercase = line.to_lowercase();
        match lowercase.split_whitespace().take(6).collect::<Vec<_>>()[..] {
            [
                BANNER,
                "matrix",
                storage @ ("coordinate" | "array"),
                field @ ("integer" | "unsigned-integer" | "real" | "double" | "pattern"),
                symmetry @ ("general" | "symmetric"),
            ] => Ok(Self {
                is_sparse: storage == "coordinate",
                is_pattern: field == "pattern",
                is_symmetric: symmetry == "symmetric",
            }),
            _ => Err(Fault::at("line 1", format!("{} does not describe a matrix of counts", quoted(line)))),
        }
    }

    /// The empty matrix that a size line describes, and the number of entries to come.
    fn sized(&self, line: &str) -> Result<(Matrix, u64), Fault> {
        let not_a_size = || Fault::new(format!("{} is not the size of a matrix within the limits", quoted(line)));
        let numbers: Result<Vec<u64>, _> = line.split_whitespace().take(4).map(str::parse).collect();
        let (rows, columns, listed) = match numbers.map_err(|_| not_a_size())?[..] {
            [rows, columns, ..] if self.is_symmetric && rows != columns => return Err(not_a_size()),
            [rows, columns, listed] if self.is_sparse => (rows, columns, Some(listed)),
            [rows, columns] if !self.is_sparse => (rows, columns, None),
            _ => return Err(not_a_size()),
        };
        let matrix = Matrix::unlabelled(rows, columns)?;
        let every_cell = if self.is_symmetric { rows * (rows + 1) / 2 } else { rows * columns };
        let promised = listed.unwrap_or(every_cell);
        limits::CELLS.check(promised)?;
        Ok((matrix, promised))
    }
}
