//! Long lengths: the least root of the scalar equation, and a bound on what the other roots add.
//!
//! With π the head's limit, p = πV, C the overlaps' polynomial, and D and E the excess of the returns
//! and of the opening over π, let G(t) = C(t) + V tᵐ D(t). The generating function of avoiding is
//! (G - V tᵐ E) / ((1 - t) G + p tᵐ), and its least pole is t = 1 + δ with δ G(t) = p tᵐ.

use super::returns::{Head, Moments};
use super::weigh::Weighed;
use crate::number::{Probability, Wide};

/// With no more slack than this, the other roots are sure to matter.
pub(super) const LEAST_SLACK: usize = 56;
/// The other roots may add at most e to this power, relatively: about 1e-14.
const LN_TOLERANCE: f64 = -32.0;

pub(super) struct Root {
    /// δ.
    pub excess: Wide,
    /// δ again, or 0 if it is too small to matter beside 1.
    delta: f64,
    /// The logarithms of the root and of its coefficient, in units of δ.
    ln_root: f64,
    ln_coefficient: f64,
    /// G at the root.
    clump: f64,
}

/// (1 + x) to the power k.
#[inline]
fn grown(x: f64, k: usize) -> f64 {
    let linear = x * k as f64;
    if linear < 1e-6 { 1.0 + linear * (1.0 + 0.5 * (linear - x)) } else { (k as f64 * x.ln_1p()).exp() }
}

/// ln(1 + x) / x.
#[inline]
fn ln_1p_ratio(x: f64) -> f64 {
    if x.abs() < 1e-6 { 1.0 - x * (0.5 - x * (1.0 / 3.0)) } else { x.ln_1p() / x }
}

/// At least `grown`, and cheaper.
#[inline]
fn grown_at_most(x: f64, k: usize) -> f64 {
    let linear = x * k as f64;
    if linear < 0.1 { 1.0 + linear * (1.0 + linear) } else { grown(x, k) }
}

/// A series' excess over its limit, and that polynomial's derivative, at t = 1 + x.
#[inline]
fn excess_at<'s>(x: f64, head: &Head, moments: &Moments, series: impl Fn() -> &'s [f64]) -> (f64, f64) {
    let horner = |at: f64| move |(value, slope): (f64, f64), term: f64| (value * at + term, slope * at + value);
    let reach = x * head.terms() as f64;
    if reach < 1e-7 {
        (moments.taylor[0] + x * moments.taylor[1], moments.taylor[1])
    } else if reach < 0.01 {
        moments.taylor.into_iter().rev().fold((0.0, 0.0), horner(x))
    } else {
        series().iter().rev().map(|term| term - head.limit).fold((0.0, 0.0), horner(1.0 + x))
    }
}

/// A bound on that excess on the circle of radius 1 + x.
#[inline]
fn excess_bound<'s>(x: f64, head: &Head, moments: &Moments, series: impl Fn() -> &'s [f64]) -> f64 {
    if x * (head.terms() as f64) < 0.1 {
        return moments.size * grown_at_most(x, head.terms());
    }
    series().iter().rev().fold(0.0, |value, term| value * (1.0 + x) + (term - head.limit).abs())
}

impl Root {
    /// Newton's method from δ = 0.
    #[inline]
    pub fn find<'s>(
        phrase: &Weighed,
        overlaps: &[(usize, f64)],
        head: &Head,
        moments: &Moments,
        series: impl Fn() -> &'s [f64] + Copy,
    ) -> Option<Self> {
        if !head.mixed || head.limit < 1e-150 {
            return None;
        }
        let (m, body) = (phrase.length as f64, phrase.body.to_f64());
        let rate = body * head.limit;
        // G, t G' and tᵐ.
        let evaluate = |x: f64| {
            let (power, (returns, slope)) = (grown(x, phrase.length), excess_at(x, head, moments, series));
            let own = (1.0 + body * power * returns, body * power * (m * returns + (1.0 + x) * slope));
            let (value, slope) = overlaps.iter().fold(own, |(value, slope), &(shift, weight)| {
                let term = weight * grown(x, shift);
                (value + term, slope + shift as f64 * term)
            });
            (value, slope, power)
        };
        let (mut x, mut values) = (0.0, evaluate(0.0));
        let mut converged = rate * (m + head.terms() as f64) < 1e-17;
        for _ in 0..30 {
            if converged || !(0.0..1.0).contains(&x) {
                break;
            }
            let (clump, slope, power) = values;
            let change = (rate * power - x * clump) / (clump + (x * slope - m * rate * power) / (1.0 + x));
            x += change;
            values = evaluate(x);
            // The error after a step is about its square times the equation's curvature.
            converged = change * change * (m + head.terms() as f64) <= 1e-17 * x;
        }
        let (clump, slope, power) = values;
        let shift = (1.0 - m) * clump + slope;
        // Cutting the series off where they reach rounding is harmless only while tʲ stays modest.
        let cut_is_harmless = rate * power * grown_at_most(x, head.terms()) < 10.0;
        if !(converged && x >= 0.0 && cut_is_harmless && clump > 0.05 && clump + x * shift > 0.05 * clump) {
            return None;
        }
        let relative_rate = head.limit * power / clump;
        let (opening, delta) = (excess_at(x, head, &head.opening_moments, || &head.opening).0, body * relative_rate);
        // The coefficient is 1 + δ lead.
        let lead = -(opening * clump + shift * head.limit) / (head.limit * (clump + x * shift));
        let (ln_root, ln_coefficient) = (ln_1p_ratio(delta), lead * ln_1p_ratio(delta * lead));
        (delta * lead > -0.95).then(|| Self {
            excess: phrase.body * relative_rate,
            delta,
            ln_root,
            ln_coefficient,
            clump,
        })
    }

    /// The chance of a hit, if the other roots can be shown not to matter at this length.
    #[inline]
    #[expect(clippy::too_many_arguments, reason = "a struct for them would be built anew for every phrase")]
    pub fn hit<'s>(
        &self,
        length: f64,
        slack: usize,
        phrase: &Weighed,
        overlaps: &[(usize, f64)],
        head: &Head,
        moments: &Moments,
        series: impl Fn() -> &'s [f64] + Copy,
    ) -> Option<Probability> {
        if !others_vanish((self.delta, self.clump), slack as f64, phrase, (overlaps, true), head, moments, series) {
            return None;
        }
        let decay = self.ln_root * length - self.ln_coefficient;
        // A hit that is mostly the difference of those two terms has lost its digits.
        (decay >= (self.ln_coefficient.abs() * 1e-4).max(1.0))
            .then(|| Probability::from_ln(self.excess * -decay).complement())
    }
}

/// Whether the other roots add nothing at this slack, given the sizes of δ and of G at the least.
/// The flag beside the overlaps says that they are the weights themselves, and not just their sizes.
#[inline]
pub(super) fn others_vanish<'s>(
    (delta, clump): (f64, f64),
    slack: f64,
    phrase: &Weighed,
    overlaps: (&[(usize, f64)], bool),
    head: &Head,
    moments: &Moments,
    series: impl Fn() -> &'s [f64] + Copy,
) -> bool {
    // The usual case, worked out once for the circle of radius 1 + 0.1 / span.
    let span = (phrase.length + head.terms()) as f64;
    let clumping = overlaps.0.iter().fold(phrase.body.to_f64() * moments.size, |total, overlap| total + overlap.1);
    if span <= 1000.0
        && slack >= 800.0 * span
        && delta * span < 0.005
        && clumping < 0.5
        && head.opening_moments.size < 1e4 * head.limit
    {
        return true;
    }
    [(70.0, 2.0), (50.0, 1.3), (90.0, 4.0)].into_iter().any(|(reach, clearance)| {
        let x = (clearance * delta + f64::max(reach / slack, 1e-5)).min(1.5);
        let Some(bound) = circle_bound(x, phrase, overlaps, head, moments, series) else { return false };
        // Relative to δ, which is at most the hit, and to the avoiding term's coefficient.
        let ln_bound = (Wide::from(bound * clump / head.limit).exponent() + 1.0) * std::f64::consts::LN_2;
        ln_bound + 3.0 + delta * phrase.length as f64 - slack * (2.0 * x / (2.0 + x) - delta) < LN_TOLERANCE
    })
}

/// If Rouché's theorem shows one root alone inside the circle of radius R = 1 + x, a number B such
/// that the rest add at most B V R^(m - n), by Cauchy's estimate on that circle.
#[inline]
fn circle_bound<'s>(
    x: f64,
    phrase: &Weighed,
    (overlaps, are_exact): (&[(usize, f64)], bool),
    head: &Head,
    moments: &Moments,
    series: impl Fn() -> &'s [f64],
) -> Option<f64> {
    // A periodic phrase's overlaps form a geometric run, which one factor 1 - ρ tᵈ collapses to its end.
    let (period, ratio) = overlaps.first().copied().unwrap_or((0, 0.0));
    let continues = |pair: &[(usize, f64)]| {
        pair[1].0 == pair[0].0 + period && (pair[1].1 / (pair[0].1 * ratio) - 1.0).abs() < 1e-12
    };
    let run = overlaps.windows(2).take_while(|pair| continues(pair)).count();
    let sized = |&(shift, weight): &(usize, f64)| weight * grown_at_most(x, shift);
    let (factor, run_end, others) = match overlaps.first().filter(|_| are_exact) {
        Some(first) => (1.0 + sized(first), sized(first) * sized(&overlaps[run]), &overlaps[run + 1..]),
        None => (1.0, 0.0, overlaps),
    };
    let body = (phrase.body * grown_at_most(x, phrase.length)).to_f64();
    // No return's excess passes 1, which spares a light phrase the series.
    let crude = body * head.terms() as f64 * grown_at_most(x, head.terms());
    let returns = if crude < 0.01 { crude } else { body * excess_bound(x, head, moments, series) };
    let margin =
        x * (1.0 - run_end - factor * (others.iter().map(sized).sum::<f64>() + returns)) - factor * body * head.limit;
    let numerator = head.limit + (2.0 + x) * excess_bound(x, head, &head.opening_moments, || &head.opening);
    (margin > 0.0).then(|| factor * numerator / (x * margin))
}
