//! The chances of a range of counts, gathered from whichever routes can bound their errors.

use std::ops::RangeInclusive;

use super::split::{Split, accumulate};
use crate::number::{Estimate, RunningSum, Wide};
use crate::solver::odds::Chance;
use crate::solver::route::Tolerance;

/// The share of the promise that a chance may take if it goes into a sum, which can be off by 1.4 times as much.
pub(super) const TERM_SHARE: f64 = 0.7;

/// Counts from 1 up. It keeps only what is accurate.
pub(super) struct Law {
    first: u64,
    tolerance: Tolerance,
    /// The chances of no occurrence, and of any.
    sides: [Estimate; 2],
    below: Option<Estimate>,
    counts: Vec<Option<Estimate>>,
    above: Option<Estimate>,
    /// How many of `counts` are known, from the first on.
    known: usize,
    /// If the rows are taken one by one, each one's own split.
    rows: Option<Vec<Split>>,
}

impl Law {
    /// `any` is the chance of at least one occurrence, and no count exceeds `most`.
    pub fn new(counts: RangeInclusive<u64>, any: Chance, most: u64, tolerance: Tolerance) -> Self {
        let (first, last) = counts.into_inner();
        Self {
            first,
            tolerance,
            sides: any.sides(),
            below: (first == 1).then(|| any.sides()[0]),
            counts: vec![None; (last - first + 1) as usize],
            above: (last == most).then_some(Estimate::ZERO),
            known: 0,
            rows: None,
        }
    }

    /// Takes each count with its own tails, and adds none up. That asks less of the counts when they are many.
    pub fn row_by_row(self) -> Self {
        let (rows, unneeded) = (Some(vec![Split::BEYOND; self.counts.len()]), Some(Estimate::ZERO));
        Self { rows, below: unneeded, above: unneeded, ..self }
    }

    pub fn is_row_by_row(&self) -> bool {
        self.rows.is_some()
    }

    /// Offers the chance of exactly `count` with one of its tails, which is the upper if `is_above`.
    pub fn offer_row(&mut self, count: u64, exactly: Estimate, tail: Estimate, is_above: bool) {
        let index = (count - self.first) as usize;
        let other = if is_above && count == 1 { self.sides[0] } else { Estimate::ONE.less(exactly + tail) };
        let chances = [exactly, tail, other, exactly + tail, exactly + other];
        let is_accurate = chances.into_iter().all(|chance| self.tolerance.allows(chance, 1.0, 1.0));
        if let (Some(rows), true) = (&mut self.rows, is_accurate && self.counts[index].is_none()) {
            rows[index] = Split::with_tail(exactly, tail, other, is_above);
            self.counts[index] = Some(exactly);
            self.known += self.counts[self.known..].iter().take_while(|count| count.is_some()).count();
        }
    }

    pub fn first(&self) -> u64 {
        self.first
    }

    pub fn last(&self) -> u64 {
        self.first + self.counts.len() as u64 - 1
    }

    pub fn first_missing(&self) -> Option<u64> {
        (self.known < self.counts.len()).then(|| self.first + self.known as u64)
    }

    pub fn lacks_below(&self) -> bool {
        self.below.is_none()
    }

    pub fn lacks_above(&self) -> bool {
        self.above.is_none()
    }

    /// Whether a sum of as many such terms as there are counts would be accurate, though its logarithm is smaller.
    pub fn accepts_count(&self, estimate: Estimate) -> bool {
        self.tolerance.allows(estimate, TERM_SHARE, self.counts.len() as f64)
    }

    pub fn accepts_tail(&self, estimate: Estimate) -> bool {
        self.tolerance.allows(estimate, TERM_SHARE, 1.0)
    }

    /// Offers the chance of exactly `count`, which is in the range.
    pub fn offer_count(&mut self, count: u64, estimate: Estimate) {
        let index = (count - self.first) as usize;
        if self.counts[index].is_none_or(|kept| estimate.error < kept.error) && self.accepts_count(estimate) {
            self.counts[index] = Some(estimate);
            self.known += self.counts[self.known..].iter().take_while(|count| count.is_some()).count();
        }
    }

    /// Offers the chance of fewer than the first count.
    pub fn offer_below(&mut self, estimate: Estimate) {
        self.below = self.below.or(self.accepts_tail(estimate).then_some(estimate));
    }

    /// Offers the chance of more than the last count.
    pub fn offer_above(&mut self, estimate: Estimate) {
        self.above = self.above.or(self.accepts_tail(estimate).then_some(estimate));
    }

    /// Takes one tail from the other if that is accurate, and says whether everything is known.
    pub fn complete(&mut self) -> bool {
        if self.first_missing().is_some() {
            return false;
        }
        if self.lacks_below() != self.lacks_above() {
            let (mut total, mut error) = (RunningSum::new(Wide::ZERO), Wide::ZERO);
            for count in self.counts.iter().flatten() {
                total.add(count.value);
                error += count.error;
            }
            let range = Estimate { value: total.total, error };
            let outside = Estimate::ONE.less(range);
            match (self.below, self.above) {
                (Some(_), _) if self.first == 1 => self.offer_above(self.sides[1].less(range)),
                (Some(below), _) => self.offer_above(outside.less(below)),
                (_, above) => self.offer_below(outside.less(above.unwrap_or(Estimate::ZERO))),
            }
        }
        !self.lacks_below() && !self.lacks_above()
    }

    /// `None` if anything is missing.
    pub fn splits(&mut self) -> Option<Vec<Split>> {
        self.complete();
        if self.is_row_by_row() {
            return self.rows.clone().filter(|_| self.first_missing().is_none());
        }
        let (below, above) = (self.below?, self.above?);
        self.first_missing().is_none().then(|| accumulate(below, self.counts.iter().flatten().copied(), above))
    }
}
