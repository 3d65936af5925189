//! Notices that a database's files have been removed or replaced. SQLite would go on writing to the
//! old ones, which nobody can open any more.

use std::fs;
use std::path::PathBuf;

use crate::error::{Error, Result};

/// Each path, with the device and the inode that it led to.
#[derive(Default)]
pub(super) struct OpenFiles(Vec<(PathBuf, (u64, u64))>);

#[cfg(unix)]
fn identity(file: &fs::Metadata) -> (u64, u64) {
    use std::os::unix::fs::MetadataExt;
    (file.dev(), file.ino())
}

/// Windows lets nobody replace a file that SQLite has open.
#[cfg(not(unix))]
fn identity(_: &fs::Metadata) -> (u64, u64) {
    (0, 0)
}

impl OpenFiles {
    /// `path` must be absolute, since the working folder may change.
    pub(super) fn watch(&mut self, path: PathBuf) {
        self.0.extend(fs::metadata(&path).map(|file| (path, identity(&file))));
    }

    pub(super) fn require_in_place(&self) -> Result<()> {
        if self
            .0
            .iter()
            .all(|(path, then)| fs::metadata(path).is_ok_and(|now| identity(&now) == *then))
        {
            return Ok(());
        }
        // Opening the new file beside the old one's write-ahead log would damage it.
        Err(Error::Engine(
            "its file has been removed or replaced; drop this `Database`, and open it again".into(),
        ))
    }
}
