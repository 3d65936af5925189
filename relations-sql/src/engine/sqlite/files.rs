//! Notices that a database's files have been removed or replaced. SQLite would go on writing to the
//! old ones, which nobody can open any more.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Each path, with the file that it led to when it was opened. The database comes first, and then
/// its write-ahead log.
#[derive(Default)]
pub(super) struct OpenFiles(Vec<(PathBuf, Identity)>);

/// A device and an inode.
type Identity = (u64, u64);

/// This asks only for the inode. Asking for the file's times too would make Linux record the time
/// of the next write exactly, which slows the sync of each commit by a third.
#[cfg(target_os = "linux")]
fn identity(path: &Path) -> Option<Identity> {
    use rustix::fs::{AtFlags, CWD, StatxFlags, makedev, statx};
    let file = statx(CWD, path, AtFlags::empty(), StatxFlags::INO).ok()?;
    Some((makedev(file.stx_dev_major, file.stx_dev_minor), file.stx_ino))
}

#[cfg(all(unix, not(target_os = "linux")))]
fn identity(path: &Path) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().ok().map(|file| (file.dev(), file.ino()))
}

/// Windows lets nobody replace a file that SQLite has open.
#[cfg(not(unix))]
fn identity(_: &Path) -> Option<Identity> {
    None
}

fn is_in_place((path, then): &(PathBuf, Identity)) -> bool {
    identity(path) == Some(*then)
}

impl OpenFiles {
    /// `path` must be absolute, since the working folder may change.
    pub(super) fn watch(&mut self, path: PathBuf) {
        self.0.extend(identity(&path).map(|identity| (path, identity)));
    }

    pub(super) fn has_database_gone(&self) -> bool {
        !self.0.first().is_none_or(is_in_place)
    }

    pub(super) fn require_in_place(&self) -> Result<()> {
        if self.0.iter().all(is_in_place) {
            return Ok(());
        }
        let problem =
            "its file has been removed or replaced; drop this `Database`, and open it again";
        Err(Error::Engine(problem.into()))
    }
}
