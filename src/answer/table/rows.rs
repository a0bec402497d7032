//! A table's answers.

use super::{FittedScore, RankBy};
use crate::answer::{CountRow, Odds};
use crate::error::{Error, ErrorKind, Result};
use crate::number::{Length, Probability, Wide};
use crate::solver::odds::Chance;
use crate::solver::scalar::Verdict;

/// An observed count against its law.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Score {
    /// The expected count.
    pub mean: Wide,
    /// Its standard deviation.
    pub sd: Wide,
    /// The observed count, and its p-values.
    pub chances: CountRow,
}

impl Score {
    /// How many standard deviations the count lies above the mean; `None` if it can't vary.
    pub fn z(&self) -> Option<Wide> {
        (!self.sd.is_zero()).then(|| (Wide::from(self.chances.count as f64) - self.mean) / self.sd)
    }

    /// Twice the smaller tail, but at most 1, times the number of `phrases` that were tested.
    pub fn e_value(&self, phrases: u64) -> Wide {
        e_value([self.chances.at_least, self.chances.at_most], phrases)
    }
}

pub(super) fn e_value([at_least, at_most]: [Probability; 2], phrases: u64) -> Wide {
    (at_least.value().min(at_most.value()) * 2.0).min(Wide::ONE) * phrases as f64
}

/// The answers for a batch of phrases, in their order.
pub struct TableRows {
    pub(super) lengths: usize,
    pub(super) odds: Vec<Odds>,
    pub(super) verdicts: Vec<Verdict>,
    /// In the order of their rows.
    pub(super) errors: Vec<(usize, Error)>,
    /// Empty without observed counts. A row that is out of the top may have an empty list.
    pub(super) scores: Vec<Option<Result<Vec<Score>>>>,
    /// Empty without a fit.
    pub(super) fitted: Vec<Option<Result<FittedScore>>>,
    pub(super) slow_rows: usize,
    /// Whether a mismatch could stand for an unknown symbol.
    pub(super) allows_mismatches: bool,
    /// Whether the caller has set a limit on the work.
    pub(super) is_limited: bool,
}

impl TableRows {
    /// A phrase's odds at each length, or why it has none.
    #[inline]
    pub fn get(&self, row: usize) -> Result<&[Odds], &Error> {
        match self.verdicts[row] {
            Verdict::Unsolved => Err(&self.errors[self.errors.partition_point(|error| error.0 < row)].1),
            _ => Ok(&self.odds[row * self.lengths..][..self.lengths]),
        }
    }

    /// A phrase's chance of a hit at one of the lengths, if it has one. With an unknown symbol that is 0.
    #[inline]
    pub fn hit(&self, row: usize, length: usize) -> Option<Probability> {
        self.odds(row, length).map(Odds::hit)
    }

    /// The same with its error.
    #[inline]
    pub fn odds(&self, row: usize, length: usize) -> Option<Odds> {
        match self.get(row) {
            Ok(odds) => Some(odds[length]),
            Err(error) => (error.kind() == ErrorKind::UnknownSymbol && error.cannot_occur && !self.allows_mismatches)
                .then_some(Odds(Chance::IMPOSSIBLE)),
        }
    }

    /// Whether the model can never type a phrase. [`Model::impossible_phrases`](crate::Model::impossible_phrases) says
    /// why.
    #[inline]
    pub fn is_impossible(&self, row: usize) -> bool {
        self.verdicts[row] == Verdict::Impossible
    }

    /// A phrase's score at each length, or why it has none. `None` if it has no observed count, or no odds.
    #[inline]
    pub fn scores(&self, row: usize) -> Option<Result<&[Score], &Error>> {
        Some(self.scores.get(row)?.as_ref()?.as_deref()).filter(|scores| !matches!(scores, Ok([])))
    }

    /// A phrase's fitted score, or why it has none. `None` if the table has no fit, or the phrase no count.
    #[inline]
    pub fn fitted(&self, row: usize) -> Option<Result<&FittedScore, &Error>> {
        Some(self.fitted.get(row)?.as_ref()?.as_ref())
    }

    /// A phrase's [`RankBy::key`] at one of the lengths. With a fit, a count ranks by its fitted score.
    #[inline]
    pub fn key(&self, by: RankBy, row: usize, length: usize) -> Option<Probability> {
        if by.needs_counts() && !self.fitted.is_empty() {
            return by.fitted_key(self.fitted(row)?.ok()?);
        }
        by.key(self.hit(row, length), self.scores(row).and_then(Result::ok).map(|scores| &scores[length]))
    }

    /// An error if the settings limit the work and some row has lacked it, so that later batches would too.
    pub fn check_work(&self) -> Result<()> {
        let of_scores = self.scores.iter().flatten().filter_map(|scores| scores.as_ref().err());
        let mut errors = self.errors.iter().map(|error| &error.1).chain(of_scores).take_while(|_| self.is_limited);
        errors.find(|error| error.lacks_work).map_or(Ok(()), |error| Err(error.clone()))
    }

    /// Gives these `rows` the odds of `others`, in turn.
    pub(super) fn replace(&mut self, rows: &[usize], others: Self) {
        for ((&row, odds), verdict) in rows.iter().zip(others.odds.chunks(self.lengths)).zip(others.verdicts) {
            self.odds[row * self.lengths..][..self.lengths].copy_from_slice(odds);
            self.verdicts[row] = verdict;
        }
        self.errors.extend(others.errors.into_iter().map(|(other, error)| (rows[other], error)));
        self.errors.sort_by_key(|error| error.0);
    }

    /// Turns each row's odds into those of so many independent `texts`.
    pub(super) fn repeat(&mut self, texts: &Length) {
        for (row, odds) in self.odds.chunks_mut(self.lengths).enumerate() {
            if let Err(error) = odds.iter_mut().try_for_each(|own| own.in_any_of(texts).map(|all| *own = all)) {
                self.verdicts[row] = Verdict::Unsolved;
                self.errors.push((row, error));
            }
        }
        self.errors.sort_by_key(|error| error.0);
    }

    /// How many phrases the prepared model declined, so that they took a slower route.
    pub fn slow_rows(&self) -> usize {
        self.slow_rows
    }
}
