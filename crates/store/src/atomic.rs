//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::error::{At, Result};

/// A file being written under a temporary name. Dropping it removes what was written.
///
/// The name is fixed, so a later attempt replaces what a killed process left behind.
pub struct Pending {
    path: PathBuf,
    /// Declared, and so closed, before its name is removed.
    file: File,
    temporary: Temporary,
}

/// The temporary name, until the file has left it.
struct Temporary(Option<PathBuf>);

impl Pending {
    /// Begins the file, and any folder that it needs.
    pub fn create(path: &Path) -> Result<Self> {
        let temporary = path.with_file_name(format!(".{}.tmp", path.file_name().unwrap_or_default().to_string_lossy()));
        if let Some(folder) = path.parent() {
            fs::create_dir_all(folder).at("create", folder)?;
        }
        Ok(Self {
            file: File::create(&temporary).at("write", path)?,
            path: path.into(),
            temporary: Temporary(Some(temporary)),
        })
    }

    /// A handle to write through.
    pub fn file(&self) -> Result<File> {
        self.file.try_clone().at("write", &self.path)
    }

    /// Where it will appear.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Puts the content on the disk, where it may yet fail for want of space.
    pub(crate) fn sync(&self) -> Result<()> {
        self.file.sync_all().at("write", &self.path)
    }

    /// Makes the file appear. Drop every handle first: Windows shares may refuse to rename an open file.
    pub fn commit(self) -> Result<()> {
        self.sync()?;
        let Self { path, file, mut temporary } = self;
        drop(file);
        temporary.0.iter().try_for_each(|temporary| fs::rename(temporary, &path)).at("write", &path)?;
        temporary.0 = None;
        Ok(())
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        self.0.iter().for_each(|path| drop(fs::remove_file(path)));
    }
}

/// Writes a file so that it appears whole or not at all.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let pending = Pending::create(path)?;
    pending.file()?.write_all(bytes).at("write", path)?;
    pending.commit()
}
