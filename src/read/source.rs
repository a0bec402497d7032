//! Where bytes come from.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8};

use super::encodings;
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::message::say;

/// A longer path that can't be opened is most likely the text itself.
const LONGEST_NAME: usize = 255;

/// A named stream of text, which may be gzipped. It is UTF-8, unless a byte-order mark or
/// [`Self::with_encoding`] says otherwise.
pub struct Source {
    pub(super) name: String,
    pub(super) bytes: Box<dyn Read + Send>,
    pub(super) encoding: &'static Encoding,
    pub(super) path: Option<PathBuf>,
    /// The alphabet that a corpus is typed on, as it was given.
    pub(crate) keys: Option<String>,
    pub(super) skips_masked: bool,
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
            Ok(file) => Ok(Self { path: Some(path.to_owned()), ..Self::from_reader(&name, file) }),
            Err(_) if name.contains('\n') || name.len() > LONGEST_NAME => {
                let cause = format!("there is no file named {}", quoted(&name));
                Err(Error::new(ErrorKind::Io, cause, "give a path here, and not the file's contents"))
            }
            Err(error) => Err(unreadable(&name, &error)),
        }
    }

    /// Reads from anything; `name` is what messages call it.
    pub fn from_reader(name: &str, reader: impl Read + Send + 'static) -> Self {
        let bytes = Box::new(reader);
        let name = name.to_owned();
        Self { name, bytes, encoding: UTF_8, path: None, keys: None, skips_masked: false }
    }

    /// Reads from memory; `name` is what messages call it.
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        Self::from_reader(name, Cursor::new(bytes.into()))
    }

    /// The embedded dictionary, the lower-case words of Debian's `wamerican-small`.
    pub fn english() -> Self {
        const WORDS: &[u8] = include_bytes!("../../data/english-words.txt");
        Self::from_reader("the built-in dictionary", WORDS)
    }

    /// Has a dictionary or a text typed on the space and these `keys`, which are written as for
    /// [`Model::uniform`](crate::Model::uniform). A letter that is no key loses its accents if that makes it one, and
    /// otherwise becomes a space.
    ///
    /// ```
    /// use wordodds::{Model, ModelOptions, Source};
    /// let words = Source::from_bytes("words", "café\nnaïve").on_keys("a-z");
    /// assert_eq!(Model::from_dictionary(words, &ModelOptions::default())?.symbols(), 27);
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    #[must_use]
    pub fn on_keys(self, keys: &str) -> Self {
        Self { keys: Some(keys.to_owned()), ..self }
    }

    /// Whether a sequence's lower-case residues are unknown. Genomes often have their repeats marked so.
    ///
    /// ```
    /// use wordodds::{Model, ModelOptions, Source};
    /// let genome = Source::from_bytes("genome", ">one\nACCAttttttCA").skipping_masked(true);
    /// assert_eq!(Model::from_fasta(genome, &ModelOptions::default())?.symbols(), 2);
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    #[must_use]
    pub fn skipping_masked(self, skips_masked: bool) -> Self {
        Self { skips_masked, ..self }
    }

    /// Only a corpus is typed on keys.
    pub(super) fn without_keys(self) -> Result<Self> {
        match self.keys {
            Some(_) => Err(Error::invalid(
                "this source has its own symbols",
                say!("use {} with {} or {}", Keys, Dictionary, Text),
            )),
            None => Ok(self),
        }
    }

    /// Names the encoding (`windows-1252`, `cp932`, `utf_16_le`, ...). A byte-order mark still has the last word.
    pub fn with_encoding(mut self, label: &str) -> Result<Self> {
        self.encoding = encodings::named(label).ok_or_else(|| {
            let fix = "use a name such as utf-8, utf-16le, windows-1252, koi8-r, shift_jis or gbk, or convert the file with iconv";
            Error::invalid(format!("{} is not a known encoding", quoted(label)), fix)
        })?;
        Ok(self)
    }
}

pub(super) fn unreadable(name: &str, error: &io::Error) -> Error {
    let fix = "check that the path names a whole, readable file";
    Error::new(ErrorKind::Io, format!("can't be read: {error}"), fix).in_file(name)
}
