//! The chances around one count, as every route hands them over.

use std::ops::{Add, Mul, RangeInclusive};

use crate::number::{Estimate, RunningSum, Wide};
use crate::solver::odds::Chance;
use crate::solver::route::Outcome;

/// The chances of fewer than some count, of exactly it, and of more.
#[derive(Clone, Copy)]
pub(crate) struct Split {
    pub below: Estimate,
    pub exactly: Estimate,
    pub above: Estimate,
}

impl Split {
    pub const ZERO: Self = Self { below: Estimate::ZERO, exactly: Estimate::ZERO, above: Estimate::ZERO };
    /// For a count above any that can occur.
    pub const BEYOND: Self = Self { below: Estimate::ONE, ..Self::ZERO };

    /// For the count 0, given the chance of `any` occurrence.
    pub fn at_zero(any: Chance) -> Self {
        let [exactly, above] = any.sides();
        Self { below: Estimate::ZERO, exactly, above }
    }

    /// From the tail that is known best, which is the upper if `is_above`, and the `other`.
    pub fn with_tail(exactly: Estimate, tail: Estimate, other: Estimate, is_above: bool) -> Self {
        if is_above { Self { below: other, exactly, above: tail } } else { Self { below: tail, exactly, above: other } }
    }
}

impl Add for Split {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { below: self.below + other.below, exactly: self.exactly + other.exactly, above: self.above + other.above }
    }
}

impl Mul<Wide> for Split {
    type Output = Self;
    fn mul(self, share: Wide) -> Self {
        Self { below: self.below * share, exactly: self.exactly * share, above: self.above * share }
    }
}

/// A split for each of `counts`, from the chances of fewer than the first and of more than the last.
pub(super) fn accumulate(below: Estimate, counts: impl Iterator<Item = Estimate>, above: Estimate) -> Vec<Split> {
    let sums_from = |first: Estimate| {
        let (mut values, mut errors) = (RunningSum::new(first.value), RunningSum::new(first.error));
        move |term: Estimate| Estimate { value: values.add(term.value), error: errors.add(term.error) }
    };
    let (mut below, mut above) = (sums_from(below), sums_from(above));
    let mut splits: Vec<Split> =
        counts.map(|exactly| Split { below: below(exactly), exactly, above: Estimate::ZERO }).collect();
    splits.iter_mut().rev().for_each(|split| split.above = above(split.exactly));
    splits
}

/// A split for each of `counts`, from the `chances` of 0, 1 and so on, which all have this relative `rounding`. The
/// last may stand for all larger counts if it lies beyond those that are wanted.
pub(super) fn from_chances(chances: &[Wide], rounding: f64, counts: RangeInclusive<u64>) -> Vec<Split> {
    let splits =
        accumulate(Estimate::ZERO, chances.iter().map(|&chance| Estimate::within(chance, rounding)), Estimate::ZERO);
    counts.map(|count| splits.get(count as usize).copied().unwrap_or(Split::BEYOND)).collect()
}

/// A split for each of `counts`. That of 0 follows from the chance of `any`, none exceeds `most`, and `solve` gives the
/// rest.
pub(super) fn with_ends(
    counts: RangeInclusive<u64>,
    any: Chance,
    most: u64,
    solve: impl FnOnce(RangeInclusive<u64>) -> Outcome<Vec<Split>>,
) -> Outcome<Vec<Split>> {
    let mut splits = Vec::from_iter((*counts.start() == 0).then(|| Split::at_zero(any)));
    let open = (*counts.start()).max(1)..=most.min(*counts.end());
    if !open.is_empty() && !any.hit.value().is_zero() {
        splits.extend(solve(open)?);
    }
    splits.resize(counts.count(), Split::BEYOND);
    Ok(splits)
}
