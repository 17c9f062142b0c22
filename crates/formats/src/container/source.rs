//! Getting a file's bytes into memory, within the limits.

use crate::error::Fault;
use crate::{Findings, limits};
use flate2::bufread::MultiGzDecoder;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

pub(super) const GZIP: &[u8] = b"\x1f\x8b";
const CHUNK: u64 = 1 << 16;
/// A download is sometimes gzipped a second time.
const GZIP_LAYERS: usize = 2;

/// The path `-` is standard input.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>, Fault> {
    let unreadable = |error: io::Error| Fault::new(format!("cannot be read: {error}"));
    let mut bytes = Vec::new();
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin().lock())
    } else if path.is_dir() {
        return Err(Fault::new("this is a folder, not a file"));
    } else {
        let file = File::open(path).map_err(unreadable)?;
        limits::UNPACKED_BYTES.check(file.metadata().map_err(unreadable)?.len())?;
        Box::new(file)
    };
    stream(source, |chunk| bytes.extend_from_slice(chunk), |error, _| unreadable(error))?;
    Ok(bytes)
}

/// Undoes gzip and bgzip.
pub(crate) fn unpack(mut bytes: Vec<u8>, findings: &mut Findings) -> Result<Vec<u8>, Fault> {
    let damaged = |error: io::Error, line| {
        let how = if error.kind() == ErrorKind::UnexpectedEof { "cut off" } else { "damaged" };
        Fault::at(format!("line {line}"), format!("the gzip file is {how} ({error})"))
    };
    for _ in 0..GZIP_LAYERS {
        if !bytes.starts_with(GZIP) {
            break;
        }
        findings.format.push("gzip".into());
        // A dry run first, so that a small file cannot claim a lot of memory before it is refused.
        let size = stream(MultiGzDecoder::new(&bytes[..]), |_| (), damaged)?;
        check_bgzip_end(&bytes)?;
        let mut unpacked = Vec::with_capacity(size);
        stream(MultiGzDecoder::new(&bytes[..]), |chunk| unpacked.extend_from_slice(chunk), damaged)?;
        bytes = unpacked;
    }
    Ok(bytes)
}

/// A bgzip file that is cut between two blocks is still valid gzip, but lacks its last, empty block.
fn check_bgzip_end(bytes: &[u8]) -> Result<(), Fault> {
    let has_extra_field = bytes.get(3).is_some_and(|flags| flags & 4 != 0);
    let is_bgzip = has_extra_field && bytes.get(12..14) == Some(b"BC");
    if is_bgzip && !bytes.ends_with(&[0; 8]) {
        return Err(Fault::new("the bgzip file is cut off: its end-of-file block is missing"));
    }
    Ok(())
}

/// Hands `source` to `keep` in chunks and returns its size. `describe` words an error on a line.
fn stream(
    mut source: impl Read,
    mut keep: impl FnMut(&[u8]),
    describe: impl Fn(io::Error, usize) -> Fault,
) -> Result<usize, Fault> {
    let (mut size, mut line, mut line_length) = (0, 1, 0);
    let mut is_text = true;
    let mut chunk = Vec::new();
    loop {
        chunk.clear();
        let outcome = source.by_ref().take(CHUNK).read_to_end(&mut chunk);
        line += chunk.iter().filter(|&&byte| byte == b'\n').count();
        if outcome.map_err(|error| describe(error, line))? == 0 {
            return Ok(size);
        }
        is_text &= size > 0 || !super::is_binary(&chunk);
        size += chunk.len();
        limits::UNPACKED_BYTES.check(size as u64)?;
        line_length = match chunk.iter().rposition(|&byte| byte == b'\n' || byte == b'\r') {
            Some(end) => chunk.len() - end,
            None => line_length + chunk.len(),
        };
        if is_text {
            limits::LINES.check(line as u64 - 1)?;
            let length = limits::LINE_BYTES.check(line_length as u64);
            length.map_err(|fault| Fault::at(format!("line {line}"), fault))?;
        }
        keep(&chunk);
    }
}
