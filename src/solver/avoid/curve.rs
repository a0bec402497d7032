//! What stepping has found: the answer at each length so far, and perhaps the rate beyond.

use super::residual::retained;
use crate::number::{Length, Wide};
use crate::solver::odds::{AtLengths, RATE_MAGNIFICATION, RowSums, Tail, Weighed};
use crate::solver::route::rounding_with_leak;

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

    /// With probabilities the two sides sum to 1, and what they miss it by is what the rows' sums have leaked so far.
    pub(super) fn leak(&self) -> f64 {
        let Weighed { avoid, hit } = self.points[self.steps()];
        ((avoid + hit).to_f64() - 1.0).abs()
    }

    /// With probabilities, the error at any length in the sense of a chance's.
    pub fn error(&self) -> f64 {
        let cancelled = self.cancellation * f64::EPSILON * (self.steps() as f64).sqrt();
        // A rare hit's column may round the same way at every step, and is too small for that to show in the leak. Its
        // terms have then had half of the steps on average, of half a unit in the last place each.
        let unseen = f64::EPSILON / 4.0 * self.steps() as f64 * self.points[self.steps()].avoid.to_f64().min(1.0);
        RATE_MAGNIFICATION * self.rate_error + rounding_with_leak(self.steps(), self.leak()).max(unseen) + cancelled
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

    pub fn at_lengths(&self, lengths: &[Length]) -> AtLengths {
        AtLengths { weights: lengths.iter().map(|length| self.at(length)).collect(), error: self.error() }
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
