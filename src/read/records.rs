//! A text as records of cells, between any common separator.

use csv_core::{ReadFieldResult, ReaderBuilder};

use super::Text;
use super::text::{HEAD_LINES, LONGEST_LINE};
use crate::error::{Error, Result};

/// Where a quote may be a word like any other, a quoted cell has at most this many bytes.
const LONGEST_DOUBTFUL_CELL: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Separator {
    Mark(u8),
    /// Any run of spaces and tabs.
    Spaces,
    /// Two or more spaces, which part the columns of a printed table whose labels hold single ones.
    WideSpaces,
    /// A table of one column, whose cells may be quoted.
    Nothing,
    /// Each line is one cell, as it stands.
    Line,
}

impl Separator {
    pub const COMMA: Self = Self::Mark(b',');
    pub const TAB: Self = Self::Mark(b'\t');
    /// What spreadsheets write.
    pub const MARKS: [Self; 4] = [Self::COMMA, Self::Mark(b';'), Self::TAB, Self::Mark(b'|')];

    /// It decides how a number with a comma is read.
    pub fn byte(self) -> u8 {
        match self {
            Self::Mark(mark) => mark,
            Self::Spaces | Self::WideSpaces => b' ',
            Self::Nothing | Self::Line => b'\n',
        }
    }

    /// Whether an opening quote always starts a quoted cell. Between tabs, programs often quote nothing.
    fn is_strict(self) -> bool {
        matches!(self, Self::Mark(b',' | b';' | b'|'))
    }
}

#[derive(Clone, Copy)]
struct Cell {
    start: u32,
    end: u32,
    is_quoted: bool,
}

/// One row's cells, end to end.
#[derive(Clone, Default)]
pub(super) struct Record {
    text: String,
    cells: Vec<Cell>,
    /// The line on which it starts.
    pub line: u64,
}

impl Record {
    pub fn of(cells: impl IntoIterator<Item = impl AsRef<str>>, line: u64) -> Self {
        let mut record = Self { line, ..Self::default() };
        cells.into_iter().for_each(|cell| record.push(cell.as_ref(), true));
        record
    }

    pub fn push(&mut self, cell: &str, is_quoted: bool) {
        let start = self.text.len() as u32;
        self.text.push_str(cell);
        self.cells.push(Cell { start, end: self.text.len() as u32, is_quoted });
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn bytes(&self) -> usize {
        self.text.len() + size_of_val(&self.cells[..])
    }

    /// A cell with its spaces. A missing one is empty.
    #[inline]
    pub fn raw(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &self.text[cell.start as usize..cell.end as usize])
    }

    /// The same without its padding.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        let cell = self.raw(column);
        let is_tight = |end: Option<&u8>| end.is_some_and(u8::is_ascii_graphic);
        if is_tight(cell.as_bytes().first()) && is_tight(cell.as_bytes().last()) { cell } else { cell.trim() }
    }

    pub fn cells(&self) -> impl DoubleEndedIterator<Item = &str> + ExactSizeIterator + Clone {
        (0..self.len()).map(|column| self.cell(column))
    }

    /// The cells up to the last that isn't empty.
    pub fn filled(&self) -> usize {
        self.cells().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn is_quoted(&self, column: usize) -> bool {
        self.cells.get(column).is_some_and(|cell| cell.is_quoted)
    }

    /// The cells from `column` on, as they stood in the line.
    pub fn rest(&self, column: usize) -> &str {
        let ends = self.cells.get(column).zip(self.cells.last());
        ends.map_or("", |(first, last)| &self.text[first.start as usize..last.end as usize])
    }

    /// Makes one cell of each run of them for which `belong_together` holds, given a column and its cell.
    pub fn join(&mut self, belong_together: impl Fn(usize, &str) -> bool) {
        let (mut kept, mut is_in_run) = (0, false);
        for column in 0..self.len() {
            let (cell, joins) = (self.cells[column], belong_together(column, self.raw(column)));
            if std::mem::replace(&mut is_in_run, joins) && joins {
                self.cells[kept - 1].end = cell.end;
            } else {
                self.cells[kept] = cell;
                kept += 1;
            }
        }
        self.cells.truncate(kept);
    }

    /// Keeps the part of a cell that `pick` gives.
    pub fn narrow(&mut self, column: usize, pick: impl Fn(&str) -> &str) {
        if column < self.len() {
            let part = pick(self.cell(column));
            let start = (part.as_ptr().addr() - self.text.as_ptr().addr()) as u32;
            self.cells[column] = Cell { start, end: start + part.len() as u32, ..self.cells[column] };
        }
    }

    #[inline]
    fn is_blank(&self) -> bool {
        let is_blank = |column| self.raw(column).is_empty() || !self.is_quoted(column) && self.cell(column).is_empty();
        (0..self.len()).all(is_blank)
    }

    /// Takes a `line` whose quotes, if it has any, are no more than characters.
    #[inline]
    fn split(&mut self, line: &str, separator: Separator) {
        self.text.push_str(line);
        let add = |cell: &str| {
            let start = (cell.as_ptr().addr() - line.as_ptr().addr()) as u32;
            self.cells.push(Cell { start, end: start + cell.len() as u32, is_quoted: false });
        };
        match separator {
            Separator::Mark(mark) => line.split([char::from(mark)]).map(unguarded).for_each(add),
            Separator::Spaces => line.split_ascii_whitespace().for_each(add),
            Separator::WideSpaces => line.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).for_each(add),
            Separator::Nothing => [unguarded(line)].into_iter().for_each(add),
            Separator::Line => [line].into_iter().for_each(add),
        }
    }
}

/// Takes off the `'` that keeps a spreadsheet from running a cell.
#[inline]
fn unguarded(cell: &str) -> &str {
    let guarded = |rest: &str| rest.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r']);
    if cell.as_bytes().first() == Some(&b'\'') && guarded(&cell[1..]) { &cell[1..] } else { cell }
}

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
