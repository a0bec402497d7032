//! Finding a matrix's header, its delimiter, and the side on which its rows are labelled.

use csv::StringRecord;

use crate::error::Result;
use crate::number::{Numeral, Quantity};
use crate::read::model::labels::{Reading, is_letter};
use crate::read::{Found, Sheet, Text, head_records, is_margin_label};

/// Stands for two or more spaces, which part the columns of a printed table whose labels hold single ones.
const WIDE_SPACE: u8 = 0;
/// A space stands for any run of white space.
const DELIMITERS: &[u8] = b",;\t| ";
const TITLE_LINES: usize = 20;

/// Where each row has its label.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum RowLabels {
    First,
    /// With the cells in a full row. A shorter one has no label.
    Last(usize),
    /// The rows are in the header's order.
    Absent,
}

pub(in crate::read::model) struct Layout {
    /// The lines above the header.
    skipped: usize,
    delimiter: u8,
    header: StringRecord,
    /// The column labels, without the corner.
    pub(super) labels: Vec<String>,
    /// Whether they account for the labels of all the first rows.
    pub labels_all: bool,
    pub(super) row_labels: RowLabels,
}

fn is_spaces(delimiter: u8) -> bool {
    matches!(delimiter, b' ' | WIDE_SPACE)
}

/// R puts quotes around a label, which may hold spaces.
fn split_at_spaces(line: &str, delimiter: u8) -> StringRecord {
    if delimiter == WIDE_SPACE {
        return line.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).collect();
    }
    let (mut cells, mut rest) = (StringRecord::new(), line.trim());
    while !rest.is_empty() {
        let in_quotes = rest.strip_prefix('"').and_then(|inner| inner.split_once('"'));
        let (cell, after) = in_quotes.or_else(|| rest.split_once(char::is_whitespace)).unwrap_or((rest, ""));
        cells.push_field(cell.trim_matches('"'));
        rest = after.trim_start();
    }
    cells
}

/// The first records from line `skipped` + 1 on.
fn first_records(text: &Text, skipped: usize, delimiter: u8) -> Vec<StringRecord> {
    if is_spaces(delimiter) {
        text.head().skip(skipped).map(|line| split_at_spaces(line, delimiter)).collect()
    } else {
        head_records(text, skipped, delimiter).collect()
    }
}

/// A record's cells without their padding, or any empty ones at its end.
fn trimmed(record: &StringRecord) -> Vec<&str> {
    let mut cells: Vec<&str> = record.iter().map(str::trim).collect();
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

impl RowLabels {
    /// A row's cells with its label first, which is empty if it has none.
    fn label_first(self, mut cells: Vec<&str>) -> Vec<&str> {
        match self {
            Self::First => {}
            Self::Last(width) if cells.len() >= width => cells.rotate_right(1),
            Self::Last(_) | Self::Absent => cells.insert(0, ""),
        }
        cells
    }
}

pub(super) fn is_number(cell: &str) -> bool {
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
    // In a list of transitions or of n-grams, one line's words may label the lines below it by chance.
    let cells = || body().flat_map(|row| &row[1..]).filter(|cell| !cell.is_empty());
    let is_numeric = is_numeric && 2 * cells().filter(|cell| !is_number(cell)).count() < cells().count();
    (labels.len() > 1 && (width > 2 || header[0].is_empty()) && is_labelled(first) && is_numeric)
        .then_some((labels, labels_all))
}

/// Whether a header of numbers names the columns below it, and is no row of the matrix or of a list of counts.
fn numbers_are_labels(header: &[&str], rows: &[Vec<&str>]) -> bool {
    let value = |cell: &&str| Numeral::parse(cell, Quantity::Weight, b' ').map_or(f64::NAN, |number| number.value);
    let labels: Vec<f64> = header.iter().map(value).collect();
    let are_shares = rows.iter().flatten().any(|cell| value(cell).fract() != 0.0);
    let follow_on = labels.windows(2).all(|pair| if are_shares { pair[1] > pair[0] } else { pair[1] == pair[0] + 1.0 });
    follow_on && labels.iter().all(|label| label.fract() == 0.0)
}

impl Layout {
    /// A header is a record whose cells label the rows below it, or else one that has a square of numbers below it.
    pub fn find(text: &Text) -> Option<Self> {
        let search = |delimiters: &[u8], at: fn(&Text, usize, u8) -> Option<Self>| {
            let lines = text.head().take(TITLE_LINES).enumerate().filter(|line| !line.1.trim().is_empty());
            let mut places =
                lines.flat_map(|(skipped, _)| delimiters.iter().map(move |&delimiter| (skipped, delimiter)));
            places.find_map(|(skipped, delimiter)| at(text, skipped, delimiter))
        };
        let by_shape = |delimiters: &[u8]| search(delimiters, Self::by_shape);
        let (marks, spaces) = (&DELIMITERS[..DELIMITERS.len() - 1], [b' ', WIDE_SPACE]);
        match search(DELIMITERS, Self::by_labels) {
            Some(found) if found.delimiter != b' ' => Some(found),
            // The words of labels that hold spaces match each other too.
            Some(found) if found.labels_hold_spaces(text) => {
                by_shape(marks).or_else(|| by_shape(&[WIDE_SPACE])).or(Some(found))
            }
            Some(found) => Some(found),
            None => by_shape(marks).or_else(|| by_shape(&spaces)),
        }
    }

    /// Whether the first rows, parted at every space, don't have a number under each label.
    fn labels_hold_spaces(&self, text: &Text) -> bool {
        let numbers = |row: &StringRecord| row.iter().filter(|cell| is_number(cell)).count();
        first_records(text, self.skipped + 1, b' ').iter().all(|row| numbers(row) < self.labels.len())
    }

    fn by_labels(text: &Text, skipped: usize, delimiter: u8) -> Option<Self> {
        let records = first_records(text, skipped, delimiter);
        let (header, body) = records.split_first()?;
        let rows: Vec<Vec<&str>> = body.iter().map(trimmed).filter(|row| row.len() > 1).collect();
        let with = |row_labels: RowLabels| {
            let has_corner_last = matches!(row_labels, RowLabels::Last(width) if trimmed(header).len() >= width);
            let heading = if has_corner_last { row_labels.label_first(trimmed(header)) } else { trimmed(header) };
            let rows: Vec<Vec<&str>> = rows.iter().map(|row| row_labels.label_first(row.clone())).collect();
            // A row that starts with a word has its label there, even if its last number matches a cell above.
            let starts_with_a_word =
                |row: &Vec<&str>| !row[1].is_empty() && !row[1].contains(|c: char| c.is_ascii_digit());
            (row_labels == RowLabels::First || !rows.iter().all(starts_with_a_word)).then_some(())?;
            let (labels, labels_all) = column_labels(&heading, &rows)?;
            Some(Self { skipped, delimiter, header: header.clone(), labels, labels_all, row_labels })
        };
        match (with(RowLabels::First), with(RowLabels::Last(rows.iter().map(Vec::len).max()?))) {
            (Some(first), _) if first.labels_all => Some(first),
            (_, Some(last)) if last.labels_all => Some(last),
            (first, last) => first.or(last),
        }
    }

    /// For labels that differ between the rows and the columns, or that the rows lack.
    fn by_shape(text: &Text, skipped: usize, delimiter: u8) -> Option<Self> {
        let records = first_records(text, skipped, delimiter);
        let (header, body) = records.split_first()?;
        let heading = trimmed(header);
        // pandas prints the name of its index on a line of its own.
        let rows: Vec<Vec<&str>> = body.iter().map(trimmed).filter(|row| row.len() > 1).collect();
        let width = rows.iter().map(Vec::len).max()?;
        // One bad cell is reported on its own line, as the rows are read.
        let hold_numbers_from = |first: usize| {
            let cells = || rows.iter().flat_map(|row| &row[first..]);
            cells().filter(|cell| !cell.is_empty() && !is_number(cell)).count() <= usize::from(cells().count() > 3)
        };
        // Only the first rows of a large matrix are in sight.
        let is_whole = text.is_all_in_head();
        let has_rows_for = |columns: usize| !is_whole || rows.len() >= columns;
        let margins = usize::from(heading.last().is_some_and(|label| is_margin_label(label)));
        let is_numeric = heading.iter().all(|cell| is_number(cell));
        let is_full = heading.len() == width && !heading.contains(&"");
        let is_square = if is_whole { rows.len() == width } else { rows.len() <= width };
        let is_first = text.head().take(skipped).all(|line| !line.contains(|c: char| c.is_ascii_digit()));

        let (labels, row_labels) = if is_full && is_square && hold_numbers_from(0) && !has_numbered_rows(&rows) {
            (!is_numeric || is_first && numbers_are_labels(&heading, &rows))
                .then_some((&heading[..], RowLabels::Absent))?
        } else if hold_numbers_from(1) && width > 2 && has_rows_for(width - 1 - margins) {
            let labels = heading.get(heading.len().checked_sub(width - 1).filter(|&corner| corner <= 1)?..)?;
            // A row of the matrix, or of a list of counts, is no header.
            let is_a_row =
                heading.len() == width && !heading[0].is_empty() && heading[1..].iter().all(|cell| is_number(cell));
            (!is_a_row || !is_numeric && is_first && numbers_are_labels(labels, &rows))
                .then_some((labels, RowLabels::First))?
        } else {
            return None;
        };
        let labels = labels.iter().map(|&label| label.to_owned()).collect();
        Some(Self { skipped, delimiter, header: header.clone(), labels, labels_all: false, row_labels })
    }

    /// The delimiter that decides how numbers are read.
    pub(super) fn delimiter(&self) -> u8 {
        if is_spaces(self.delimiter) { b' ' } else { self.delimiter }
    }

    pub(super) fn header_line(&self) -> u64 {
        self.skipped as u64 + 1
    }

    /// Hands `visit` each row with its label first, and its line. The text comes back for its notes.
    pub(super) fn for_each_row(
        &self,
        mut text: Text,
        mut visit: impl FnMut(&[&str], u64) -> Result<()>,
    ) -> Result<Found> {
        let mut visit = |record: &StringRecord, line: u64| match trimmed(record) {
            cells if cells.is_empty() => Ok(()),
            cells => visit(&self.row_labels.label_first(cells), line),
        };
        match self.row_labels {
            RowLabels::First => {}
            RowLabels::Last(_) => text.note("each row's last cell was read as its label"),
            RowLabels::Absent => text.note("the rows have no labels, so they were taken in the header's order"),
        }
        if is_spaces(self.delimiter) {
            text.skip_lines(self.skipped + 1);
            text.for_each_line(|line, number| visit(&split_at_spaces(line, self.delimiter), number))?;
            return Ok(Found::NoHeader(Box::new(text)));
        }
        let mut sheet = Sheet::below(text, self.skipped, self.delimiter, &self.header);
        while sheet.advance()? {
            visit(sheet.row(), sheet.line()).map_err(|error| sheet.locate(error))?;
        }
        Ok(Found::Sheet(Box::new(sheet)))
    }
}

/// Whether the first cells of several rows count up by one, as labels do and a column of a matrix hardly does.
fn has_numbered_rows(rows: &[Vec<&str>]) -> bool {
    let number = |row: &Vec<&str>| row[0].parse::<f64>().unwrap_or(f64::NAN);
    rows.len() > 2 && rows.windows(2).all(|pair| number(&pair[1]) == number(&pair[0]) + 1.0)
}
