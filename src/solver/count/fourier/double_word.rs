//! The few points that carry a window, stepped again in 106 bits.
//!
//! When the mean is many thousand standard deviations, one rounding of the rate shifts the whole
//! distribution visibly. The bound on the residual is that of `stepping`.

use num_complex::Complex64 as Complex;
use rayon::prelude::*;
use twofloat::consts::PI;

use super::refinement::Refiner;
use super::window::{Sample, Window};
use crate::number::{Ball, Length, Ring, Texts, Weight, Wide};
use crate::solver::route::Account;
use crate::transfer::Transfer;

/// Estimated nanoseconds for each entry of a step in balls.
const ENTRY_WORK: f64 = 40.0;
/// Samples whose error is above this are redone, and then have at most about this.
const SAMPLE_ERROR: f64 = 1e-15;
/// What the steps not taken may add to it, which leaves the rest for rounding.
const RESIDUAL_ERROR: f64 = SAMPLE_ERROR / 10.0;
/// A peak has fewer points than this above that error, or one in this many of a wide window's. With more, the trouble
/// lies elsewhere.
const MOST_POINTS: usize = 64;
const PEAK_SHARE: usize = 32;
/// The real point's residual may add this share to its value, since it only bounds the others.
const REAL_ERROR: f64 = 0.1;
/// The vectors that two threads hold between them.
const VECTORS: usize = 10;
/// A refinement costs this many steps in balls, with the one before it.
const REFINE_COST: usize = 4;

struct DoubleWord<'a> {
    transfer: &'a Transfer<Ball>,
    texts: &'a Texts,
    /// For each state, the factor that makes its row sum to 1.
    scales: Vec<Ball>,
    /// For one text.
    refiner: Option<Refiner>,
    /// The most that a point may cost, in steps.
    limit: usize,
}

/// The values from each state after some steps, and what one more step does to them.
struct Converged {
    values: Vec<Ball>,
    steps: usize,
    /// The product over the texts that ended within those steps.
    ended: Ball,
    rate: Ball,
    /// The most by which a state misses that rate, as a share of its weight.
    residual: Wide,
    /// The most by which refinements left any value off, taken back to the text's start at the real point's growth.
    blur: Wide,
    cost: usize,
}

impl Converged {
    /// At |z|, no step multiplies the values by more.
    fn growth(&self) -> Ball {
        self.rate.plus(&self.residual.into())
    }
}

impl DoubleWord<'_> {
    /// Steps until the residual over all the texts is below `goal`, or they end. The weights are the values that
    /// converged at the `real` point, or else this one's own.
    fn converge(&self, ln_z: Ball, real: Option<&Converged>, goal: f64) -> Option<Converged> {
        let (transfer, z, longest) = (self.transfer, ln_z.exp(), self.texts.longest().steps());
        let mut values = transfer.vector(|_| Ball::ONE);
        let (mut next, mut ended, mut blur) = (values.clone(), Ball::ONE, Wide::ZERO);
        let (mut steps, mut cost) = (0, 0);
        while cost < self.limit {
            ended = ended.times(&values[transfer.start].raised(&self.texts.copies_of(steps)));
            let mut marked = values.clone();
            for &(state, count) in &transfer.marks {
                marked[state] = marked[state].times(&z.to_power(count.into()));
            }
            transfer.step_alone(&mut marked, &mut next);
            next.iter_mut().zip(&self.scales).for_each(|(value, scale)| *value = value.times(scale));

            let rate = next[transfer.start].times(&values[transfer.start].inverse()?).midpoint();
            let weights = real.map_or(&values, |real| &real.values);
            let miss = |state: usize| next[state].minus(&rate.times(&values[state])).bound() / weights[state].re();
            let residual = (0..transfer.states).map(miss).fold(Wide::ZERO, Wide::max);
            let size = next[transfer.start].bound() / weights[transfer.start].re();
            if residual * self.texts.total_length().to_wide() <= size * goal || steps == longest {
                return Some(Converged { values, steps, ended, rate, residual, blur, cost });
            }
            if let (Some(refiner), Some(real)) = (&self.refiner, real)
                && let Some(correction) = refiner.refine(z, &mut values, &next, rate, longest - steps)
            {
                (steps, cost) = (steps + correction.steps, cost + REFINE_COST);
                blur += correction.error / real.growth().to_power(steps as u64).re();
            } else {
                std::mem::swap(&mut values, &mut next);
                (steps, cost) = (steps + 1, cost + 1);
            }
        }
        None
    }

    /// What an error of 1 in every value at the text's start can grow to by its end.
    fn magnification(&self, real: &Converged) -> Wide {
        let weights = real.values[..self.transfer.states].iter().map(Ball::re);
        let spread = weights.map(|weight| real.values[self.transfer.start].re() / weight).fold(Wide::ZERO, Wide::max);
        spread * real.growth().raised(self.texts.longest()).bound()
    }

    /// E[zᴺ] and a bound on its error but for the blur, given what converged at z and at |z|.
    fn value(&self, converged: &Converged, real: &Converged) -> (Ball, Wide) {
        let Converged { ref values, steps, ended, rate, residual, .. } = *converged;
        let ((copies, symbols), start) = (self.texts.beyond(steps), self.transfer.start);
        let value = ended.times(&values[start].raised(&copies)).times(&rate.raised(&symbols));
        if copies.steps() == 0 {
            return (value, Wide::ZERO);
        }
        // What each symbol of the longest text can add, as a share of that text's value.
        let (rest, growth) = (Length(&self.texts.longest().0 - steps), real.growth());
        let lead = growth.raised(&rest).bound() / rate.raised(&rest).bound();
        let carried = (Wide::ONE / rate.bound()).max(lead / growth.bound());
        let shares = residual * real.values[start].re() / values[start].bound() * carried * symbols.to_wide();
        // The errors of different texts also multiply each other.
        let compounding = if copies.steps() == 1 { Wide::ONE } else { Wide::exp(shares.to_f64()) };
        (value, value.bound() * shares * compounding)
    }
}

impl Window {
    /// Whether redoing a few points would make the window more accurate.
    pub fn is_worth_refining(&self) -> bool {
        (1..=MOST_POINTS.max(self.samples.len() / PEAK_SHARE)).contains(&self.rough_points().len())
    }

    fn rough_points(&self) -> Vec<usize> {
        (0..self.samples.len()).filter(|&point| self.samples[point].error > SAMPLE_ERROR).collect()
    }

    /// `none` is the chance of no occurrence that the other samples left out.
    pub fn refine(&mut self, transfer: &Transfer<Ball>, texts: &Texts, none: Wide, budget: &mut Account) -> Option<()> {
        budget.reserve(0.0, (transfer.bytes() + VECTORS * transfer.width() * size_of::<Ball>()) as f64)?;
        let (points, mut sums) = (self.rough_points(), transfer.vector(|_| Ball::ZERO));
        transfer.step_alone(&mut transfer.vector(|_| Ball::ONE), &mut sums);
        let scales: Vec<Ball> = sums[..transfer.states].iter().map(Ball::inverse).collect::<Option<_>>()?;
        let step_work = ENTRY_WORK * (transfer.entries() + 3 * transfer.states) as f64;
        let refiner = texts.lone().and_then(|_| Refiner::new(transfer, &scales));
        let steps_each = (budget.left() / step_work / (points.len() + 1) as f64) as usize;
        let double_word = DoubleWord { transfer, texts, scales, refiner, limit: steps_each };
        let real = double_word.converge(self.x.into(), None, REAL_ERROR)?;
        let magnification = double_word.magnification(&real);

        let half_step = Ball::I.times(&Ball::rounded(PI)).times(&Ball::from(self.size() as f64).inverse()?);
        let inverse_unit = Ball::from(self.unit).inverse()?;
        let sample = |&point: &usize| {
            let ln_z = half_step.times(&((2 * point + 1) as f64).into()).plus(&self.x.into());
            let converged = double_word.converge(ln_z, Some(&real), RESIDUAL_ERROR)?;
            let (whole, error) = double_word.value(&converged, &real);
            let error = error + converged.blur * magnification;
            let factor = ln_z.times(&(-(self.first as f64)).into()).exp().times(&inverse_unit);
            let part = whole.minus(&none.into()).times(&factor);
            let value = Complex::new(part.re().to_f64(), part.im().to_f64());
            let rounding = f64::EPSILON * f64::from(self.size().ilog2()) * value.l1_norm();
            let error = (part.error() + error * factor.bound()).to_f64() + rounding;
            Some((Sample { value, error }, converged.cost))
        };
        // The first point shows what the others will cost.
        let (first, cost) = sample(points.first()?)?;
        budget.spend((cost.min(2 * real.steps) * points.len()) as f64 * step_work)?;
        let others: Vec<Sample> = points[1..].par_iter().map(|point| Some(sample(point)?.0)).collect::<Option<_>>()?;
        let samples = std::iter::once(first).chain(others);
        points.into_iter().zip(samples).for_each(|(point, sample)| self.samples[point] = sample);
        Some(())
    }
}
