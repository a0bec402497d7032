//! Taking a matrix's totals out of it.

use super::Matrix;
use crate::error::{Error, Result, quoted};
use crate::read::margins::{is_margin_label, is_sum, wrong_total};
use crate::read::model::labels::Reading;
use crate::read::model::scale::sums_to;

impl Matrix {
    /// Removes the row and the column that add up the others, and says what it did. An error comes with its line.
    pub(super) fn remove_margins(&mut self) -> Result<Option<String>, (Error, u32)> {
        let readings = self.readings();
        let body: Vec<usize> = (0..self.rows.len()).filter(|&row| readings[row] != Reading::Empty).collect();
        let (Some(&last_row), Some(last_column)) = (body.last(), self.columns.len().checked_sub(1)) else {
            return Ok(None);
        };
        let column = self.columns.iter().rposition(|label| is_margin_label(label)).unwrap_or(last_column);
        let row = body.iter().copied().rfind(|&row| is_margin_label(&self.rows[row].label)).unwrap_or(last_row);
        let totals: Vec<f64> = self.rows.iter().map(|row| row.amounts.iter().sum()).collect();

        // The corner of the margins may be empty.
        let amount = |row: usize, column: usize| self.rows[row].amounts[column];
        let holds_its_sum = |own: usize| {
            own == row && amount(own, column) == 0.0 || is_sum(amount(own, column), totals[own] - amount(own, column))
        };
        let column_holds = body.len() > 1 && body.iter().all(|&own| holds_its_sum(own));
        // The first symbol's row may be in the sums or not.
        let sums = |rows: &[usize]| {
            let others = |column: usize| rows.iter().filter(|&&own| own != row).map(|&own| amount(own, column)).sum();
            (0..self.columns.len())
                .filter(|&own| own != column || !column_holds)
                .all(|own| is_sum(amount(row, own), others(own)))
        };
        let row_holds = sums(&body) || sums(&(0..self.rows.len()).collect::<Vec<_>>());
        let are_laws = [1.0, 100.0].iter().any(|&whole| body.iter().all(|&row| sums_to(totals[row], whole)));

        let (column_label, row_label) = (&self.columns[column], &self.rows[row].label);
        let has_row = self.rows.iter().any(|row| {
            row.label.split(' ').any(|part| part == column_label)
                || row.label == *column_label
                || column_label.chars().count() == 1 && row.label.contains(column_label.as_str())
        });
        let is_stray = readings[row] == Reading::Stray;
        let are_both = column_holds && row_holds && self.columns.len() > 2 && !are_laws;
        // In a crosstab that is normalised by rows, pandas' margin has the shares of all the rows together.
        let is_overall = is_stray && are_laws && row_label == "All";
        let (drops_column, drops_row) =
            (are_both || column_holds && !has_row, are_both || is_stray && row_holds || is_overall);
        let sides = [
            (column_label, drops_column || column_holds, has_row, self.header_line),
            (row_label, drops_row || row_holds, !is_stray, self.rows[row].written.line as u32),
        ];
        for (label, _, is_state, line) in sides.into_iter().filter(|side| !side.1) {
            let lone = (!is_state && is_margin_label(label)).then(|| {
                Error::invalid(format!("{} doesn't hold the sums", quoted(label)), "remove it, or correct it")
            });
            if let Some(error) = wrong_total(label).or(lone) {
                return Err((error, line));
            }
        }
        self.margin = drops_column.then_some(column);
        drops_row.then(|| self.rows.remove(row));
        Ok((drops_column || drops_row).then(|| "the totals were skipped".to_owned()))
    }
}
