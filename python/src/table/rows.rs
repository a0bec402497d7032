//! A table's numbers, gathered row by row and then handed over column by column.

use rayon::prelude::*;
use wordodds::{Length, Probability, TableRows, Wide};

use super::feed::Feed;
use crate::Refusal;
use crate::columns::{Answer, Column};
use crate::jobs::Outcome;

const ODDS: [&str; 4] = ["avoid", "hit", "log10_avoid", "log10_hit"];
const TAILS: [&str; 6] = ["observed", "expected", "at_least", "at_most", "log10_at_least", "log10_at_most"];
/// These come after the carried columns.
const SCAN: [&str; 4] = ["sd", "z", "e_value", "log10_e_value"];
/// What a row takes beyond its numbers, which are held twice.
const BYTES_PER_ROW: u64 = 100;

/// One phrase's numbers at each length, in the order of the names above.
pub type Cells = Vec<f64>;

pub struct Rows {
    lengths: usize,
    /// The numbers in a row.
    width: usize,
    /// The number of phrases, for the E-value.
    tested: u64,
    places: Vec<u64>,
    cells: Cells,
}

impl Rows {
    pub fn new(lengths: usize, has_counts: bool, tested: u64) -> Self {
        let width = ODDS.len() + if has_counts { TAILS.len() + SCAN.len() } else { 0 };
        Self { lengths, width, tested, places: Vec::new(), cells: Vec::new() }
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

    /// `cells` starts as NaN, which stays where there is no answer.
    #[inline]
    fn fill(&self, cells: &mut [f64], solved: &TableRows, counts: &[Option<u64>], row: usize) {
        let both = |one: Probability, other: Probability| {
            [one.value(), other.value(), one.log10(), other.log10()].map(Wide::to_f64)
        };
        for (length, cells) in cells.chunks_mut(self.width).enumerate() {
            let (odds, scores) = cells.split_at_mut(ODDS.len());
            if let Some(hit) = solved.hit(row, length) {
                odds.copy_from_slice(&both(hit.complement(), hit));
            }
            if let Some(&Some(count)) = counts.get(row) {
                scores[0] = count as f64;
            }
            if let Some(Ok(own)) = solved.scores(row) {
                let (score, e_value) = (own[length], own[length].e_value(self.tested));
                let z = score.z().map_or(f64::NAN, Wide::to_f64);
                scores[1] = score.mean.to_f64();
                scores[2..TAILS.len()].copy_from_slice(&both(score.chances.at_least, score.chances.at_most));
                scores[TAILS.len()..].copy_from_slice(&[score.sd.to_f64(), z, e_value.to_f64(), e_value.log10()]);
            }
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
        answer.add("phrase", feed.phrase_column(&places));
        answer.lengths(lengths, (0..places.len()).map(|row| row % self.lengths));
        let numbers = |column: usize| self.cells.chunks_exact(self.width).map(|row| row[column]).collect();
        let mut columns = (0..self.width).into_par_iter().map(numbers).collect::<Vec<Vec<f64>>>().into_iter();
        for (name, numbers) in ODDS.into_iter().chain(TAILS).zip(columns.by_ref()) {
            let are_whole = name == "observed" && !numbers.iter().any(|count| count.is_nan());
            answer.add(
                name,
                if are_whole {
                    Column::Counts(numbers.into_iter().map(|count| count as i64).collect())
                } else {
                    Column::Numbers(numbers)
                },
            );
        }
        let carried = feed.carried_columns(&places).into_iter().map(|(name, column)| (name, "input_", column));
        let scan = SCAN.into_iter().zip(columns).map(|(name, numbers)| (name, "model_", Column::Numbers(numbers)));
        for (name, prefix, column) in carried.chain(scan) {
            let mut name = name.to_owned();
            while answer.has(&name) {
                name.insert_str(0, prefix);
            }
            answer.add(name, column);
        }
    }
}
