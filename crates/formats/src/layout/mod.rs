//! Finding the labelled matrix in a grid of cells.

mod channel_columns;
mod columns;
mod header;
mod headings;
mod long;
mod table;
mod variants;
mod wide;

use crate::error::Fault;
use crate::grid::Grid;
use crate::matrix::Matrix;
use crate::values::Values;
use crate::{Findings, ReadOptions};

pub(crate) fn read(
    grid: &Grid,
    options: &ReadOptions,
    values: &mut Values,
    findings: &mut Findings,
) -> Result<Matrix, Fault> {
    variants::refuse(grid)?;
    let table = table::Table::find(grid, options, findings)?;
    let columns = columns::Columns::classify(&table, options);
    match long::Roles::find(&table, &columns, options)? {
        Some(roles) => long::read(&table, &roles, options, values, findings),
        None => wide::read(&table, &columns, options, values, findings),
    }
}
