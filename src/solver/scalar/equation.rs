//! One phrase's equation, as its parts, and their values and bounds at a real t = 1 + x.
//!
//! With π the head's limit, p = πV, C the autocorrelation polynomial, and D and E the excess of the returns
//! and of the opening over π, let G(t) = C(t) + V tᵐ D(t). The generating function of avoiding is
//! (G - V tᵐ E) / ((1 - t) G + p tᵐ).

use super::head::{Head, Moments};
use super::weigh::Weighed;
use crate::number::Wide;

/// Up to this kx, 1 + kx + (kx)² is above (1 + x)ᵏ, and by under 1%.
const GENTLE_GROWTH: f64 = 0.1;

pub(super) struct Equation<'a, S> {
    pub phrase: &'a Weighed,
    pub overlaps: &'a [(usize, f64)],
    pub head: &'a Head,
    /// The returns after the phrase, in brief.
    pub moments: &'a Moments,
    /// Gives them in full, which can cost a sweep.
    pub series: S,
}

impl<'s, S: Fn() -> &'s [f64]> Equation<'_, S> {
    /// The degree of G: the furthest that one occurrence is felt.
    #[inline]
    pub fn span(&self) -> f64 {
        (self.phrase.length + self.head.terms()) as f64
    }

    /// At least V (1 + x)ᵐ, though either factor may be outside the range of `f64`.
    #[inline]
    pub fn grown_body(&self, x: f64) -> f64 {
        let growth = grown_at_most(x, self.phrase.length);
        if growth.is_finite() {
            return (self.phrase.body * growth).to_f64();
        }
        (self.phrase.body * Wide::exp(self.phrase.length as f64 * x.ln_1p())).to_f64()
    }

    /// A bound on |D| for |t| up to 1 + x.
    #[inline]
    pub fn returns_bound(&self, x: f64) -> f64 {
        excess_bound(x, self.head, self.moments, &self.series)
    }

    /// A bound on |E| for |t| up to 1 + x.
    #[inline]
    pub fn opening_bound(&self, x: f64) -> f64 {
        excess_bound(x, self.head, &self.head.opening_moments, || &self.head.opening)
    }
}

#[inline]
fn excess_bound<'s>(x: f64, head: &Head, moments: &Moments, series: impl Fn() -> &'s [f64]) -> f64 {
    if x * (head.terms() as f64) < GENTLE_GROWTH {
        return moments.size * grown_at_most(x, head.terms());
    }
    series().iter().rev().fold(0.0, |value, term| value * (1.0 + x) + (term - head.limit).abs())
}

/// At least (1 + x) to the power k, and cheap where that is near 1.
#[inline]
pub(super) fn grown_at_most(x: f64, k: usize) -> f64 {
    let linear = x * k as f64;
    if linear < GENTLE_GROWTH { 1.0 + linear * (1.0 + linear) } else { (k as f64 * x.ln_1p()).exp() }
}
