//! Tables as spreadsheets save them: any common delimiter, a title above the header, empty rows.

use csv::{ReaderBuilder, StringRecord};

use super::Text;
use super::quotes::Mended;
use crate::error::{Error, Result, quoted};
use crate::number::{Numeral, Quantity};

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// Stands in for the delimiter of a one-column table, so that commas in its cells stay.
const NO_DELIMITER: u8 = 0x1f;
const TITLE_LINES: usize = 20;
/// The rows that are looked at to tell a table's layout.
const SAMPLE_ROWS: usize = 200;

/// Whether a header of a single column may stand below a title.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Title {
    Allowed,
    /// For lists, where an entry further down may well be the column's name.
    OnlyAboveSeveralColumns,
    /// The same, where a line with a comma may be an entry too, so most rows below it must have several cells.
    OnlyAboveFullRows,
}

/// The outcome of looking for a header.
pub(crate) enum Found {
    Sheet(Box<Sheet>),
    NoHeader(Box<Text>),
}

impl Found {
    pub fn text(&mut self) -> &mut Text {
        match self {
            Self::Sheet(sheet) => sheet.text(),
            Self::NoHeader(text) => text,
        }
    }
}

/// A table whose header has been found, read a row at a time.
pub(crate) struct Sheet {
    reader: csv::Reader<Mended>,
    header: Vec<String>,
    delimiter: u8,
    /// The header's last line.
    header_line: u64,
    sample: Vec<StringRecord>,
    row: StringRecord,
    line: u64,
}

fn reader(delimiter: u8) -> ReaderBuilder {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    builder
}

/// A header cell without its case, padding and quotes.
fn column_name(cell: &str) -> String {
    unquoted(cell).trim().to_lowercase()
}

/// The parser leaves quotes on a header cell that has a space before them.
fn unquoted(cell: &str) -> &str {
    let inner = cell.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inner.filter(|_| cell.starts_with(' ')).unwrap_or(cell)
}

/// The first records of what `text` has read ahead, from line `skipped` + 1 on.
pub(crate) fn head_records(text: &Text, skipped: usize, delimiter: u8) -> impl Iterator<Item = StringRecord> {
    let ahead = text.ahead(skipped);
    // The last line may be cut short.
    let whole_lines = ahead.rfind('\n').map_or(ahead, |end| &ahead[..=end]);
    reader(delimiter).from_reader(whole_lines.as_bytes()).into_records().map_while(Result::ok).take(SAMPLE_ROWS)
}

/// One line's cells, without their padding or any empty ones at its end.
pub(crate) fn split_line(line: &str, delimiter: u8) -> Vec<String> {
    let trimmed = |cell: &str| unquoted(cell).trim().to_owned();
    // Between tabs a quote is often a word like any other, and making a parser for each line is slow.
    let mut cells: Vec<String> = if delimiter != b'\t' && line.contains('"') {
        let record = reader(delimiter).from_reader(line.as_bytes()).into_records().flatten().next();
        record.unwrap_or_default().iter().map(trimmed).collect()
    } else {
        line.split(char::from(delimiter)).map(|cell| trimmed(cell.trim_matches('"'))).collect()
    };
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

fn line_breaks(record: &StringRecord) -> usize {
    memchr::memchr_iter(b'\n', record.as_slice().as_bytes()).count()
}

/// The record that starts with `line`, which is line `index` + 1. A cell whose quote never closes ends with the line.
fn record_at(text: &Text, index: usize, line: &str, delimiter: u8) -> Option<StringRecord> {
    let whole = line.contains('"').then(|| head_records(text, index, delimiter).next()).flatten();
    let closes = |record: &StringRecord| line_breaks(record) < TITLE_LINES && !record.as_slice().ends_with('\n');
    whole.filter(closes).or_else(|| reader(delimiter).from_reader(line.as_bytes()).records().next()?.ok())
}

/// R's `write.table` numbers the rows in a first column that the header doesn't name.
fn has_unnamed_numbering(width: usize, sample: &[StringRecord]) -> bool {
    let is_numbered = |(row, number): (&StringRecord, u64)| row.len() == width + 1 && row[0].parse() == Ok(number);
    !sample.is_empty() && sample.iter().zip(1..).all(is_numbered) && sample.iter().any(|row| !row[width].is_empty())
}

/// Whether most of the rows below line `index` + 1 have several cells.
fn has_full_rows(text: &Text, index: usize, delimiter: u8) -> bool {
    let widths: Vec<usize> = head_records(text, index, delimiter).skip(1).map(|row| row.len()).collect();
    2 * widths.iter().filter(|&&width| width > 1).count() > widths.len()
}

impl Sheet {
    /// Looks among the first lines for a record whose column names satisfy `is_header`.
    pub fn find(mut text: Text, title: Title, is_header: impl Fn(&[String]) -> bool) -> Found {
        let first_filled = text.head().position(|line| !line.trim().is_empty());
        let found = text.head().take(TITLE_LINES).enumerate().find_map(|(index, line)| {
            let alone = title == Title::Allowed || Some(index) == first_filled;
            DELIMITERS.into_iter().chain(alone.then_some(NO_DELIMITER)).find_map(|delimiter| {
                let cells = record_at(&text, index, line, delimiter)?;
                let names: Vec<String> = cells.iter().map(column_name).collect();
                let has_rows = || title != Title::OnlyAboveFullRows || has_full_rows(&text, index, delimiter);
                let is_table = || delimiter == NO_DELIMITER || cells.len() > 1 && has_rows();
                (is_header(&names) && is_table()).then_some((index, delimiter, cells))
            })
        });
        let Some((index, delimiter, mut cells)) = found else { return Found::NoHeader(Box::new(text)) };
        if Some(index) != first_filled {
            text.note(format_args!("the header is on line {}, so the lines above it were skipped", index + 1));
        }
        let sample: Vec<StringRecord> = head_records(&text, index, delimiter).skip(1).collect();
        if has_unnamed_numbering(cells.len(), &sample) {
            text.note("the rows have one cell more than the header, and the first was read as their number");
            cells = std::iter::once("").chain(&cells).collect();
        }
        Found::Sheet(Box::new(Self::below(text, index, delimiter, &cells)))
    }

    /// The table under the header `cells`, which start on line `index` + 1.
    pub fn below(mut text: Text, index: usize, delimiter: u8, cells: &StringRecord) -> Self {
        text.skip_lines(index + 1 + line_breaks(cells));
        let mut header: Vec<String> = cells.iter().map(|cell| unguarded(unquoted(cell).trim()).to_owned()).collect();
        let sample: Vec<StringRecord> = head_records(&text, 0, delimiter).collect();
        let (line, width) = (text.lines_taken(), header.len());
        while header.last().is_some_and(String::is_empty) {
            header.pop();
        }
        let reader = reader(delimiter).from_reader(Mended::new(text, delimiter, width));
        Self { reader, header, delimiter, header_line: line, sample, row: StringRecord::new(), line }
    }

    pub fn text(&mut self) -> &mut Text {
        &mut self.reader.get_mut().text
    }

    pub fn name(&self) -> &str {
        self.reader.get_ref().text.name()
    }

    pub fn header(&self) -> &[String] {
        &self.header
    }

    /// The first rows, for telling what the columns hold.
    pub fn sample(&self) -> &[StringRecord] {
        &self.sample
    }

    pub fn delimiter(&self) -> u8 {
        self.delimiter
    }

    /// The line on which the current row starts.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The column with the first of `names` that the header has.
    pub fn column(&self, names: &[&str]) -> Result<Option<usize>> {
        for name in names {
            let mut matches = (0..self.header.len()).filter(|&index| column_name(&self.header[index]) == *name);
            match (matches.next(), matches.next()) {
                (None, _) => {}
                (only, None) => return Ok(only),
                _ => {
                    return Err(
                        self.locate(Error::invalid(format!("two columns are named {name}"), "rename or remove one"))
                    );
                }
            }
        }
        Ok(None)
    }

    /// Moves to the next row that isn't empty; false at the end.
    pub fn advance(&mut self) -> Result<bool> {
        loop {
            let more = self.reader.read_record(&mut self.row).map_err(|error| match error.into_kind() {
                csv::ErrorKind::Io(error) => error.downcast::<Error>().expect("the text fails only with our errors"),
                other => self.locate(Error::invalid(format!("{other:?}"), "save the table as CSV")),
            })?;
            if !more {
                return Ok(false);
            }
            // Every line ends in LF, so only an open quote can run into the end of the file.
            let unclosed = self.reader.get_ref().ran_out;
            let inner_lines = line_breaks(&self.row) as u64;
            self.line = self.header_line + self.reader.position().line() - inner_lines - u64::from(!unclosed);
            if unclosed {
                let fix = "close it, or write a quote inside a cell as \"\" within quotes";
                return Err(self.locate(Error::invalid("a quote opens here and never closes", fix)));
            }
            if !self.row.as_slice().trim().is_empty() {
                return Ok(true);
            }
        }
    }

    /// An error if the current row has a filled cell beyond the header.
    pub fn check_width(&self) -> Result<()> {
        match self.row.iter().skip(self.header.len()).find(|cell| !cell.trim().is_empty()) {
            None => Ok(()),
            Some(cell) => Err(self.locate(Error::invalid(
                format!("the cell {} lies beyond the header's {} columns", quoted(cell), self.header.len()),
                "put quotes around any cell that holds the separator, such as a decimal comma",
            ))),
        }
    }

    pub fn row(&self) -> &StringRecord {
        &self.row
    }

    /// A cell of the current row, with its spaces. A missing one is empty.
    pub fn cell(&self, column: usize) -> &str {
        unguarded(self.row.get(column).unwrap_or(""))
    }

    /// A cell as a number; `None` if it is empty or its column is absent.
    pub fn number(&self, column: Option<usize>, quantity: Quantity) -> Result<Option<Numeral<'_>>> {
        let cell = column.map(|column| self.cell(column)).filter(|cell| !cell.trim().is_empty());
        cell.map(|cell| Numeral::parse(cell, quantity, self.delimiter)).transpose().map_err(|error| self.locate(error))
    }

    /// Puts the file and the current line on an error.
    pub fn locate(&self, error: Error) -> Error {
        error.at_line(self.name(), self.line)
    }
}

/// Takes off the `'` that keeps a spreadsheet from running a cell.
fn unguarded(cell: &str) -> &str {
    let guarded = |rest: &&str| rest.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r']);
    cell.strip_prefix('\'').filter(guarded).unwrap_or(cell)
}
