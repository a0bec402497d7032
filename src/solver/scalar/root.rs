//! Long lengths: the least root of the scalar equation.
//!
//! The least pole of the generating function is t = 1 + δ with δ G(t) = p tᵐ, and avoiding is (1 + δ lead) t⁻ⁿ plus
//! what the other roots add.
//!
//! - **Applies** when the chain has mixed, and the text is long enough for the other roots to have died away.
//! - **Costs** up to a few values of G for each phrase, and a few operations for each length.
//! - **Fails**, with `None`, if no circle holds the root alone, or if the errors pass the tolerance. They do for a
//!   common phrase in a slow chain, where tʲ magnifies the series' last terms, and where the hit is a small difference.
//!
//! The series are cut where every state is within the spread of the limit. With the cut series, each state's own
//! coefficient 1 + δ lead makes a vector that one step multiplies by 1 / t, but for δ tʲ times the spread at the cut.
//! So the cut moves δ by that share, however slowly the chain mixes afterwards.

use std::f64::consts::LN_2;

use super::circle::{Circle, Run};
use super::equation::{Equation, grown_at_most};
use super::head::{Head, Moments};
use super::weigh::FAINTEST_OVERLAP;
use crate::number::Wide;
use crate::solver::odds::Chance;

/// With no more slack than this, the other roots are sure to matter.
pub(super) const LEAST_SLACK: usize = 56;
/// The other roots may add at most e to this power, relatively, which is the second number.
const LN_OTHERS: f64 = -32.0;
const OTHERS: f64 = 1.3e-14;

/// Below this, a series in x that stops before its cube is off by under 1e-18.
const TINY: f64 = 1e-6;
/// While δ times the number of terms is below these, two Taylor coefficients of a series are enough, or all six.
const LINEAR_REACH: f64 = 1e-7;
const TAYLOR_REACH: f64 = 0.01;
/// What either leaves out of the value, or of δ times the slope, relative to the series' size. It covers rounding too.
const TAYLOR_ERROR: f64 = 1e-14;
/// What rounding costs the few operations that make δ or its coefficient.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Newton's method stops when it expects its next step to be this share of δ. What it really leaves is measured.
const LAST_STEP: f64 = 1e-17;
/// It doubles its digits at each step, so one that takes more than this has no root nearby.
const MOST_STEPS: usize = 30;
/// The root's coefficient must be at least this, so that the other roots can be held against it.
const LEAST_COEFFICIENT: f64 = 0.05;
/// The logarithm of one over that. A hit, which is at least 0.6 δ, is covered with it.
const LN_PER_COEFFICIENT: f64 = 3.0;

/// The circles to try, as the decay wanted over the slack (a logarithm), and the multiple of δ to stay clear by.
/// The first serves nearly always, the second if another root is near, and the third if the bound's factor is large.
const CIRCLES: [(f64, f64); 3] = [(70.0, 2.0), (50.0, 1.3), (90.0, 4.0)];
/// The bound's factor grows as a circle nears 1, so a very long text takes no narrower one than it must.
const NARROWEST_GAP: f64 = 1e-5;
/// This is wide enough for the least slack.
const WIDEST_GAP: f64 = 1.5;

/// Within these five limits, the circle of radius 1 + 0.1 / span needs no working out. No term grows by more than 1.11
/// on it, so the margin is over 0.36 x, and the others add under 1e9 δ. The slack makes that e⁻⁷⁴ times smaller.
const USUAL_SPAN: f64 = 1000.0;
const USUAL_SPANS_OF_SLACK: f64 = 800.0;
const USUAL_REACH: f64 = 0.005;
const USUAL_CLUMPING: f64 = 0.5;
const USUAL_OPENING: f64 = 1e4;

pub(super) struct Root {
    /// δ.
    pub excess: Wide,
    /// δ again, or 0 if it is too small for `f64`.
    delta: f64,
    /// The logarithms of the root and of its coefficient, in units of δ.
    ln_root: f64,
    pub ln_coefficient: f64,
    /// G at the root.
    clump: f64,
    /// Bounds on the relative error of δ, and on the absolute error of `ln_coefficient`.
    error: f64,
    coefficient_error: f64,
    /// From this slack on, the other roots are known not to matter.
    ample_slack: f64,
}

/// The equation's parts at one t.
struct Parts {
    /// G and t G'.
    clump: f64,
    clump_slope: f64,
    /// C - 1.
    overlapping: f64,
    /// tᵐ.
    power: f64,
}

impl Parts {
    #[inline(always)]
    fn at<'s>(x: f64, body: f64, equation: &Equation<'_, impl Fn() -> &'s [f64]>) -> Self {
        let Equation { phrase, overlaps, head, moments, ref series } = *equation;
        let power = grown(x, phrase.length);
        let (returns, returns_slope) = excess_at(x, head, moments, series);
        let mut clump_slope = body * power * (phrase.length as f64 * returns + (1.0 + x) * returns_slope);
        let mut overlapping = 0.0;
        for &(shift, weight) in overlaps {
            let term = weight * grown(x, shift);
            overlapping += term;
            clump_slope += shift as f64 * term;
        }
        Self { clump: 1.0 + overlapping + body * power * returns, clump_slope, overlapping, power }
    }
}

impl Root {
    #[inline]
    pub fn find<'s>(equation: &Equation<'_, impl Fn() -> &'s [f64]>) -> Option<Self> {
        let Equation { phrase, head, .. } = *equation;
        if !head.has_limit() {
            return None;
        }
        let (m, span, body) = (phrase.length as f64, equation.span(), phrase.body.to_f64());
        let (x, Parts { clump, clump_slope, overlapping, power }) = newton(body, equation)?;
        let shift = (1.0 - m) * clump + clump_slope;
        // t times the derivative of δ G - p tᵐ, which is positive at the least root.
        let slope = clump + x * shift;
        if !(clump > 0.0 && slope > 0.0) {
            return None;
        }
        // δ once more, as a multiple of V, which may be too small for f64.
        let relative_rate = head.limit * power / clump;
        let delta = body * relative_rate;
        let (per_slope, per_limit) = (1.0 / slope, 1.0 / head.limit);
        let opening = excess_at(x, head, &head.opening_moments, || &head.opening).0 * per_limit;
        let lead = -(opening * clump + shift) * per_slope;
        let coefficient = 1.0 + delta * lead;
        if coefficient.is_nan() || coefficient < LEAST_COEFFICIENT {
            return None;
        }

        // The errors of G, relative to the slope.
        let series_growth = grown_at_most(x, head.terms());
        let returning = body * power * equation.returns_bound(x);
        let faint = m * FAINTEST_OVERLAP * power;
        let clump_error = (TAYLOR_ERROR * returning + ROUNDING * overlapping * (1.0 + x * m) + faint) * per_slope;
        // Each term's error is magnified by tʲ, and those powers add up to at most this many times the last.
        let felt_terms = ((1.0 + x) / x).min(head.terms() as f64);
        let series_error = (head.spread + Head::drift(felt_terms)) * series_growth;
        let opening_size = equation.opening_bound(x) * per_limit;
        // The sizes of the terms that make up `lead`.
        let lead_size = (opening_size * clump + m * (clump + overlapping) + span * returning) * per_slope;
        let conditioning = (1.0 + x) * clump * per_slope;
        // The gap between the two values of δ is what Newton's method left.
        let remainder = (delta - x).abs() * conditioning * (span + lead_size);
        let error = (ROUNDING + series_error) * conditioning + clump_error * (1.0 + x) + remainder;

        let opening_error = (TAYLOR_ERROR * opening_size + series_error * felt_terms) * conditioning;
        // An error in δ moves both terms of a hit alike, and tells them apart only at the next order.
        let moved = error * delta * (span + lead_size) + remainder;
        let lead_error = opening_error + lead_size * (ROUNDING + clump_error + moved);

        let is_usual = span <= USUAL_SPAN
            && delta * span < USUAL_REACH
            && overlapping + returning < USUAL_CLUMPING
            && opening_size < USUAL_OPENING;
        Some(Self {
            excess: phrase.body * relative_rate,
            delta,
            ln_root: ln_1p_ratio(delta),
            ln_coefficient: lead * ln_1p_ratio(delta * lead),
            clump,
            error,
            coefficient_error: lead_error / coefficient,
            ample_slack: if is_usual { USUAL_SPANS_OF_SLACK * span } else { f64::INFINITY },
        })
    }

    /// The chance of a hit at a length, which is at least `slack` more than the phrase's.
    #[inline]
    pub fn hit<'s>(
        &self,
        length: f64,
        slack: f64,
        equation: &Equation<'_, impl Fn() -> &'s [f64]>,
        tolerance: f64,
    ) -> Option<Chance> {
        // Avoiding is exp(-δ decay). A relative error in that exponent is at most as large in the hit, and is within
        // the factor |ln p| that avoiding is allowed.
        let decay = self.ln_root * length - self.ln_coefficient;
        let is_accurate = decay >= 1.0 && self.coefficient_error <= (tolerance - self.error) * decay;
        let is_trusted = is_accurate && (slack >= self.ample_slack || self.others_vanish(slack, equation));
        is_trusted
            .then(|| Chance::from_ln_avoid(self.excess * -decay, self.error + self.coefficient_error / decay + OTHERS))
    }

    /// Whether some circle shows that the other roots add nothing to either side, at this slack and beyond.
    #[inline]
    fn others_vanish<'s>(&self, slack: f64, equation: &Equation<'_, impl Fn() -> &'s [f64]>) -> bool {
        let narrowest = NARROWEST_GAP.min(1.0 / equation.span());
        CIRCLES.into_iter().any(|(ln_decay, clearance)| {
            let gap = (clearance * self.delta + narrowest.max(ln_decay / slack)).min(WIDEST_GAP);
            let Some(bound) = Circle::new(equation, gap, slack, Run::Collapsed).others(0.0, 1.0) else { return false };
            // V is at most δ G / π, so this is the bound in units of δ. Its binary exponent spares a logarithm.
            let ln_bound = (Wide::from(bound * self.clump / equation.head.limit).exponent() + 1.0) * LN_2;
            let ln_radius_at_least = 2.0 * gap / (2.0 + gap);
            let ln_per_avoid = LN_PER_COEFFICIENT + self.delta * (slack + equation.phrase.length as f64);
            ln_bound + ln_per_avoid - slack * ln_radius_at_least < LN_OTHERS
        })
    }
}

/// Newton's method from δ = 0. It gives a δ from 0 to below 1, and the parts there.
#[inline]
fn newton<'s>(body: f64, equation: &Equation<'_, impl Fn() -> &'s [f64]>) -> Option<(f64, Parts)> {
    let (m, span, rate) = (equation.phrase.length as f64, equation.span(), body * equation.head.limit);
    let (mut x, mut parts) = (0.0, Parts::at(0.0, body, equation));
    if rate * span < LAST_STEP {
        return Some((x, parts));
    }
    for _ in 0..MOST_STEPS {
        let inflow = rate * parts.power;
        let derivative = parts.clump + (x * parts.clump_slope - m * inflow) / (1.0 + x);
        let step = (inflow - x * parts.clump) / derivative;
        x += step;
        if !(0.0..1.0).contains(&x) {
            return None;
        }
        parts = Parts::at(x, body, equation);
        // The next step is about the square of this one times the equation's curvature.
        if step * step * span <= LAST_STEP * x {
            return Some((x, parts));
        }
    }
    None
}

/// (1 + x) to the power k, for x ≥ 0.
#[inline]
fn grown(x: f64, k: usize) -> f64 {
    let linear = x * k as f64;
    if linear < TINY { 1.0 + linear * (1.0 + 0.5 * (linear - x)) } else { (k as f64 * x.ln_1p()).exp() }
}

/// ln(1 + x) / x.
#[inline]
fn ln_1p_ratio(x: f64) -> f64 {
    if x.abs() < TINY { 1.0 - x * (0.5 - x * (1.0 / 3.0)) } else { x.ln_1p() / x }
}

/// A series' excess over its limit, and that polynomial's derivative, at t = 1 + x.
#[inline]
fn excess_at<'s>(x: f64, head: &Head, moments: &Moments, series: impl Fn() -> &'s [f64]) -> (f64, f64) {
    let horner = |at: f64| move |(value, slope): (f64, f64), term: f64| (value * at + term, slope * at + value);
    let reach = x * head.terms() as f64;
    if reach < LINEAR_REACH {
        (moments.taylor[0] + x * moments.taylor[1], moments.taylor[1])
    } else if reach < TAYLOR_REACH {
        moments.taylor.into_iter().rev().fold((0.0, 0.0), horner(x))
    } else {
        series().iter().rev().map(|term| term - head.limit).fold((0.0, 0.0), horner(1.0 + x))
    }
}
