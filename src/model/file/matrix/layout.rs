//! Finding a matrix's header, its delimiter, and the side on which its rows are labelled.

use csv::StringRecord;

use crate::error::{Error, Result};
use crate::input::{Found, Sheet, Text, head_records, is_margin_label};
use crate::model::file::labels::{Reading, is_letter};
use crate::number::{Numeral, Quantity};

/// A space stands for any run of white space.
const DELIMITERS: &[u8] = b",;\t| ";
const TITLE_LINES: usize = 20;

pub(super) struct Layout {
    /// The lines above the header.
    skipped: usize,
    pub delimiter: u8,
    header: StringRecord,
    /// The column labels, without the corner.
    pub labels: Vec<String>,
    /// Whether they account for the labels of all the first rows.
    pub labels_all: bool,
    /// The cells in a full row, if each ends with its label.
    label_place: Option<usize>,
}

fn split_at_spaces(line: &str) -> StringRecord {
    line.split_whitespace().map(|cell| cell.trim_matches('"')).collect()
}

/// A record's cells without their padding, or any empty ones at its end.
fn trimmed(record: &StringRecord) -> Vec<&str> {
    let mut cells: Vec<&str> = record.iter().map(str::trim).collect();
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

/// Brings a label from the end of a row of `width` cells to its front. A shorter row has none.
fn label_first(mut cells: Vec<&str>, width: Option<usize>) -> Vec<&str> {
    match width {
        Some(width) if cells.len() >= width => cells.rotate_right(1),
        Some(_) => cells.insert(0, ""),
        None => {}
    }
    cells
}

fn is_number(cell: &str) -> bool {
    Numeral::parse(cell, Quantity::Probability, b' ').is_ok()
}

/// How a row's label reads under these column labels.
pub(super) fn reading(label: &str, columns: &[String]) -> Reading {
    let are_letters = columns.iter().all(|column| is_letter(column) || is_margin_label(column));
    Reading::of(label, are_letters, |part| columns.iter().any(|column| column == part))
}

/// The column labels, if `header` labels the first of the rows, and whether it labels them all.
fn column_labels(header: &[&str], rows: &[Vec<&str>]) -> Option<(Vec<String>, bool)> {
    let width = rows.iter().map(Vec::len).max()?;
    if header.len() == width && header.iter().all(|cell| is_number(cell)) {
        return None;
    }
    // A heading in the other case takes the spelling of its row's label.
    let parts: Vec<&str> = rows.iter().flat_map(|row| row[0].split_whitespace()).collect();
    let run_together = parts.iter().filter(|part| reading(part, &[]) != Reading::Empty && !is_margin_label(part));
    let are_runs = parts.iter().all(|part| !is_letter(part));
    let letters: Vec<&str> =
        run_together.filter(|_| are_runs).flat_map(|part| part.split_inclusive(|_| true)).collect();
    let spelled = |cell: &str| {
        let spellings = || parts.iter().chain(&letters).filter(|part| part.to_lowercase() == cell.to_lowercase());
        let other = spellings().find(|part| !header.contains(part)).filter(|_| spellings().all(|part| *part != cell));
        other.map_or(cell, |part| part).to_owned()
    };
    let mut labels: Vec<String> = header.iter().map(|cell| spelled(cell)).collect();
    // The corner is empty, or a caption, or missing altogether.
    let corner = labels.first()?.as_str();
    let is_a_label = parts.contains(&corner) && reading(corner, &[]) != Reading::Empty;
    let heads_a_column = is_letter(corner) && rows.iter().all(|row| row.len() == header.len() + 1);
    if !is_a_label && !heads_a_column {
        labels.remove(0);
    }
    let context = |row: &Vec<&str>| reading(row[0], &labels).spaced(row[0]);
    let is_labelled =
        |row: &Vec<&str>| context(row).split_whitespace().all(|part| labels.iter().any(|label| label == part));
    let body = || rows.iter().filter(|row| !context(row).is_empty() && (is_labelled(row) || !is_margin_label(row[0])));
    let first = body().next()?;
    let is_numeric = first[1..].iter().any(|cell| cell.contains(|c: char| c.is_ascii_digit()));
    let labels_all = body().all(is_labelled);
    (labels.len() > 1 && is_labelled(first) && is_numeric).then_some((labels, labels_all))
}

impl Layout {
    /// A header is a record whose cells label the rows below it.
    pub fn find(text: &Text) -> Result<Self> {
        let lines = text.head().take(TITLE_LINES).enumerate().filter(|line| !line.1.trim().is_empty());
        let mut places = lines.flat_map(|(skipped, _)| DELIMITERS.iter().map(move |&delimiter| (skipped, delimiter)));
        places.find_map(|(skipped, delimiter)| Self::at(text, skipped, delimiter)).ok_or_else(|| not_a_model(text))
    }

    fn at(text: &Text, skipped: usize, delimiter: u8) -> Option<Self> {
        let records: Vec<StringRecord> = match delimiter {
            b' ' => text.head().skip(skipped).map(split_at_spaces).collect(),
            _ => head_records(text, skipped, delimiter).collect(),
        };
        let (header, body) = records.split_first()?;
        let rows: Vec<Vec<&str>> = body.iter().map(trimmed).filter(|row| row.len() > 1).collect();
        let with_labels_at = |label_place: Option<usize>| {
            let corner_place = label_place.filter(|&width| trimmed(header).len() >= width);
            let rows: Vec<Vec<&str>> = rows.iter().map(|row| label_first(row.clone(), label_place)).collect();
            let (labels, labels_all) = column_labels(&label_first(trimmed(header), corner_place), &rows)?;
            Some(Self { skipped, delimiter, header: header.clone(), labels, labels_all, label_place })
        };
        match (with_labels_at(None), with_labels_at(rows.iter().map(Vec::len).max())) {
            (Some(first), _) if first.labels_all => Some(first),
            (_, Some(last)) if last.labels_all => Some(last),
            (first, last) => first.or(last),
        }
    }

    pub fn header_line(&self) -> u64 {
        self.skipped as u64 + 1
    }

    /// Hands `visit` each row with its label first, and its line. The text comes back for its notes.
    pub fn for_each_row(
        &self,
        mut text: Text,
        mut visit: impl FnMut(StringRecord, u64) -> Result<()>,
    ) -> Result<Found> {
        let mut visit = |record: &StringRecord, line: u64| match trimmed(record) {
            cells if cells.is_empty() => Ok(()),
            cells => visit(label_first(cells, self.label_place).into(), line),
        };
        if self.label_place.is_some() {
            text.note("each row's last cell was read as its label");
        }
        if self.delimiter == b' ' {
            text.skip_lines(self.skipped + 1);
            text.for_each_line(|line, number| visit(&split_at_spaces(line), number))?;
            return Ok(Found::NoHeader(Box::new(text)));
        }
        let mut sheet = Sheet::below(text, self.skipped, self.delimiter, &self.header);
        while sheet.advance()? {
            visit(sheet.row(), sheet.line()).map_err(|error| sheet.locate(error))?;
        }
        Ok(Found::Sheet(Box::new(sheet)))
    }
}

fn not_a_model(text: &Text) -> Error {
    let mut cells =
        text.head().flat_map(|line| line.split([',', ';', '\t', '|', ' ', '[', ']'])).filter(|cell| !cell.is_empty());
    // R calls unnamed columns V1, V2 and so on.
    let is_number_or_default = |cell: &str| {
        let cell = cell.trim_matches('"');
        cell.is_empty() || is_number(cell.trim_start_matches('V'))
    };
    let error = if cells.all(is_number_or_default) {
        let fix =
            "put the symbols above the columns, the same label at the head of each row, and nothing in the corner";
        Error::invalid("this matrix has no labels", fix)
    } else {
        let fix = "start it with the header context,symbol,probability, or label a square matrix's rows and columns \
                   alike; a word list goes to --dictionary and prose to --text";
        Error::invalid("this is not a model file", fix)
    };
    error.at_line(text.name(), 1)
}
