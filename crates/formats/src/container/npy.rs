//! NumPy's array files.

use super::damaged;
use crate::error::Fault;
use crate::limits;
use crate::matrix::Matrix;
use crate::values::Values;
use npyz::{DType, NpyFile, Order, TypeChar};

/// NumPy pads the header of a plain matrix to 128 bytes.
const LONGEST_HEADER: usize = 4096;

pub(super) fn read(bytes: &[u8], values: &mut Values) -> Result<Matrix, Fault> {
    check_header(bytes)?;
    let file = NpyFile::new(bytes).map_err(|error| damaged("npy", error))?;
    let matrix = match *file.shape() {
        [columns] => Matrix::unlabelled(1, columns)?,
        [rows, columns] => Matrix::unlabelled(rows, columns)?,
        _ => return Err(not_a_matrix()),
    };
    let DType::Plain(kind) = file.dtype() else {
        return Err(not_a_matrix());
    };
    match (kind.type_char(), kind.size_field()) {
        (TypeChar::Bool, _) => fill(matrix, file, values, |value: bool| value.into()),
        (TypeChar::Int, 1) => fill(matrix, file, values, |value: i8| value.into()),
        (TypeChar::Int, 2) => fill(matrix, file, values, |value: i16| value.into()),
        (TypeChar::Int, 4) => fill(matrix, file, values, |value: i32| value.into()),
        (TypeChar::Int, 8) => fill(matrix, file, values, |value: i64| value as f64),
        (TypeChar::Uint, 1) => fill(matrix, file, values, |value: u8| value.into()),
        (TypeChar::Uint, 2) => fill(matrix, file, values, |value: u16| value.into()),
        (TypeChar::Uint, 4) => fill(matrix, file, values, |value: u32| value.into()),
        (TypeChar::Uint, 8) => fill(matrix, file, values, |value: u64| value as f64),
        (TypeChar::Float, 4) => fill(matrix, file, values, |value: f32| value.into()),
        (TypeChar::Float, 8) => fill(matrix, file, values, |value: f64| value),
        _ => Err(Fault::new(format!("the npy file has the type {kind}; save integers, float32 or float64"))),
    }
}

/// npyz allocates the header length that the file claims, parses any nesting by recursion and
/// multiplies the dimensions unchecked, so these are looked at first.
fn check_header(bytes: &[u8]) -> Result<(), Fault> {
    let header = match bytes.get(super::NPY.len()..) {
        Some(&[1, _, low, high, ref rest @ ..] | &[2 | 3, _, low, high, 0, 0, ref rest @ ..]) => {
            rest.get(..u16::from_le_bytes([low, high]).into())
        }
        _ => None,
    };
    let header = header.filter(|header| header.len() <= LONGEST_HEADER);
    let header = String::from_utf8_lossy(header.ok_or_else(|| damaged("npy", "bad header"))?);
    if header.matches(['(', '[', '{']).count() != 2 {
        return Err(not_a_matrix());
    }
    let shape = header.split(['(', ')']).nth(1).unwrap_or("");
    let lengths = shape.split(',').map(|length| length.trim().trim_end_matches('L'));
    let lengths = lengths.filter(|length| !length.is_empty());
    let lengths = lengths.map(|length| length.parse().unwrap_or(u64::MAX).max(1));
    let cells = limits::CELLS.check(lengths.fold(1, u64::saturating_mul));
    cells.map_err(|fault| Fault::new(format!("the shape ({}) is {fault}", shape.escape_debug())))
}

fn fill<T: npyz::Deserialize>(
    mut matrix: Matrix,
    file: NpyFile<&[u8]>,
    values: &mut Values,
    widen: impl Fn(T) -> f64,
) -> Result<Matrix, Fault> {
    let (rows, columns, order) = (matrix.rows.len, matrix.columns.len, file.order());
    let cells = file.data::<T>().map_err(|error| damaged("npy", error))?;
    for (index, value) in cells.enumerate() {
        let (row, column) = match order {
            Order::C => (index / columns, index % columns),
            Order::Fortran => (index % rows, index / rows),
        };
        let place = || format!("row {}, column {}", row + 1, column + 1);
        let value = value.map_err(|error| Fault::at(place(), damaged("npy", error)))?;
        matrix.set(row, column, values.check(widen(value), place)?);
    }
    Ok(matrix)
}

fn not_a_matrix() -> Fault {
    Fault::new("the npy file does not hold a plain array of one or two dimensions")
}
