//! Choosing the circle: a θ under which the wanted count is typical, and the counts that then have any weight.
//!
//! The search may be rough, since any θ gives the same chances. The extent is a bound.

use super::Inverter;
use super::Value;
use crate::number::Wide;

/// Derivatives are taken over this share of the scale on which the cumulants change.
const DIFFERENCE: f64 = 0.05;
/// A variance from differences may be lost in rounding, and is then taken as this.
const LEAST_VARIANCE: f64 = 1e-6;
/// Newton's step is that for a Poisson count, stretched by at most this where the count varies less.
const MOST_STRETCH: f64 = 20.0;
/// No step of the search changes ln θ by more.
const LONGEST_STEP: f64 = 3.0;
/// A mean this many times too large means that overlaps have run away, and Newton's step is then useless.
const RUNAWAY: f64 = 30.0;
/// A step that lands within this share of a bracket's end gives way to halving.
const BRACKET_MARGIN: f64 = 0.1;
/// The search gives up after this many values, or this many that can't be found.
const MOST_TRIALS: usize = 40;
const MOST_FAILURES: usize = 6;
/// A count further than this many standard deviations from the tilted mean would be lost in rounding.
const FURTHEST: f64 = 5.0;
/// Chernoff's bound is tried at this many distances, each this many times nearer than the last.
const CHERNOFF_TRIALS: usize = 8;
const CHERNOFF_SHRINK: f64 = 2.5;
/// An extent within this multiple of a Poisson count's is not worth narrowing.
const NARROW_ENOUGH: f64 = 1.3;

/// The distribution given an occurrence, under θ = exp(`x`).
#[derive(Clone, Copy)]
pub(super) struct Tilt {
    pub x: f64,
    /// The logarithms of E[θᴺ], and of E[θᴺ; N > 0].
    pub ln_whole: f64,
    pub ln_total: f64,
    pub mean: f64,
    pub sd: f64,
}

impl Inverter<'_> {
    /// The logarithm of E[θᴺ; N > 0].
    fn ln_total(&self, whole: Value) -> f64 {
        whole.ln.re + (-(self.ln_none - whole.ln.re).exp_m1()).ln()
    }

    /// Differences look backwards, because just ahead may lie a θ at which overlaps run away.
    pub(super) fn tilt(&mut self, x: f64, target: f64) -> Option<Tilt> {
        let gap = DIFFERENCE / target.min(self.most as f64 - target + 1.0).max(1.0).sqrt();
        let values = self.generating.on_axis([x, x - gap, x - 2.0 * gap])?;
        let [here, near, far] = values.map(|value| self.ln_total(value));
        let mean = (3.0 * here - 4.0 * near + far) / (2.0 * gap);
        let variance = (here - 2.0 * near + far) / (gap * gap);
        let sd = variance.max(LEAST_VARIANCE).sqrt();
        (mean.is_finite() && mean > 0.0).then_some(Tilt { x, ln_whole: values[0].ln.re, ln_total: here, mean, sd })
    }

    /// Newton's method on the logarithm of the distance to the nearer end, which is exact for a Poisson count.
    fn newton_step(&self, tilt: &Tilt, target: f64) -> f64 {
        let stretch = |distance: f64| (distance / tilt.sd / tilt.sd).min(MOST_STRETCH);
        let room = self.most as f64 - tilt.mean;
        if room > 0.0 && room < tilt.mean {
            (room / (self.most as f64 - target)).ln() * stretch(room)
        } else {
            (target / tilt.mean).ln() * stretch(tilt.mean)
        }
    }

    /// A tilt whose mean is within `closeness` standard deviations of `target`, or else the nearest found.
    pub(super) fn saddle(&mut self, target: f64, closeness: f64, from: Tilt) -> Option<Tilt> {
        let distance = |tilt: &Tilt| (tilt.mean - target).abs() / tilt.sd;
        let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
        let (mut best, mut failures) = (None::<Tilt>, 0);
        let mut x = from.x + self.newton_step(&from, target);
        for _ in 0..MOST_TRIALS {
            let tilt = self.tilt(x, target);
            match tilt {
                Some(tilt) if best.is_none_or(|best| distance(&tilt) < distance(&best)) => best = Some(tilt),
                Some(_) => {}
                None => failures += 1,
            }
            if best.is_some_and(|best| distance(&best) <= closeness) || failures == MOST_FAILURES {
                break;
            }
            // A value that can't be found is taken for a θ too far from 1.
            let is_too_low = tilt.map_or(x < 0.0, |tilt| tilt.mean < target);
            *(if is_too_low { &mut low } else { &mut high }) = x;
            let is_bracketed = low.is_finite() && high.is_finite();
            let step = tilt.filter(|tilt| tilt.mean < RUNAWAY * target).map(|tilt| self.newton_step(&tilt, target));
            x = match step.map(|step| x + step.clamp(-LONGEST_STEP, LONGEST_STEP)) {
                Some(next) if !is_bracketed || (next - low).min(high - next) > BRACKET_MARGIN * (high - low) => next,
                _ if is_bracketed => low.midpoint(high),
                _ if low.is_finite() => (low / 2.0).max(low + 1.0),
                _ => (high / 2.0).min(high - 1.0).min(2.0 * high),
            };
        }
        best.filter(|best| distance(best) < FURTHEST)
    }

    /// Counts such that, by Chernoff's bound, the tilted weight beyond each is at most exp(-`depth`).
    pub(super) fn extent(&mut self, tilt: &Tilt, depth: f64) -> (f64, f64) {
        let deviations = (2.0 * depth).sqrt();
        let mut distance = (deviations / tilt.sd).ln_1p().min(LONGEST_STEP);
        let narrow_enough = NARROW_ENOUGH * (2.0 * deviations * tilt.sd + depth / 2.0);
        let (mut low, mut high) = (0.0, self.most as f64);
        for _ in 0..CHERNOFF_TRIALS {
            if let Some(values) = self.generating.on_axis([tilt.x - distance, tilt.x + distance]) {
                let [down, up] = values.map(|value| {
                    let doubt = Wide::exp(value.ln.re) * value.error + self.none.error;
                    let at_most = Wide::exp(self.ln_total(value)).max(Wide::ZERO) + doubt;
                    (at_most.ln() - tilt.ln_total + depth) / distance
                });
                // A bound that is not a number changes neither end.
                (low, high) = (f64::max(low, -down), f64::min(high, up));
            }
            if high - low <= narrow_enough {
                break;
            }
            distance /= CHERNOFF_SHRINK;
        }
        (low, high)
    }
}
