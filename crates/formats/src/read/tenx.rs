//! The folder that 10x Genomics' Cell Ranger writes: a matrix, its barcodes and its features.

use crate::error::Fault;
use crate::{ReadOptions, SamplesIn};
use std::path::{Path, PathBuf};

/// The matrix in `folder`, and `options` with what the folder says about it.
pub(super) fn open(folder: &Path, options: &ReadOptions) -> Result<(PathBuf, ReadOptions), Fault> {
    let entries = folder.read_dir().map_err(|error| Fault::new(format!("cannot be read: {error}")))?;
    let mut files: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    files.sort();
    // GEO puts the sample's accession before each name.
    let find = |endings: &[&str]| {
        let fits = |path: &&PathBuf| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            !name.starts_with('.') && endings.iter().any(|ending| name.trim_end_matches(".gz").ends_with(ending))
        };
        let found: Vec<_> = files.iter().filter(fits).collect();
        match found[..] {
            [only] => Ok(only.clone()),
            [plain, packed] if packed.with_extension("") == *plain => Ok(plain.clone()),
            _ => Err(Fault::new(format!(
                "this is a folder, and is read as one of 10x Genomics, but it holds {} {}",
                if found.is_empty() { "no" } else { "more than one" },
                endings[0]
            ))),
        }
    };
    let matrix = find(&["matrix.mtx"])?;
    let mut options = options.clone();
    options.sample_names = Some(options.sample_names.map_or_else(|| find(&["barcodes.tsv"]), Ok)?);
    options.feature_names = Some(options.feature_names.map_or_else(|| find(&["features.tsv", "genes.tsv"]), Ok)?);
    options.samples_in.get_or_insert(SamplesIn::Columns);
    Ok((matrix, options))
}
