//! A text as records of cells, between any common separator.

mod record;

use csv_core::{ReadFieldResult, ReaderBuilder};
use record::unguarded;
pub(super) use record::{Record, Separator};

use super::Text;
use super::text::{HEAD_LINES, LONGEST_LINE};
use crate::error::{Error, Result};

/// Where a quote may be a word like any other, a quoted cell has at most this many bytes.
const LONGEST_DOUBTFUL_CELL: usize = 1 << 16;

/// What a cell that opens with a quote turns out to be.
enum Quoted {
    /// So many bytes of the text, with the separator after it.
    Closed(usize),
    /// The quote is part of an unquoted cell.
    Bare,
    /// It may close in text that is still to come.
    Open,
}

/// The CSV parser is asked for one quoted cell at a time, since it matters which cells were quoted.
struct Splitter {
    separator: Separator,
    parser: Option<csv_core::Reader>,
    unquoted: Vec<u8>,
}

impl Splitter {
    fn new(separator: Separator) -> Self {
        Self { separator, parser: None, unquoted: Vec::new() }
    }

    /// Fills `record` from the start of some whole `lines`, and gives the bytes that it took. `None` if a quoted cell
    /// may close in further lines, unless these `are_all`.
    #[inline]
    fn take(&mut self, lines: &str, are_all: bool, record: &mut Record) -> Option<usize> {
        record.text.clear();
        record.cells.clear();
        let end = match self.separator {
            Separator::Line | Separator::WideSpaces => memchr::memchr(b'\n', lines.as_bytes()),
            _ => memchr::memchr2(b'\n', b'"', lines.as_bytes()),
        }?;
        if lines.as_bytes()[end] == b'"' {
            return self.take_with_quotes(lines, are_all, record);
        }
        record.split(&lines[..end], self.separator);
        Some(end + 1)
    }

    fn take_with_quotes(&mut self, lines: &str, are_all: bool, record: &mut Record) -> Option<usize> {
        let (mut rest, has_runs) = (lines, self.separator == Separator::Spaces);
        let ends = [char::from(self.separator.byte()), if has_runs { '\t' } else { '\n' }, '\n'];
        loop {
            let opening = rest.trim_start_matches(' ');
            let quoted = if opening.starts_with('"') { self.quoted(opening, record) } else { Quoted::Bare };
            rest = match quoted {
                Quoted::Closed(bytes) => &opening[bytes..],
                Quoted::Open if !are_all => return None,
                Quoted::Open | Quoted::Bare => {
                    let (cell, after) = rest.split_once(ends)?;
                    if !has_runs || !cell.is_empty() {
                        record.push(unguarded(cell), false);
                    }
                    after
                }
            };
            let taken = lines.len() - rest.len();
            if lines[..taken].ends_with('\n') {
                return Some(taken);
            }
            record.text.push(ends[0]);
        }
    }

    /// Adds the cell that `text` starts with to `record`, if it is a quoted one.
    fn quoted(&mut self, text: &str, record: &mut Record) -> Quoted {
        let (mark, is_strict) = (self.separator.byte(), self.separator.is_strict());
        let text = if is_strict { text } else { &text[..text.floor_char_boundary(LONGEST_DOUBTFUL_CELL)] };
        let parser = self.parser.get_or_insert_with(|| ReaderBuilder::new().delimiter(mark).build());
        parser.reset();
        self.unquoted.resize(self.unquoted.len().max(text.len()), 0);
        let (result, read, written) = parser.read_field(text.as_bytes(), &mut self.unquoted);
        if !matches!(result, ReadFieldResult::Field { .. }) {
            let may_close = is_strict || text.len() + char::MAX_LEN_UTF8 < LONGEST_DOUBTFUL_CELL;
            return if may_close { Quoted::Open } else { Quoted::Bare };
        }
        let (padded, cell) = (&text[..read - 1], text[..read - 1].trim_end_matches(' '));
        // A lone quote is a word, and so are two that stand on different rows.
        let spans_rows = cell.split_once('\n').is_some_and(|(first, _)| {
            mark == b' ' || first.contains('\t') || first.len() == 1 || cell.ends_with("\t\"") || cell.ends_with("\n\"")
        });
        let is_doubtful =
            spans_rows || mark != b'\n' && cell.as_bytes()[1] == mark && (mark == b'\t' || cell.len() > 3);
        if !cell.ends_with('"') || cell.matches('"').count() % 2 == 1 || !is_strict && is_doubtful {
            return Quoted::Bare;
        }
        let content = &self.unquoted[..written - (padded.len() - cell.len())];
        record.push(unguarded(&String::from_utf8_lossy(content)), true);
        Quoted::Closed(read)
    }
}

impl Text {
    /// The first records that aren't blank. There are none if the `separator` is a mark that they lack.
    pub(super) fn sample(&self, separator: Separator) -> Vec<Record> {
        let (mut lines, mut splitter, mut records) = (self.whole_lines_ahead(), Splitter::new(separator), Vec::new());
        if matches!(separator, Separator::Mark(mark) if !lines.as_bytes().contains(&mark)) {
            return records;
        }
        let mut record = Record { line: self.lines_taken() + 1, ..Record::default() };
        while let Some(bytes) = splitter.take(lines, true, &mut record).filter(|_| records.len() < HEAD_LINES) {
            records.extend((!record.is_blank()).then(|| record.clone()));
            record.line += line_ends(&lines[..bytes]);
            lines = &lines[bytes..];
        }
        records
    }
}

fn line_ends(text: &str) -> u64 {
    memchr::memchr_iter(b'\n', text.as_bytes()).count() as u64
}

/// All of a text's records, one at a time.
pub(super) struct Records {
    pub text: Text,
    splitter: Splitter,
    /// Lines that have been read, the bytes of them that are taken, and the number of the next.
    lines: String,
    taken: usize,
    next_line: u64,
    /// Records that start above this line are passed over.
    first_line: u64,
}

impl Records {
    pub fn new(text: Text, separator: Separator, first_line: u64) -> Self {
        let next_line = text.lines_taken() + 1;
        Self { text, splitter: Splitter::new(separator), lines: String::new(), taken: 0, next_line, first_line }
    }

    /// Makes `record` the next that isn't blank; false at the end.
    #[inline]
    pub fn advance(&mut self, record: &mut Record) -> Result<bool> {
        let mut are_all = false;
        loop {
            // A title's quotes need not close.
            let rest = &self.lines[self.taken..];
            let Some(bytes) = self.splitter.take(rest, are_all || self.next_line < self.first_line, record) else {
                are_all = !self.refill()?;
                if are_all && self.lines.is_empty() {
                    return Ok(false);
                }
                continue;
            };
            record.line = self.next_line;
            self.next_line +=
                if record.cells.iter().any(|cell| cell.is_quoted) { line_ends(&rest[..bytes]) } else { 1 };
            self.taken += bytes;
            if record.line >= self.first_line && !record.is_blank() {
                return Ok(true);
            }
        }
    }

    /// The next line and its number, if it has been read and starts and ends with a letter or a digit. Between no
    /// separators, that is its record's one cell.
    #[inline]
    pub fn next_tight_line(&mut self) -> Option<(&str, u64)> {
        let rest = &self.lines[self.taken..];
        let line = &rest[..memchr::memchr(b'\n', rest.as_bytes())?];
        let ends = [line.as_bytes().first()?, line.as_bytes().last()?];
        (ends.into_iter().all(u8::is_ascii_alphanumeric) && self.next_line >= self.first_line).then_some(())?;
        self.taken += line.len() + 1;
        self.next_line += 1;
        Some((line, self.next_line - 1))
    }

    /// At least doubles what is left, which keeps the time linear in a huge cell. False at the end.
    fn refill(&mut self) -> Result<bool> {
        self.lines.drain(..std::mem::take(&mut self.taken));
        let before = self.lines.len();
        while self.lines.len() <= (2 * before).min(LONGEST_LINE) {
            let Some(more) = self.text.next_lines()? else { break };
            self.lines.push_str(&more);
        }
        if self.lines.len() == before && before > 0 && self.splitter.separator.is_strict() {
            let fix = "close it, or write a quote inside a cell as \"\" within quotes";
            return Err(
                Error::invalid("a quote opens here and never closes", fix).at_line(self.text.name(), self.next_line)
            );
        }
        Ok(self.lines.len() > before)
    }
}
