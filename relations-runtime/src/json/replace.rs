//! Replaces the contents of a file atomically.
//!
//! The new contents go to a temporary file in the same folder, which is synced and then renamed
//! over the old one. This relies on a rename within one folder being atomic. Since the result is a
//! new file, it must be given the owner and the permissions of the old one.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

/// A temporary file that is to take the place of another. Dropping it deletes it.
pub(super) struct Replacement {
    file: NamedTempFile,
    target: PathBuf,
}

impl Replacement {
    /// Creates an empty file with the owner and the permissions of the one at `path`, if any.
    pub(super) fn beside(path: &Path) -> io::Result<Self> {
        let target = follow_links(path);
        let old = match fs::metadata(&target) {
            Ok(old) if !old.is_file() => {
                return Err(io::Error::new(ErrorKind::InvalidInput, "this is not a plain file"));
            }
            Ok(old) if old.permissions().readonly() => {
                return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
            }
            // A rename would not ask whether this process may write to the file.
            Ok(_) => Some(File::options().write(true).open(&target)?),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let mut options = File::options();
        options.read(true).write(true).create_new(true);
        #[cfg(unix)]
        if old.is_some() {
            // Start private, since whoever opens a file can go on reading it after its permissions
            // have been narrowed.
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        let file = tempfile::Builder::new()
            .prefix(".saving-")
            .make_in(folder_of(&target), |path| options.open(path))?;
        if let Some(old) = old {
            #[cfg(unix)]
            copy_access(&old, file.as_file())?;
            file.as_file().set_permissions(old.metadata()?.permissions())?;
        }
        Ok(Self { file, target })
    }

    pub(super) fn file(&self) -> &File {
        self.file.as_file()
    }

    /// Syncs before the rename, or a power cut could leave an empty file under the old name.
    pub(super) fn replace(self) -> io::Result<()> {
        self.file().sync_all()?;
        self.file.persist(&self.target).map_err(|refusal| refusal.error)?;
        sync_folder(folder_of(&self.target))
    }
}

/// Copies the owner, the group and the access list, which Linux keeps in an extended attribute.
#[cfg(unix)]
fn copy_access(old: &File, new: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};

    use xattr::FileExt;

    const ACCESS_LISTS: [&str; 2] = ["system.posix_acl_access", "system.nfs4_acl"];
    let refusal = |what: &str, error: io::Error| {
        io::Error::new(error.kind(), format!("the file could not keep its {what}: {error}"))
    };
    let (before, now) = (old.metadata()?, new.metadata()?);
    if (before.uid(), before.gid()) != (now.uid(), now.gid()) {
        fchown(new, Some(before.uid()), Some(before.gid()))
            .map_err(|it| refusal("owner and group", it))?;
    }
    let list_of = |file: &File, name| match file.get_xattr(name) {
        Err(error) if error.kind() == ErrorKind::Unsupported => Ok(None),
        other => other,
    };
    // The new file may have inherited a list from its folder that the old file does not have.
    let copy = |name| match (list_of(old, name)?, list_of(new, name)?) {
        (before, now) if before == now => Ok(()),
        (Some(list), _) => new.set_xattr(name, &list),
        (None, _) => new.remove_xattr(name),
    };
    ACCESS_LISTS.into_iter().try_for_each(copy).map_err(|it| refusal("access list", it))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Follows symbolic links. Unlike `fs::canonicalize`, this works if the file does not exist yet.
fn follow_links(path: &Path) -> PathBuf {
    let next = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(MAX_LINKS).last().unwrap_or_default()
}

/// Makes the rename outlast a power cut, where a folder can be opened and synced.
fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder).map(|folder| folder.sync_all()) {
        Ok(Err(error))
            if !matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) =>
        {
            Err(error)
        }
        _ => Ok(()),
    }
}
