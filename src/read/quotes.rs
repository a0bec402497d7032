//! Quotes that a CSV parser would misread, mended on the way to it.
//!
//! People put a space before an opening quote. Files with tabs often quote nothing, so that a word `"` would
//! swallow the rows up to the next. The rest of the parsing is the csv crate's.

use std::io::{self, Read};

use super::Text;
use super::text::LONGEST_LINE;
use crate::error::{Error, Result};

pub(super) struct Mended {
    pub text: Text,
    /// Whether the parser has asked for more than there was.
    pub ran_out: bool,
    delimiter: char,
    /// The header's cells.
    width: usize,
    ready: String,
    /// How much of `ready` has been handed out.
    consumed: usize,
    /// The line on which the open quoted cell started, if there is one, and its bytes so far.
    open_cell: Option<(u64, usize)>,
    has_noted: bool,
}

/// The length of a quoted cell's rest, up to and with its closing quote.
fn quoted_rest(rest: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        from += rest[from..].find('"')? + 1;
        if !rest[from..].starts_with('"') {
            return Some(from);
        }
        from += 1;
    }
}

/// Whether `cell` opens with a quote that doesn't close at its end.
fn has_bare_quote(cell: &str) -> bool {
    cell.trim_end().strip_prefix('"').is_some_and(|rest| quoted_rest(rest) != Some(rest.len()))
}

/// Whether the first lone quote in `line` ends a cell, and can't be taken to start one.
fn closes_a_cell(line: &str) -> bool {
    quoted_rest(line).is_some_and(|end| {
        let (before, after) = (&line[..end - 1], &line[end..]);
        !before.is_empty() && !before.ends_with('\t') && (after.is_empty() || after.starts_with('\t'))
    })
}

impl Mended {
    pub fn new(text: Text, delimiter: u8, width: usize) -> Self {
        let (ready, consumed, open_cell, has_noted) = Default::default();
        Self { text, ran_out: false, delimiter: delimiter.into(), width, ready, consumed, open_cell, has_noted }
    }

    /// False at the end.
    fn refill(&mut self) -> Result<bool> {
        let first_line = self.text.lines_taken() + 1;
        let Some(mut lines) = self.text.next_lines()? else { return Ok(false) };
        self.consumed = 0;
        if self.open_cell.is_none() && !lines.contains('"') {
            self.ready = lines;
            return Ok(true);
        }
        // A line with a quote may be judged by the next.
        while lines.len() < LONGEST_LINE && lines.lines().next_back().is_some_and(|last| self.ends_open(last)) {
            let Some(more) = self.text.next_lines()? else { break };
            lines.push_str(&more);
        }
        self.ready.clear();
        let mut lines = (first_line..).zip(lines.lines()).peekable();
        while let Some((number, line)) = lines.next() {
            if self.open_cell.is_none() && self.quotes_are_bare(line, lines.peek().map(|next| next.1)) {
                self.quote_properly(line, number);
            } else {
                self.copy(line, number)?;
            }
            self.ready.push('\n');
        }
        Ok(true)
    }

    fn ends_open(&self, line: &str) -> bool {
        self.delimiter == '\t' && line.rsplit('\t').next().is_some_and(has_bare_quote)
    }

    /// Between tabs, a line that has all its cells is a whole row, unless its last cell goes on in the next line.
    fn quotes_are_bare(&self, line: &str, next: Option<&str>) -> bool {
        if self.delimiter != '\t' || !line.split('\t').any(has_bare_quote) {
            return false;
        }
        let is_whole = |line: &str| line.split('\t').count() == self.width;
        let goes_on = self.ends_open(line) && next.is_some_and(|next| !is_whole(next) || closes_a_cell(next));
        line.starts_with("\"\t") || is_whole(line) && !goes_on
    }

    fn quote_properly(&mut self, line: &str, number: u64) {
        let mend =
            |cell: &str| if has_bare_quote(cell) { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell.into() };
        self.ready += &line.split('\t').map(mend).collect::<Vec<String>>().join("\t");
        if !std::mem::replace(&mut self.has_noted, true) {
            self.text.note(format_args!("a quote between tabs, first on line {number}, was read as part of its cell"));
        }
    }

    /// Follows the cells as the parser will, and drops the spaces around a quoted one that has some before it.
    fn copy(&mut self, line: &str, number: u64) -> Result<()> {
        let mut rest = line;
        loop {
            if let Some(cell) = self.padded_quoted_cell(rest) {
                self.ready += cell.trim_matches(' ');
                rest = &rest[cell.len()..];
            } else if self.open_cell.is_none() && rest.starts_with('"') {
                self.ready.push('"');
                (rest, self.open_cell) = (&rest[1..], Some((number, 0)));
            }
            if let Some((opened, bytes)) = &mut self.open_cell {
                let Some(length) = quoted_rest(rest) else {
                    self.ready += rest;
                    *bytes += rest.len() + 1;
                    let cause =
                        format!("a quote opens here and doesn't close within the limit of {LONGEST_LINE} bytes");
                    let error = || Error::too_large(cause, "close it").at_line(self.text.name(), *opened);
                    return if *bytes > LONGEST_LINE { Err(error()) } else { Ok(()) };
                };
                self.ready += &rest[..length];
                (rest, self.open_cell) = (&rest[length..], None);
            }
            let Some(end) = rest.find(self.delimiter) else {
                self.ready += rest;
                return Ok(());
            };
            self.ready += &rest[..=end];
            rest = &rest[end + 1..];
        }
    }

    fn padded_quoted_cell<'a>(&self, rest: &'a str) -> Option<&'a str> {
        if self.open_cell.is_some() || !rest.starts_with(' ') {
            return None;
        }
        let inner = rest.trim_start_matches(' ').strip_prefix('"')?;
        let after = inner[quoted_rest(inner)?..].trim_start_matches(' ');
        (after.is_empty() || after.starts_with(self.delimiter)).then(|| &rest[..rest.len() - after.len()])
    }
}

impl Read for Mended {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        if self.consumed == self.ready.len() && !self.refill().map_err(io::Error::other)? {
            self.ran_out = true;
        }
        let copied = (&self.ready.as_bytes()[self.consumed..]).read(target)?;
        self.consumed += copied;
        Ok(copied)
    }
}
