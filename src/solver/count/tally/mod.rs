//! Powering with entries that are polynomials in s, cut off at a last class for "that many or more".
//!
//! - **Applies** to any chain and any weights, when the count is small. `fringe` does the same from the largest count.
//! - **Costs** the entries times the count for each symbol, or the cube of the states times the square of the
//!   count for each bit of the length.
//! - **Fails** only by its cost. Nothing is subtracted or dropped, and each class has its own exponent.

mod anchored;
mod fringe;

pub(super) use anchored::Anchored;
pub(super) use fringe::near_an_end;

use crate::error::Result;
use crate::number::{Lane, Length, Texts, Weight, Wide};
use crate::solver::avoid::RowSums;
use crate::solver::ring_power::{Square, by_squaring, by_stepping, marked};
use crate::transfer::Transfer;

/// Rows that sum to 1 only within rounding cost a step 3e-17 on average, which this keeps below the promise.
const MOST_STEPS: f64 = 200_000.0;

// Estimated nanoseconds, fitted to timings. They choose between routes, and change no result.
/// In a step: for each entry, for each class of each entry, and for each state's allocation.
const ENTRY_WORK: f64 = 5.0;
const CLASS_WORK: f64 = 2.0;
const STATE_WORK: f64 = 30.0;
/// In a product of two tallies: for the call, and for each pair of classes.
const PRODUCT_WORK: f64 = 20.0;
const PAIR_WORK: f64 = 0.67;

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

fn squaring_cost(transfer: &Transfer<f64>, longest: &Length, lengths: usize, last_class: f64) -> f64 {
    let (states, classes) = (transfer.states as f64, last_class + 1.0);
    let products = longest.bits() as f64 * states * states * (states + lengths as f64);
    products * (PRODUCT_WORK + PAIR_WORK * classes * classes)
}

/// Estimated nanoseconds for stepping and for squaring; infinite where memory or rounding rules one out.
fn costs(transfer: &Transfer<f64>, lengths: &[Length], last_class: usize, max_memory: u64) -> [f64; 2] {
    let Some(longest) = lengths.iter().max() else { return [0.0; 2] };
    let (states, classes, queries) = (transfer.states as f64, last_class as f64 + 1.0, lengths.len() as f64);
    let step = transfer.entries() as f64 * (ENTRY_WORK + CLASS_WORK * classes) + STATE_WORK * states;
    let stepping = longest.to_f64() * step;
    let squaring = squaring_cost(transfer, longest, lengths.len(), last_class as f64);
    let bytes_each = size_of::<Tally>() as f64 + size_of::<Wide>() as f64 * (classes + 1.0);
    let fits = |tallies: f64| tallies * bytes_each <= max_memory as f64;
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
    Ok(tallies(transfer, sums, lengths, last_class, max_memory)?.into_iter().map(|tally| tally.classes).collect())
}

/// Estimated nanoseconds for multiplying the texts' tallies together.
fn joining_cost(texts: &Texts, last_class: f64) -> f64 {
    texts.multiplications() * (PRODUCT_WORK + PAIR_WORK * (last_class + 1.0).powi(2))
}

pub(super) fn total_cost(transfer: &Transfer<f64>, texts: &Texts, last_class: usize, max_memory: u64) -> f64 {
    tally_cost(transfer, texts.lengths(), last_class, max_memory) + joining_cost(texts, last_class as f64)
}

/// The chances of 0, 1, ... occurrences in all the texts together.
pub(super) fn total(transfer: &Transfer<f64>, texts: &Texts, last_class: usize, max_memory: u64) -> Result<Vec<Wide>> {
    let mut each = tallies(transfer, RowSums::One, texts.lengths(), last_class, max_memory)?;
    each.iter_mut().for_each(|tally| tally.last_class = last_class);
    Ok(texts.product(each, |tally| restore_sum(std::iter::once(tally))).classes)
}

fn tallies(
    transfer: &Transfer<f64>,
    sums: RowSums,
    lengths: &[Length],
    last_class: usize,
    max_memory: u64,
) -> Result<Vec<Tally>> {
    let mut finals = transfer.vector(|state| Tally::constant(transfer.finals[state]));
    transfer.end_marks.iter().for_each(|&(state, count)| finals[state].shift(count, last_class));
    let [stepping, squaring] = costs(transfer, lengths, last_class, max_memory);
    Ok(if stepping <= squaring {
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
    })
}

fn restore_row_sums(matrix: &mut Square<Tally>) {
    matrix.iter_mut().for_each(|row| restore_sum(row.iter_mut()));
}

/// Over all columns and classes a row sums to 1, and holding it there stops rounding from doubling.
fn restore_sum<'a>(row: impl Iterator<Item = &'a mut Tally>) {
    let row: Vec<&mut Tally> = row.collect();
    let total: Wide = row.iter().map(|entry| entry.classes.iter().copied().sum::<Wide>()).sum();
    row.into_iter().flat_map(|entry| &mut entry.classes).for_each(|weight| *weight = *weight / total);
}
