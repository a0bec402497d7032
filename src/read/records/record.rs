//! One row of cells, and what parts them.

#[derive(Clone, Copy, PartialEq)]
pub(in crate::read) enum Separator {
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
    pub(super) fn is_strict(self) -> bool {
        matches!(self, Self::Mark(b',' | b';' | b'|'))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Cell {
    start: u32,
    end: u32,
    pub is_quoted: bool,
}

/// One row's cells, end to end.
#[derive(Clone, Default)]
pub(in crate::read) struct Record {
    pub(super) text: String,
    pub(super) cells: Vec<Cell>,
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
    pub(super) fn is_blank(&self) -> bool {
        let is_blank = |column| self.raw(column).is_empty() || !self.is_quoted(column) && self.cell(column).is_empty();
        (0..self.len()).all(is_blank)
    }

    /// Takes a `line` whose quotes, if it has any, are no more than characters.
    #[inline]
    pub(super) fn split(&mut self, line: &str, separator: Separator) {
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
pub(super) fn unguarded(cell: &str) -> &str {
    let guarded = |rest: &str| rest.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r']);
    if cell.as_bytes().first() == Some(&b'\'') && guarded(&cell[1..]) { &cell[1..] } else { cell }
}
