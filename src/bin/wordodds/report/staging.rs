//! A file that is written out of sight, and takes its place only once the run has succeeded.

use std::fs::{self, File, Metadata};
use std::io::{self, Seek};
use std::path::{Path, PathBuf, is_separator};

use tempfile::Builder;

/// The system's own limit on a chain of links.
const MOST_LINKS: usize = 40;

pub struct Staged {
    /// It has no name, so however the run ends it leaves nothing behind.
    contents: File,
    target: PathBuf,
}

/// A file to write to, and what must then be done with it unless it is the target itself.
pub fn open(path: &Path) -> io::Result<(File, Option<Staged>)> {
    let names_a_folder = path.to_string_lossy().trim_end_matches('.').ends_with(is_separator);
    if names_a_folder || path.is_dir() {
        return Err(io::Error::other("it names a folder, not a file"));
    }
    // A device, a pipe or a descriptor that the shell opened can't be replaced, only written to.
    let is_special = fs::metadata(path).is_ok_and(|metadata| !metadata.is_file());
    let Some(target) = follow_links(path)?.filter(|_| !is_special) else {
        return Ok((File::options().append(true).open(path)?, None));
    };
    let contents = if target.exists() {
        File::options().write(true).open(&target)?;
        // A file may be writable in a folder that is not.
        nameless_in(folder_of(&target)).or_else(|_| tempfile::tempfile())?
    } else {
        nameless_in(folder_of(&target))?
    };
    Ok((contents.try_clone()?, Some(Staged { contents, target })))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Where `path` leads, even if nothing is there yet; `None` if it stands for an open descriptor.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = fs::canonicalize(folder_of(&path))?;
        if folder.starts_with("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd") {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(next) => path = folder.join(next),
            Err(_) => return Ok(Some(path)),
        }
    }
    Err(io::Error::other("its links go round in a circle"))
}

impl Staged {
    /// Replaces the target in one step. If that would change its owner or part it from its other names, it is
    /// written over instead.
    pub fn publish(self) -> io::Result<()> {
        let existing = fs::metadata(&self.target).ok();
        let name_it =
            |path: &Path| link(&self.contents, path).or_else(|_| copy(&self.contents, File::create_new(path)?));
        let named = Builder::new().prefix(".wordodds-").make_in(folder_of(&self.target), name_it);
        let ready =
            named.and_then(|named| existing.as_ref().map_or(Ok(()), |old| resemble(named.path(), old)).map(|()| named));
        match ready {
            Ok(named) => named.persist(&self.target).map_err(|failure| failure.error),
            // Without room for a copy, writing over the old file could lose both.
            Err(error) if existing.is_none() || error.kind() == io::ErrorKind::StorageFull => Err(error),
            Err(_) => copy(&self.contents, File::create(&self.target)?),
        }
    }
}

fn copy(mut contents: &File, mut target: File) -> io::Result<()> {
    contents.rewind()?;
    io::copy(&mut contents, &mut target).map(drop)
}

/// Gives `path` the owner and the permissions of `old`.
fn resemble(path: &Path, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, chown};
        if old.nlink() > 1 {
            return Err(io::Error::other("the file has other names"));
        }
        chown(path, Some(old.uid()), Some(old.gid()))?;
    }
    fs::set_permissions(path, old.permissions())
}

/// On Linux such a file can be given a name later, which saves copying it.
fn nameless_in(folder: &Path) -> io::Result<File> {
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{Mode, OFlags};
        const READ_AND_WRITE: Mode = Mode::from_raw_mode(0o666);
        if let Ok(file) = rustix::fs::open(folder, OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC, READ_AND_WRITE) {
            return Ok(file.into());
        }
    }
    tempfile::tempfile_in(folder)
}

#[cfg(target_os = "linux")]
fn link(file: &File, path: &Path) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD, linkat};
    let descriptor = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file));
    Ok(linkat(CWD, descriptor, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(not(target_os = "linux"))]
fn link(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
