//! Finding a matrix's header, its separator, and the side on which its rows are labelled.

use super::relabel::check_corner;
use super::{Matrix, lacks_labels};
use crate::error::{Error, Result};
use crate::model::ModelOptions;
use crate::read::Text;
use crate::read::header::{Header, TITLE_LINES, is_number};
use crate::read::model::Read;
use crate::read::model::entries::Entries;
use crate::read::model::labels::unpadded;
use crate::read::model::list::names_amounts;
use crate::read::records::{Record, Separator};

/// How well a record heads the rows below it. The better is the greater.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    explains_every_row: bool,
    labels_a_row: bool,
}

/// A matrix whose header labels its first rows, which is a plain sign even if its words are those of a list's header.
pub(in crate::read::model) fn labelled_alike(text: &Text, _: &ModelOptions) -> Option<Read> {
    best_header(text).filter(|best| best.0.labels_a_row).map(|(_, separator, header)| under(header, separator))
}

pub(in crate::read::model) fn of_any_labels(text: &Text, _: &ModelOptions) -> Option<Read> {
    best_header(text).map(|(_, separator, header)| under(header, separator))
}

fn best_header(text: &Text) -> Option<(Fit, Separator, Record)> {
    let mut best: Option<(Fit, Separator, Record)> = None;
    for separator in [&Separator::MARKS[..], &[Separator::WideSpaces, Separator::Spaces]].concat() {
        let rows = text.sample(separator);
        for (place, header) in rows.iter().enumerate().take(TITLE_LINES) {
            let is_first = rows[..place].iter().all(|above| !holds_numbers(above));
            let Some(fit) = fit(header, &rows[place + 1..], is_first) else { if is_first { continue } else { break } };
            // Below such a header, a short row would pass for one without its corner.
            let is_plain = fit.labels_a_row || header.raw(0).is_empty();
            if best.as_ref().is_none_or(|best| fit > best.0) {
                best = Some((fit, separator, header.clone()));
            }
            if is_plain {
                break;
            }
        }
    }
    best
}

/// For a text that is known to be a matrix in CSV.
pub(in crate::read::model) fn under_the_first_line(text: &Text) -> Read {
    under(text.sample(Separator::COMMA).into_iter().next().unwrap_or_default(), Separator::COMMA)
}

fn under(header: Record, separator: Separator) -> Read {
    Box::new(move |text, entries| read(&header, separator, text, entries))
}

/// Whether a row is numbers, with perhaps a label at one end and a remark at the other.
fn holds_numbers(row: &Record) -> bool {
    let is_amount = |column: usize| row.cell(column).is_empty() || is_number(row.cell(column));
    let last = row.filled().max(2) - 1;
    row.len() > 1
        && row.cells().any(is_number)
        && (1..last).all(is_amount)
        && (is_amount(0) || is_amount(last) || last > 2)
}

/// pandas prints the name of its index on a line of its own.
fn is_index_name(row: &Record) -> bool {
    row.filled() == 1 && !is_number(row.cell(0))
}

/// The cells of a full row, under a header of so many.
fn width(rows: &[Record], header: usize) -> usize {
    header + usize::from(2 * rows.iter().filter(|row| row.filled() > header).count() > rows.len())
}

/// `is_first` says that no numbers stand above the `header`.
fn fit(header: &Record, rows: &[Record], is_first: bool) -> Option<Fit> {
    let rows = &rows[usize::from(rows.first().is_some_and(is_index_name))..];
    let (names, width) = (header.cells().take(header.filled()).collect::<Vec<_>>(), width(rows, header.filled()));
    let sound = rows.iter().filter(|row| holds_numbers(row) && row.filled() <= width);
    let has_ends = |row: &Record| [row.cell(0), row.cell(width - 1)].map(is_number) == [true; 2];
    if names.len() < 2 || 2 * sound.clone().count() < rows.len().max(1) || width == 2 && !rows.iter().any(has_ends) {
        return None;
    }
    let labels = &names[usize::from(width == names.len())..];
    let is_label =
        |cell: &str| !is_number(cell) && names.iter().any(|name| !name.is_empty() && name.eq_ignore_ascii_case(cell));
    let labels_a_row = rows.iter().take(2).any(|row| is_label(row.cell(0)) && holds_numbers(row));
    // A row of the matrix, or of a list of counts, is no header.
    let is_a_row = width == names.len() && !names[0].is_empty() && labels.iter().any(|label| is_number(label));
    let has_caption = !is_number(names[0]) && rows.iter().all(|row| is_number(row.cell(0)) || is_label(row.cell(0)));
    let is_header = !is_a_row || is_first && (has_caption || numbers_are_labels(&names, rows));
    let explains_every_row = sound.filter(|row| row.len() >= width).count() == rows.len();
    (is_header && (labels_a_row || !names_amounts(&names) || names.iter().all(|name| name.len() == 1)))
        .then_some(Fit { explains_every_row, labels_a_row })
}

/// Whether `names` are whole numbers that follow on, or merely ascend above numbers that are not whole.
fn numbers_are_labels(names: &[&str], rows: &[Record]) -> bool {
    let labels: Vec<f64> = names.iter().map(|name| name.parse().unwrap_or(f64::NAN)).collect();
    let are_shares = rows.iter().flat_map(Record::cells).any(|cell| cell.contains(['.', ',', '/']));
    let follow_on = labels.windows(2).all(|pair| if are_shares { pair[1] > pair[0] } else { pair[1] == pair[0] + 1.0 });
    // Throws of a die and their counts have more rows than any matrix of so many columns.
    follow_on && labels.iter().all(|label| label.fract() == 0.0) && rows.len() <= names.len()
}

/// Where each row has its label.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    First,
    Last,
    /// The rows are in the header's order.
    Neither,
}

fn side(header: &Record, rows: &[Record], width: usize) -> Result<Side> {
    let is_text = |column: usize| {
        2 * rows.iter().filter(|row| !row.cell(column).is_empty() && !is_number(row.cell(column))).count() > rows.len()
    };
    let has_numbers_for_labels = (1..width).all(|column| is_number(header.cell(column)));
    let may_be_labels = rows.iter().all(|row| row.cell(0).parse::<f64>().map_or(true, |label| label.fract() == 0.0));
    let is_wider = width > header.filled();
    if is_text(0) || header.raw(0).is_empty() {
        Ok(Side::First)
    } else if is_text(width - 1) || is_wider && header.len() >= width {
        Ok(Side::Last)
    } else if is_wider
        || has_numbers_for_labels && !is_number(header.cell(0))
        || may_be_labels && !rows.iter().all(|row| is_number(row.cell(0)))
    {
        Ok(Side::First)
    } else if rows.len() == width {
        Ok(Side::Neither)
    } else if has_numbers_for_labels {
        Err(lacks_labels())
    } else if may_be_labels {
        Ok(Side::First)
    } else {
        Err(Error::invalid(
            format!("there are {} rows without labels under {width} columns", rows.len()),
            "start each row with its label",
        ))
    }
}

fn read(header: &Record, separator: Separator, text: Text, entries: &mut Entries) -> Result<Text> {
    let (mut rows, mut bytes) = (Vec::new(), 0);
    let table = Header { line: header.line, ..Header::above(Vec::new(), separator) };
    let mut text = table.for_each_row(text, |row| {
        rows.extend((!rows.is_empty() || !is_index_name(row)).then(|| row.clone()));
        bytes += 2 * row.bytes();
        entries.check_memory(bytes)
    })?;
    let (width, in_header) = (width(&rows, header.filled()), |error: Error| error.at_line(&entries.name, header.line));
    let side = side(header, &rows, width).map_err(in_header)?;
    let corner = usize::from(side == Side::First && header.filled() == width);
    let remarks = || rows.iter().map(|row| row.cell(width - 1));
    let has_remarks = side == Side::First && !remarks().any(is_number) && !remarks().all(str::is_empty);
    let numbers = width - usize::from(side != Side::Neither) - usize::from(has_remarks);
    check_corner(header.cell(0)).map_err(in_header)?;
    let columns: Vec<String> =
        (corner..corner + numbers).map(|column| unpadded(header.raw(column)).to_owned()).collect();
    let mut labelled = Vec::new();
    for (place, row) in rows.into_iter().enumerate() {
        // The first symbol's row may lack a label at its end.
        if row.filled() > width || row.len() < numbers + usize::from(side == Side::First) {
            let cause = format!(
                "the row has {} cells, where a label and {numbers} numbers are wanted",
                row.len().max(row.filled())
            );
            let fix = "give a number for each column, with quotes around a decimal comma";
            return Err(Error::invalid(cause, fix).at_line(text.name(), row.line));
        }
        let label = match side {
            Side::First => unpadded(row.raw(0)),
            Side::Last => unpadded(row.raw(numbers)),
            Side::Neither => &columns[place],
        };
        labelled.push((label.to_owned(), row, usize::from(side == Side::First)));
    }
    match side {
        Side::First if has_remarks => text.note("the last column holds no numbers, and was skipped"),
        Side::First => {}
        Side::Last => text.note("each row's last cell was read as its label"),
        Side::Neither => text.note("the rows have no labels, so they were taken in the header's order"),
    }
    Matrix::parse(columns, labelled, header.line, separator.byte(), entries)?.reconciled(entries)?.add_to(entries)?;
    Ok(text)
}
