//! Inputs that can be read only once: standard input, named pipes and devices.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::common::Common;
use crate::failure::{Failure, Outcome};

/// A pipe that is held in memory may take this share of the limit.
const MEMORY_SHARE: u64 = 4;

fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn is_pipe(path: &Path) -> bool {
    // Opening /dev/stdin again would share its offset on some systems, even where it stands for a file.
    is_stdin(path)
        || path.metadata().is_ok_and(|about| !about.is_dir() && (!about.is_file() || path.starts_with("/dev")))
}

/// What messages call it.
pub fn name(path: &Path) -> String {
    if is_stdin(path) { "standard input".to_owned() } else { path.display().to_string() }
}

fn unreadable(path: &Path, error: &io::Error) -> Failure {
    Failure::BadInput(format!("{}: can't be read: {error}; check that the path names a readable file", name(path)))
}

pub fn open(path: &Path, common: &Common) -> Outcome<Box<dyn Read + Send>> {
    if is_stdin(path) {
        common.take_stdin()?;
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(path).map_err(|error| unreadable(path, &error))?))
}

pub fn read_whole(path: &Path, common: &Common) -> Outcome<Vec<u8>> {
    let (most, mut bytes) = (common.settings().max_memory / MEMORY_SHARE, Vec::new());
    open(path, common)?.take(most + 1).read_to_end(&mut bytes).map_err(|error| unreadable(path, &error))?;
    if bytes.len() as u64 > most {
        let cause = "is read once for each order, and is too long to hold in memory";
        return Err(Failure::BadInput(format!("{} {cause}; give it as a file, or raise --max-memory", name(path))));
    }
    Ok(bytes)
}
