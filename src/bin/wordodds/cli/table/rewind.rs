//! Reading a file twice, also from a pipe, which is copied to a temporary file on its way in.

use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use tempfile::SpooledTempFile;
use wordodds::Source;

use crate::cli::common::Common;
use crate::cli::pipes;
use crate::failure::{Failure, Outcome};

/// A copy goes to disk past this many bytes.
const MOST_HELD_BYTES: usize = 1 << 20;

/// `None` once no copy is wanted. A failure to write it matters only if it is read.
type Copied = Arc<Mutex<Option<io::Result<SpooledTempFile>>>>;

struct Copying {
    input: Box<dyn Read + Send>,
    copy: Copied,
}

impl Read for Copying {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        let read = self.input.read(target)?;
        let mut copy = self.copy.lock().map_err(|_| io::Error::other("its copy was lost"))?;
        if let Some(Ok(file)) = &mut *copy
            && let Err(error) = file.write_all(&target[..read])
        {
            *copy = Some(Err(error));
        }
        Ok(read)
    }
}

/// A way back to a file's start. Dropping it stops any copying.
pub enum Rewind {
    File(PathBuf),
    Pipe { name: String, copy: Copied },
}

impl Rewind {
    pub fn open(path: &Path, common: &Common) -> Outcome<(Source, Self)> {
        if !pipes::is_pipe(path) {
            return Ok((common.source(path)?, Self::File(path.to_owned())));
        }
        let (name, input) = (pipes::name(path), pipes::open(path, common)?);
        let copy = Arc::new(Mutex::new(Some(Ok(SpooledTempFile::new(MOST_HELD_BYTES)))));
        let source = Source::from_reader(&name, Copying { input, copy: Arc::clone(&copy) });
        Ok((common.in_encoding(source)?, Self::Pipe { name, copy }))
    }

    /// The file again, once it has been read to its end.
    pub fn again(self, common: &Common) -> Outcome<Source> {
        let (name, copy) = match &self {
            Self::File(path) => return common.source(path),
            Self::Pipe { name, copy } => (name, copy.lock().ok().and_then(|mut copy| copy.take())),
        };
        let rewound = copy.unwrap_or_else(|| Err(io::Error::other("its copy was lost"))).and_then(|mut file| {
            file.rewind()?;
            Ok(file)
        });
        let file = rewound.map_err(|error| {
            let cause = format!("{name} has to be read twice, and no temporary copy could be kept: {error}");
            Failure::BadInput(format!("{cause}; give it as a file, or set TMPDIR to a folder with room"))
        })?;
        common.in_encoding(Source::from_reader(name, file))
    }
}

impl Drop for Rewind {
    fn drop(&mut self) {
        if let Self::Pipe { copy, .. } = self
            && let Ok(mut copy) = copy.lock()
        {
            *copy = None;
        }
    }
}
