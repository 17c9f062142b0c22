//! UCSC's 2bit files, of either byte order and either size of offset.

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use super::sequence::Fetch;
use super::{Contig, Contigs};
use crate::text;

const SIGNATURE: u32 = 0x1a41_2743;

pub(super) fn is_two_bit(start: &[u8]) -> bool {
    start.starts_with(&SIGNATURE.to_le_bytes()) || start.starts_with(&SIGNATURE.to_be_bytes())
}

struct Reader {
    file: BufReader<File>,
    is_big_endian: bool,
}

impl Reader {
    fn open(path: &Path) -> io::Result<Self> {
        let mut reader = Self { file: BufReader::with_capacity(1024, File::open(path)?), is_big_endian: false };
        reader.is_big_endian = reader.number(4)? != u64::from(SIGNATURE);
        Ok(reader)
    }

    fn number(&mut self, width: usize) -> io::Result<u64> {
        let mut bytes = [0; 8];
        self.file.read_exact(&mut bytes[..width])?;
        if self.is_big_endian {
            bytes[..width].reverse();
        }
        Ok(u64::from_le_bytes(bytes))
    }

    /// Grows as it reads, so that a damaged count cannot claim the memory.
    fn numbers(&mut self, count: u64) -> io::Result<Vec<u64>> {
        (0..count).map(|_| self.number(4)).collect()
    }
}

/// Where each contig's record lies.
pub(super) struct TwoBit(Vec<u64>);

impl TwoBit {
    pub fn open(path: &Path) -> io::Result<(Self, Contigs)> {
        let damaged = |cause: String| io::Error::new(ErrorKind::InvalidData, cause);
        let mut reader = Reader::open(path)?;
        let (version, count, _reserved) = (reader.number(4)?, reader.number(4)?, reader.number(4)?);
        if version > 1 {
            return Err(damaged(format!("2bit has no version {version}")));
        }
        let (mut names, mut offsets, mut contigs) = (Vec::new(), Vec::new(), Contigs::default());
        for _ in 0..count {
            let mut name = vec![0; reader.number(1)? as usize];
            reader.file.read_exact(&mut name)?;
            names.push(text::name(&name));
            offsets.push(reader.number(4 << version)?);
        }
        for (name, &offset) in names.into_iter().zip(&offsets) {
            reader.file.seek(SeekFrom::Start(offset))?;
            contigs.push(Contig { name, length: reader.number(4)? }).map_err(damaged)?;
        }
        Ok((Self(offsets), contigs))
    }

    pub fn fetch(&self, path: &Path, contig: usize) -> io::Result<Fetch<'_>> {
        let mut reader = Reader::open(path)?;
        reader.file.seek(SeekFrom::Start(self.0[contig]))?;
        let (length, gaps) = (reader.number(4)?, reader.number(4)?);
        let (starts, sizes) = (reader.numbers(gaps)?, reader.numbers(gaps)?);
        let mut gaps = Vec::from_iter(starts.into_iter().zip(sizes).map(|(start, size)| start..start + size));
        gaps.sort_by_key(|gap| gap.end);
        // The soft mask is of no use here, and takes tens of megabytes in a human genome.
        let masks = reader.number(4)?;
        let packed = reader.file.stream_position()? + 8 * masks + 4;
        let (mut file, mut bytes) = (reader.file.into_inner(), Vec::new());
        if file.metadata()?.len() < packed + length.div_ceil(4) {
            return Err(ErrorKind::UnexpectedEof.into());
        }
        Ok(Box::new(move |range, bases| {
            bytes.resize((range.end.div_ceil(4) - range.start / 4) as usize, 0);
            file.seek(SeekFrom::Start(packed + range.start / 4))?;
            file.read_exact(&mut bytes)?;
            bytes
                .iter()
                .for_each(|byte| bases.extend([6, 4, 2, 0].map(|shift| b"TCAG"[usize::from(byte >> shift & 3)])));
            bases.drain(..(range.start % 4) as usize);
            bases.truncate((range.end - range.start) as usize);
            let later = &gaps[gaps.partition_point(|gap| gap.end <= range.start)..];
            for gap in later.iter().take_while(|gap| gap.start < range.end) {
                let within = |position: u64| (position.clamp(range.start, range.end) - range.start) as usize;
                bases[within(gap.start)..within(gap.end)].fill(b'N');
            }
            Ok(())
        }))
    }
}
