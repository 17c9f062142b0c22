//! From bytes to cells. The kind of file is told from its content, never from its name.

mod delimited;
mod matrix_market;
mod npy;
mod parquet;
pub(crate) mod source;
pub(crate) mod text;
mod xlsx;

use crate::error::Fault;
use crate::grid::Grid;
use crate::matrix::Matrix;
use crate::values::Values;
use crate::{Findings, ReadOptions};
use std::panic::{AssertUnwindSafe, catch_unwind};

const ZIP: &[u8] = b"PK\x03\x04";
const PARQUET: &[u8] = b"PAR1";
const NPY: &[u8] = b"\x93NUMPY";

/// Files that people bring and that cannot be read, by their first bytes.
const FOREIGN: [(&[u8], &str); 11] = [
    (b"\xd0\xcf\x11\xe0", "an old or encrypted Excel workbook; save it as plain .xlsx"),
    (b"BZh91AY", "packed with bzip2; unpack it, or use gzip"),
    (b"\xfd7zXZ", "packed with xz; unpack it, or use gzip"),
    (b"\x28\xb5\x2f\xfd", "packed with zstd; unpack it, or use gzip"),
    (b"\x89HDF", "an HDF5 file; export the count matrix as text or Matrix Market"),
    (b"RDX3\n", "an R data file; export the count matrix with write.csv"),
    (b"X\n\0\0", "an R data file; export the count matrix with write.csv"),
    (b"ARROW1", "an Arrow file; save it as Parquet"),
    (b"BAM\x01", "a BAM file of reads; a count matrix is needed"),
    (b"BCF\x02", "a BCF file of variants; a count matrix is needed"),
    (b"%PDF", "a PDF document; a count matrix is needed"),
];

pub(crate) enum Contents {
    /// Labels and numbers, still to be told apart.
    Cells(Grid),
    Numbers(Matrix),
}

pub(crate) fn open(
    bytes: Vec<u8>,
    options: &ReadOptions,
    values: &mut Values,
    findings: &mut Findings,
) -> Result<Contents, Fault> {
    let bytes = source::unpack(bytes, findings)?;
    if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(Fault::new(format!("this is {what}")));
    }
    if bytes.starts_with(ZIP) {
        guarded("xlsx", || xlsx::read(&bytes, options.sheet.as_deref(), findings)).map(Contents::Cells)
    } else if parquet::is_parquet(&bytes) {
        findings.format.push("Parquet".into());
        guarded("Parquet", || parquet::read(bytes)).map(Contents::Cells)
    } else if bytes.starts_with(NPY) {
        findings.format.push("npy".into());
        guarded("npy", || npy::read(&bytes, values)).map(Contents::Numbers)
    } else {
        let text = text::decode(bytes, options.encoding.as_deref(), findings)?;
        if matrix_market::is_matrix_market(&text) {
            findings.format.push("Matrix Market".into());
            matrix_market::read(&text, values).map(Contents::Numbers)
        } else {
            delimited::read(&text, findings).map(Contents::Cells)
        }
    }
}

fn is_binary(start: &[u8]) -> bool {
    [ZIP, PARQUET, NPY, source::GZIP].iter().any(|magic| start.starts_with(magic))
}

/// The libraries that decode binary formats can panic on a damaged file.
fn guarded<T>(format: &str, read: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(damaged(format, "it cannot be decoded")))
}

fn damaged(format: &str, cause: impl std::fmt::Display) -> Fault {
    Fault::new(format!("the {format} file is damaged or cut off ({cause})"))
}
