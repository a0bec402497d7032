//! Terms of a series in floats of many digits.
//!
//! This is for weights whose growth is so near 1 that `f64`'s rounding, times the length, would show.
//! In the recursive form nothing is subtracted, so a term's relative error is at most the length,
//! times the states, times one rounding. It costs some hundreds of times what `f64` does, and fails
//! only if that is too much.

use dashu_ratio::RBig;

use super::terms::cheaper_route;
use crate::number::{Length, Precise, Weight, Wide};
use crate::transfer::Transfer;

/// Bits beyond the length's own: 53 for the answer, 31 for the states, and some to spare.
const SPARE_BITS: usize = 100;
/// Estimated nanoseconds for a product and a sum, and what each bit adds to that.
const PRODUCT_COST: f64 = 100.0;
const COST_PER_BIT: f64 = 0.5;
/// A number's two integers, before their digits.
const NUMBER_BYTES: f64 = 64.0;

/// Weights by number of occurrences, cut off after some number of classes.
#[derive(Clone)]
pub(crate) struct Counted<W> {
    weights: Vec<W>,
    /// Unlimited for a constant, which takes the limit of whatever it meets.
    classes: usize,
}

impl<W: Weight> Counted<W> {
    pub fn constant(weight: W) -> Self {
        Self { weights: if weight.is_zero() { Vec::new() } else { vec![weight] }, classes: usize::MAX }
    }

    /// The factor for one occurrence, when counts below `classes` are wanted.
    pub fn mark(classes: usize) -> Self {
        Self { weights: vec![W::zero(), W::one()], classes }
    }
}

impl<W: Weight> Weight for Counted<W> {
    fn zero() -> Self {
        Self::constant(W::zero())
    }
    fn one() -> Self {
        Self::constant(W::one())
    }
    fn is_zero(&self) -> bool {
        self.weights.is_empty()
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
        Self { weights: self.weights.iter().map(W::negated).collect(), classes: self.classes }
    }
    fn add_product(&mut self, left: &Self, right: &Self) {
        if left.is_zero() || right.is_zero() {
            return;
        }
        self.classes = self.classes.min(left.classes).min(right.classes);
        let reached = left.weights.len() + right.weights.len() - 1;
        self.weights.resize(self.weights.len().max(reached).min(self.classes), W::zero());
        for (count, factor) in left.weights.iter().enumerate() {
            for (total, term) in self.weights.iter_mut().skip(count).zip(&right.weights) {
                total.add_product(factor, term);
            }
        }
    }
}

/// The squarings that the longest length takes, the bits to keep, and the nanoseconds for one product.
fn plan(lengths: &[Length]) -> (f64, usize, f64) {
    let levels = lengths.iter().map(Length::bits).max().unwrap_or(0);
    let bits = levels + SPARE_BITS;
    (levels as f64, bits, PRODUCT_COST + COST_PER_BIT * bits as f64)
}

/// The term at each length; `None` if that is too much work. `transfer` must be in the recursive form.
pub(crate) fn precise_terms(transfer: &Transfer<RBig>, lengths: &[Length]) -> Option<Vec<Wide>> {
    let (levels, bits, product) = plan(lengths);
    let precise = transfer.try_map(|weight| Some(Precise::new(weight, bits)))?;
    let terms = cheaper_route(&precise, lengths, product, product * levels, 0.0)?;
    Some(terms.iter().map(Precise::to_wide).collect())
}

/// The same by number of occurrences, for a `transfer` whose mark keeps `classes` of them.
pub(crate) fn precise_tallies(
    transfer: &Transfer<Counted<RBig>>,
    lengths: &[Length],
    classes: usize,
    max_memory: u64,
) -> Option<Vec<Vec<Wide>>> {
    let (levels, bits, product) = plan(lengths);
    let (states, classes) = (transfer.states as f64, classes as f64);
    let numbers = states * (2.0 * states + lengths.len() as f64) * classes;
    if numbers * (NUMBER_BYTES + bits as f64 / 4.0) > max_memory as f64 {
        return None;
    }
    let precise = transfer.try_map(|entry| {
        let weights = entry.weights.iter().map(|weight| Precise::new(weight, bits)).collect();
        Some(Counted { weights, classes: entry.classes })
    })?;
    let pairs_of_classes = classes * (classes + 1.0) / 2.0;
    let terms = cheaper_route(&precise, lengths, product * classes, product * pairs_of_classes * levels, 0.0)?;
    Some(terms.iter().map(|term| term.weights.iter().map(Precise::to_wide).collect()).collect())
}
