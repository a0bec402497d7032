//! Decoded text, handed out in pieces that end on a line or a word.

use std::path::PathBuf;

use super::Source;
use super::decode::Decoder;
use super::source::unreadable;
use crate::error::{Error, Result};
use crate::interrupt::checkpoint;
use crate::message::{Message, say};

/// A piece is cut inside a line only once it has grown to this many bytes.
const LONG_PIECE: usize = 1 << 16;
pub(super) const HEAD_LINES: usize = 200;
const LONGEST_HEAD: usize = 1 << 22;
/// Past this, a line is taken for a mistake rather than held in memory.
pub(super) const LONGEST_LINE: usize = 1 << 26;

/// A stream of UTF-8 with LF line ends, whose last line always has one.
pub(crate) struct Text {
    name: String,
    path: Option<PathBuf>,
    notes: Vec<Message>,
    decoder: Decoder,
    buffer: String,
    lines_taken: u64,
    line_is_open: bool,
    /// Whether a sequence's lower-case residues are unknown.
    pub skips_masked: bool,
}

impl Text {
    /// Opens `source`, which must hold more than white space.
    pub fn open(source: Source) -> Result<Self> {
        let Source { name, bytes, encoding, path, skips_masked, .. } = source;
        let decoder = Decoder::new(bytes, encoding).map_err(|error| unreadable(&name, &error))?;
        let (notes, buffer, lines_taken, line_is_open) = Default::default();
        let mut text = Self { name, path, notes, decoder, buffer, lines_taken, line_is_open, skips_masked };
        while text.buffer.len() < 1 << 16 && text.fill()? {}
        // Files joined or re-saved by several tools can carry a second mark.
        let marks = text.buffer.len() - text.buffer.trim_start_matches('\u{feff}').len();
        text.buffer.drain(..marks);
        // Excel takes a first line such as sep=; for the name of the separator.
        if let [b's', b'e', b'p', b'=', b',' | b';' | b'|' | b'\t', b'\n', ..] = text.buffer.as_bytes() {
            text.buffer.drain(.."sep=;".len());
        }
        if text.buffer.len() < 1 << 16 && text.buffer.trim_matches('\n').is_empty() {
            return Err(
                Error::invalid("the file is empty", "check that this is the file you meant").in_file(text.name())
            );
        }
        Ok(text)
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether the name has this extension, in either case and perhaps before `.gz`.
    pub fn is_named(&self, extension: &str) -> bool {
        self.name().to_lowercase().trim_end_matches(".gz").ends_with(extension)
    }

    pub fn is_named_as_table(&self) -> bool {
        self.is_named(".csv") || self.is_named(".tsv")
    }

    /// The file of the same name with another `extension`, if there is one. It has the same encoding.
    pub(super) fn beside(&self, extension: &str) -> Result<Option<Self>> {
        let path = self.path.as_ref().map(|path| path.with_extension(extension));
        let path = path.filter(|path| path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0));
        path.map(|path| Self::open(Source { encoding: self.decoder.encoding, ..Source::open(path)? })).transpose()
    }

    /// Reads on until the head has so many whole `lines`, however long they are.
    pub(super) fn look_ahead(&mut self, lines: usize) -> Result<()> {
        while self.buffer.len() < LONGEST_HEAD && self.head().nth(lines).is_none() && self.fill()? {}
        Ok(())
    }

    /// The head's lines, but for one that is cut short.
    pub(super) fn whole_lines_ahead(&self) -> &str {
        &self.buffer[..self.buffer.rfind('\n').map_or(0, |end| end + 1)]
    }

    pub fn lines_taken(&self) -> u64 {
        self.lines_taken
    }

    pub fn note(&mut self, note: impl Into<Message>) {
        self.notes.push(say!("{}: {}", &self.name, note.into()));
    }

    pub fn take_notes(&mut self) -> Vec<Message> {
        std::mem::take(&mut self.notes)
    }

    /// The first lines that are not yet taken, for telling one format from another.
    pub fn head(&self) -> impl Iterator<Item = &str> + Clone {
        self.buffer.lines().take(HEAD_LINES)
    }

    fn fill(&mut self) -> Result<bool> {
        checkpoint();
        let before = self.buffer.len();
        let more = !self.decoder.is_finished;
        if more {
            self.decoder.append_block(&self.name, &mut self.buffer)?;
        }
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

    /// The next run of whole lines, or of a long line up to the offset that `cut` picks in its latest part.
    pub fn next_piece(&mut self, cut: impl Fn(&str) -> Option<usize>) -> Result<Option<String>> {
        // What has been searched is not searched again, which keeps the time linear in a huge line.
        let mut searched = 0;
        loop {
            let fresh = &self.buffer[searched..];
            let line_end = memchr::memrchr(b'\n', fresh.as_bytes()).map(|index| index + 1);
            let is_long = self.buffer.len() >= LONG_PIECE;
            if let Some(end) = line_end.or_else(|| is_long.then(|| cut(fresh)).flatten().filter(|&end| end > 0)) {
                let rest = self.buffer.split_off(searched + end);
                self.lines_taken += memchr::memchr_iter(b'\n', self.buffer.as_bytes()).count() as u64;
                return Ok(Some(std::mem::replace(&mut self.buffer, rest)));
            }
            if self.buffer.len() > LONGEST_LINE {
                let cause = format!("the line runs past the limit of {LONGEST_LINE} bytes");
                return Err(Error::too_large(cause, "break it into lines").at_line(self.name(), self.lines_taken + 1));
            }
            searched = if is_long { self.buffer.len() } else { 0 };
            if !self.fill()? {
                return Ok(None);
            }
        }
    }

    /// Calls `visit` with each line and its number, and puts that place on its errors.
    pub fn for_each_line(&mut self, mut visit: impl FnMut(&str, u64) -> Result<()>) -> Result<()> {
        let mut number = self.lines_taken;
        while let Some(lines) = self.next_lines()? {
            for line in lines.lines() {
                number += 1;
                visit(line, number).map_err(|error| error.at_line(self.name(), number))?;
            }
        }
        Ok(())
    }
}
