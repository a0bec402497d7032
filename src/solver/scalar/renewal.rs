//! One phrase's whole scalar equation, kept for asking more than the odds.
//!
//! Marking each occurrence with z instead of forbidding it multiplies the phrase's weight and its
//! overlaps by 1 - z, and changes nothing else. So the count's generating function at a complex z is
//! again one root, which costs the same on any alphabet.

use num_complex::Complex64 as Complex;

use super::returns::{Head, Moments};
use super::root::{Root, others_vanish};
use super::weigh::Weighed;
use crate::number::{Length, Wide, complex_ln_1p};

pub(crate) struct Renewal {
    pub(super) phrase: Weighed,
    pub(super) overlaps: Vec<(usize, f64)>,
    pub(super) head: Head,
    pub(super) series: Vec<f64>,
    pub(super) moments: Moments,
}

impl Renewal {
    /// The constant hazard of a phrase so rare that its wait is exponential to within rounding.
    pub fn hazard_if_rare(&self) -> Option<Wide> {
        if self.head.is_impossible() || self.phrase.body.is_zero() {
            return Some(Wide::ZERO);
        }
        let root = Root::find(&self.phrase, &self.overlaps, &self.head, &self.moments, || &self.series)?;
        (root.excess < 1e-40.into()).then_some(root.excess)
    }

    /// ln E[zᴺ], where `loss` is 1 - z, if the least root can be shown to stand for all of it.
    pub fn ln_generating(&self, loss: Complex, length: &Length) -> Option<Complex> {
        let Self { phrase, overlaps, head, series, moments } = self;
        let (m, terms, slack) =
            (phrase.length as f64, head.terms() as f64, length.steps().checked_sub(phrase.length)? as f64);
        let size = loss.norm();
        let scaled = Weighed { body: phrase.body * size, ..*phrase };
        let body = loss / size * scaled.body.to_f64();
        let rate = body * head.limit;
        let horner = |series: &[f64], t: Complex| {
            series.iter().rev().fold((Complex::ZERO, Complex::ZERO), |(value, slope), term| {
                (value * t + (term - head.limit), slope * t + value)
            })
        };
        // G, t G' and tᵐ, as for avoiding.
        let evaluate = |delta: Complex| {
            let (ln_t, (returns, slope)) = (complex_ln_1p(delta), horner(series, delta + 1.0));
            let power = (ln_t * m).exp();
            let own = (body * power * returns + 1.0, body * power * (returns * m + (delta + 1.0) * slope));
            let (value, slope) = overlaps.iter().fold(own, |(value, slope), &(shift, weight)| {
                let term = loss * weight * (ln_t * shift as f64).exp();
                (value + term, slope + term * shift as f64)
            });
            (value, slope, power)
        };
        let (mut delta, mut values) = (Complex::ZERO, evaluate(Complex::ZERO));
        (0..20).find(|_| {
            let (clump, slope, power) = values;
            let change = (rate * power - delta * clump) / (clump + (delta * slope - rate * power * m) / (delta + 1.0));
            delta += change;
            values = evaluate(delta);
            change.norm() * (change.norm() / delta.norm()) * (m + terms) <= 1e-18
        })?;
        let (clump, slope, _) = values;
        let shift = clump * (1.0 - m) + slope;
        let lead =
            -delta * (horner(&head.opening, delta + 1.0).0 * clump / head.limit + shift) / (clump + delta * shift);
        let is_tame = head.mixed && delta.norm() * (m + terms) < 5.0 && clump.norm() > 0.1 && lead.norm() < 0.9;
        let sized: Vec<(usize, f64)> = overlaps.iter().map(|&(shift, weight)| (shift, weight * size)).collect();
        // With complex overlaps there is no geometric run to collapse.
        let alone = is_tame
            && others_vanish((delta.norm(), clump.norm()), slack, &scaled, (&sized, false), head, moments, || series);
        alone.then(|| complex_ln_1p(lead) - complex_ln_1p(delta) * length.to_f64())
    }
}
