//! What stepping has found: the answer at each length so far, and perhaps the rate beyond.

use super::settle::{Tail, retained};
use super::{PROMISED_ERROR, RowSums, Weighed};
use crate::number::{Length, Wide};

/// The share of the promise that rounding may take over a walk.
const MAX_LEAK: f64 = 0.8 * PROMISED_ERROR;

/// The answer at every length that was stepped, and the rate beyond.
pub(in crate::solver) struct Curve {
    pub points: Vec<Weighed>,
    /// The weight of a first hit at exactly each length.
    pub first_hits: Vec<Wide>,
    pub tail: Option<Tail>,
    /// The bound on the relative error of the tail's rate.
    pub rate_error: f64,
    /// The most that the cluster form's terms have exceeded the answer by, as a factor.
    pub(super) cancellation: f64,
    pub(super) sums: RowSums,
}

impl Curve {
    pub fn steps(&self) -> usize {
        self.points.len() - 1
    }

    /// With general weights, the relative error that the tail and cancellation add for each symbol.
    pub(super) fn drift(&self) -> f64 {
        self.rate_error + self.cancellation * f64::EPSILON
    }

    /// Whether rounding has taken too much of the promise. With probabilities the two sides sum to 1,
    /// and what they miss it by is what the rows' sums have leaked so far.
    pub(super) fn has_leaked(&self) -> bool {
        let Weighed { avoid, hit } = self.points[self.steps()];
        let leak = ((avoid + hit).to_f64() - 1.0).abs();
        leak > MAX_LEAK && leak > MAX_LEAK * hit.ln().abs()
    }

    /// x(t) Lʲ / x(j) for the last step, from t, and j = `earlier`. The least of these is the retention.
    pub(super) fn retention_from(&self, earlier: usize, ln_factor: f64) -> Wide {
        let previous = self.points[self.steps() - 1].avoid;
        retained(previous * Wide::exp(ln_factor * earlier as f64), self.points[earlier].avoid)
    }

    /// The j at which [`Self::retention_from`] is least, for the factor L.
    pub(super) fn least_retained(&self, factor: Wide) -> usize {
        let (mut power, mut highest, mut found) = (Wide::ONE, Wide::ZERO, 0);
        for (length, point) in self.points[..self.steps()].iter().enumerate() {
            let height = point.avoid / power;
            if height > highest {
                (highest, found) = (height, length);
            }
            power = power * factor;
        }
        found
    }

    pub fn reaches(&self, length: &Length) -> bool {
        self.tail.is_some() || length.steps() <= self.steps()
    }

    /// The answer at a length that the curve reaches.
    pub fn at(&self, length: &Length) -> Weighed {
        let mut point = self.points[length.steps().min(self.steps())];
        match self.tail.filter(|_| length.steps() > self.steps()) {
            None => point,
            Some(tail) => {
                if self.sums == RowSums::One {
                    point.avoid = point.hit_probability().complement().value();
                }
                tail.extend(point, Length(&length.0 - self.steps()).to_wide())
            }
        }
    }
}
