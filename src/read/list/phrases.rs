//! A list's phrases in batches.

use super::{List, ListOptions, PhraseBatch};
use crate::error::Result;
use crate::message::Message;
use crate::read::{Source, Text};

/// Streams phrases from a list in any layout.
pub struct PhraseReader {
    list: List,
    /// The columns other than the phrases'.
    others: Vec<usize>,
    other_names: Vec<String>,
}

impl PhraseReader {
    /// Opens `source` and finds its layout.
    pub fn new(source: Source) -> Result<Self> {
        Self::with_options(source, &ListOptions::default())
    }

    /// The same with the help of `options`.
    pub fn with_options(source: Source, options: &ListOptions) -> Result<Self> {
        let list = List::open(Text::open(source)?, options)?;
        let names = list.layout.header.names.iter().cloned().enumerate();
        let (others, other_names) = names.filter(|name| name.0 != list.layout.entries).unzip();
        Ok(Self { list, others, other_names })
    }

    /// What messages call the file.
    pub fn name(&self) -> &str {
        self.list.records.text.name()
    }

    /// The names of the columns other than the phrases'.
    pub fn other_columns(&self) -> &[String] {
        &self.other_names
    }

    /// Which of those holds observed counts.
    pub fn observed_column(&self) -> Option<usize> {
        self.others.iter().position(|&column| Some(column) == self.list.layout.counts)
    }

    /// Up to `rows` more rows, without the blank ones; `None` at the end.
    pub fn next_batch(&mut self, rows: usize) -> Result<Option<PhraseBatch>> {
        const MOST_BYTES: usize = 16 << 20;
        let delimiter = self.list.layout.header.separator.byte();
        let mut batch = PhraseBatch { width: 1 + self.others.len(), delimiter, ..PhraseBatch::default() };
        while batch.len() < rows.max(1) && batch.text.len() < MOST_BYTES {
            // A table's rows take so little time that the layout's own steps would show.
            if let Some((phrase, line)) =
                self.list.layout.is_plain.then(|| self.list.records.next_tight_line()).flatten()
            {
                batch.lines.push(line);
                batch.push_cell(phrase);
                continue;
            } else if !self.list.advance()? {
                break;
            }
            batch.faults.extend(self.list.fault.take().map(|fault| (batch.lines.len(), fault)));
            batch.lines.push(self.list.row.line);
            batch.push_cell(self.list.entry());
            let (row, is_padded) = (&self.list.row, self.list.layout.header.is_padded);
            for &column in &self.others {
                batch.push_cell(if is_padded && !row.is_quoted(column) { row.cell(column) } else { row.raw(column) });
            }
        }
        Ok((!batch.is_empty()).then_some(batch))
    }

    /// How the rows so far were read.
    pub fn into_notes(mut self) -> Vec<Message> {
        self.list.text().take_notes()
    }
}
