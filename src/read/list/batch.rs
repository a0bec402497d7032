//! Some rows of a list of phrases, with their cells end to end in one buffer.

use crate::error::{Error, Result, quoted};
use crate::limits::MAX_COUNT;
use crate::number::{Numeral, Quantity};

/// Some rows of a [`PhraseReader`](super::PhraseReader), in order.
#[derive(Default)]
pub struct PhraseBatch {
    pub(super) text: String,
    /// Where each cell lies in `text`, row by row.
    pub(super) cells: Vec<(usize, usize)>,
    pub(super) lines: Vec<u64>,
    pub(super) width: usize,
    pub(super) delimiter: u8,
    pub(super) faults: Vec<(usize, Error)>,
}

impl PhraseBatch {
    /// A batch of phrases that come from no file, numbered from `first_line`.
    pub fn from_phrases(phrases: impl IntoIterator<Item = impl AsRef<str>>, first_line: u64) -> Self {
        let mut batch = Self { width: 1, ..Self::default() };
        phrases.into_iter().for_each(|phrase| batch.push_cell(phrase.as_ref()));
        batch.lines = (first_line..).take(batch.cells.len()).collect();
        batch
    }

    pub(super) fn push_cell(&mut self, cell: &str) {
        self.cells.push((self.text.len(), self.text.len() + cell.len()));
        self.text.push_str(cell);
    }

    /// Leaves out each row whose phrase fails `keep`. A row with a [`fault`](Self::fault) stays.
    pub fn retain(&mut self, mut keep: impl FnMut(&str) -> bool) {
        let (mut kept, mut fault) = (0, 0);
        for row in 0..self.len() {
            if let Some(own) = self.faults.get_mut(fault).filter(|own| own.0 == row) {
                (own.0, fault) = (kept, fault + 1);
            } else if !keep(self.phrase(row)) {
                continue;
            }
            self.cells.copy_within(row * self.width..(row + 1) * self.width, kept * self.width);
            self.lines[kept] = self.lines[row];
            kept += 1;
        }
        self.cells.truncate(kept * self.width);
        self.lines.truncate(kept);
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.lines.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    #[inline]
    fn cell(&self, row: usize, column: usize) -> &str {
        let (start, end) = self.cells[row * self.width + column];
        &self.text[start..end]
    }

    /// A row's phrase, as it was given.
    #[inline]
    pub fn phrase(&self, row: usize) -> &str {
        self.cell(row, 0)
    }

    /// A row's cell in one of [`PhraseReader::other_columns`](super::PhraseReader::other_columns).
    pub fn other(&self, row: usize, column: usize) -> &str {
        self.cell(row, column + 1)
    }

    /// That cell as a whole number from 0 to [`MAX_COUNT`], however a spreadsheet wrote it.
    pub fn count(&self, row: usize, column: usize) -> Result<u64> {
        observed_count(self.other(row, column), self.delimiter)
    }

    /// The line on which a row starts.
    pub fn line(&self, row: usize) -> u64 {
        self.lines[row]
    }

    /// What is wrong with a row's layout, if anything. The error names the file and the line.
    #[inline]
    pub fn fault(&self, row: usize) -> Option<&Error> {
        self.faults.binary_search_by_key(&row, |fault| fault.0).ok().map(|index| &self.faults[index].1)
    }
}

pub(super) fn observed_count(cell: &str, separator: u8) -> Result<u64> {
    let value = Numeral::parse(cell, Quantity::Count, separator)?.value;
    if value.fract() != 0.0 {
        return Err(Error::invalid(format!("the count {} is not a whole number", quoted(cell)), "round it"));
    }
    if value > MAX_COUNT as f64 {
        let cause = format!("the count {} is past the limit of {MAX_COUNT}", quoted(cell));
        return Err(Error::too_large(cause, "check that this column holds counts"));
    }
    Ok(value as u64)
}
