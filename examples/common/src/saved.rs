//! A file that holds a program's state from one run to the next.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// The file behind any symbolic links, which need not exist. Replacing a link would cut the state off from it.
fn target(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.into()), follow).take(MOST_LINKS).last().unwrap_or_default()
}

/// `None` if there is no such file.
pub fn read(path: &Path) -> io::Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        bytes => bytes.map(Some),
    }
}

/// Writes beside the file and then renames, so that it is whole whenever we are killed.
pub fn replace(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> io::Result<()> {
    let path = std::path::absolute(target(path))?;
    let (folder, name) = (path.parent().unwrap_or(&path), path.with_added_extension("tmp"));
    // The name is fixed, so that a run which is killed leaves at most one draft. Only its owner may read it.
    _ = fs::remove_file(&name);
    let draft = tempfile::Builder::new()
        .prefix(name.file_name().unwrap_or_default())
        .rand_bytes(0)
        .tempfile_in(folder)?;
    let mut file = BufWriter::new(draft.as_file());
    write(&mut file)?;
    file.into_inner().map_err(io::IntoInnerError::into_error)?.sync_all()?;
    draft.persist(&path)?;
    // Until its folder is synced, a power cut could undo the rename.
    #[cfg(unix)]
    File::open(folder)?.sync_all()?;
    Ok(())
}

/// Keeps other runs off the state until the result is dropped. The lock is on a file
/// of its own, because every save replaces the state's.
pub fn lock(path: &Path) -> io::Result<File> {
    let file = File::options()
        .append(true)
        .create(true)
        .open(target(path).with_added_extension("lock"))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(io::Error::other(
            "another run is using this state; stop it, or give this one a file of its own",
        )),
        Err(TryLockError::Error(error)) => Err(error),
    }
}
