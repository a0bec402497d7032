//! A table's numbers, gathered row by row and then handed over column by column.

use std::fmt::Display;

use rayon::prelude::*;
use wordodds::columns::{Cell, TableColumns};
use wordodds::{Length, TableRows};

use super::feed::Feed;
use crate::Refusal;
use crate::columns::{Answer, Column};
use crate::jobs::Outcome;

/// `phrase` and `length` come before the numbers.
const LABELS: usize = 2;
/// What a row takes beyond its numbers, which are held twice.
const BYTES_PER_ROW: u64 = 100;

/// One phrase's numbers at each length, in the order of their columns.
pub type Cells = Vec<f64>;

pub struct Rows {
    lengths: usize,
    /// The numbers in a row.
    width: usize,
    columns: TableColumns,
    places: Vec<u64>,
    cells: Cells,
}

impl Rows {
    pub fn new(lengths: usize, columns: TableColumns) -> Self {
        let width = columns.names(std::iter::empty()).0.len() - LABELS;
        Self { lengths, width, columns, places: Vec::new(), cells: Vec::new() }
    }

    pub fn check_fits(&self, phrases: u64, max_memory: u64) -> Outcome<()> {
        let rows = phrases.saturating_mul(self.lengths as u64);
        let bytes = rows.saturating_mul(BYTES_PER_ROW + (2 * self.width * size_of::<f64>()) as u64);
        if bytes > max_memory {
            let cause = format!("a table of {rows} rows would take about {} MiB, which is past the limit", bytes >> 20);
            return Err(Refusal(format!(
                "{cause}; keep fewer with top, raise max_memory, or stream it with the command line"
            )));
        }
        Ok(())
    }

    #[inline]
    fn fill(&self, cells: &mut [f64], solved: &TableRows, counts: &[Option<u64>], row: usize) {
        let (observed, scores) = (counts.get(row).copied().flatten(), solved.scores(row).and_then(Result::ok));
        for (length, cells) in cells.chunks_mut(self.width).enumerate() {
            let (odds, score, mut place) = (solved.odds(row, length), scores.map(|scores| &scores[length]), 0);
            let mut sink = |_: &dyn Display, cell: Cell| {
                cells[place] = cell.to_f64();
                place += 1;
            };
            self.columns.leading(&mut sink, odds, observed, score);
            self.columns.trailing(&mut sink, odds, score);
            self.columns.fitted(&mut sink, solved.fitted(row).and_then(Result::ok));
        }
    }

    pub fn cells(&self, solved: &TableRows, counts: &[Option<u64>], row: usize) -> Cells {
        let mut cells = vec![f64::NAN; self.width * self.lengths];
        self.fill(&mut cells, solved, counts, row);
        cells
    }

    pub fn push(&mut self, place: u64, cells: &[f64]) {
        self.places.push(place);
        self.cells.extend_from_slice(cells);
    }

    /// Takes a whole batch.
    pub fn extend(&mut self, solved: &TableRows, counts: &[Option<u64>], places: &[u64]) {
        let (mut cells, each) = (std::mem::take(&mut self.cells), self.width * self.lengths);
        let known = cells.len();
        cells.resize(known + each * places.len(), f64::NAN);
        cells[known..].par_chunks_mut(each).enumerate().for_each(|(row, own)| self.fill(own, solved, counts, row));
        self.cells = cells;
        self.places.extend_from_slice(places);
    }

    pub fn add_to(self, answer: &mut Answer, feed: &Feed, lengths: &[Length]) {
        let places: Vec<u64> = self.places.iter().flat_map(|&place| std::iter::repeat_n(place, self.lengths)).collect();
        let carried = feed.carried_columns(&places);
        let (names, first_carried) = self.columns.names(carried.iter().map(|column| column.0));
        answer.add(&names[0], feed.phrase_column(&places));
        match lengths {
            [] => answer.add(&names[1], Column::Numbers(vec![f64::NAN; places.len()])),
            _ => answer.lengths(lengths, (0..places.len()).map(|row| row % self.lengths)),
        }
        let numbers =
            |column: usize| Column::Numbers(self.cells.chunks_exact(self.width).map(|row| row[column]).collect());
        let mut columns: Vec<Column> = (0..self.width).into_par_iter().map(numbers).collect();
        let leading = first_carried - LABELS;
        if let Some(observed) = names[LABELS..first_carried].iter().position(|name| name == "observed")
            && let Column::Numbers(counts) = &columns[observed]
            && !counts.iter().any(|count| count.is_nan())
        {
            columns[observed] = Column::Counts(counts.iter().map(|&count| count as i64).collect());
        }
        columns.splice(leading..leading, carried.into_iter().map(|column| column.1));
        names[LABELS..].iter().zip(columns).for_each(|(name, column)| answer.add(name, column));
    }
}
