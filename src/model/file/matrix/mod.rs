//! A model typed as a matrix: symbols across the top, and a context at one end of each row.

mod layout;
mod margins;

use csv::StringRecord;

use super::entries::{Amount, Entries, SUM_TOLERANCE};
use super::labels::Reading;
use crate::error::{Error, Result, quoted};
use crate::input::Text;
use crate::number::{Numeral, Quantity};
use crate::symbols::Symbol;
use layout::{Layout, reading};

struct Row {
    /// The label, then the amounts.
    cells: StringRecord,
    line: u64,
}

impl Row {
    fn label(&self) -> &str {
        &self.cells[0]
    }

    fn cell(&self, column: usize) -> &str {
        self.cells.get(column + 1).unwrap_or("")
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

/// Whether every row's label is among the columns', which no list's header brings about.
pub(super) fn is_plainly_one(text: &Text) -> bool {
    Layout::find(text).is_ok_and(|layout| layout.labels_all)
}

/// Returns the notes made on the way.
pub(super) fn read(text: Text, entries: &mut Entries) -> Result<Vec<String>> {
    let (layout, mut rows, mut bytes) = (Layout::find(&text)?, Vec::new(), 0);
    let mut source = layout.for_each_row(text, |cells, line| {
        bytes += cells.as_slice().len() + cells.len() * size_of::<usize>();
        rows.push(Row { cells, line });
        entries.check_memory(bytes)
    })?;
    let (text, labels) = (source.text(), layout.labels.clone());
    let name = text.name().to_owned();
    let in_header = |error: Error| error.at_line(&name, layout.header_line());
    // pandas prints the name of its index on a line of its own.
    if rows.first().is_some_and(|row| row.cells.len() == 1 && !labels.iter().any(|label| label == row.label())) {
        rows.remove(0);
    }
    let mut matrix = Matrix { columns: (0..labels.len()).collect(), labels, rows, delimiter: layout.delimiter };
    matrix.remove_margins(&name, layout.header_line())?.into_iter().for_each(|note| text.note(note));
    let symbols = matrix.symbols(entries).map_err(in_header)?;
    let kind = if matrix.holds_counts() { Amount::Count } else { Amount::Probability };
    if kind == Amount::Count {
        text.note("the matrix holds whole numbers, so they were read as counts");
    }
    let mut column_sums = vec![0.0; symbols.len()];
    for row in &matrix.rows {
        matrix
            .add_row(row, kind, &symbols, entries, &mut column_sums)
            .map_err(|error| error.at_line(&name, row.line))?;
    }
    for unusual in [Reading::Empty, Reading::RunTogether] {
        let example = matrix.rows.iter().find(|row| reading(row.label(), &matrix.labels) == unusual);
        example.and_then(|row| unusual.note(row.label())).into_iter().for_each(|note| text.note(note));
    }
    entries.looks_transposed = column_sums.iter().all(|sum| (sum - 1.0).abs() <= SUM_TOLERANCE);
    Ok(text.take_notes())
}

impl Matrix {
    /// A cell as a count if it can be one, and else as a probability.
    fn value(&self, cell: &str) -> Option<f64> {
        let parse = |quantity| Numeral::parse(cell, quantity, self.delimiter).ok();
        parse(Quantity::Count).or_else(|| parse(Quantity::Probability)).map(|number| number.value)
    }

    /// Only whole numbers that can't be probabilities are counts.
    fn holds_counts(&self) -> bool {
        let values =
            || self.rows.iter().flat_map(|row| self.columns.iter().filter_map(|&column| self.value(row.cell(column))));
        values().all(|value| value.fract() == 0.0) && values().any(|value| value > 1.0)
    }

    fn symbols(&self, entries: &mut Entries) -> Result<Vec<Symbol>> {
        let intern = |label: &String| match label.split_whitespace().count() {
            1 => entries.alphabet.intern_label(label),
            _ => Err(Error::invalid(
                format!("the column label {} is not one symbol", quoted(label)),
                "write SP for the space",
            )),
        };
        self.columns.iter().map(|&column| &self.labels[column]).map(intern).collect()
    }

    fn add_row(
        &self,
        row: &Row,
        kind: Amount,
        symbols: &[Symbol],
        entries: &mut Entries,
        column_sums: &mut [f64],
    ) -> Result<()> {
        let numbers = row.cells.len() - 1;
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
        let quantity = if kind == Amount::Count { Quantity::Count } else { Quantity::Probability };
        for (place, &column) in self.columns.iter().enumerate().filter(|(_, column)| !row.cell(**column).is_empty()) {
            let amount = Numeral::parse(row.cell(column), quantity, self.delimiter)?;
            column_sums[place] += if labels.is_empty() { 0.0 } else { amount.value };
            entries.push((context, symbols[place]), &amount, kind, None, row.line)?;
        }
        Ok(())
    }
}
