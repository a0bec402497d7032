//! ln E[zᴺ] for the total count in some texts, and the odds, which are its value at z = 0.

use num_complex::Complex64 as Complex;

use super::equations::Equations;
use super::root::{Circle, Root};
use super::short::{ShortSeries, ln_avoid_in_each};
use crate::number::{complex_ln_1p, complex_size};
use crate::solver::odds::Chance;
use crate::solver::renewal::Parts;
use crate::solver::renewal::model::Prepared;
use crate::solver::renewal::span::Span;

/// The errors are added up to first order, which holds only while their sum is this small. The odds can bear it
/// relatively.
const MOST_ERROR: f64 = 1e-3;
/// The root's coefficient stays within this of 1, so that the other roots can be held against it.
const MOST_LEAD: f64 = 0.5;

pub(in crate::solver::renewal) struct Generating<'a> {
    pub(super) equations: &'a Equations,
    model: &'a Prepared,
    pub(super) span: &'a Span,
    pub(super) short: ShortSeries,
    pub(super) tolerance: f64,
}

/// What holds for every u up to some size.
pub(super) struct Disc {
    /// `None` if no text is long.
    circle: Option<Circle>,
    /// The most that the other roots add to the logarithm, in units of the circle's bound.
    others_factor: f64,
}

impl<'a> Generating<'a> {
    #[inline]
    pub fn new(parts: &Parts<'a>, equations: &'a Equations, span: &'a Span) -> Option<Self> {
        Some(Self {
            equations,
            model: parts.model,
            span,
            tolerance: parts.tolerance,
            short: ShortSeries::new(parts, &equations.types, &span.short)?,
        })
    }

    /// The logarithm of avoiding at each of the span's lengths, and a bound on their relative errors.
    pub fn ln_avoid_by_length(parts: &Parts<'a>, equations: &'a Equations, span: &'a Span) -> Option<(Vec<f64>, f64)> {
        let (mut logarithms, mut worst) = ln_avoid_in_each(parts, &equations.types, &span.short)?;
        let long =
            Self { equations, model: parts.model, span, short: ShortSeries::default(), tolerance: parts.tolerance };
        let disc = long.disc(1.0)?;
        if let Some(circle) = &disc.circle {
            let (largest, others) = circle.others(1.0)?;
            let root =
                Root::<f64>::find(equations, circle, 1.0, largest, 0.0).filter(|root| root.lead.abs() < MOST_LEAD)?;
            let (gain, decay) = (root.lead.ln_1p(), root.excess.ln_1p());
            let at = |length: f64| gain - decay * (length + 1.0);
            logarithms.extend(span.long.iter().copied().map(at));
            // The error and the value are both linear in the length, so their ratio is largest at an end.
            let fixed_error = root.lead_error / (1.0 - root.lead.abs())
                + others * disc.others_factor / span.count
                + f64::EPSILON * gain.abs();
            let step_error = root.excess_error / (1.0 - root.excess.abs()) + f64::EPSILON * decay.abs();
            (at(span.shortest) < 0.0 && decay > 0.0).then_some(())?;
            let at_shortest = (fixed_error + step_error * (span.shortest + 1.0)) / -at(span.shortest);
            worst = worst.max(at_shortest).max(step_error / decay);
        }
        (worst <= parts.tolerance).then_some((logarithms, worst))
    }

    #[inline]
    pub(super) fn disc(&self, loss: f64) -> Option<Disc> {
        if self.span.count == 0.0 {
            return Some(Disc { circle: None, others_factor: 0.0 });
        }
        let circle = Circle::new(self.equations, self.model, self.span.shortest, loss)?;
        // The root's own term is least where it is furthest out.
        let furthest = loss * circle.rate * circle.others(loss)?.0;
        let ln_share = furthest - (circle.ln_radius - furthest.ln_1p()) * self.span.shortest;
        Some(Disc { circle: Some(circle), others_factor: self.span.count * ln_share.exp() / (1.0 - MOST_LEAD) })
    }

    /// What the other roots can add to the logarithm, for a u of this size.
    pub(super) fn others(&self, disc: &Disc, loss: f64) -> Option<f64> {
        disc.circle.as_ref().map_or(Some(0.0), |circle| Some(circle.others(loss)?.1 * disc.others_factor))
    }

    /// The value at u = `loss`, give or take multiples of 2πi, and its absolute error.
    #[inline]
    pub(super) fn at(&self, disc: &Disc, loss: Complex) -> Option<(Complex, f64)> {
        self.guessing(disc, loss, &mut { Complex::ZERO })
    }

    /// The same, given a guess of the root's t - 1, which it corrects.
    #[inline]
    pub(super) fn guessing(&self, disc: &Disc, loss: Complex, guess: &mut Complex) -> Option<(Complex, f64)> {
        let size = complex_size(loss);
        let (mut value, mut error) = self.short.at(loss, size)?;
        if let Some(circle) = &disc.circle {
            let (largest, others) = circle.others(size)?;
            let Root { excess, excess_error, lead, lead_error } = if loss.im == 0.0 {
                let Root { excess, excess_error, lead, lead_error } =
                    Root::find(self.equations, circle, loss.re, largest, guess.re)?;
                Root { excess: excess.into(), excess_error, lead: lead.into(), lead_error }
            } else {
                Root::find(self.equations, circle, loss, largest, *guess)?
            };
            *guess = excess;
            (lead.l1_norm() < MOST_LEAD).then_some(())?;
            let (texts, places) = (self.span.count, self.span.total + self.span.count);
            let (gain, decay) = (complex_ln_1p(lead) * texts, complex_ln_1p(excess) * places);
            value += gain - decay;
            error += places * excess_error / (1.0 - excess.l1_norm())
                + texts * lead_error / (1.0 - lead.l1_norm())
                + others * disc.others_factor
                + f64::EPSILON * (gain.l1_norm() + decay.l1_norm());
        }
        (error < MOST_ERROR * if loss == Complex::ONE { value.re.abs().max(1.0) } else { 1.0 })
            .then_some((value, error))
    }

    /// An upper bound on the real part of the value, which takes no root. If no text is short, it holds for every u
    /// up to that `size` whose real part is at least as large.
    #[inline]
    pub(super) fn at_most(&self, disc: &Disc, loss: Complex, size: f64) -> Option<f64> {
        let (short, short_error) = self.short.at(loss, size)?;
        let Some(circle) = &disc.circle else { return Some(short.re + short_error) };
        let (largest, others) = circle.others(size)?;
        let (furthest, rate) = (size * circle.rate * largest, self.equations.types.rate);
        // How far p·y can be from the plain rate, and by Cauchy's estimate how steep.
        let unlike = largest * ((circle.rate - rate) + rate * size * circle.clumping);
        let steepness = furthest / (circle.gap - furthest);
        (steepness < 1.0 && furthest < MOST_LEAD).then_some(())?;
        let least_decay = rate * loss.re - size * unlike - furthest * furthest;
        let most_gain = size * circle.opening * largest + steepness / (1.0 - steepness);
        let long = self.span.count * most_gain - (self.span.total + self.span.count) * least_decay;
        Some(short.re + short_error + long + others * disc.others_factor)
    }

    /// The chance of any occurrence. A relative error in the logarithm is at most as large in that chance, and is
    /// within the factor |ln p| that its complement is allowed.
    #[inline]
    pub fn hit(&self) -> Option<Chance> {
        let (ln_avoid, error) = self.at(&self.disc(1.0)?, Complex::ONE)?;
        if ln_avoid.re == 0.0 && error == 0.0 {
            return Some(Chance::IMPOSSIBLE);
        }
        (error <= self.tolerance * -ln_avoid.re)
            .then(|| Chance::from_ln_avoid(ln_avoid.re.into(), error / -ln_avoid.re))
    }
}
