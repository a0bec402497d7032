//! The Poisson binomial law: the number of successes in independent trials whose chances differ.
//!
//! It computes the chances below, at and above one count. The law is tilted exponentially until its mean lies between
//! two neighbouring counts, where it is then never small, and is read off its characteristic function by a Fourier sum.
//! That function's logarithm is a series in the power sums of the chances, so a point's cost doesn't grow with the trials.
//!
//! - **Bound.** Rigorous for what is left out. Bernstein's inequality bounds the mass that wraps round, a point is
//!   skipped only where |φ(t)| ≤ exp(-variance (1 - cos t)) makes it as small, and the series is dominated by a geometric
//!   one. Rounding has an allowance, and the error of the trials' own chances is carried to first order.
//! - **Cost.** Some dozens of operations for each kind of trial, and about 25 points.

use std::f64::consts::PI;

use num_complex::Complex64 as Complex;

use super::count::Split;
use crate::number::{Estimate, Probability, Wide, complex_exp_m1, complex_ln_1p, complex_size};

/// What wraps round, what a skipped point adds, and the series' remainder are each below e to minus this.
const LN_NEGLIGIBLE: f64 = 38.0;
/// A kind of trial joins the series if its terms shrink at least by this factor.
const SERIES_RATIO: f64 = 0.3;
/// The tilted mean comes within this of its target, or within this many standard deviations if that is more.
const MEAN_SLACK: f64 = 0.1;
/// Bisection alone would need fewer steps than this.
const MOST_TILT_STEPS: usize = 200;
/// The tilt is kept this far from none, where the tail's kernel is 0 / 0.
const LEAST_LN_TILT: f64 = 1e-9;
/// A side below this is not taken as 1 less the others.
const LEAST_COMPLEMENT: f64 = 0.05;
/// What rounding costs a short chain of operations, relative to the size of its terms.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Some trials with one chance, which is neither 0 nor 1.
struct Kind {
    success: Wide,
    failure: Wide,
    odds: Wide,
    copies: f64,
}

pub(crate) struct Trials {
    kinds: Vec<Kind>,
    /// How many are sure to succeed, and how many are in doubt.
    sure: u64,
    in_doubt: u64,
    /// The error of each chance, in the sense of a `Chance`.
    error: f64,
}

/// The law on either side of the place between a count and the one below.
struct Cut {
    /// The chances of the count below, and of the count itself.
    neighbours: [Estimate; 2],
    /// The chances of any count below the place, and of any above.
    sides: [Estimate; 2],
}

/// A kind under a tilt, as its less likely outcome.
struct Tilted {
    chance: f64,
    is_failure: bool,
    copies: f64,
}

impl Kind {
    #[inline]
    fn tilted(&self, tilt: Wide) -> Tilted {
        let odds = (self.odds * tilt).to_f64();
        let is_failure = odds > 1.0;
        Tilted { chance: if is_failure { 1.0 } else { odds } / (1.0 + odds), is_failure, copies: self.copies }
    }
}

impl Trials {
    /// From each kind's chance and its number of trials.
    pub fn new(kinds: impl Iterator<Item = (Probability, f64)>, error: f64) -> Self {
        let mut trials = Self { kinds: Vec::with_capacity(kinds.size_hint().0), sure: 0, in_doubt: 0, error };
        for (chance, copies) in kinds {
            let (success, failure) = (chance.value(), chance.complement().value());
            if failure.is_zero() {
                trials.sure += copies as u64;
            } else if !success.is_zero() {
                trials.in_doubt += copies as u64;
                trials.kinds.push(Kind { success, failure, odds: success / failure, copies });
            }
        }
        trials
    }

    /// The mean and the variance.
    pub fn moments(&self) -> (Wide, Wide) {
        let add = |(mean, variance): (Wide, Wide), kind: &Kind| {
            let successes = kind.success * kind.copies;
            (mean + successes, variance + successes * kind.failure)
        };
        self.kinds.iter().fold(((self.sure as f64).into(), Wide::ZERO), add)
    }

    /// The chances around a `count`, given the `mean`.
    pub fn split(&self, count: u64, mean: Wide) -> Split {
        let Some(own) = count.checked_sub(self.sure) else { return Split { above: Estimate::ONE, ..Split::ZERO } };
        if own > self.in_doubt {
            return Split::BEYOND;
        } else if self.in_doubt == 0 {
            return Split { exactly: Estimate::ONE, ..Split::ZERO };
        }
        let below = || if own == 0 { Estimate::ZERO } else { self.cut(own).sides[0] };
        let above = || if own == self.in_doubt { Estimate::ZERO } else { self.cut(own + 1).sides[1] };
        let is_upper = own == 0 || own < self.in_doubt && Wide::from(count as f64) >= mean;
        let (cut, side) = (self.cut(own + u64::from(is_upper)), usize::from(is_upper));
        let (exactly, tail) = (cut.neighbours[1 - side], cut.sides[side]);
        let other = match Estimate::ONE.less(exactly + tail) {
            rest if rest.value >= LEAST_COMPLEMENT.into() => rest,
            _ if is_upper => below(),
            _ => above(),
        };
        Split::with_tail(exactly, tail, other, is_upper)
    }

    /// The logarithm of a tilt that gives about this mean, by Newton's method within a bracket.
    fn ln_tilt(&self, target: f64) -> f64 {
        let trials = self.in_doubt as f64;
        let range = |(least, most): (Wide, Wide), kind: &Kind| (least.min(kind.odds), most.max(kind.odds));
        let (least, most) = self.kinds.iter().fold((Wide::INFINITY, Wide::ZERO), range);
        let ln_odds = |mean: f64| (mean / (trials - mean)).ln();
        let (mut low, mut high) = (ln_odds(target) - most.ln(), ln_odds(target) - least.ln());
        let mut ln_tilt = 0f64.clamp(low, high);
        for _ in 0..MOST_TILT_STEPS {
            let (tilt, mut mean, mut variance) = (Wide::exp(ln_tilt), 0.0, 0.0);
            for Tilted { chance, is_failure, copies } in self.kinds.iter().map(|kind| kind.tilted(tilt)) {
                mean += copies * if is_failure { 1.0 - chance } else { chance };
                variance += copies * chance * (1.0 - chance);
            }
            if (mean - target).abs() <= MEAN_SLACK * variance.sqrt().max(1.0) {
                break;
            }
            *if mean < target { &mut low } else { &mut high } = ln_tilt;
            // The mean's own odds move with the tilt as a straight line would, if the trials are alike.
            let next = ln_tilt + (ln_odds(target) - ln_odds(mean)) * mean * (trials - mean) / (trials * variance);
            ln_tilt = if low < next && next < high { next } else { low.midpoint(high) };
        }
        if ln_tilt.abs() < LEAST_LN_TILT { LEAST_LN_TILT } else { ln_tilt }
    }

    /// Between `count` - 1 and `count` of the trials that are in doubt. Both must be possible.
    fn cut(&self, count: u64) -> Cut {
        let ln_tilt = self.ln_tilt(count as f64 - 0.5);
        let tilt = Wide::exp(ln_tilt);
        let tilted: Vec<Tilted> = self.kinds.iter().map(|kind| kind.tilted(tilt)).collect();
        // Counts are measured from that at which every trial has its likelier outcome, so that no large terms cancel.
        let offset = count as f64 - tilted.iter().filter(|own| own.is_failure).map(|own| own.copies).sum::<f64>();
        let (ln_scale, scale_error) = self.ln_scale(&tilted, ln_tilt, offset);
        let ([before, at], tail) = Characteristic::new(tilted).sums(offset, ln_tilt);

        let scaled = |sum: Estimate<f64>, ln_scale: f64| {
            let scale = Wide::exp(ln_scale);
            Estimate { value: scale * sum.value, error: scale * (sum.error + sum.value * scale_error) }
        };
        let neighbours = [scaled(before, ln_scale + ln_tilt), scaled(at, ln_scale)];
        let tail = scaled(tail, ln_scale - (-ln_tilt).max(0.0));
        let rest = Estimate::ONE.less(tail);
        Cut { neighbours, sides: if ln_tilt > 0.0 { [rest, tail] } else { [tail, rest] } }
    }

    /// The logarithm of the factor from the tilted chance of a count to the true one, and that factor's relative error.
    fn ln_scale(&self, tilted: &[Tilted], ln_tilt: f64, offset: f64) -> (f64, f64) {
        let factors = [ln_tilt, -ln_tilt].map(|ln| (Wide::exp(ln), ln.exp_m1()));
        let (mut ln_total, mut sizes, mut moved, mut variance) = (0.0, (offset * ln_tilt).abs(), 0.0, 0.0);
        for (kind, own) in self.kinds.iter().zip(tilted) {
            let (rarer, other) =
                if own.is_failure { (kind.failure, kind.success) } else { (kind.success, kind.failure) };
            let (factor, excess) = factors[usize::from(own.is_failure)];
            let change = (rarer * excess).to_f64();
            let ln = if change.abs() < 0.5 { change.ln_1p() } else { (other + rarer * factor).ln() };
            ln_total += kind.copies * ln;
            sizes += kind.copies * ln.abs();
            // An error in a trial's odds counts as far as the tilt moves its chance. It grows with -ln(failure).
            let magnification = 1.0 - kind.failure.exponent().min(-1.0) * std::f64::consts::LN_2;
            moved += kind.copies * (own.chance - rarer.to_f64()).abs() * magnification;
            variance += kind.copies * own.chance;
        }
        (ln_total - offset * ln_tilt, ROUNDING * sizes + (self.error + ROUNDING) * (moved + variance.sqrt() + 1.0))
    }
}

/// The tilted law's characteristic function, measured from the likelier outcomes.
struct Characteristic {
    variance: f64,
    /// For the kinds whose rarer outcome is a success, and a failure: the sum of its chance to each power, over that power.
    power_sums: [Vec<f64>; 2],
    /// The kinds that are left out of those.
    even: Vec<Tilted>,
}

impl Characteristic {
    fn new(tilted: Vec<Tilted>) -> Self {
        let variance: f64 = tilted.iter().map(|own| own.copies * own.chance * (1.0 - own.chance)).sum();
        // The largest |1 - e^(it)| at a point that is not skipped.
        let reach = (2.0 * LN_NEGLIGIBLE / variance).sqrt().min(2.0);
        let (slight, even): (Vec<Tilted>, _) = tilted.into_iter().partition(|own| own.chance * reach <= SERIES_RATIO);
        let power_sums = [false, true].map(|is_failure| {
            let own = slight.iter().filter(|own| own.is_failure == is_failure);
            let (chances, mut powers): (Vec<f64>, Vec<f64>) = own.map(|own| (own.chance, own.copies)).unzip();
            let (mut sums, mut reach_power) = (Vec::new(), 1.0);
            while sums.last().is_none_or(|last| last * reach_power > (-LN_NEGLIGIBLE).exp()) {
                sums.push(crate::number::dot(&powers, &chances) / (sums.len() + 1) as f64);
                powers.iter_mut().zip(&chances).for_each(|(power, chance)| *power *= chance);
                reach_power *= reach;
            }
            sums
        });
        Self { variance, power_sums, even }
    }

    /// The logarithm at an `angle`, and the size of its terms.
    fn ln_at(&self, angle: f64) -> (Complex, f64) {
        let loss = -complex_exp_m1(Complex::new(0.0, angle));
        let losses = [loss, loss.conj()];
        let series = self.power_sums.iter().zip(losses);
        let series = series.map(|(sums, loss)| -sums.iter().rfold(Complex::ZERO, |later, sum| (later + sum) * loss));
        // An even chance makes the function 0 at the angle π, whose logarithm would spoil the phase.
        let ln_factor = |own: &Tilted| {
            let ln = complex_ln_1p(-losses[usize::from(own.is_failure)] * own.chance);
            Complex::new(ln.re.max(-2.0 * LN_NEGLIGIBLE), ln.im) * own.copies
        };
        let terms = series.chain(self.even.iter().map(ln_factor));
        terms.fold((Complex::ZERO, 0.0), |(sum, size), term| (sum + term, size + term.l1_norm()))
    }

    /// The tilted chances of `count` - 1 and `count`, and the tail that the tilt points to, in its first count's unit.
    fn sums(&self, count: f64, ln_tilt: f64) -> ([Estimate<f64>; 2], Estimate<f64>) {
        let third = LN_NEGLIGIBLE / 3.0;
        let bernstein = third + (third * third + 2.0 * LN_NEGLIGIBLE * self.variance).sqrt();
        let half_width = (bernstein + MEAN_SLACK * self.variance.sqrt()).ceil() + 1.0;
        let ln_last = -ln_tilt.abs() * half_width;
        // 1 less the tail's last weight, at an even and at an odd point.
        let kernel_ends = [-ln_last.exp_m1(), 1.0 + ln_last.exp()];
        let left_out = Estimate { value: 0.0, error: (8.0 + half_width.ln()) * (-LN_NEGLIGIBLE).exp() };
        let (mut neighbours, mut tail) = ([left_out; 2], left_out);
        for point in 0..=half_width as usize {
            let angle = PI * point as f64 / half_width;
            if 2.0 * self.variance * (angle / 2.0).sin().powi(2) > LN_NEGLIGIBLE {
                break;
            }
            // Each point but the two real ones stands for its conjugate too.
            let share = if point == 0 || point == half_width as usize { 0.5 } else { 1.0 } / half_width;
            let (ln_value, ln_size) = self.ln_at(angle);
            let size = share * ln_value.re.exp();
            let error = size * ROUNDING * (1.0 + ln_size + (angle * count).abs());
            let terms = [count - 1.0, count].map(|own| Complex::from_polar(size, ln_value.im - angle * own));
            neighbours.iter_mut().zip(terms).for_each(|(sum, term)| *sum += Estimate { value: term.re, error });
            let (first, onward) = if ln_tilt > 0.0 { (terms[1], -angle) } else { (terms[0], angle) };
            let kernel = -kernel_ends[point % 2] / complex_exp_m1(Complex::new(-ln_tilt.abs(), onward));
            tail += Estimate { value: (first * kernel).re, error: error * complex_size(kernel) };
        }
        (neighbours, tail)
    }
}
