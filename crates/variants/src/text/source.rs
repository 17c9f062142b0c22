//! The bytes of a file or a pipe, with any compression undone.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use crate::{Error, Result};

const BUFFER: usize = 1 << 16;

/// Enough to tell a format by.
const START: u64 = 18;

/// The empty block that ends a whole bgzip file.
const BGZIP_END: &[u8; 28] = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0\x1b\0\x03\0\0\0\0\0\0\0\0\0";

const UNREAD_FORMATS: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "a zip archive or a workbook; unpack it, or save it as tab-separated text"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook; save it as tab-separated text"),
    (b"BZh91AY", "compressed with bzip2; unpack it, or use gzip"),
    (b"\xfd7zXZ", "compressed with xz; unpack it, or use gzip"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it, or use gzip"),
    (b"BAM\x01", "a BAM file, which holds reads and no variant calls"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Compression {
    None,
    Gzip,
    Bgzip,
}

pub(crate) struct Source {
    pub bytes: Box<dyn BufRead>,
    /// The first few of `bytes`, which are yet to be read.
    pub start: Vec<u8>,
    pub compression: Compression,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        let source = File::open(path).and_then(Self::new).map_err(|cause| Error::file(path, damage(&cause)))?;
        match UNREAD_FORMATS.iter().find(|(magic, _)| source.start.starts_with(magic)) {
            Some((_, what)) => Err(Error::file(path, format!("this is {what}"))),
            None => Ok(source),
        }
    }

    fn new(file: File) -> io::Result<Self> {
        let raw = Self::peek(file, Compression::None)?;
        match raw.start[..] {
            [0x1f, 0x8b, _, 4, _, _, _, _, _, _, _, _, b'B', b'C', ..] => {
                let whole = BufReader::with_capacity(BUFFER, WholeBgzip { bytes: raw.bytes, last: Vec::new() });
                Self::peek(MultiGzDecoder::new(whole), Compression::Bgzip)
            }
            [0x1f, 0x8b, ..] => Self::peek(MultiGzDecoder::new(raw.bytes), Compression::Gzip),
            _ => Ok(raw),
        }
    }

    fn peek(mut bytes: impl Read + 'static, compression: Compression) -> io::Result<Self> {
        let mut start = Vec::new();
        bytes.by_ref().take(START).read_to_end(&mut start)?;
        let bytes = Box::new(BufReader::with_capacity(BUFFER, Cursor::new(start.clone()).chain(bytes)));
        Ok(Self { bytes, start, compression })
    }
}

/// A bgzip file that is cut between two blocks is still valid gzip, so only its last block tells.
struct WholeBgzip {
    bytes: Box<dyn BufRead>,
    last: Vec<u8>,
}

impl Read for WholeBgzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.bytes.read(buffer)?;
        self.last.extend(&buffer[length.saturating_sub(BGZIP_END.len())..length]);
        self.last.drain(..self.last.len().saturating_sub(BGZIP_END.len()));
        if length == 0 && !buffer.is_empty() && self.last != BGZIP_END {
            return Err(ErrorKind::UnexpectedEof.into());
        }
        Ok(length)
    }
}

/// A failure to read, in a user's words.
pub(crate) fn damage(cause: &io::Error) -> String {
    match cause.kind() {
        ErrorKind::UnexpectedEof => "the file is cut off".into(),
        ErrorKind::InvalidInput | ErrorKind::InvalidData => format!("the file is damaged: {cause}"),
        _ => format!("cannot read it: {cause}"),
    }
}
