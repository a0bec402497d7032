//! Tables as spreadsheets save them: any common separator, and perhaps a title above the header.

use super::Text;
use super::records::{Record, Records, Separator};
use crate::error::{Error, Result, quoted};
use crate::number::{Numeral, Quantity};

/// A header is among so many first lines.
pub(super) const TITLE_LINES: usize = 20;

/// The columns of a table, and its first rows.
pub(super) struct Header {
    pub separator: Separator,
    /// As they are written.
    pub names: Vec<String>,
    pub line: u64,
    /// Whether spaces stand round the names, as in `id, phrase`.
    pub is_padded: bool,
    pub title: Vec<Record>,
    pub rows: Vec<Record>,
}

impl Header {
    /// The first record that `is_header`, between any of the `separators`.
    pub fn find(text: &Text, separators: &[Separator], is_header: impl Fn(&Self) -> bool) -> Option<Self> {
        let between = |&separator: &Separator| {
            let mut header = Self::above(text.sample(separator), separator);
            while header.title.len() < TITLE_LINES && header.move_down() {
                let is_table = separator == Separator::Nothing || header.title.last()?.len() > 1;
                if is_table && is_header(&header) {
                    header.title.pop();
                    return Some(header);
                }
            }
            None
        };
        separators.iter().filter_map(between).min_by_key(|header| header.line)
    }

    /// No names, above all the `rows`.
    pub fn above(rows: Vec<Record>, separator: Separator) -> Self {
        Self { separator, names: Vec::new(), line: 0, is_padded: false, title: Vec::new(), rows }
    }

    /// Takes the first row for the names, and adds it to the title. False if there is none.
    pub fn move_down(&mut self) -> bool {
        if self.rows.is_empty() {
            return false;
        }
        let record = self.rows.remove(0);
        self.names = record.cells().take(record.filled()).map(String::from).collect();
        // R's `write.table` numbers the rows in a first column that the header doesn't name.
        let is_numbered = |row: &Record| row.filled() == record.len() + 1 && row.cell(0).parse::<u64>().is_ok();
        if !self.rows.is_empty() && self.rows.iter().all(is_numbered) {
            self.names.insert(0, String::new());
        }
        self.is_padded = (1..record.len()).any(|column| record.raw(column) != record.cell(column));
        self.line = record.line;
        self.title.push(record);
        true
    }

    /// The column with the first of the `wanted` names that there is, in any case.
    pub fn column(&self, wanted: &[&str]) -> Option<usize> {
        column_among(&self.names, wanted)
    }

    /// An error if another column has the name of one of these.
    pub fn check_are_unique(&self, columns: &[Option<usize>]) -> Result<()> {
        let has_twin = |name: &&String| self.names.iter().filter(|other| other.eq_ignore_ascii_case(name)).count() > 1;
        match columns.iter().flatten().filter_map(|&column| self.names.get(column)).find(has_twin) {
            Some(name) if !name.is_empty() => {
                Err(Error::invalid(format!("two columns are named {}", name.to_lowercase()), "rename or remove one"))
            }
            _ => Ok(()),
        }
    }

    /// The first rows' cells in a column.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.rows.iter().map(move |row| row.cell(column))
    }

    /// Whether `test` holds for most of those.
    pub fn mostly(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        2 * self.cells(column).filter(|cell| test(cell)).count() > self.rows.len()
    }

    /// The records below it.
    pub fn records(&self, mut text: Text) -> Records {
        if let Some(first) = self.title.first() {
            let first = quoted(first.rest(0));
            text.note(format!("skipped a title that starts with {first}"));
        }
        let last_line = self.title.last().map_or(self.line, |last| last.line.max(self.line));
        Records::new(text, self.separator, last_line + 1)
    }

    /// An error if `row` has a filled cell beyond the names.
    #[inline]
    pub fn check_width(&self, row: &Record) -> Result<()> {
        match (self.names.len()..row.len()).map(|column| row.cell(column)).find(|cell| !cell.is_empty()) {
            None => Ok(()),
            Some(cell) => Err(Error::invalid(
                format!("the cell {} lies beyond the header's {} columns", quoted(cell), self.names.len()),
                "put quotes around any cell that holds the separator, such as a decimal comma",
            )),
        }
    }

    /// Hands `visit` each row, and puts its place on any error. The text comes back for its notes.
    pub fn for_each_row(&self, text: Text, mut visit: impl FnMut(&Record) -> Result<()>) -> Result<Text> {
        let (mut records, mut row) = (self.records(text), Record::default());
        while records.advance(&mut row)? {
            let visited =
                if self.names.is_empty() { Ok(()) } else { self.check_width(&row) }.and_then(|()| visit(&row));
            visited.map_err(|error| error.at_line(records.text.name(), row.line))?;
        }
        Ok(records.text)
    }

    /// A cell as a number; `None` if it is empty or its column is absent.
    pub fn number<'r>(
        &self,
        row: &'r Record,
        column: Option<usize>,
        quantity: Quantity,
    ) -> Result<Option<Numeral<'r>>> {
        let cell = column.map(|column| row.cell(column)).filter(|cell| !cell.is_empty());
        cell.map(|cell| Numeral::parse(cell, quantity, self.separator.byte())).transpose()
    }
}

pub(super) fn column_among(names: &[impl AsRef<str>], wanted: &[&str]) -> Option<usize> {
    wanted.iter().find_map(|wanted| names.iter().position(|name| name.as_ref().trim().to_lowercase() == *wanted))
}

/// Whether a cell is written as a number, which may still turn out to be malformed.
pub(super) fn is_number(cell: &str) -> bool {
    // A space may group the digits.
    let is_group = |group: &str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
    let mut groups = cell.trim_end_matches([' ', '%']).split([' ', '\u{a0}', '\u{202f}']);
    let first = groups.next().unwrap_or("").trim_start_matches(['-', '+', '\u{2212}']);
    first.trim_start_matches('.').starts_with(|c: char| c.is_ascii_digit())
        && first.bytes().all(|byte| byte.is_ascii_digit() || b".,eE+-_'/".contains(&byte))
        && groups.all(is_group)
}

/// How spreadsheets, R and pandas write a value that there isn't.
pub(super) fn is_missing(cell: &str) -> bool {
    ["NA", "<NA>", "N/A", "n/a", "#N/A", "NaN", "nan"].contains(&cell)
}
