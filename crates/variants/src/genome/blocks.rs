//! Reading from any place in a file that is plain, or compressed with bgzip and has a `.gzi`.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use flate2::read::GzDecoder;

const LARGEST_BLOCK: u64 = 1 << 16;

pub(super) fn stale() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, "its index does not describe it")
}

/// Where each block begins, in the file and in its content.
pub(super) struct Blocks(Vec<[u64; 2]>);

impl Blocks {
    pub fn read(gzi: &Path) -> io::Result<Self> {
        let numbers = Vec::from_iter(std::fs::read(gzi)?.as_chunks().0.iter().copied().map(u64::from_le_bytes));
        let (_, pairs) =
            numbers.split_first().filter(|(count, pairs)| **count == pairs.len() as u64 / 2).ok_or_else(stale)?;
        // The index leaves out the first.
        let blocks = [&[[0, 0]], pairs.as_chunks().0].concat();
        if blocks.is_sorted_by_key(|block| block[1]) { Ok(Self(blocks)) } else { Err(stale()) }
    }
}

pub(super) struct Reader<'a> {
    file: File,
    blocks: Option<&'a Blocks>,
    /// The number of the block whose `content` is at hand.
    inflated: Option<usize>,
    content: Vec<u8>,
}

impl<'a> Reader<'a> {
    pub fn open(path: &Path, blocks: Option<&'a Blocks>) -> io::Result<Self> {
        Ok(Self { file: File::open(path)?, blocks, inflated: None, content: Vec::new() })
    }

    /// Reads `length` bytes from `start`, or as many as there are.
    pub fn read(&mut self, start: u64, length: usize, bytes: &mut Vec<u8>) -> io::Result<()> {
        bytes.clear();
        bytes.reserve(length);
        let Some(Blocks(blocks)) = self.blocks else {
            self.file.seek(SeekFrom::Start(start))?;
            return (&self.file).take(length as u64).read_to_end(bytes).map(drop);
        };
        while bytes.len() < length {
            let next = start + bytes.len() as u64;
            let number = blocks.partition_point(|block| block[1] <= next) - 1;
            let [in_file, in_content] = blocks[number];
            if self.inflated.take() != Some(number) {
                self.file.seek(SeekFrom::Start(in_file))?;
                self.content.clear();
                // One byte more, so that the checksum after a full block is reached.
                GzDecoder::new(&self.file).take(LARGEST_BLOCK + 1).read_to_end(&mut self.content)?;
            }
            self.inflated = Some(number);
            match self.content.get((next - in_content) as usize..).unwrap_or_default() {
                [] => break,
                rest => bytes.extend_from_slice(&rest[..rest.len().min(length - bytes.len())]),
            }
        }
        Ok(())
    }
}
