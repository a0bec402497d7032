//! A stream of rows under one header: CSV, a JSON array, or aligned text.

use unicode_width::UnicodeWidthStr;
use wordodds::columns::Sink;

use super::encoder::{CELL_END, is_in_text};
use super::{Encoder, Format, Output, Row};
use crate::failure::Outcome;

/// Text is aligned this many bytes at a time, so that a long table still streams.
const TEXT_BLOCK: usize = 1 << 20;
/// A longer cell overflows its column rather than widening it.
const WIDEST_COLUMN: usize = 48;

pub struct Records<'a> {
    output: &'a mut Output,
    encoder: Encoder,
    waiting: Vec<u8>,
    widths: Vec<usize>,
    /// In the text format, the cell that stands in each place. Empty if they are in order.
    order: Vec<usize>,
    has_rows: bool,
    indent: &'static str,
}

impl<'a> Records<'a> {
    pub fn new(output: &'a mut Output, format: Format, columns: &[impl AsRef<str>]) -> Self {
        let (encoder, mut waiting) = (Encoder::new(format, output.digits(), columns), Vec::new());
        if format != Format::Json {
            encoder.row(&mut waiting, |row| columns.iter().for_each(|name| _ = row.text(name.as_ref())));
        }
        Self { output, encoder, waiting, widths: Vec::new(), order: Vec::new(), has_rows: false, indent: "" }
    }

    /// Writes `rows` of the library's columns, whose names the first row gives.
    pub fn write_all(
        output: &'a mut Output,
        format: Format,
        rows: impl IntoIterator<Item = impl Fn(&mut Sink)>,
    ) -> Outcome {
        let (mut rows, mut names) = (rows.into_iter().peekable(), Vec::new());
        rows.peek().into_iter().for_each(|first| first(&mut |name, _| names.push(name.to_string())));
        let mut records = Self::new(output, format, &names);
        for cells in rows {
            records.push(|row| cells(&mut |_, cell| row.put(cell)))?;
        }
        records.finish()
    }

    /// Aligned text under a heading.
    pub fn indented(output: &'a mut Output, columns: &[impl AsRef<str>]) -> Self {
        Self { indent: "  ", ..Self::new(output, Format::Text, columns) }
    }

    /// In the text format, shows those of the `columns` first that are named in `first`.
    pub fn leading_with(mut self, columns: &[String], first: &[&str]) -> Self {
        let shown: Vec<&String> = columns.iter().filter(|name| is_in_text(name)).collect();
        self.order = (0..shown.len()).collect();
        self.order.sort_by_key(|&cell| first.iter().position(|name| name == shown[cell]).unwrap_or(first.len()));
        self
    }

    pub fn encoder(&self) -> Encoder {
        self.encoder.clone()
    }

    pub fn push(&mut self, fill: impl FnOnce(&mut Row)) -> Outcome {
        self.encoder.row(&mut self.waiting, fill);
        if self.waiting.len() >= TEXT_BLOCK { self.flush() } else { Ok(()) }
    }

    /// Takes whole rows that a copy of the encoder has made.
    pub fn extend(&mut self, rows: &[u8]) -> Outcome {
        if self.encoder.format == Format::Text {
            self.waiting.extend_from_slice(rows);
            return if self.waiting.len() >= TEXT_BLOCK { self.flush() } else { Ok(()) };
        }
        self.flush()?;
        self.emit(rows)
    }

    pub fn finish(mut self) -> Outcome {
        self.flush()?;
        match (self.encoder.format, self.has_rows) {
            (Format::Json, true) => self.output.line("\n]"),
            (Format::Json, false) => self.output.line("[]"),
            _ => Ok(()),
        }
    }

    fn flush(&mut self) -> Outcome {
        let waiting = std::mem::take(&mut self.waiting);
        self.emit(&waiting)
    }

    fn emit(&mut self, rows: &[u8]) -> Outcome {
        let Some((_, after_comma)) = rows.split_first() else { return Ok(()) };
        match (self.encoder.format, std::mem::replace(&mut self.has_rows, true)) {
            (Format::Json, false) => self.output.write(&[b"[", after_comma].concat()),
            (Format::Text, _) => self.align(&String::from_utf8_lossy(rows)),
            _ => self.output.write(rows),
        }
    }

    fn align(&mut self, rows: &str) -> Outcome {
        for (column, cell) in rows.lines().flat_map(|row| row.split(char::from(CELL_END)).enumerate()) {
            self.widths.resize(self.widths.len().max(column + 1), 0);
            self.widths[column] = self.widths[column].max(cell.width().min(WIDEST_COLUMN));
        }
        for row in rows.lines() {
            let mut line = self.indent.to_owned();
            let cells: Vec<&str> = row.split(char::from(CELL_END)).collect();
            for column in (0..cells.len()).map(|place| self.order.get(place).copied().unwrap_or(place)) {
                let (cell, width) = (cells[column], self.widths[column]);
                line += cell;
                line.extend(std::iter::repeat_n(' ', width.saturating_sub(cell.width()) + 2));
            }
            self.output.line(line.trim_end())?;
        }
        Ok(())
    }
}
