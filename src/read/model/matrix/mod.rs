//! A model typed as a matrix: symbols across the top, and a context at one end of each row.

mod bare;
mod layout;
mod margins;
mod relabel;

use csv::StringRecord;

pub(super) use bare::is_bare;
pub(super) use layout::Layout;
pub(in crate::read) use relabel::Labels;

use super::entries::{Entries, SUM_TOLERANCE};
use super::labels::Reading;
use super::scale::Scale;
use crate::error::{Error, Result, quoted};
use crate::number::{Numeral, Quantity};
use crate::read::Text;
use crate::symbols::Symbol;
use layout::{RowLabels, reading};

struct Row {
    label: String,
    cells: StringRecord,
    line: u64,
}

impl Row {
    fn label(&self) -> &str {
        &self.label
    }

    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or("")
    }
}

/// Held whole, since only all of it shows what is a margin and whether it holds counts.
struct Matrix {
    labels: Vec<String>,
    /// Those that are symbols.
    columns: Vec<usize>,
    rows: Vec<Row>,
    delimiter: u8,
}

/// Reads a matrix that has its own labels. Returns the notes made on the way.
pub(super) fn read(text: Text, layout: &Layout, entries: &mut Entries) -> Result<Vec<String>> {
    let (mut rows, mut bytes) = (Vec::new(), 0);
    let mut source = layout.for_each_row(text, |cells, line| {
        bytes += cells.iter().map(|cell| cell.len() + size_of::<usize>()).sum::<usize>();
        rows.push(Row { label: cells[0].to_owned(), cells: cells[1..].into(), line });
        entries.check_memory(bytes)
    })?;
    let (text, labels) = (source.text(), layout.labels.clone());
    if layout.row_labels == RowLabels::Absent {
        if rows.len() != labels.len() {
            let cause = format!("there are {} rows without labels under {} columns", rows.len(), labels.len());
            return Err(
                Error::invalid(cause, "start each row with its label").at_line(text.name(), layout.header_line())
            );
        }
        rows.iter_mut().zip(&labels).for_each(|(row, label)| row.label.clone_from(label));
    } else if rows.first().is_some_and(|row| row.cells.is_empty() && !labels.contains(&row.label)) {
        // pandas prints the name of its index on a line of its own.
        rows.remove(0);
    }
    Matrix::new(labels, rows, layout.delimiter()).add_to(entries, text, layout.header_line())?;
    Ok(text.take_notes())
}

/// Reads a square of numbers, whose rows and columns have these `labels`. Returns the notes made on the way.
pub(super) fn read_bare(mut text: Text, labels: &[String], entries: &mut Entries) -> Result<Vec<String>> {
    bare::read(&mut text, labels, entries)?.add_to(entries, &mut text, 1)?;
    Ok(text.take_notes())
}

impl Matrix {
    fn new(labels: Vec<String>, rows: Vec<Row>, delimiter: u8) -> Self {
        Self { columns: (0..labels.len()).collect(), labels, rows, delimiter }
    }

    fn add_to(mut self, entries: &mut Entries, text: &mut Text, header_line: u64) -> Result<()> {
        let name = text.name().to_owned();
        self.relabel().map_err(|error| error.at_line(&name, header_line))?.into_iter().for_each(|note| text.note(note));
        self.remove_margins(&name, header_line)?.into_iter().for_each(|note| text.note(note));
        let symbols = self.symbols(entries).map_err(|error| error.at_line(&name, header_line))?;
        let values = |row: &'_ Row| self.columns.iter().filter_map(|&column| self.value(row.cell(column))).collect();
        let scale = Scale::of(self.rows.iter().map(values));
        scale.note().into_iter().for_each(|note| text.note(note));
        let mut column_sums = vec![0.0; symbols.len()];
        for row in &self.rows {
            self.add_row(row, scale, &symbols, entries, &mut column_sums)
                .map_err(|error| error.at_line(&name, row.line))?;
        }
        for unusual in [Reading::Empty, Reading::RunTogether] {
            let example = self.rows.iter().find(|row| reading(row.label(), &self.labels) == unusual);
            example.and_then(|row| unusual.note(row.label())).into_iter().for_each(|note| text.note(note));
        }
        entries.looks_transposed = column_sums.iter().all(|sum| (sum - 1.0).abs() <= SUM_TOLERANCE);
        Ok(())
    }

    fn relabel(&mut self) -> Result<Vec<String>> {
        let rows = self.rows.iter_mut().map(|row| std::mem::take(&mut row.label)).collect();
        let mut labels = Labels { rows, columns: std::mem::take(&mut self.labels) };
        let notes = labels.reconcile()?;
        self.rows.iter_mut().zip(labels.rows).for_each(|(row, label)| row.label = label);
        self.labels = labels.columns;
        Ok(notes)
    }

    /// A cell as a count if it can be one, and else as a probability.
    fn value(&self, cell: &str) -> Option<f64> {
        let parse = |quantity| Numeral::parse(cell, quantity, self.delimiter).ok();
        parse(Quantity::Count).or_else(|| parse(Quantity::Probability)).map(|number| number.value)
    }

    fn symbols(&self, entries: &mut Entries) -> Result<Vec<Symbol>> {
        let intern = |(place, label): (usize, &String)| {
            if label.is_empty() {
                return Err(Error::invalid(format!("column {} has no label", place + 1), "write SP for the space"));
            }
            let symbol = entries.alphabet.intern_label(label)?;
            if symbol as usize != place {
                return Err(Error::invalid(
                    format!("two columns are labelled {}", quoted(label)),
                    "give each its own label",
                ));
            }
            Ok(symbol)
        };
        self.columns.iter().map(|&column| &self.labels[column]).enumerate().map(intern).collect()
    }

    fn add_row(
        &self,
        row: &Row,
        scale: Scale,
        symbols: &[Symbol],
        entries: &mut Entries,
        column_sums: &mut [f64],
    ) -> Result<()> {
        let numbers = row.cells.len();
        if numbers > self.labels.len() || self.delimiter == b' ' && numbers < symbols.len() {
            let cause = format!("the row has {numbers} numbers under {} columns", symbols.len());
            return Err(Error::invalid(cause, "give one for each column, with quotes around a decimal comma"));
        }
        let labels = reading(row.label(), &self.labels).spaced(row.label());
        let context = entries.labelled_context(&labels)?;
        if entries.alphabet.len() > symbols.len() {
            let cause = format!("the row label {} is not among the column labels", quoted(row.label()));
            return Err(Error::invalid(cause, "label rows and columns alike, and the first symbol's row start"));
        }
        for (place, &column) in self.columns.iter().enumerate().filter(|(_, column)| !row.cell(**column).is_empty()) {
            let amount = scale.applied(Numeral::parse(row.cell(column), scale.quantity(), self.delimiter)?);
            column_sums[place] += if labels.is_empty() { 0.0 } else { amount.value };
            entries.push((context, symbols[place]), &amount, scale.kind(), None, row.line)?;
        }
        Ok(())
    }
}
