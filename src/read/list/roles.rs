//! Which of a list's columns hold its entries and their counts, by their names or else by what they hold.

use rustc_hash::FxHashSet;

use super::ListOptions;
use super::numbering::{is_numbering, run_from};
use crate::error::{Error, Result, quoted};
use crate::number::{Numeral, Quantity, check_points};
use crate::read::header::{Header, is_number};

pub(super) const COUNT_HEADINGS: [&str; 12] = [
    "count",
    "counts",
    "frequency",
    "freq",
    "frequencies",
    "freqcount",
    "occurrences",
    "weight",
    "total",
    "n",
    "observed",
    "probability",
];

/// A number, which may be in brackets or end as a list's numbering does.
pub(super) fn bare_number(cell: &str) -> Option<&str> {
    Some(cell.trim_start_matches('(').trim_end_matches([')', '.', ':'])).filter(|bare| is_number(bare))
}

/// What a list's columns hold in most of its first rows.
pub(super) struct Contents {
    pub numbers: Vec<usize>,
    pub texts: Vec<usize>,
}

impl Contents {
    pub fn of(header: &Header) -> Self {
        let width = header.rows.iter().map(|row| row.len()).max().unwrap_or(0);
        let filled = (0..width).filter(|&column| header.mostly(column, |cell| !cell.is_empty()));
        let (numbers, texts) = filled.partition(|&column| header.mostly(column, |cell| bare_number(cell).is_some()));
        Self { numbers, texts }
    }

    /// The first column of text that hardly repeats itself, as tags do.
    pub fn entries(&self, header: &Header) -> Option<usize> {
        let distinct = |&column: &usize| header.cells(column).collect::<FxHashSet<_>>().len();
        let most = self.texts.iter().map(distinct).max()?;
        self.texts.iter().copied().find(|column| 2 * distinct(column) > most || are_words(distinct(column), header))
    }

    /// The one column of numbers that doesn't only number the `entries`. Whole numbers go before others.
    pub fn counts(&self, header: &Header, entries: usize, options: &ListOptions) -> Result<Option<usize>> {
        if let Some(named) = header.column(&COUNT_HEADINGS).filter(|&named| named != entries) {
            return Ok(Some(named));
        }
        let is_whole =
            |cell: &str| Numeral::parse(cell, Quantity::Count, b',').map_or(true, |n| n.value.fract() == 0.0);
        let holds_whole = |&column: &usize| header.cells(column).all(is_whole);
        let heading = |column: usize| header.names.get(column).filter(|name| !name.is_empty() && !is_number(name));
        let mut columns = self.numbers.clone();
        columns.retain(|&column| column != entries && !is_numbering(header, column, entries, self, options));
        if columns.iter().any(holds_whole) {
            columns.retain(holds_whole);
        } else {
            columns.retain(|&column| heading(column).is_none());
        }
        let fault = match (&columns[..], columns.iter().find_map(|&column| heading(column))) {
            ([], _) => return Ok(None),
            (_, Some(_)) if !options.is_dictionary => return Ok(None),
            (_, Some(name)) => Error::invalid(
                format!("the column {} holds whole numbers, and may or may not be the counts", quoted(name)),
                "name it count if it is, and otherwise remove it or name it id",
            ),
            (&[only], None) if !options.is_dictionary || !run_from(header.cells(only), 1) => {
                return check_points(header.cells(only)).map(|()| Some(only));
            }
            ([_], None) => Error::invalid(
                "the numbers run 1, 2, 3 and so on, so they may be counts or ranks",
                "add a header that names the columns word and count, or word and rank",
            ),
            _ => Error::invalid("each line holds more than one number", options.name_the_column()),
        };
        Err(fault)
    }
}

/// Whether so many `distinct` cells among the first rows are too many for tags.
pub(super) fn are_words(distinct: usize, header: &Header) -> bool {
    2 * distinct > header.rows.len() || distinct * distinct > 4 * header.rows.len()
}
