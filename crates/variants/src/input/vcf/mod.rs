//! VCF as callers write it. Only what a count needs is parsed, so a fault elsewhere does no harm.

mod header;
mod record;
mod tumours;

pub(super) use header::{Header, attribute};
pub(super) use record::Records;

use super::FileCalls;
use crate::text::{Fields, Lines};
use crate::{Options, Result};

/// The places of the fields that every record has.
const CHROM: usize = 0;
const POS: usize = 1;
const ID: usize = 2;
const REF: usize = 3;
const ALT: usize = 4;
const FILTER: usize = 6;
const INFO: usize = 7;
const FORMAT: usize = 8;
pub(super) const FIRST_SAMPLE: usize = 9;

const COLUMNS: [&str; 9] = ["CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT"];

/// Whether this is the line that names the columns.
pub(super) fn names_columns(line: &[u8]) -> bool {
    line.get(..6).is_some_and(|start| start.eq_ignore_ascii_case(b"#CHROM"))
}

pub(super) fn read(mut lines: Lines, header: Header, options: &Options) -> Result<FileCalls> {
    let mut fields = Fields::default();
    let separator = b"\t,;".iter().copied().find(|separator| lines.line().contains(separator)).unwrap_or(b'\t');
    fields.split(lines.line(), separator);
    let width = fields.filled();
    let mut records = Records::new(lines.path(), &lines.place(), header, &fields, options)?;
    if lines.is_unfinished() {
        records.file.notices.push(super::unfinished_notice(&lines));
    }
    while lines.advance()? {
        if names_columns(lines.unquoted()) {
            return Err(lines.fault("a second header: several VCFs were joined. Give each as a file of its own"));
        }
        if lines.unquoted().starts_with(b"#") {
            continue;
        }
        fields.split(lines.line(), separator);
        // Some callers name a FORMAT column that they never fill.
        let needed = if width > FIRST_SAMPLE { width } else { FORMAT };
        if fields.len() < needed || fields.filled() > width {
            return Err(lines.wrong_width(fields.len(), width));
        }
        if lines.is_unfinished() {
            let parts = |at: usize| fields[at].split(|&byte| byte == b':').count();
            if fields[needed - 1].is_empty() || width > FIRST_SAMPLE && parts(width - 1) < parts(FORMAT) {
                return Err(lines.fault("the file is cut off in this line"));
            }
            records.file.notices.push(super::unfinished_notice(&lines));
        }
        records.add(&fields).map_err(|cause| lines.fault(cause))?;
    }
    Ok(records.finish())
}
