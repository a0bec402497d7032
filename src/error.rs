//! The one error type: where, what went wrong, and how to fix it.

use crate::message::{Message, say};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The class of an [`Error`], for callers that react to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read.
    Io,
    /// A file, phrase, length or option is malformed.
    Invalid,
    /// Something is typed in a way that means something else, such as `hex` for an alphabet.
    Usage,
    /// A phrase holds a symbol that the alphabet lacks.
    UnknownSymbol,
    /// The request is past a limit on size, time or memory.
    TooLarge,
    /// The cluster equations were forced, and they cancel too much to be trusted here.
    Cancellation,
}

/// A failure whose message names the place, the cause and the fix.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub(crate) kind: ErrorKind,
    pub(crate) message: Message,
    /// Whether some route lacked only work.
    pub(crate) lacks_work: bool,
    /// Whether it only shows that a phrase, as it was meant, is in no text.
    pub(crate) cannot_occur: bool,
}

impl Error {
    /// The class of this error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Its text, with the options that it names.
    pub fn message(&self) -> &Message {
        &self.message
    }

    pub(crate) fn new(kind: ErrorKind, cause: impl Into<Message>, fix: impl Into<Message>) -> Self {
        let message = Message::joined([cause.into(), fix.into()], "; ");
        Self { kind, message, lacks_work: false, cannot_occur: kind == ErrorKind::UnknownSymbol }
    }

    pub(crate) fn invalid(cause: impl Into<Message>, fix: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Invalid, cause, fix)
    }

    pub(crate) fn usage(cause: impl Into<Message>, fix: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Usage, cause, fix)
    }

    pub(crate) fn too_large(cause: impl Into<Message>, fix: impl Into<Message>) -> Self {
        Self::new(ErrorKind::TooLarge, cause, fix)
    }

    pub(crate) fn in_file(self, name: &str) -> Self {
        Self { message: say!("{}: {}", name, self.message), ..self }
    }

    pub(crate) fn at_line(self, name: &str, line: u64) -> Self {
        self.in_file(&format!("{name}, line {line}"))
    }
}

impl From<Error> for Message {
    fn from(error: Error) -> Self {
        error.message
    }
}

/// Users' text as a message shows it: quoted, with control characters escaped, and cut if long.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
