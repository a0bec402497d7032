//! Powering the extreme coefficients: the counts next to the largest or the least that can occur, however large those
//! are.
//!
//! Each entry of the matrix's power keeps the classes nearest to its own extreme count. That loses nothing: a text
//! within d of the extreme is within d of it on each of its parts, or a better part would beat the extreme.
//!
//! - **Bound.** An allowance for rounding. It never subtracts, so a count may be any amount less likely than its
//!   neighbours.
//! - **Cost.** The cube of the states times the square of that distance for each bit of the length, or the entries
//!   times that distance for each symbol. So it suits a small chain or a short text, and a count within some hundreds
//!   of an end.

use std::ops::RangeInclusive;

use super::{Tally, powering, product_work, restore_sum};
use crate::number::{Estimate, Operand, Texts, Weight};
use crate::solver::count::split::{Split, accumulate};
use crate::solver::route::{Budget, Decline, Outcome};
use crate::transfer::Transfer;

/// Counts saturate here, far past any that can be asked for, and two of them still add up within an `i128`.
const FARTHEST: i128 = 1 << 120;
/// Estimated nanoseconds for the copies that aligning two fringes makes.
const ALIGNING_WORK: f64 = 100.0;

#[derive(Clone, Copy, PartialEq)]
enum End {
    Least,
    Largest,
}

/// A tally whose class 0 is the count `origin`. From the largest count, every count is negated.
#[derive(Clone)]
struct NearExtreme {
    origin: i128,
    tally: Tally,
}

impl Weight for NearExtreme {
    fn zero() -> Self {
        Self { origin: 0, tally: Tally::zero() }
    }
    fn one() -> Self {
        Self { origin: 0, tally: Tally::one() }
    }
    fn is_zero(&self) -> bool {
        self.tally.is_zero()
    }
    fn plus(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self }.clone();
        }
        let (near, far) = if self.origin <= other.origin { (self, other) } else { (other, self) };
        let (last_class, mut shifted) = (near.tally.last, far.tally.clone());
        shifted.shift((far.origin - near.origin).min(last_class as i128) as u32, last_class);
        Self { origin: near.origin, tally: shifted.plus(&near.tally) }
    }
    fn times(&self, other: &Self) -> Self {
        Self { origin: (self.origin + other.origin).clamp(-FARTHEST, FARTHEST), tally: self.tally.times(&other.tally) }
    }
}

impl Operand<f64> for NearExtreme {
    fn empty() -> Self {
        Self::zero()
    }
    fn add_weighted(&mut self, weight: &f64, value: &Self) {
        let mut weighted = value.clone();
        weighted.tally.terms.iter_mut().for_each(|class| *class = *class * *weight);
        *self = self.plus(&weighted);
    }
    fn merge(&mut self, other: &Self) {
        *self = self.plus(other);
    }
}

/// The classes up to `last` from one end, and the allowance for their relative rounding.
fn from_end(
    transfer: &Transfer<f64>,
    texts: &Texts,
    end: End,
    last: i128,
    budget: Budget,
) -> Outcome<(NearExtreme, f64)> {
    let powering = powering(transfer, texts.lengths(), last as f64, ALIGNING_WORK, budget);
    budget.check(powering.cost.work + texts.multiplications() * product_work(last as f64), powering.cost.bytes)?;
    let mark = |extremes: &mut NearExtreme, count: u32| {
        extremes.origin += if end == End::Least { i128::from(count) } else { -i128::from(count) };
        extremes.tally.last = last as usize;
    };
    let one = NearExtreme { origin: 0, tally: Tally { last: last as usize, ..Tally::one() } };
    let restore = |row: &mut [NearExtreme]| restore_sum(row.iter_mut().map(|entry| &mut entry.tally));
    let each = powering.marked(|_| one.clone(), mark, restore, budget)?;
    let total = texts.product(each, |extremes| restore(std::slice::from_mut(extremes)));
    Ok((total, powering.rounding() + f64::EPSILON * texts.multiplications()))
}

/// A split for each of `counts`, unless they lie too far from both ends.
pub(in crate::solver::count) fn near_an_end(
    transfer: &Transfer<f64>,
    texts: &Texts,
    counts: RangeInclusive<u64>,
    budget: Budget,
) -> Outcome<Vec<Split>> {
    let (first, last) = (i128::from(*counts.start()), i128::from(*counts.end()));
    let from = |end: End| {
        let furthest = if end == End::Least { last } else { -first };
        let last_class = (furthest - from_end(transfer, texts, end, 0, budget)?.0.origin).max(0) + 1;
        let (NearExtreme { origin, tally }, rounding) = from_end(transfer, texts, end, last_class, budget)?;
        let classes = (0..=last_class as usize).map(|class| Estimate::within(tally.term(class), rounding));
        let from_origin = accumulate(Estimate::ZERO, classes, Estimate::ZERO);
        let beyond_the_end = Split { above: Estimate::ONE, ..Split::ZERO };
        let at = |count: i128| usize::try_from(count - origin).map_or(beyond_the_end, |class| from_origin[class]);
        let mirrored = |split: Split| Split { below: split.above, above: split.below, ..split };
        Ok((first..=last).map(|count| if end == End::Least { at(count) } else { mirrored(at(-count)) }).collect())
    };
    from(End::Largest).or_else(|_: Decline| from(End::Least))
}
