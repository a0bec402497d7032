//! Solving in full only the rows whose bounds leave them a chance of the top.

use std::cmp::Ordering;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::{FittedScore, RankBy, Table, TableRows, solving};
use crate::error::Result;
use crate::number::Probability;
use crate::solver::renewal::Bar;

/// The contenders are solved at least this many at a time, since they share sweeps.
const LEAST_ROUND: usize = 32;
/// Estimating takes about as long as solving this many rows.
const ROWS_PER_ESTIMATE: usize = 64;

pub(super) struct Top {
    by: RankBy,
    places: usize,
    /// The best keys among the rows that have been solved in full, in order.
    best: Mutex<Vec<Probability>>,
}

fn descending(one: &Probability, other: &Probability) -> Ordering {
    other.partial_cmp(one).unwrap_or(Ordering::Equal)
}

impl Top {
    pub fn new(by: RankBy, places: usize) -> Self {
        Self { by, places, best: Mutex::default() }
    }

    /// Whether it can rule out enough of so many `rows` to pay.
    pub fn is_worthwhile(&self, rows: usize) -> bool {
        !self.by.needs_counts() && self.places > 0 && rows / 2 >= self.places.saturating_add(ROWS_PER_ESTIMATE)
    }

    fn key(&self, hit: Probability) -> Probability {
        if self.by == RankBy::Avoid { hit.complement() } else { hit }
    }

    /// If the rows are ranked by their `fitted` scores, the `observed` counts of those that are in the top so far.
    pub fn counts_of_contenders(
        &self,
        fitted: &[Option<Result<FittedScore>>],
        observed: &[Option<u64>],
    ) -> Option<Vec<Option<u64>>> {
        (self.by.needs_counts() && !fitted.is_empty()).then_some(())?;
        let key = |score: &Option<Result<FittedScore>>| self.by.fitted_key(score.as_ref()?.as_ref().ok()?);
        let keys: Vec<Option<Probability>> = fitted.par_iter().map(key).collect();
        let threshold = self.admit(keys.iter().copied().flatten());
        // A row that has no fitted score at all keeps its count, and so its warning.
        let is_kept = |row: usize| keys[row] >= threshold || fitted[row].is_none();
        Some(observed.iter().take(keys.len()).enumerate().map(|(row, count)| count.filter(|_| is_kept(row))).collect())
    }

    /// What a count has to beat to make the top so far, if that is by counts and is full.
    pub fn bar(&self) -> Option<Bar> {
        let sides: &[f64] = match self.by {
            RankBy::Over => &[1.0],
            RankBy::Under => &[-1.0],
            RankBy::PValue => &[1.0, -1.0],
            RankBy::Hit | RankBy::Avoid => return None,
        };
        Some(Bar { sides, ln_tail: self.admit(std::iter::empty())?.complement().value().ln() })
    }

    /// Takes in the exact p-values of some `rows`, if the top is by those.
    pub fn admit_scores(&self, rows: &TableRows, length: usize) {
        if self.by.needs_counts() && rows.fitted.is_empty() {
            self.admit((0..rows.scores.len()).filter_map(|row| rows.key(self.by, row, length)));
        }
    }

    /// Takes in the chances of some solved rows, and gives the key that a row must reach, once the top is full.
    fn admit(&self, hits: impl Iterator<Item = Probability>) -> Option<Probability> {
        (self.places > 0).then_some(())?;
        let mut best = self.best.lock().unwrap_or_else(PoisonError::into_inner);
        let threshold = best.get(self.places - 1).copied();
        best.extend(hits.map(|hit| self.key(hit)).filter(|&key| Some(key) > threshold));
        best.sort_by(descending);
        best.truncate(self.places);
        best.get(self.places - 1).copied()
    }

    pub fn solve(&self, table: &Table, phrases: &[impl AsRef<str> + Sync]) -> TableRows {
        let (mut rows, ranges) = solving::solve(table, phrases, &[], true);
        let longest = table.longest();
        let mut is_estimated = vec![false; phrases.len()];
        ranges.iter().for_each(|range| is_estimated[range.0] = true);
        let solved = (0..phrases.len()).filter(|&row| !is_estimated[row]);
        let mut threshold = self.admit(solved.filter_map(|row| rows.hit(row, longest)));

        // Each row with the best key that it could have. The likeliest to make the top go first, and raise the threshold.
        let at_best = |(row, [least, most]): (usize, [Probability; 2])| {
            (row, self.key(if self.by == RankBy::Avoid { least } else { most }))
        };
        let mut contenders: Vec<(usize, Probability)> = ranges.into_iter().map(at_best).collect();
        let estimate = |row: usize| self.key(rows.hit(row, longest).unwrap_or(Probability::IMPOSSIBLE));
        contenders.sort_by(|one, other| descending(&estimate(one.0), &estimate(other.0)));
        let mut round_size = self.places.next_multiple_of(LEAST_ROUND);
        loop {
            contenders.retain(|contender| Some(contender.1) >= threshold);
            let round: Vec<usize> = contenders.drain(..round_size.min(contenders.len())).map(|own| own.0).collect();
            if round.is_empty() {
                return rows;
            }
            let own_phrases: Vec<&str> = round.iter().map(|&row| phrases[row].as_ref()).collect();
            let in_full = solving::solve(table, &own_phrases, &[], false).0;
            threshold = self.admit((0..round.len()).filter_map(|row| in_full.hit(row, longest)));
            rows.replace(&round, in_full);
            round_size *= 2;
        }
    }
}
