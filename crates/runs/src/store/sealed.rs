//! Checkpoint files: a value in postcard's encoding behind a mark, a format version and a checksum.

use std::fs;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Pending;
use crate::Observer;
use crate::config::{FORMAT, check_format};
use crate::error::{At, Result, RunError};

const MARK: &[u8; 8] = b"mbn-ckpt";

fn previous(path: &Path) -> PathBuf {
    path.with_extension("previous.bin")
}

/// The checksum covers the version, so that damage to it does not pass for a later format.
fn checksum(version: [u8; 4], payload: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&version);
    hasher.update(payload);
    hasher.finalize().to_le_bytes()
}

/// Writes `value`, and keeps the file that it replaces as the previous one.
pub(crate) fn save(path: &Path, value: &impl Serialize) -> Result<()> {
    let (version, payload) = (FORMAT.to_le_bytes(), postcard::to_stdvec(value).at("encode", path)?);
    let pending = Pending::create(path)?;
    let mut file = pending.file()?;
    [&MARK[..], &version, &checksum(version, &payload), &payload]
        .iter()
        .try_for_each(|part| file.write_all(part))
        .at("write", path)?;
    pending.sync()?;
    if path.exists() {
        fs::rename(path, previous(path)).at("write", path)?;
    }
    pending.commit()
}

pub(crate) fn decode<T: DeserializeOwned>(path: &Path, bytes: &[u8]) -> Result<T> {
    let damaged = |cause: &str| RunError::Damaged { path: path.into(), cause: cause.into() };
    let header = bytes.strip_prefix(MARK).and_then(|rest| rest.split_first_chunk::<4>());
    let Some((&version, Some((&sum, payload)))) =
        header.map(|(version, rest)| (version, rest.split_first_chunk::<4>()))
    else {
        return Err(damaged("it does not begin as a checkpoint does"));
    };
    if sum != checksum(version, payload) {
        return Err(damaged("its checksum does not match"));
    }
    check_format(path, u32::from_le_bytes(version))?;
    postcard::from_bytes(payload).map_err(|cause| damaged(&cause.to_string()))
}

/// The value at `path`, if there is a file.
pub(crate) fn read<T: DeserializeOwned>(path: &Path) -> Result<Option<T>> {
    match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        bytes => decode(path, &bytes.at("read", path)?).map(Some),
    }
}

/// The latest sound value, at `path` or before it.
pub(crate) fn load<T: DeserializeOwned>(path: &Path, observer: &dyn Observer) -> Result<Option<T>> {
    for path in [path.to_owned(), previous(path)] {
        match read(&path) {
            Ok(None) => {}
            Err(damage @ RunError::Damaged { .. }) => {
                observer.notice(&format!("warning: {damage}; going back to what came before it"))
            }
            found => return found,
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Silent;

    #[test]
    fn any_damaged_byte_leads_back_to_the_previous_value() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("chain-1.bin");
        save(&path, &"older").unwrap();
        save(&path, &"newer").unwrap();
        let sound = fs::read(&path).unwrap();
        assert_eq!(load::<String>(&path, &Silent).unwrap().unwrap(), "newer");
        for at in 0..sound.len() {
            let mut flipped = sound.clone();
            flipped[at] ^= 2;
            for bytes in [&flipped[..], &sound[..at]] {
                fs::write(&path, bytes).unwrap();
                assert_eq!(load::<String>(&path, &Silent).unwrap().unwrap(), "older");
            }
        }
    }

    #[test]
    fn a_later_format_is_refused_rather_than_skipped() {
        let version = (FORMAT + 1).to_le_bytes();
        let bytes = [&MARK[..], &version, &checksum(version, b"x"), b"x"].concat();
        assert!(decode::<u8>(Path::new("a.bin"), &bytes).unwrap_err().to_string().contains("from a later mbn"));
    }
}
