//! A FASTA file without an index, read once from its start with one contig in memory.

use std::io::BufRead;
use std::path::Path;

use crate::error::quoted;
use crate::text::{self, Source, damage};
use crate::{Error, Result};

/// Calls `visit` with the name and the bases of each contig.
pub(super) fn scan(path: &Path, mut visit: impl FnMut(String, &[u8]) -> Result<()>) -> Result<()> {
    let mut bytes = Source::open(path)?.bytes;
    let (mut name, mut bases) = (None::<String>, Vec::new());
    for number in 1_u64.. {
        let fault = |cause: String| Error::at(path, format!("line {number}"), cause);
        // A line is read straight onto the bases, as a whole contig may stand on one.
        let start = bases.len();
        let has_ended = bytes.read_until(b'\n', &mut bases).map_err(|cause| fault(damage(&cause)))? == 0;
        let line = bases[start..].trim_ascii_end();
        let header = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).strip_prefix(b">");
        if has_ended || header.is_some() {
            let next =
                header.and_then(|header| header.trim_ascii().split(u8::is_ascii_whitespace).next()).map(text::name);
            if next.as_deref() == Some("") {
                return Err(fault("the contig has no name".into()));
            }
            match std::mem::replace(&mut name, next) {
                Some(name) => visit(name, &bases[..start])?,
                None if has_ended => return Err(Error::file(path, "the genome is empty")),
                None => {}
            }
            if has_ended {
                break;
            }
            bases.clear();
        } else if name.is_none() && !line.is_empty() {
            return Err(fault("a genome must be FASTA, which begins with `>`, or 2bit".into()));
        } else if are_bases(line) {
            bases.truncate(start + line.len());
        } else {
            return Err(fault(format!("{} is not a line of bases", quoted(line))));
        }
    }
    Ok(())
}

/// Without an early exit, so that it is vectorised.
pub(super) fn are_bases(line: &[u8]) -> bool {
    line.iter().fold(true, |all, &byte| all & (byte.is_ascii_alphabetic() | (byte == b'-') | (byte == b'*')))
}
