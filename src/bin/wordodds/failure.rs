//! How a run can end early, and its exit status.

use std::io;

use crate::report::terminal::tell;

pub type Outcome<T = ()> = Result<T, Failure>;

pub enum Failure {
    BadInput(String),
    BadUsage(String),
    /// Some rows have no answer, and the output is kept for the others.
    Incomplete(String),
    /// Whoever was reading has all they want, as `head` does.
    ClosedPipe,
}

impl Failure {
    pub fn writing(name: &str, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::BadInput(format!(
                "{name}: can't be written: {error}; check that its folder exists, is writable and has room"
            )),
        }
    }

    /// Says what went wrong, and gives the exit status.
    pub fn report(self) -> u8 {
        let (message, status) = match self {
            Self::BadInput(message) | Self::Incomplete(message) => (message, 1),
            Self::BadUsage(message) => (message, 2),
            Self::ClosedPipe => return 0,
        };
        tell("error", &message);
        status
    }
}

impl From<wordodds::Error> for Failure {
    fn from(error: wordodds::Error) -> Self {
        match error.kind() {
            wordodds::ErrorKind::Usage => Self::BadUsage(error.to_string()),
            _ => Self::BadInput(error.to_string()),
        }
    }
}
