//! Where output goes. A file is replaced only once the run has succeeded.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use super::staging::{self, Staged};
use crate::failure::{Failure, Outcome};

/// The text format shows no more significant digits than this.
const MOST_DIGITS: usize = 10;

pub struct Output {
    name: String,
    writer: BufWriter<Box<dyn Write + Send>>,
    pending: Option<Staged>,
    is_terminal: bool,
    digits: usize,
}

impl Output {
    /// Call this before the long work, so that a bad path fails at once.
    pub fn open(path: Option<&Path>) -> Outcome<Self> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            let writer = BufWriter::new(Box::new(io::stdout()) as _);
            return Ok(Self {
                name: "standard output".to_owned(),
                writer,
                pending: None,
                is_terminal: io::stdout().is_terminal(),
                digits: MOST_DIGITS,
            });
        };
        let name = path.display().to_string();
        let (file, pending) = staging::open(path).map_err(|error| Failure::writing(&name, &error))?;
        Ok(Self { name, writer: BufWriter::new(Box::new(file)), pending, is_terminal: false, digits: MOST_DIGITS })
    }

    /// For answers that hold to so many `digits`.
    pub fn holding_to(self, digits: u32) -> Self {
        Self { digits: MOST_DIGITS.min(digits as usize), ..self }
    }

    /// The significant digits of a number in the text format.
    pub fn digits(&self) -> usize {
        self.digits
    }

    pub fn is_terminal(&self) -> bool {
        self.is_terminal
    }

    pub fn write(&mut self, bytes: &[u8]) -> Outcome {
        self.writer.write_all(bytes).map_err(|error| Failure::writing(&self.name, &error))
    }

    pub fn line(&mut self, text: &str) -> Outcome {
        self.write(text.as_bytes())?;
        self.write(b"\n")
    }

    /// A line in bold, where a terminal shows it and `NO_COLOR` allows.
    pub fn heading(&mut self, text: &str) -> Outcome {
        let styled = self.is_terminal && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        if styled { self.line(&format!("\x1b[1m{text}\x1b[0m")) } else { self.line(text) }
    }

    pub fn finish(mut self) -> Outcome {
        let finished = self.writer.flush().and_then(|()| self.pending.map_or(Ok(()), Staged::publish));
        finished.map_err(|error| Failure::writing(&self.name, &error))
    }
}
