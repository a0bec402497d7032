//! A model typed as a matrix: symbols across the top, and a context at one end of each row.

pub(super) mod bare;
mod layout;
mod margins;
mod relabel;

use rayon::prelude::*;

pub(super) use layout::{labelled_alike, of_any_labels, under_the_first_line};

use super::entries::Entries;
use super::labels::{Reading, Symbols};
use crate::error::{Error, Result, quoted};
use crate::message::say;
use crate::model::shortest_decimal;
use crate::number::{Numeral, Quantity};
use crate::read::margins::is_margin_label;
use crate::read::records::Record;

pub(super) fn lacks_labels() -> Error {
    Error::invalid(
        "this matrix has no labels",
        say!("name its rows and columns with {}, as in {}", Labels, Labels.at("a,b,c")),
    )
}

pub(super) struct Row {
    label: String,
    /// One for each column, the margin too.
    pub amounts: Vec<f64>,
    /// The cells as they are written, and where the numbers start among them.
    written: Record,
    offset: usize,
}

/// Held whole, since only all of it shows what is a margin and whether it holds counts.
pub(super) struct Matrix {
    columns: Vec<String>,
    /// The column that adds up the others.
    margin: Option<usize>,
    pub rows: Vec<Row>,
    header_line: u32,
    separator: u8,
}

/// A cell as a count if it can be one, and else as a probability.
#[inline]
fn numeral(cell: &str, separator: u8) -> Result<Numeral<'_>> {
    Numeral::parse(cell, Quantity::Count, separator).or_else(|error| {
        // Among counts, 1,000 would pass for the whole number 1.
        let probability = Numeral::parse(cell, Quantity::Probability, separator)?;
        if probability.value.fract() == 0.0 && probability.value > 1.0 { Err(error) } else { Ok(probability) }
    })
}

impl Matrix {
    pub fn of_zeros(rows: &[impl AsRef<str>], columns: &[impl AsRef<str>]) -> Self {
        let row = |label: &str| Row {
            label: label.to_owned(),
            amounts: vec![0.0; columns.len()],
            written: Record::default(),
            offset: 0,
        };
        Self {
            columns: columns.iter().map(|label| label.as_ref().to_owned()).collect(),
            margin: None,
            rows: rows.iter().map(|label| row(label.as_ref())).collect(),
            header_line: 0,
            separator: b',',
        }
    }

    /// From each row's label, its cells, and where its numbers start among them.
    fn parse(
        columns: Vec<String>,
        rows: Vec<(String, Record, usize)>,
        header_line: u64,
        separator: u8,
        entries: &Entries,
    ) -> Result<Self> {
        let parse = |(label, written, offset): (String, Record, usize)| {
            let amount = |cell: &str| {
                if cell.is_empty() { Ok(0.0) } else { numeral(cell, separator).map(|number| number.value) }
            };
            let mut amounts = Vec::with_capacity(columns.len());
            for column in offset..offset + columns.len() {
                amounts.push(amount(written.cell(column)).map_err(|error| error.at_line(&entries.name, written.line))?);
            }
            Ok(Row { label, amounts, written, offset })
        };
        // The first error is the one to show, whichever thread finds it.
        let rows: Vec<Result<Row>> =
            rows.into_par_iter().with_min_len(1 + (1 << 12) / columns.len().max(1)).map(parse).collect();
        Ok(Self {
            columns,
            margin: None,
            rows: rows.into_iter().collect::<Result<_>>()?,
            header_line: header_line as u32,
            separator,
        })
    }

    /// With its labels in one spelling, and without its margins.
    pub fn reconciled(mut self, entries: &mut Entries) -> Result<Self> {
        let notes = self.relabel().map_err(|error| entries.locate(error, self.header_line))?;
        entries.notes.extend(notes);
        let margins = self.remove_margins().map_err(|(error, line)| entries.locate(error, line))?;
        let start = self.find_start();
        entries.notes.extend(margins.into_iter().chain(start));
        match self.rows.iter().zip(self.readings()).find(|row| row.1 == Reading::Stray) {
            Some((row, _)) => {
                let cause = format!("the row label {} is not among the column labels", quoted(&row.label));
                let fix = "label rows and columns alike, and the first symbol's row start";
                Err(entries.locate(Error::invalid(cause, fix), row.written.line as u32))
            }
            None => Ok(self),
        }
    }

    /// The columns that are symbols, and their labels.
    fn states(&self) -> impl Iterator<Item = (usize, &str)> + Clone {
        self.columns.iter().map(String::as_str).enumerate().filter(|column| Some(column.0) != self.margin)
    }

    /// How each row's label reads. A column that is named as a margin may be one, and is then no letter.
    fn readings(&self) -> Vec<Reading> {
        let labels = self.states().map(|column| column.1);
        let (all, others) =
            (Symbols::new(labels.clone()), Symbols::new(labels.filter(|label| !is_margin_label(label))));
        self.rows
            .iter()
            .map(|row| {
                if all.has(&row.label) {
                    Reading::Symbol
                } else {
                    all.reading(&row.label).min(others.reading(&row.label))
                }
            })
            .collect()
    }

    pub fn add_to(self, entries: &mut Entries) -> Result<()> {
        let declared: Result<Vec<(usize, u32)>> =
            self.states().map(|(column, label)| Ok((column, entries.declare(label)?))).collect();
        let symbols = declared.map_err(|error| entries.locate(error, self.header_line))?;
        entries
            .expect(self.rows.iter().map(|row| row.amounts.iter().filter(|&&amount| amount != 0.0).count()).sum())?;
        for Row { label, amounts, written, offset } in self.rows {
            let context = entries.label(&label);
            for &(column, symbol) in symbols.iter().filter(|symbol| amounts[symbol.0] != 0.0) {
                let in_full = || {
                    numeral(written.cell(offset + column), self.separator)
                        .map_or_else(|_| shortest_decimal(amounts[column]), |number| number.exact())
                };
                entries.push([context, symbol], amounts[column], in_full, written.line);
            }
        }
        Ok(())
    }
}
