//! Where bytes come from.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use encoding_rs::Encoding;

use crate::error::{Error, ErrorKind, Result, quoted};

/// A named stream of text, which may be gzipped and in any common encoding.
pub struct Source {
    pub(super) name: String,
    pub(super) bytes: Box<dyn Read + Send>,
    pub(super) encoding: Option<&'static Encoding>,
}

impl Source {
    /// Opens a file, or standard input if the path is `-`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if path == Path::new("-") {
            return Ok(Self::from_reader("standard input", io::stdin()));
        }
        let name = path.display().to_string();
        match File::open(path) {
            Ok(file) => Ok(Self::from_reader(&name, file)),
            Err(error) => Err(unreadable(&name, &error)),
        }
    }

    /// Reads from anything; `name` is what messages call it.
    pub fn from_reader(name: &str, reader: impl Read + Send + 'static) -> Self {
        Self { name: name.to_owned(), bytes: Box::new(reader), encoding: None }
    }

    /// Reads from memory; `name` is what messages call it.
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        Self::from_reader(name, Cursor::new(bytes.into()))
    }

    /// Names the encoding (`windows-1252`, `shift_jis`, `utf-16le`, ...) instead of detecting it.
    /// A byte-order mark still has the last word.
    pub fn with_encoding(mut self, label: &str) -> Result<Self> {
        let find = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
        let found = find(label).or_else(|| find(&label.replace(['-', '_'], "")));
        self.encoding = Some(found.ok_or_else(|| {
            let fix = "use a name such as utf-8, utf-16le, windows-1252, koi8-r, shift_jis or gbk";
            Error::invalid(format!("{} is not a known encoding", quoted(label)), fix)
        })?);
        Ok(self)
    }
}

pub(super) fn unreadable(name: &str, error: &io::Error) -> Error {
    let fix = "check that the path names a whole, readable file";
    Error::new(ErrorKind::Io, format!("can't be read: {error}"), fix).in_file(name)
}
