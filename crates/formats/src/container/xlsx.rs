//! Excel workbooks.

use super::damaged;
use crate::error::Fault;
use crate::grid::{Grid, Origin};
use crate::wording::{first_few, quoted};
use crate::{Findings, limits, number};
use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use std::borrow::Cow;
use std::collections::HashMap;
use std::io::{self, Cursor, Read};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn read(bytes: &[u8], wanted: Option<&str>, findings: &mut Findings) -> Result<Grid, Fault> {
    check_archive(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged("xlsx", error))?;
    let names = workbook.sheet_names();
    let (name, grid) = match wanted {
        Some(wanted) => {
            let name = names.iter().find(|name| name.to_lowercase() == wanted.to_lowercase());
            let name = name.ok_or_else(|| {
                let (wanted, names) = (quoted(wanted), first_few(&names));
                Fault::of_setting("sheet", "<sheet> {} is not among the sheets: {}", &[&wanted, &names])
            })?;
            (name.clone(), read_sheet(&mut workbook, name)?)
        }
        None => only_table(&mut workbook)?,
    };
    if wanted.is_none() && names.len() > 1 {
        findings.note(format!("of {} sheets, {} was read; --sheet picks another", names.len(), quoted(&name)));
    }
    findings.format.push(format!("xlsx, sheet {}", quoted(&name)));
    Ok(grid)
}

/// Unpacks everything once without keeping it, since the sizes an archive states can be false.
fn check_archive(bytes: &[u8]) -> Result<(), Fault> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged("xlsx", error))?;
    if archive.index_for_name("[Content_Types].xml").is_none() {
        return Err(Fault::new(
            "this zip archive is not an xlsx workbook; unpack it, or save the table as xlsx or CSV",
        ));
    }
    let mut size = 0u64;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|error| damaged("xlsx", error))?;
        limits::UNPACKED_BYTES.check(size.saturating_add(part.size()))?;
        let mut part = part.take(limits::UNPACKED_BYTES.0 + 1 - size);
        size += io::copy(&mut part, &mut io::sink()).map_err(|error| damaged("xlsx", error))?;
        limits::UNPACKED_BYTES.check(size)?;
    }
    Ok(())
}

/// The one visible sheet that holds numbers.
fn only_table(workbook: &mut Workbook) -> Result<(String, Grid), Fault> {
    let sheets = workbook.sheets_metadata().iter();
    let sheets = sheets.filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    let names: Vec<_> = sheets.map(|sheet| sheet.name.clone()).collect();
    let mut found = None;
    for name in &names {
        let grid = read_sheet(workbook, name)?;
        let has_numbers = grid.rows().any(|row| row.cells().any(number::is_number));
        if (has_numbers || names.len() == 1) && found.replace((name.clone(), grid)).is_some() {
            let names = first_few(&names);
            return Err(Fault::of_setting(
                "sheet",
                "several sheets hold numbers; pick one of {} with <sheet>",
                &[&names],
            ));
        }
    }
    found.ok_or_else(|| Fault::new("no visible sheet holds numbers"))
}

/// Goes cell by cell, since calamine's ranges take memory for every cell between the corners.
fn read_sheet(workbook: &mut Workbook, name: &str) -> Result<Grid, Fault> {
    let merged = workbook.merge_cells_by_sheet_name(name).map_err(|error| damaged("xlsx", error))?;
    let last_rows: HashMap<_, _> = merged.iter().map(|range| (range.start, range.end.0)).collect();
    // A label merged downwards, such as C>A beside its 16 contexts, holds for each of its rows.
    let mut carried: HashMap<u32, (u32, String)> = HashMap::new();

    let mut cells = workbook.worksheet_cells_reader(name).map_err(|error| damaged("xlsx", error))?;
    let mut grid = Grid::new(Origin::Sheet);
    let (mut line, mut next_column) = (1, 0);
    while let Some(cell) = cells.next_cell().map_err(|error| damaged("xlsx", error))? {
        let text = as_text(cell.get_value());
        if text.is_empty() {
            continue;
        }
        let (row, column) = cell.get_position();
        let cell_line = row.saturating_add(1);
        if (cell_line, column) < (line, next_column) {
            return Err(damaged("xlsx", "its cells are out of order"));
        }
        if cell_line > line {
            grid.end_row(line, false)?;
            (line, next_column) = (cell_line, 0);
        }
        limits::LABELS.check(column.into())?;
        for skipped in next_column..column {
            let label = carried.get(&skipped).filter(|(last_row, _)| row <= *last_row);
            grid.push_cell(label.map_or("", |(_, label)| label))?;
        }
        if let Some(&last_row) = last_rows.get(&(row, column)).filter(|_| !number::is_number(&text)) {
            carried.insert(column, (last_row, text.to_string()));
        }
        match cell.get_value() {
            DataRef::Int(_) | DataRef::Float(_) => grid.push_number(&text)?,
            _ => grid.push_cell(&text)?,
        }
        next_column = column + 1;
    }
    grid.end_row(line, false)?;
    Ok(grid)
}

fn as_text<'a>(value: &'a DataRef) -> Cow<'a, str> {
    match value {
        DataRef::Empty => "".into(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.into(),
        DataRef::Int(number) => number.to_string().into(),
        DataRef::Float(number) => number.to_string().into(),
        DataRef::Bool(truth) => truth.to_string().to_uppercase().into(),
        DataRef::Error(error) => error.to_string().into(),
        // Not the serial number, which would pass for a count.
        DataRef::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}").into()
        }
    }
}
