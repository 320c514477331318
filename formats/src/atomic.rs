//! Writing files so that a reader, or a crash, never sees half of one.

use std::fs;
use std::io::Write;
use std::path::Path;

use tempfile::NamedTempFile;

use crate::{Error, ErrorKind, Result};

/// Writes `bytes` to `path`, replacing any file there in one step. Missing folders are created.
pub fn write_atomic(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    replace(filled(path, bytes.as_ref())?, path)
}

/// Like [`write_atomic`], but fails with [`ErrorKind::AlreadyExists`] rather than replace a file.
pub fn write_new(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let draft = filled(path, bytes.as_ref())?;
    draft.as_file().sync_data().map_err(|e| Error::io(path, "write it", &e))?;
    draft.persist_noclobber(path).map(drop).map_err(|e| Error::io(path, "create it", &e.error))
}

/// Creates `folder` and its parents, if they are missing.
pub fn create_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(|e| Error::io(folder, "create the folder", &e))
}

fn filled(path: &Path, bytes: &[u8]) -> Result<NamedTempFile> {
    let mut draft = draft_beside(path)?;
    draft.as_file_mut().write_all(bytes).map_err(|e| Error::io(path, "write it", &e))?;
    Ok(draft)
}

/// A hidden file in the folder of `path`, deleted when dropped.
pub(crate) fn draft_beside(path: &Path) -> Result<NamedTempFile> {
    // Renaming over a device or a pipe would remove it rather than write to it.
    if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
        let cause = "this is a folder or a device";
        return Err(Error::new(ErrorKind::Io, path, cause, "give the name of a file"));
    }
    let folder = path.parent().filter(|p| !p.as_os_str().is_empty()).unwrap_or(Path::new("."));
    create_folder(folder)?;
    let mut builder = tempfile::Builder::new();
    // Temporary files are private by default; a finished one should follow the umask.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder.prefix(".roomaudit-").tempfile_in(folder).map_err(|e| Error::io(path, "write it", &e))
}

/// Gives a finished draft its name.
pub(crate) fn replace(draft: NamedTempFile, path: &Path) -> Result<()> {
    draft.as_file().sync_data().map_err(|e| Error::io(path, "write it", &e))?;
    draft.persist(path).map(drop).map_err(|e| Error::io(path, "write it", &e.error))
}
