//! Terms of a series in floats of many digits.
//!
//! This is for weights whose growth is so near 1 that `f64`'s rounding, times the length, would show.
//! In the recursive form nothing is subtracted, so a term's relative error is at most the length,
//! times the states, times one rounding. It costs some hundreds of times what `f64` does, and fails
//! only if that is too much.

use dashu_ratio::RBig;

use super::terms::cheaper_route;
use crate::number::{Jet, Length, Precise, Truncated, Wide};
use crate::solver::route::{Budget, Outcome};
use crate::transfer::Transfer;

/// Bits beyond the length's own: 53 for the answer, 31 for the states, and some to spare.
const SPARE_BITS: usize = 100;
/// Estimated nanoseconds for a product and a sum, and what each bit adds to that.
const PRODUCT_COST: f64 = 100.0;
const COST_PER_BIT: f64 = 0.5;
/// A number's two integers, before their digits.
const NUMBER_BYTES: f64 = 64.0;

/// The squarings that the longest length takes, the bits to keep, and the nanoseconds for one product.
fn plan(lengths: &[Length]) -> (f64, usize, f64) {
    let levels = lengths.iter().map(Length::bits).max().unwrap_or(0);
    let bits = levels + SPARE_BITS;
    (levels as f64, bits, PRODUCT_COST + COST_PER_BIT * bits as f64)
}

/// The term at each length. `transfer` must be in the recursive form.
pub(crate) fn precise_terms(transfer: &Transfer<RBig>, lengths: &[Length], budget: Budget) -> Outcome<Vec<Wide>> {
    let (levels, bits, product) = plan(lengths);
    let precise = transfer.map(|weight| Precise::new(weight, bits));
    let terms =
        cheaper_route(&precise, lengths, [product, product * levels], NUMBER_BYTES + bits as f64 / 4.0, budget)?;
    Ok(terms.iter().map(Precise::to_wide).collect())
}

/// The same by number of occurrences, for a `transfer` whose mark keeps `classes` of them.
pub(crate) fn precise_tallies(
    transfer: &Transfer<Truncated<RBig>>,
    lengths: &[Length],
    classes: usize,
    budget: Budget,
) -> Outcome<Vec<Truncated<Precise>>> {
    let ((levels, bits, product), classes) = (plan(lengths), classes as f64);
    let precise = transfer.map(|entry| entry.map(|weight| Precise::new(weight, bits)));
    let products = [product * classes, product * classes * (classes + 1.0) / 2.0 * levels];
    cheaper_route(&precise, lengths, products, classes * (NUMBER_BYTES + bits as f64 / 4.0), budget)
}

/// The same for a series' first terms in a second variable, with so many `bits`.
pub(crate) fn precise_jets(
    transfer: &Transfer<Jet<Precise>>,
    lengths: &[Length],
    bits: usize,
    budget: Budget,
) -> Outcome<Vec<Jet<Precise>>> {
    const TERMS: f64 = 3.0;
    let product = 2.0 * TERMS * (PRODUCT_COST + COST_PER_BIT * bits as f64);
    cheaper_route(
        transfer,
        lengths,
        [product, product * plan(lengths).0],
        TERMS * (NUMBER_BYTES + bits as f64 / 4.0),
        budget,
    )
}
