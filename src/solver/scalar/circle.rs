//! What the equation's other roots can add, from a circle |t| = R = 1 + x that holds only the least.
//!
//! Each occurrence counts z, which is 0 for avoiding, and u = 1 - z. The generating function is
//! 1 / (1 - t) - u V tᵐ (π + (1 - t) E) / ((1 - t) Q), with Q = (1 - t) G + u p tᵐ. Where (1 - t) outweighs the rest
//! of Q all round the circle, Rouché's theorem leaves one root inside, and Cauchy's estimate bounds the others' part.
//!
//! A periodic phrase's overlaps are too heavy for that, but they form a geometric run y + y² + … + yʳ with y = ρ tᵈ.
//! Multiplying Q by 1 - y collapses 1 + u (y + … + yʳ) to 1 - z y - u yʳ⁺¹.

use super::equation::{Equation, grown_at_most};
use super::weigh::FAINTEST_OVERLAP;

/// An overlap this near to the run's next term, relatively, joins the run. What it differs by is still counted.
const RUN_TOLERANCE: f64 = 1e-6;
/// The share of the leading term that is held back, to cover the rounding of the sums that it is compared with.
const ROUNDING_RESERVE: f64 = 1e-9;
/// Returns whose crudest bound is below this take too little of the margin to be worth reading their series.
const LIGHT_RETURNS: f64 = 0.01;

/// Bounds on the equation's parts all round one circle. None of them depends on z.
#[derive(Clone, Copy)]
pub(super) struct Circle {
    /// x.
    gap: f64,
    /// |y|, or 0 if no run is collapsed.
    ratio: f64,
    /// What u multiplies in (1 - y) G, apart from y.
    clumping: f64,
    /// (1 - y) p tᵐ.
    rate: f64,
    /// (1 - y) (π + (1 - t) E) / (1 - t).
    numerator: f64,
}

/// Whether to multiply through by 1 - y.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Run {
    Collapsed,
    Kept,
}

impl Circle {
    /// The circle of radius 1 + `gap`, for a text `slack` symbols longer than the phrase.
    #[inline]
    pub fn new<'s>(equation: &Equation<'_, impl Fn() -> &'s [f64]>, gap: f64, slack: f64, run: Run) -> Self {
        let Equation { phrase, overlaps, head, .. } = *equation;
        let (period, first_weight) = overlaps.first().copied().filter(|_| run == Run::Collapsed).unwrap_or((0, 0.0));
        let ratio = first_weight * grown_at_most(gap, period);

        // The run's next term, as an overlap.
        let (mut next_shift, mut next_weight) = (period, first_weight);
        let mut outside_run = 0.0;
        for &(shift, weight) in overlaps {
            let mut unexplained = weight;
            if shift == next_shift && (weight - next_weight).abs() <= RUN_TOLERANCE * weight {
                unexplained = (weight - next_weight).abs();
                (next_shift, next_weight) = (shift + period, next_weight * first_weight);
            }
            outside_run += unexplained * grown_at_most(gap, shift);
        }
        // The run's end may have underflowed.
        let run_end = next_weight.max(f64::MIN_POSITIVE) * grown_at_most(gap, next_shift);
        if phrase.has_faint_overlaps {
            // An overlap at a shift past the slack doesn't fit in the text.
            let longest = phrase.length.min(slack as usize);
            outside_run += longest as f64 * FAINTEST_OVERLAP * grown_at_most(gap, longest);
        }

        let body = equation.grown_body(gap);
        // No return's excess passes 1.
        let crude_returns = body * head.terms() as f64 * grown_at_most(gap, head.terms());
        let returns = if crude_returns < LIGHT_RETURNS { crude_returns } else { body * equation.returns_bound(gap) };
        let factor = 1.0 + ratio;
        Self {
            gap,
            ratio,
            clumping: run_end + factor * (outside_run + returns),
            rate: factor * body * head.limit,
            numerator: factor * (head.limit / gap + equation.opening_bound(gap)),
        }
    }

    /// The least that |(1 - y) G| can be on the circle, given |z| and |u|.
    #[inline]
    fn least_clump(&self, mark: f64, loss: f64) -> f64 {
        1.0 - ROUNDING_RESERVE - mark * self.ratio - loss * self.clumping
    }

    /// Whether the overlaps and returns leave any margin. If they do, they do on every narrower circle.
    #[inline]
    pub fn is_narrow_enough(&self, mark: f64, loss: f64) -> bool {
        self.least_clump(mark, loss) > 0.0
    }

    /// If just one root is inside, a number B such that the others add at most B |u| V R^(m - n).
    #[inline]
    pub fn others(&self, mark: f64, loss: f64) -> Option<f64> {
        let margin = self.gap * self.least_clump(mark, loss) - loss * self.rate;
        (margin > 0.0).then(|| self.numerator / margin)
    }
}
