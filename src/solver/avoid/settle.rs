//! Deciding that the rest is geometric.
//!
//! Vectors here hold, for every state, the weight of what can follow it. If one more step multiplies
//! all of them by the same factor, so does every later step. That is a bound and not a guess: the
//! two halves of a split chain, or of a nearly split one, show different factors however steady each is.

use super::Weighed;
use crate::number::{Real, Wide, power_of_two};

/// A mismatch that is at the level of rounding.
pub(super) const TIGHT: f64 = 8e-15;
/// The largest mismatch that is ever accepted, once it has stopped shrinking.
pub(super) const LOOSE: f64 = 1e-12;

/// How far the pairs' ratios stray from that of `start`, relatively; infinite once past [`LOOSE`].
///
/// A state that weighs less than `floor` is judged against `floor`, so that a part of the chain
/// which has died away doesn't hold up the rest.
pub(super) fn mismatch<R: Real>(pairs: impl Iterator<Item = (R, R)>, start: (R, R), floor: R) -> f64 {
    let (ratio, loose) = (start.1 / start.0, R::narrow(LOOSE.into()));
    let mut worst = R::empty();
    for (before, after) in pairs {
        let error = (after - ratio * before).size();
        let scale = ratio.size() * if before.size() > floor { before.size() } else { floor };
        if error.partial_cmp(&(worst * scale)).is_none_or(|order| order.is_gt()) {
            worst = error / scale;
            if worst.partial_cmp(&loose).is_none_or(|order| order.is_gt()) {
                return f64::INFINITY;
            }
        }
    }
    worst.widen().to_f64()
}

/// The constant rate at which avoiding texts run out.
#[derive(Clone, Copy)]
pub(in crate::solver) struct Tail {
    /// The share that hits in one stride.
    pub hazard: Wide,
    /// The logarithm of the share that survives one.
    pub ln_survival: Wide,
}

impl Tail {
    /// From the weight before a stride, and what of it survived and hit. Without `hit`, the weights are general.
    pub(super) fn new(before: Wide, survived: Wide, hit: Option<Wide>) -> Self {
        let hazard = hit.map_or(Wide::ONE, |hit| hit / before);
        Self {
            hazard,
            ln_survival: if hazard < 0.5.into() { (-hazard).ln_1p() } else { (survived / before).ln().into() },
        }
    }

    pub(super) const EXTINCT: Self = Self { hazard: Wide::ONE, ln_survival: Wide::NEGATIVE_INFINITY };

    /// Whether survival has to be checked on its own, as it doesn't follow accurately from the hazard.
    pub(super) fn is_steep(&self) -> bool {
        self.hazard >= 0.5.into()
    }

    /// The weight below which a state can't matter after `strides`. Any part of the chain that
    /// survives as well as the start has a state above it.
    pub(super) fn floor(&self, start: Wide, strides: f64, least_final: f64) -> Wide {
        start.min(Wide::exp(self.ln_survival.to_f64() * strides) * least_final)
    }

    pub(super) fn extend(&self, from: Weighed, strides: Wide) -> Weighed {
        if strides.is_zero() {
            return from;
        }
        let ln = self.ln_survival * strides;
        Weighed { avoid: from.avoid * Wide::exp(ln.to_f64()), hit: from.hit - from.avoid * ln.min(Wide::ZERO).exp_m1() }
    }
}

/// The largest size among `values`, and whether every other one but 0 is within `range` bits of it.
#[inline(always)]
pub(super) fn span(values: impl Iterator<Item = f64>, range: f64) -> (f64, bool) {
    // As integers, sizes keep their order, and taking 1 off sends zero to the top. This vectorises.
    let sizes = values.map(|value| value.abs().to_bits());
    let (largest, least) =
        sizes.fold((0, u64::MAX), |(largest, least), size| (largest.max(size), least.min(size.wrapping_sub(1))));
    let largest = f64::from_bits(largest);
    (largest, least == u64::MAX || f64::from_bits(least) >= largest * power_of_two(-range))
}

pub(super) fn least_positive(values: &[f64]) -> f64 {
    values.iter().copied().filter(|&value| value > 0.0).fold(f64::INFINITY, f64::min)
}
