//! Long texts: the dominant root of 1 - t + u p·y by Newton's method, and a circle that bounds what the other roots
//! add.
//!
//! The size of a series on the circle |t| = 1 + gap needs no sweep. Its first terms are chances, so they add up to no
//! more than its value at 1 allows, and its later ones are within the model's distances from its limit. That bounds K's
//! row sums by some k, so no entry of y = (I + u K)⁻¹ 1 passes Y = 1 / (1 - |u| k). If the *margin*, gap - |u| Y Σp, is
//! positive, then 1 - t outweighs u p·y all round and Rouché's theorem leaves one root inside. The generating function
//! less 1 / (1 - t) is -u (a·y + p·y / (1 - t)) / (1 - t + u p·y), so on the circle it is at most |u| Y (Σ|a| + Σp /
//! gap) / margin. By Cauchy's estimate, the other roots add no more than that over the radius to the power n.
//!
//! The root's own error is of first order. An error e in K moves y by a share of |u| e Y, and errors in p and rounding
//! move p·y by their own shares. Each moves the root by that share of |u| Y Σp over the equation's slope. Newton's last
//! step leaves its square. The root's coefficient moves with the errors of a and of the slope.

use super::equations::{Equations, Number, reciprocal};
use crate::solver::renewal::model::{Prepared, Ring};
use crate::solver::renewal::nodes::{NODES, magnification};

/// The circle is wide enough to shrink the other roots' part by e to this power over the shortest text.
const LN_DECAY: f64 = 48.0;
/// It is also this many times as far out as the root would be without clumping.
const CLEARANCE: f64 = 2.5;
/// What rounding costs a short chain of operations, relative to the size of its terms.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// Newton's method stops at a step that changes the equations by this share. What it really leaves is counted.
const LAST_CHANGE: f64 = 1e-10;
/// It doubles its digits at each step, so one that takes more than this has no root nearby.
const MOST_STEPS: usize = 12;

/// The least gap of a circle for a text of this length.
#[inline]
pub(in crate::solver::renewal) fn least_gap(length: f64) -> f64 {
    let linear = LN_DECAY / length;
    linear * (1.0 + linear)
}

/// Bounds on the equations' parts within |t| = 1 + gap.
pub(super) struct Circle {
    pub gap: f64,
    pub ln_radius: f64,
    /// On the largest row sum of K's sizes, on the sum of a's, and on the sum of p.
    pub clumping: f64,
    pub opening: f64,
    pub rate: f64,
}

/// t - 1 at the root, and its coefficient less 1, with their absolute errors.
pub(super) struct Root<T> {
    pub excess: T,
    pub excess_error: f64,
    pub lead: T,
    pub lead_error: f64,
}

impl Circle {
    /// For texts of at least `shortest` symbols, and sizes of u up to `loss`.
    #[inline]
    pub fn new(equations: &Equations, model: &Prepared, shortest: f64, loss: f64) -> Option<Self> {
        let (types, slack) = (&equations.types, shortest - equations.types.longest as f64);
        (slack > 0.0).then_some(())?;
        let &Ring { gap, ln_radius, growth, whole, mixed } =
            model.survey.mixing.ring(least_gap(slack) + CLEARANCE * loss * types.rate)?;
        let bodies = (1.0 + gap).powi(equations.longest_body as i32);
        let size = |at_one: f64| {
            let unmixed = at_one + equations.error + 2.0 * model.survey.mixing.unmixed as f64 * types.rate;
            bodies * f64::min(growth * (unmixed + 2.0 * types.breadth * mixed), types.breadth * whole)
        };
        let clumping = size(equations.most_returns) + types.overlapping(1.0 + gap);
        Some(Self { gap, ln_radius, clumping, opening: size(equations.all_opening), rate: bodies * types.rate })
    }

    /// For a u of this size, if just one root is inside: the most that an entry of y can be, and a number B such that
    /// the others add at most B over the radius to the length.
    #[inline]
    pub fn others(&self, loss: f64) -> Option<(f64, f64)> {
        let largest = 1.0 / (1.0 - loss * self.clumping);
        let margin = self.gap - loss * self.rate * largest;
        let bound = loss * largest * (self.opening + self.rate / self.gap) / margin;
        (largest > 0.0 && margin > 0.0).then_some((largest, bound))
    }
}

impl<T: Number> Root<T> {
    /// By Newton's method from a first `excess`. `largest` is the circle's bound on y.
    #[inline]
    pub fn find(equations: &Equations, circle: &Circle, loss: T, largest: f64, mut excess: T) -> Option<Self> {
        // By Markov's inequality, no part of the equations changes faster than this many times its size.
        let steepness = equations.types.longest as f64 + (NODES * NODES) as f64 / equations.reach;
        for _ in 0..MOST_STEPS {
            let point = equations.at(excess, loss);
            let per_slope = reciprocal(T::one() - loss * point.flow_slope);
            let step = (loss * point.flow - excess) * per_slope;
            excess += step;
            let (size, change) = (excess.modulus_squared().sqrt(), step.norm1() * steepness);
            (size < equations.reach).then_some(())?;
            if change > LAST_CHANGE {
                continue;
            }

            let (loss_size, gain) = (loss.norm1(), loss.norm1() * point.largest * per_slope.norm1());
            let bodies = 1.0 / (1.0 - size * equations.types.longest as f64).max(0.0);
            let (rate, series_error) =
                (equations.types.rate * bodies, equations.error * bodies * magnification(size / equations.reach));
            let rounding = (ROUNDING + f64::EPSILON * equations.types.longest as f64) * largest;
            let (share_error, own_error) = (loss_size * series_error * largest, equations.rate_error + rounding);
            let lead_size = loss_size * (point.flow_slope.norm1() + point.opening.norm1()) * per_slope.norm1();
            let moved = (circle.opening + rate * steepness) * largest * share_error;
            return (size < circle.gap).then(|| Self {
                excess,
                excess_error: gain * rate * (own_error + share_error + change * change),
                lead: loss * (point.flow_slope - point.opening) * per_slope,
                lead_error: gain * (series_error + moved) + lead_size * (own_error + change),
            });
        }
        None
    }
}
