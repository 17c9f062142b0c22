//! Checkpoint files: a value behind a mark, a format version and a checksum.

use std::fs;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use mbn_inference::Observer;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::Result;
use crate::{At, FORMAT, Pending, StoreError};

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
    let (version, payload) = (FORMAT.to_le_bytes(), rmp_serde::to_vec_named(value).at("encode", path)?);
    let pending = Pending::create(path)?;
    let mut file = pending.file()?;
    [&MARK[..], &version, &checksum(version, &payload), &payload]
        .iter()
        .try_for_each(|part| file.write_all(part))
        .at("write", path)?;
    drop(file);
    pending.sync()?;
    if path.exists() {
        fs::rename(path, previous(path)).at("write", path)?;
    }
    pending.commit()
}

/// The type of a whole file, in the current format.
pub(crate) trait Sealed: DeserializeOwned {
    /// What a fit works with.
    type Live;

    fn from_format_1(payload: &[u8]) -> Result<Self, Cause>;

    fn into_live(self) -> Result<Self::Live, Cause>;
}

/// Why a payload is not what its version says.
pub(crate) type Cause = Box<dyn std::error::Error>;

fn decode<T: Sealed>(path: &Path, bytes: &[u8]) -> Result<T::Live> {
    let damaged = |cause: &str| StoreError::Damaged { path: path.into(), cause: cause.into() };
    let header = bytes.strip_prefix(MARK).and_then(|rest| rest.split_first_chunk::<4>());
    let Some((&version, Some((&sum, payload)))) =
        header.map(|(version, rest)| (version, rest.split_first_chunk::<4>()))
    else {
        return Err(damaged("it does not begin as a checkpoint does"));
    };
    if sum != checksum(version, payload) {
        return Err(damaged("its checksum does not match"));
    }
    // From here on the file is whole. To call it damaged would restart its chain, and drop the draws.
    let version = u32::from_le_bytes(version);
    StoreError::check_format(path, version, FORMAT)?;
    let stored = match version {
        1 => T::from_format_1(payload),
        FORMAT => rmp_serde::from_slice(payload).map_err(Cause::from),
        _ => Err("there is no such format".into()),
    };
    let unknown = |cause| StoreError::Unknown { path: path.into(), cause: format!("as format {version}, {cause}") };
    stored.and_then(T::into_live).map_err(unknown)
}

/// The value at `path`, if there is a file.
pub(crate) fn read<T: Sealed>(path: &Path) -> Result<Option<T::Live>> {
    match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        bytes => decode::<T>(path, &bytes.at("read", path)?).map(Some),
    }
}

/// The latest sound value, at `path` or before it.
pub(crate) fn load<T: Sealed>(path: &Path, observer: &dyn Observer) -> Result<Option<T::Live>> {
    for path in [path.to_owned(), previous(path)] {
        match read::<T>(&path) {
            Ok(None) => {}
            Err(damage @ StoreError::Damaged { .. }) => {
                observer.notice(&format!("warning: {damage}; going back to what came before it"))
            }
            found => return found,
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use mbn_inference::Silent;

    use super::*;

    impl Sealed for String {
        type Live = Self;

        fn from_format_1(payload: &[u8]) -> Result<Self, Cause> {
            crate::format1::decode(payload)
        }

        fn into_live(self) -> Result<Self, Cause> {
            Ok(self)
        }
    }

    /// A file, with a sound one before it.
    fn saved_twice(folder: &Path) -> PathBuf {
        let path = folder.join("chain-1.bin");
        save(&path, &"older").and_then(|()| save(&path, &"newer")).unwrap();
        path
    }

    #[test]
    fn any_damaged_byte_leads_back_to_the_previous_value() {
        let folder = tempfile::tempdir().unwrap();
        let path = saved_twice(folder.path());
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
    fn a_whole_file_that_cannot_be_read_is_refused_rather_than_skipped() {
        let folder = tempfile::tempdir().unwrap();
        let path = saved_twice(folder.path());
        for (version, payload, message) in [
            (FORMAT + 1, &b"x"[..], "from a later mbn"),
            (0, b"x", "there is no such format"),
            (FORMAT, b"x", "as format 2, invalid type"),
            (1, b"\x01ab", "as format 1, 1 bytes are left over"),
        ] {
            let version = version.to_le_bytes();
            fs::write(&path, [&MARK[..], &version, &checksum(version, payload), payload].concat()).unwrap();
            let said = load::<String>(&path, &Silent).unwrap_err().to_string();
            assert!(said.contains(message), "{said}");
        }
    }
}
