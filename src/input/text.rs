//! Decoded text, handed out in pieces that end on a line or a word.

use std::io::{self, Read};

use super::Source;
use super::decode::Decoder;
use crate::error::{Error, Result};

/// A piece is cut inside a line only once it has grown to this many bytes.
const LONG_PIECE: usize = 1 << 16;
/// Past this, a line is taken for a mistake rather than held in memory.
const LONGEST_LINE: usize = 1 << 26;

/// A stream of UTF-8 with LF line ends, whose last line always has one.
pub(crate) struct Text {
    decoder: Decoder,
    buffer: String,
    /// How much of `buffer` the [`Read`] side has handed out.
    consumed: usize,
    line_is_open: bool,
    /// Whether the [`Read`] side has asked for more than there was.
    pub(super) ran_out: bool,
}

impl Text {
    /// Opens `source`, which must hold more than white space.
    pub fn open(source: Source) -> Result<Self> {
        let mut text = Self {
            decoder: Decoder::new(source)?,
            buffer: String::new(),
            consumed: 0,
            line_is_open: false,
            ran_out: false,
        };
        while text.buffer.len() < 1 << 16 && text.fill()? {}
        // Files joined or re-saved by several tools can carry a second mark.
        let marks = text.buffer.len() - text.buffer.trim_start_matches('\u{feff}').len();
        text.buffer.drain(..marks);
        if text.buffer.len() < 1 << 16 && text.buffer.trim_matches('\n').is_empty() {
            return Err(
                Error::invalid("the file is empty", "check that this is the file you meant").in_file(text.name())
            );
        }
        Ok(text)
    }

    pub fn name(&self) -> &str {
        &self.decoder.name
    }

    pub fn note(&mut self, note: impl std::fmt::Display) {
        self.decoder.notes.push(format!("{}: {note}", self.decoder.name));
    }

    pub fn take_notes(&mut self) -> Vec<String> {
        std::mem::take(&mut self.decoder.notes)
    }

    /// The first lines that are not yet taken, for telling one format from another.
    pub fn head(&self) -> impl Iterator<Item = &str> + Clone {
        self.buffer.lines().take(200)
    }

    /// Drops lines that [`Self::head`] has shown.
    pub fn skip_lines(&mut self, lines: usize) {
        let bytes: usize = self.buffer.split_inclusive('\n').take(lines).map(str::len).sum();
        self.buffer.drain(..bytes);
    }

    fn fill(&mut self) -> Result<bool> {
        let before = self.buffer.len();
        let more = self.decoder.append_block(&mut self.buffer)?;
        if self.buffer.len() > before {
            self.line_is_open = !self.buffer.ends_with('\n');
        } else if !more && std::mem::take(&mut self.line_is_open) {
            self.buffer.push('\n');
            return Ok(true);
        }
        Ok(more)
    }

    /// The next run of whole lines.
    pub fn next_lines(&mut self) -> Result<Option<String>> {
        self.next_piece(|_| None)
    }

    /// The next run of whole lines, or of a long line up to the offset that `cut` picks.
    pub fn next_piece(&mut self, cut: impl Fn(&str) -> Option<usize>) -> Result<Option<String>> {
        loop {
            let line_end = memchr::memrchr(b'\n', self.buffer.as_bytes()).map(|index| index + 1);
            let long = self.buffer.len() >= LONG_PIECE;
            if let Some(end) = line_end.or_else(|| long.then(|| cut(&self.buffer)).flatten().filter(|&end| end > 0)) {
                let rest = self.buffer.split_off(end);
                return Ok(Some(std::mem::replace(&mut self.buffer, rest)));
            }
            if self.buffer.len() > LONGEST_LINE {
                let cause = format!("a line runs past the limit of {LONGEST_LINE} bytes");
                return Err(Error::too_large(cause, "break it into lines").in_file(self.name()));
            }
            if !self.fill()? {
                return Ok(None);
            }
        }
    }

    /// Calls `visit` with each line and its number, and puts that place on its errors.
    pub fn for_each_line(&mut self, mut visit: impl FnMut(&str, u64) -> Result<()>) -> Result<()> {
        let mut number = 0;
        while let Some(lines) = self.next_lines()? {
            for line in lines.lines() {
                number += 1;
                visit(line, number).map_err(|error| error.at_line(self.name(), number))?;
            }
        }
        Ok(())
    }
}

impl Read for Text {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        while self.consumed == self.buffer.len() {
            self.buffer.clear();
            self.consumed = 0;
            if !self.fill().map_err(io::Error::other)? {
                self.ran_out = true;
                break;
            }
        }
        let copied = (&self.buffer.as_bytes()[self.consumed..]).read(target)?;
        self.consumed += copied;
        Ok(copied)
    }
}
