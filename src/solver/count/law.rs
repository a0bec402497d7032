//! The chances of a range of counts, gathered from whichever routes can vouch for them.

use std::ops::{Add, RangeInclusive};

use super::Split;
use crate::number::{Probability, RunningSum, Wide};
use crate::solver::avoid::PROMISED_ERROR;

/// The relative error accepted, as a multiple of max(1, |ln p|). The promise is 1e-11, and a sum of
/// accepted terms can be off by 1.4 times this.
const TOLERANCE: f64 = 7e-12;
/// However large |ln p| is, an error past this share leaves it in doubt that the chance is not 0.
pub(super) const MOST_ERROR: f64 = 0.25;
/// The error allowed for in the chance of no occurrence, on the same scale as [`TOLERANCE`].
const ODDS_ERROR: f64 = 1e-12;

/// A chance, and a bound on its error.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub value: Wide,
    pub error: Wide,
}

impl Estimate {
    pub const ZERO: Self = Self { value: Wide::ZERO, error: Wide::ZERO };

    /// One side of the odds. Both have the error of the smaller.
    pub fn of_odds(side: Probability) -> Self {
        let smaller = side.value().min(side.complement().value());
        let error = if smaller.is_zero() { smaller } else { smaller * (ODDS_ERROR * (-smaller.ln()).max(1.0)) };
        Self { value: side.value(), error }
    }

    pub fn is_accurate(self) -> bool {
        self.is_accurate_among(1.0)
    }

    /// For a chance that goes into no sum, and so needs no room for one.
    fn keeps_the_promise(self) -> bool {
        self.is_within(PROMISED_ERROR, 1.0)
    }

    /// Whether a sum of this many such terms would be accurate, though its logarithm is smaller.
    fn is_accurate_among(self, terms: f64) -> bool {
        self.is_within(TOLERANCE, terms)
    }

    fn is_within(self, tolerance: f64, terms: f64) -> bool {
        if self.error.is_zero() {
            return self.value >= Wide::ZERO;
        }
        let allowed = tolerance * (-(self.value * terms).ln()).max(1.0);
        self.value > Wide::ZERO && self.value.is_finite() && self.error <= self.value * allowed.min(MOST_ERROR)
    }

    fn less(self, part: Self) -> Self {
        Self { value: self.value - part.value, error: self.error + part.error + self.value * f64::EPSILON }
    }
}

impl Add for Estimate {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { value: self.value + other.value, error: self.error + other.error }
    }
}

/// Counts from 1 up. It keeps only what is accurate.
pub(super) struct Law {
    first: u64,
    any: Probability,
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
    pub fn new(counts: RangeInclusive<u64>, any: Probability, most: u64) -> Self {
        let (first, last) = counts.into_inner();
        Self {
            first,
            any,
            below: (first == 1).then(|| Estimate::of_odds(any.complement())),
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
        let (whole, index) = (Estimate { value: Wide::ONE, error: Wide::ZERO }, (count - self.first) as usize);
        let other = match is_above && count == 1 {
            true => Estimate::of_odds(self.any.complement()),
            false => whole.less(exactly + tail),
        };
        let is_accurate =
            [exactly, tail, other, exactly + tail, exactly + other].into_iter().all(Estimate::keeps_the_promise);
        if let (Some(rows), true) = (&mut self.rows, is_accurate && self.counts[index].is_none()) {
            let (below, above) = if is_above { (other, tail) } else { (tail, other) };
            rows[index] = Split { below: below.value, exactly: exactly.value, above: above.value };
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

    pub fn vouches_for_count(&self, estimate: Estimate) -> bool {
        estimate.is_accurate_among(self.counts.len() as f64)
    }

    /// Offers the chance of exactly `count`, which is in the range.
    pub fn offer_count(&mut self, count: u64, estimate: Estimate) {
        let index = (count - self.first) as usize;
        if self.counts[index].is_none_or(|kept| estimate.error < kept.error) && self.vouches_for_count(estimate) {
            self.counts[index] = Some(estimate);
            self.known += self.counts[self.known..].iter().take_while(|count| count.is_some()).count();
        }
    }

    /// Offers the chance of fewer than the first count.
    pub fn offer_below(&mut self, estimate: Estimate) {
        self.below = self.below.or(estimate.is_accurate().then_some(estimate));
    }

    /// Offers the chance of more than the last count.
    pub fn offer_above(&mut self, estimate: Estimate) {
        self.above = self.above.or(estimate.is_accurate().then_some(estimate));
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
            let outside = Estimate { value: Wide::ONE, error: Wide::ZERO }.less(range);
            match (self.below, self.above) {
                (Some(_), _) if self.first == 1 => self.offer_above(Estimate::of_odds(self.any).less(range)),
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
        let counts: Vec<Wide> = self.counts.iter().map(|count| Some(count.as_ref()?.value)).collect::<Option<_>>()?;
        Some(accumulate(self.below?.value, &counts, self.above?.value))
    }
}

/// A split for each of `counts`, from the chances of fewer than the first and of more than the last.
pub(super) fn accumulate(below: Wide, counts: &[Wide], above: Wide) -> Vec<Split> {
    let (mut below, mut above) = (RunningSum::new(below), RunningSum::new(above));
    let mut splits: Vec<Split> =
        counts.iter().map(|&exactly| Split { below: below.add(exactly), exactly, above: Wide::ZERO }).collect();
    splits.iter_mut().rev().for_each(|split| split.above = above.add(split.exactly));
    splits
}
