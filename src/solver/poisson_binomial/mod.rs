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

mod fourier;

use super::count::Split;
use super::renewal::Scored;
use crate::number::{Estimate, Probability, Real, Wide};
use fourier::{Characteristic, Tilted};

/// Plain floats serve while each trial's -ln(failure) is 0 or within this range.
const PLAIN_HAZARDS: std::ops::Range<f64> = 1e-100..200.0;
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
struct Kind<R> {
    success: R,
    failure: R,
    odds: R,
    /// By how much an error in the logarithm of its failure is larger in its odds, at most.
    magnification: f64,
    copies: f64,
}

struct Trials<R> {
    kinds: Vec<Kind<R>>,
    /// How many are sure to succeed, and how many are in doubt.
    sure: u64,
    in_doubt: u64,
    error: f64,
}

/// The law on either side of the place between a count and the one below.
struct Cut {
    /// The chances of the count below, and of the count itself.
    neighbours: [Estimate; 2],
    /// The chances of any count below the place, and of any above.
    sides: [Estimate; 2],
}

/// The moments, and the chances around a `count`. Each kind of trial has the logarithm of its chance to fail, with this
/// relative `error`, and its number of copies.
pub(crate) fn solve<R: Real>(kinds: &[(R, f64)], error: f64, count: u64) -> Scored {
    let plain: Vec<(f64, f64)> = kinds.iter().map(|&(ln, copies)| (ln.to_f64(), copies)).collect();
    let is_plain =
        |(own, plain): (&(R, f64), &(f64, f64))| PLAIN_HAZARDS.contains(&-plain.0) || own.0 == R::narrow(Wide::ZERO);
    if kinds.iter().zip(&plain).all(is_plain) {
        let sides = |ln: f64| match -ln.exp_m1() {
            success if success < 0.5 => [success, 1.0 - success],
            success => [success, ln.exp()],
        };
        return Trials::new(&plain, sides, error).solve(count);
    }
    let sides = |ln: Wide| {
        let failure = Probability::from_ln(ln);
        [failure.complement().value(), failure.value()]
    };
    let wide: Vec<(Wide, f64)> = kinds.iter().map(|&(ln, copies)| (ln.widen(), copies)).collect();
    Trials::new(&wide, sides, error).solve(count)
}

impl<R: Real> Kind<R> {
    #[inline]
    fn tilted(&self, tilt: R) -> Tilted {
        let odds = (self.odds * tilt).to_f64();
        let is_failure = odds > 1.0;
        Tilted { chance: if is_failure { 1.0 } else { odds } / (1.0 + odds), is_failure, copies: self.copies }
    }
}

impl<R: Real> Trials<R> {
    /// `sides` turns the logarithm of a failure into the chances of a success and a failure.
    fn new(kinds: &[(R, f64)], sides: impl Fn(R) -> [R; 2], error: f64) -> Self {
        let mut trials = Self { kinds: Vec::with_capacity(kinds.len()), sure: 0, in_doubt: 0, error };
        let zero = R::narrow(Wide::ZERO);
        for &(ln, copies) in kinds {
            let [success, failure] = sides(ln);
            if failure == zero {
                trials.sure += copies as u64;
            } else if success != zero {
                let magnification = 1.0 - ln.to_f64();
                trials.in_doubt += copies as u64;
                trials.kinds.push(Kind { success, failure, odds: success / failure, magnification, copies });
            }
        }
        trials
    }

    fn solve(&self, count: u64) -> Scored {
        let [mut mean, mut variance] = [R::empty(); 2];
        for kind in &self.kinds {
            mean.add_weighted(&kind.copies, &kind.success);
            variance.add_weighted(&kind.copies, &(kind.success * kind.failure));
        }
        let mean = mean.widen() + (self.sure as f64).into();
        Scored { mean, sd: variance.widen().sqrt(), split: self.split(count, mean) }
    }

    /// The chances around a `count`, given the `mean`.
    fn split(&self, count: u64, mean: Wide) -> Split {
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
        let range = |[least, most]: [R; 2], &Kind { odds, .. }: &Kind<R>| {
            [if odds < least { odds } else { least }, if odds > most { odds } else { most }]
        };
        let [least, most] = self.kinds.iter().fold([self.kinds[0].odds; 2], range).map(R::widen);
        let ln_odds = |mean: f64| (mean / (trials - mean)).ln();
        let (mut low, mut high) = (ln_odds(target) - most.ln(), ln_odds(target) - least.ln());
        let mut ln_tilt = 0f64.clamp(low, high);
        for _ in 0..MOST_TILT_STEPS {
            let (tilt, mut mean, mut variance) = (R::narrow(Wide::exp(ln_tilt)), 0.0, 0.0);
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
        let tilt = R::narrow(Wide::exp(ln_tilt));
        let tilted: Vec<Tilted> = self.kinds.iter().map(|kind| kind.tilted(tilt)).collect();
        // Counts are measured from that at which every trial has its likelier outcome, so that no large terms cancel.
        let offset = count as f64 - tilted.iter().filter(|own| own.is_failure).map(|own| own.copies).sum::<f64>();
        let (ln_scale, scale_error) = self.ln_scale(&tilted, ln_tilt, offset);
        let ([before, at], tail) = Characteristic::new(&tilted).sums(offset, ln_tilt);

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
        let factors = [ln_tilt, -ln_tilt].map(|ln| (R::narrow(Wide::exp(ln)), R::narrow(ln.exp_m1().into())));
        let (mut ln_total, mut sizes, mut moved, mut variance) = (0.0, (offset * ln_tilt).abs(), 0.0, 0.0);
        for (kind, own) in self.kinds.iter().zip(tilted) {
            let (rarer, other) =
                if own.is_failure { (kind.failure, kind.success) } else { (kind.success, kind.failure) };
            let (factor, excess) = factors[usize::from(own.is_failure)];
            let change = (rarer * excess).to_f64();
            let ln = if change.abs() < 0.5 { change.ln_1p() } else { (other + rarer * factor).widen().ln() };
            ln_total += kind.copies * ln;
            sizes += kind.copies * ln.abs();
            // An error in a trial's odds counts as far as the tilt moves its chance.
            moved += kind.copies * (own.chance - rarer.to_f64()).abs() * kind.magnification;
            variance += kind.copies * own.chance;
        }
        (ln_total - offset * ln_tilt, ROUNDING * sizes + (self.error + ROUNDING) * (moved + variance.sqrt() + 1.0))
    }
}
