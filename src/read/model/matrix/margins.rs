//! Taking a matrix's totals out of it.

use super::Matrix;
use super::layout::reading;
use crate::error::{Error, Result, quoted};
use crate::read::model::labels::{Reading, is_letter};
use crate::read::{is_margin_label, is_sum};

impl Matrix {
    fn amount(&self, row: usize, column: usize) -> f64 {
        self.value(self.rows[row].cell(column)).unwrap_or(0.0)
    }

    /// The rows for contexts, but for `left_out`.
    fn body(&self, left_out: Option<usize>) -> impl Iterator<Item = usize> {
        let is_start = |label: &str| label.is_empty() || reading(label, &self.labels) == Reading::Empty;
        (0..self.rows.len()).filter(move |&row| Some(row) != left_out && !is_start(self.rows[row].label()))
    }

    fn column_holds_sums(&self, margin: usize, margin_row: Option<usize>) -> bool {
        let others =
            |row| self.columns.iter().filter(|&&column| column != margin).map(|&column| self.amount(row, column)).sum();
        self.body(margin_row).all(|row| is_sum(self.amount(row, margin), others(row)))
    }

    /// The first symbol's row may be in the sums or not.
    fn row_holds_sums(&self, margin: usize, margin_column: Option<usize>) -> bool {
        let holds = |rows: Vec<usize>| {
            let mut columns = self.columns.iter().filter(|&&column| Some(column) != margin_column);
            columns.all(|&column| {
                is_sum(self.amount(margin, column), rows.iter().map(|&row| self.amount(row, column)).sum())
            })
        };
        holds(self.body(Some(margin)).collect()) || holds((0..self.rows.len()).filter(|&row| row != margin).collect())
    }

    /// Whether every row is a law as it stands, with the column that might be a margin.
    fn holds_laws(&self) -> bool {
        self.body(None).all(|row| is_sum(self.columns.iter().map(|&column| self.amount(row, column)).sum(), 1.0))
    }

    /// Removes the row and the column that add up the others, and says what it did.
    pub(super) fn remove_margins(&mut self, name: &str, header_line: u64) -> Result<Option<String>> {
        let column = self.labels.iter().rposition(|label| is_margin_label(label));
        let row = self.rows.iter().rposition(|row| is_margin_label(row.label()));
        // A label that heads both a row and a column may be a word like any other.
        let has_row = |&column: &usize| {
            self.rows.iter().any(|row| row.label().split(' ').any(|part| part == self.labels[column]))
        };
        let has_column = |&row: &usize| self.labels.iter().any(|label| label == self.rows[row].label());
        let are_sums = column.is_none_or(|column| self.column_holds_sums(column, row))
            && row.is_none_or(|row| self.row_holds_sums(row, column));
        let (column, row) = if are_sums && column.is_some() == row.is_some() && !self.holds_laws() {
            (column, row)
        } else {
            (column.filter(|column| !has_row(column)), row.filter(|row| !has_column(row)))
        };
        let Some(label) = column.map(|column| self.labels[column].as_str()).or(row.map(|row| self.rows[row].label()))
        else {
            return Ok(None);
        };
        let are_sums = column.is_none_or(|column| self.column_holds_sums(column, row))
            && row.is_none_or(|row| self.row_holds_sums(row, column));
        // Beside probabilities of letters, a total is often the count that they came from.
        let among_letters =
            self.labels.iter().enumerate().all(|(place, label)| Some(place) == column || is_letter(label));
        let note = if are_sums {
            "the totals were skipped".to_owned()
        } else if among_letters && !label.eq_ignore_ascii_case("all") {
            format!("{} was skipped, though it doesn't hold the sums; check the other numbers", quoted(label))
        } else {
            let cause =
                format!("{} doesn't hold the sums, and is not both a row and a column as a symbol is", quoted(label));
            let line = row.filter(|_| column.is_none()).map_or(header_line, |row| self.rows[row].line);
            return Err(Error::invalid(cause, "remove it, or correct it").at_line(name, line));
        };
        self.columns.retain(|&kept| Some(kept) != column);
        row.map(|row| self.rows.remove(row));
        Ok(Some(note))
    }
}
