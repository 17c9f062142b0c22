//! The reference genome, in whichever form its user has it. Nothing is written beside it.

mod blocks;
mod build;
mod fasta;
mod indexed;
mod names;
mod sequence;
mod two_bit;

use std::path::{Path, PathBuf};

pub use build::Build;
pub(crate) use names::{Contigs, family};
pub(crate) use sequence::Sequence;

use crate::text::{Compression, Source, damage};
use crate::{Error, Notice, Result};
use indexed::Index;
use two_bit::TwoBit;

pub(crate) struct Contig {
    pub name: String,
    pub length: u64,
}

enum Format {
    Fasta(Index),
    TwoBit(TwoBit),
}

/// A genome whose contigs are known beforehand, and can be read in any order.
pub(crate) struct Indexed {
    path: PathBuf,
    format: Format,
    pub contigs: Contigs,
}

impl Indexed {
    /// None for a genome that can only be [scanned](scan).
    pub fn open(path: &Path, notices: &mut Vec<Notice>) -> Result<Option<Self>> {
        if path.exists() && !path.is_file() {
            return Err(Error::setting(
                "genome",
                "<genome> must be a FASTA or 2bit file, and {} is none",
                &[&path.display()],
            ));
        }
        let Source { start, compression, .. } = Source::open(path)?;
        if two_bit::is_two_bit(&start) {
            if compression != Compression::None {
                return Err(Error::file(path, "a 2bit file cannot be read while it is compressed; unpack it"));
            }
            let (file, contigs) = TwoBit::open(path).map_err(|cause| Error::file(path, damage(&cause)))?;
            return Ok(Some(Self { path: path.into(), format: Format::TwoBit(file), contigs }));
        }
        let index = Index::open(path, compression).unwrap_or_else(|cause| {
            notices.push(Notice::new("warning: {} was read without its index: {}", &[&path.display(), &cause]));
            None
        });
        Ok(index.map(|(index, contigs)| Self { path: path.into(), format: Format::Fasta(index), contigs }))
    }

    pub fn read<T>(&self, contig: usize, work: impl FnOnce(&mut Sequence) -> T) -> Result<T> {
        let Contig { name, length } = &self.contigs.list()[contig];
        let fault = |cause| Error::at(&self.path, format!("contig {name}"), damage(&cause));
        let fetch = match &self.format {
            Format::Fasta(index) => index.fetch(&self.path, contig),
            Format::TwoBit(file) => file.fetch(&self.path, contig),
        };
        let mut sequence = Sequence::paged(*length, fetch.map_err(fault)?);
        let result = work(&mut sequence);
        sequence.finish().map(|()| result).map_err(fault)
    }
}

/// Reads a FASTA file from its start. `visit` gets the contigs so far, and the last one's number and bases.
pub(crate) fn scan(
    path: &Path,
    mut visit: impl FnMut(&Contigs, usize, &mut Sequence) -> Result<()>,
) -> Result<Contigs> {
    let mut contigs = Contigs::default();
    fasta::scan(path, |name, bases| {
        let at = contigs.push(Contig { name, length: bases.len() as u64 }).map_err(|cause| Error::file(path, cause))?;
        visit(&contigs, at, &mut Sequence::whole(bases))
    })?;
    Ok(contigs)
}
