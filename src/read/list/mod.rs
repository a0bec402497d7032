//! Lists of words or phrases. One reader serves dictionaries and phrase lists.
//!
//! Each layout is a function that looks at the first lines. It gives `None` unless it explains them, and an error if
//! they could be meant in two ways. Every later line is then held to that layout.

mod all_words;
mod batch;
mod columns;
mod fasta;
mod hunspell;
mod json;
mod lines;
mod numbering;
mod options;
mod phrases;
mod roles;
mod table;

pub use all_words::AllWords;
pub use batch::PhraseBatch;
pub use options::ListOptions;
pub use phrases::PhraseReader;

use super::Text;
use super::header::is_missing;
use super::margins::RunningTotal;
use super::records::{Record, Records};
use super::signs::check_is_no_document;
use crate::error::{Error, Result, quoted};
use crate::number::{Numeral, Quantity};
use options::{Layout, Next};

type Explain = fn(&mut Text, &ListOptions) -> Result<Option<Layout>>;

/// From the layout with the plainest signs to the one with the fewest. Plain lines are what is left.
const LAYOUTS: [Explain; 5] = [json::layout, fasta::layout, table::layout, hunspell::layout, columns::layout];

/// A list's rows, one at a time.
pub(super) struct List {
    records: Records,
    layout: Layout,
    total: RunningTotal,
    row: Record,
    /// That row's count, unless it has none.
    pub count: Option<f64>,
    /// What is wrong with that row, if anything. It names the file and the line.
    pub fault: Option<Error>,
    options: ListOptions,
}

impl List {
    pub fn open(mut text: Text, options: &ListOptions) -> Result<Self> {
        check_is_no_document(&text)?;
        text.look_ahead(1)?;
        let found = LAYOUTS.iter().find_map(|explain| explain(&mut text, options).transpose());
        let layout = found.unwrap_or_else(|| lines::layout(&mut text, options))?;
        let (records, (total, row, count, fault)) = (layout.header.records(text), Default::default());
        Ok(Self { records, layout, total, row, count, fault, options: options.clone() })
    }

    pub fn text(&mut self) -> &mut Text {
        &mut self.records.text
    }

    /// Moves to the next entry; false at the end.
    #[inline]
    pub fn advance(&mut self) -> Result<bool> {
        loop {
            self.fault = match (self.layout.next)(&self.layout.header, &mut self.records, &mut self.row)? {
                Next::End => return Ok(false),
                Next::Skipped => continue,
                Next::Entry => None,
                Next::Malformed(fault) => Some(self.locate(fault)),
            };
            self.count = None;
            if self.layout.counts.is_none() || self.fault.is_some() {
                return Ok(true);
            }
            match self.read_count() {
                Ok(count) => self.count = count,
                Err(fault) => self.fault = Some(self.locate(fault)),
            }
            // A total may be named in the first column.
            let entry = Some(self.row.cell(self.layout.entries)).filter(|entry| !entry.is_empty());
            let (entry, line) = (entry.unwrap_or(self.row.cell(0)), self.row.line);
            if !self.total.is_margin(entry, self.count.unwrap_or(0.0)) {
                return Ok(true);
            }
            let note = format!("skipped {} on line {line}, which is the sum of the counts above it", quoted(entry));
            self.text().note(note);
        }
    }

    /// The entry, with the spaces that are meant.
    #[inline]
    pub fn entry(&self) -> &str {
        let (column, row) = (self.layout.entries, &self.row);
        let entry = row.raw(column);
        if row.cell(column).len() == entry.len() {
            entry
        } else if !self.options.has(' ') || self.layout.header.is_padded && !row.is_quoted(column) {
            entry.trim_matches(|c: char| c == ' ' || c.is_whitespace() && !self.options.has(c))
        } else if !row.is_quoted(column) && column + 1 == row.len() && !entry.starts_with(char::is_whitespace) {
            entry.trim_end()
        } else {
            entry
        }
    }

    pub fn has_counts(&self) -> bool {
        self.layout.counts.is_some()
    }

    fn read_count(&self) -> Result<Option<f64>> {
        let cell = self.layout.counts.map_or("", |column| self.row.cell(column));
        let separator = self.layout.header.separator.byte();
        match cell {
            _ if cell.is_empty() || is_missing(cell) => Ok(None),
            _ if self.options.is_dictionary => Ok(Some(Numeral::parse(cell, Quantity::Count, separator)?.value)),
            _ => Ok(Some(batch::observed_count(cell, separator)? as f64)),
        }
    }

    /// Puts the file and the entry's line on an error.
    pub fn locate(&self, error: Error) -> Error {
        error.at_line(self.records.text.name(), self.row.line)
    }
}
