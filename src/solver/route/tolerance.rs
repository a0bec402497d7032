//! The accuracy that is asked for, and the allowances for rounding that the routes share.

use crate::limits::DIGITS;
use crate::number::{Estimate, Wide};

/// At the most digits, the logarithm of a probability p is promised to within this, times max(1, |ln p|).
const FINEST: f64 = 1e-11;
/// A residual is never let off by more than this factor, since the bounds that rest on one are of first order in it.
const MOST_RESIDUAL_SLACK: f64 = 1e4;

/// The routes state their thresholds for the most digits, and this scales them.
#[derive(Clone, Copy)]
pub(crate) struct Tolerance {
    /// How many times the finest promise's error is allowed.
    slack: f64,
    /// A further factor on what iterations aim for, which leaves alone what they accept.
    aim: f64,
}

impl Tolerance {
    /// However large |ln p| is, an error past this share leaves it in doubt that the chance is not 0.
    pub const MOST_ERROR: f64 = 0.25;
    pub const FULL: Self = Self { slack: 1.0, aim: 1.0 };

    pub fn of_digits(digits: u32) -> Self {
        Self { slack: 10f64.powi((DIGITS.end() - digits) as i32), aim: 1.0 }
    }

    /// For a value that goes into another, and whose error would be magnified there.
    pub fn aiming_at(self, share: f64) -> Self {
        Self { aim: self.aim * share, ..self }
    }

    /// A `share` of the promised relative error. A route keeps to a half, which leaves the rest for the rounding of
    /// the model's own probabilities.
    #[inline]
    pub fn share(self, share: f64) -> f64 {
        share * FINEST * self.slack
    }

    /// The largest residual to accept, where the most digits would accept `finest`.
    pub fn limit(self, finest: f64) -> f64 {
        finest * self.slack.min(MOST_RESIDUAL_SLACK)
    }

    /// The residual to aim for, likewise.
    pub fn target(self, finest: f64) -> f64 {
        self.limit(finest) * self.aim
    }

    /// Whether a `chance` is within this `share` of the promise, and a sum of so many like `terms` would be.
    pub fn allows(self, chance: Estimate, share: f64, terms: f64) -> bool {
        let Estimate { value, error } = chance;
        if error.is_zero() {
            return value >= Wide::ZERO;
        }
        let allowed = self.share(share) * (-(value * terms).ln()).max(1.0);
        value > Wide::ZERO && value.is_finite() && error <= value * allowed.min(Self::MOST_ERROR)
    }
}

/// The allowance for the relative rounding of so many sparse steps that never subtract. A row's sum misses 1 by the
/// same amount at every step. The other errors vary, so that they grow as the square root of the steps.
pub(crate) fn rounding_of_steps(steps: usize) -> f64 {
    const STEADY_PLACES: f64 = 0.125;
    const RANDOM_PLACES: f64 = 2.0;
    f64::EPSILON * (RANDOM_PLACES * (steps as f64).sqrt() + STEADY_PLACES * steps as f64)
}

/// The same where the rows' drift has been measured, as the `leak` by which the total misses 1.
pub(crate) fn rounding_with_leak(steps: usize, leak: f64) -> f64 {
    /// Over so few steps the leak is too small to be told from its own rounding.
    const UNMEASURED_STEPS: usize = 10_000;
    const LEAK_MARGIN: f64 = 1.25;
    rounding_of_steps(steps.min(UNMEASURED_STEPS)) + f64::EPSILON * (steps as f64).sqrt() + LEAK_MARGIN * leak
}

/// The same for so many squarings of a matrix whose row sums are restored. Each rounds as a pairwise sum over a row
/// does.
pub(crate) fn rounding_of_squares(squarings: usize, states: usize) -> f64 {
    const OTHER_PLACES: usize = 8;
    f64::EPSILON * (squarings * (states.max(1).ilog2() as usize + OTHER_PLACES)) as f64
}

/// The same for a product of so many of a model's probabilities that are near 1. Smaller ones show in ln p instead.
#[inline]
pub(crate) fn rounding_of_weights(symbols: usize) -> f64 {
    f64::EPSILON / 4.0 * symbols as f64
}
