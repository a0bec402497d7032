//! Powering with entries that are polynomials in s, cut off at a last class for "that many or more".

use crate::error::Result;
use crate::number::{Lane, Length, Weight, Wide};
use crate::solver::avoid::RowSums;
use crate::solver::ring_power::{Square, by_squaring, by_stepping, marked};
use crate::transfer::Transfer;

/// Rounding in the rows' sums builds up over more steps than this.
const MOST_STEPS: f64 = 200_000.0;

/// Weights by number of occurrences, each with its own exponent.
#[derive(Clone)]
struct Tally {
    classes: Vec<Wide>,
    last_class: usize,
}

impl Tally {
    fn constant(weight: f64) -> Self {
        Self { classes: if weight == 0.0 { Vec::new() } else { vec![weight.into()] }, last_class: usize::MAX }
    }

    /// Multiplies by s to the power `count`.
    fn shift(&mut self, count: u32, last_class: usize) {
        self.last_class = last_class;
        if !self.classes.is_empty() {
            self.classes.splice(..0, std::iter::repeat_n(Wide::ZERO, count as usize));
        }
        if self.classes.len() > last_class {
            let more = self.classes.drain(last_class..).sum();
            self.classes.push(more);
        }
    }
}

impl Lane<f64> for Tally {
    fn empty() -> Self {
        Self::constant(0.0)
    }
    fn add_weighted(&mut self, weight: &f64, value: &Self) {
        self.classes.resize(self.classes.len().max(value.classes.len()), Wide::ZERO);
        self.classes.iter_mut().zip(&value.classes).for_each(|(total, &term)| *total += term * *weight);
    }
    fn merge(&mut self, other: &Self) {
        self.add_weighted(&1.0, other);
    }
}

impl Weight for Tally {
    fn zero() -> Self {
        Self::constant(0.0)
    }
    fn one() -> Self {
        Self::constant(1.0)
    }
    fn is_zero(&self) -> bool {
        self.classes.is_empty()
    }
    fn plus(&self, other: &Self) -> Self {
        let mut total = self.clone();
        total.add_product(other, &Self::one());
        total
    }
    fn times(&self, other: &Self) -> Self {
        let mut product = Self::zero();
        product.add_product(self, other);
        product
    }
    fn negated(&self) -> Self {
        Self { classes: self.classes.iter().map(|&weight| -weight).collect(), ..*self }
    }
    fn add_product(&mut self, left: &Self, right: &Self) {
        if left.is_zero() || right.is_zero() {
            return;
        }
        let last = self.last_class.min(left.last_class).min(right.last_class);
        let length = (left.classes.len() + right.classes.len() - 2).min(last) + 1;
        self.last_class = last;
        self.classes.resize(self.classes.len().max(length), Wide::ZERO);
        // The right side's classes from `kept` on, which this left class pushes into the last one.
        let (mut kept, mut overflow) = (right.classes.len(), Wide::ZERO);
        for (count, &factor) in left.classes.iter().enumerate() {
            while kept > last - count {
                kept -= 1;
                overflow += right.classes[kept];
            }
            self.classes[count..]
                .iter_mut()
                .zip(&right.classes[..kept])
                .for_each(|(total, &term)| *total += factor * term);
            if !overflow.is_zero() {
                self.classes[last] += factor * overflow;
            }
        }
    }
}

/// Estimated nanoseconds for stepping and for squaring; infinite where memory or rounding rules one out.
fn costs(transfer: &Transfer<f64>, lengths: &[Length], last_class: usize, max_memory: u64) -> [f64; 2] {
    let Some(longest) = lengths.iter().max() else { return [0.0; 2] };
    let (states, classes, queries) = (transfer.states as f64, last_class as f64 + 1.0, lengths.len() as f64);
    let stepping = longest.to_f64() * (transfer.entries() as f64 * (5.0 + 2.0 * classes) + 30.0 * states);
    let squaring = longest.bits() as f64 * states * states * (states + queries) * (20.0 + classes * classes / 1.5);
    let fits = |tallies: f64| tallies * (48.0 + 16.0 * classes) <= max_memory as f64;
    [
        if fits(2.0 * transfer.width() as f64 + queries) && longest.to_f64() <= MOST_STEPS {
            stepping
        } else {
            f64::INFINITY
        },
        if fits(states * (2.0 * states + queries)) { squaring } else { f64::INFINITY },
    ]
}

pub(crate) fn tally_cost(transfer: &Transfer<f64>, lengths: &[Length], last_class: usize, max_memory: u64) -> f64 {
    costs(transfer, lengths, last_class, max_memory).into_iter().fold(f64::INFINITY, f64::min)
}

/// For each length, the weights of 0, 1, ... occurrences, up to the last class or the most that can occur.
pub(crate) fn tally(
    transfer: &Transfer<f64>,
    sums: RowSums,
    lengths: &[Length],
    last_class: usize,
    max_memory: u64,
) -> Result<Vec<Vec<Wide>>> {
    let finals = transfer.vector(|state| Tally::constant(transfer.finals[state]));
    let [stepping, squaring] = costs(transfer, lengths, last_class, max_memory);
    let tallies = if stepping <= squaring {
        let steps: Vec<usize> = lengths.iter().map(Length::steps).collect();
        by_stepping(transfer, finals, &steps, |values| {
            transfer.marks.iter().for_each(|&(state, count)| values[state].shift(count, last_class));
            Ok(())
        })?
    } else {
        let matrix = marked(transfer, &transfer.dense_rows(), |weight, count| {
            let mut entry = Tally::constant(weight);
            entry.shift(count, last_class);
            entry
        });
        let correct = if sums == RowSums::One { restore_row_sums } else { |_: &mut Square<Tally>| {} };
        by_squaring(matrix, &finals[..transfer.states], transfer.start, lengths, correct)
    };
    Ok(tallies.into_iter().map(|tally| tally.classes).collect())
}

/// Over all columns and classes a row sums to 1, and holding it there stops rounding from doubling.
fn restore_row_sums(matrix: &mut Square<Tally>) {
    for row in matrix {
        let total: Wide = row.iter().map(|entry| entry.classes.iter().copied().sum::<Wide>()).sum();
        row.iter_mut().flat_map(|entry| &mut entry.classes).for_each(|weight| *weight = *weight / total);
    }
}
