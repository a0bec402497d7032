//! The discrete Fourier transform round one circle, and the error of each chance that it gives.

use std::cell::{LazyCell, RefCell};
use std::f64::consts::PI;
use std::ops::RangeInclusive;

use num_complex::Complex64 as Complex;
use rustfft::FftPlanner;

use super::tilt::Tilt;
use super::{Inverter, Source};
use crate::number::{Estimate, RunningSum, Wide, complex_exp_m1, complex_size, sum};
use crate::solver::count::law::Law;

/// What is left out may be e to minus this power of a typical count's weight: the counts beyond the window, which
/// wrap round into it, and each point that is skipped.
const DEPTH: f64 = 35.0;
/// The largest transform, and the estimated nanoseconds and bytes for each of its counts.
const MOST_COUNTS: f64 = 4e6;
const COUNT_WORK: f64 = 60.0;
const COUNT_BYTES: f64 = 70.0;
/// The relative error allowed for in the rate of occurrences, from rounding the model's probabilities and mixing its
/// rows. Each symbol of a phrase adds a rounding. At a mean of many thousand standard deviations this decides.
const RATE_ERROR: f64 = 1.5e-15;

thread_local! {
    /// A table of p-values uses a few sizes over and over.
    static PLANNER: RefCell<FftPlanner<f64>> = RefCell::new(FftPlanner::new());
}

/// A value of E[zᴺ; N > 0] / z^first, in the window's unit.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub value: Complex,
    pub error: f64,
}

/// The upper half of a circle, which the lower half mirrors. The points lie between the roots of unity.
pub(super) struct Window {
    pub x: f64,
    /// The counts from `first` on, twice as many as the samples.
    pub first: u64,
    pub unit: Wide,
    pub samples: Vec<Sample>,
    /// A bound on the weight that wraps round.
    wrapped: f64,
}

/// The least of 4, 5, 6 and 7 times a power of two that is even and at least `counts`.
fn quick_size(counts: u64) -> u64 {
    const EIGHTHS: u64 = 8;
    let eighth = counts.max(2 * EIGHTHS).next_power_of_two() / EIGHTHS;
    counts.max(EIGHTHS).next_multiple_of(eighth)
}

/// The angle of `halves` half-steps on a circle of `size` points.
fn angle(halves: u64, size: u64) -> f64 {
    PI * (halves % (2 * size)) as f64 / size as f64
}

impl Inverter<'_> {
    pub(super) fn window(&mut self, tilt: &Tilt) -> Option<Window> {
        let depth = DEPTH + tilt.sd.ln_1p();
        let (low, high) = self.extent(tilt, depth);
        if !(0.0..MOST_COUNTS).contains(&(high - low)) || high > 2f64.powi(f64::MANTISSA_DIGITS as i32) {
            return None;
        }
        let first = low as u64;
        let size = quick_size(high as u64 + 2 - first);
        self.generating.budget.reserve(0.0, size as f64 * COUNT_BYTES)?;
        self.generating.budget.spend(size as f64 * COUNT_WORK)?;

        let none = (self.ln_none - tilt.ln_total).exp();
        let angles = (0..size / 2).map(|point| angle(2 * point + 1, size));
        let damping = self.generating.damping(tilt.x, tilt.sd * tilt.sd, size as usize / 2);
        let ln_bounds: Vec<f64> = match &damping {
            Some(damping) => angles.clone().map(|angle| damping.ln_bound(angle) - tilt.ln_total).collect(),
            None => vec![0.0; size as usize / 2],
        };
        let is_skipped = |ln_bound: f64| ln_bound < -depth;
        let wanted: Vec<f64> =
            angles.zip(&ln_bounds).filter(|point| !is_skipped(*point.1)).map(|point| point.0).collect();
        let mut values = self.generating.on_circle(tilt.x, tilt.ln_whole, &wanted)?.into_iter().zip(wanted);

        let rate_error = RATE_ERROR + f64::EPSILON / 2.0 * self.factors;
        let source_error =
            if let Source::Aggregated(source) = self.generating.source { source.rate_error() } else { 0.0 };
        let rounding = f64::EPSILON * (f64::from(size.ilog2()) + tilt.ln_total.abs() + (tilt.x * first as f64).abs());
        // For a Poisson count these two are the same, and are what a relative error of the rate is multiplied by.
        let leverage = (tilt.mean - self.mean).abs().max(tilt.ln_whole.abs());
        let at_real = rounding + (rate_error + source_error) * leverage;
        let for_each_radian = (rate_error + source_error) * tilt.mean.max(tilt.sd * tilt.sd);
        let whole = (tilt.ln_whole - tilt.ln_total).exp();
        let mut samples = Vec::with_capacity(ln_bounds.len());
        for (halves, ln_bound) in (1..).step_by(2).zip(ln_bounds) {
            let (part, error) = if is_skipped(ln_bound) {
                (Complex::from(-none), ln_bound.exp())
            } else {
                let (value, angle) = values.next()?;
                let gap = value.ln - self.ln_none;
                let part = if gap.re.abs() < 1.0 {
                    complex_exp_m1(gap) * none
                } else {
                    (value.ln - tilt.ln_total).exp() - none
                };
                // The error of the rate leaves alone the texts with no occurrence, or else moves both alike.
                let moved = complex_size(part).min(complex_size(part + none));
                (part, value.error * whole + moved * (at_real + for_each_radian * angle))
            };
            let value = part * Complex::cis(-angle(first % (2 * size) * halves, size));
            samples.push(Sample { value, error: error + rounding * part.l1_norm() });
        }
        let unit = Wide::exp(tilt.ln_total - tilt.x * first as f64);
        // An error in the chance of no occurrence lands on count 0, and so on whichever count stands for it.
        let from_none = if first == 0 { 0.0 } else { (self.none.error / Wide::exp(tilt.ln_total)).to_f64() };
        Some(Window { x: tilt.x, first, unit, samples, wrapped: 2.0 * (-depth).exp() + from_none })
    }
}

impl Window {
    pub fn size(&self) -> u64 {
        2 * self.samples.len() as u64
    }

    /// The tilted weight of each count.
    fn masses(&self) -> Vec<f64> {
        let size = self.size();
        let mut values: Vec<Complex> = self.samples.iter().map(|sample| sample.value).collect();
        values.resize(size as usize, Complex::ZERO);
        PLANNER.with_borrow_mut(|planner| planner.plan_fft_forward(values.len())).process(&mut values);
        let mass = |(value, index): (Complex, u64)| (value * Complex::cis(-angle(index, size))).re * 2.0 / size as f64;
        values.into_iter().zip(0..).map(mass).collect()
    }

    /// The error of a sum of masses, given how much of a point's error that sum takes in at each angle.
    fn error(&self, kernel: impl Fn(f64) -> f64) -> f64 {
        let size = self.size();
        let errors = self.samples.iter().zip((1..).step_by(2));
        errors.map(|(sample, halves)| sample.error * kernel(angle(halves, size))).sum::<f64>() * 2.0 / size as f64
    }

    /// Offers `law` every chance that the window covers. No count exceeds `most`.
    pub fn offer(&self, law: &mut Law, none: Estimate, most: u64) {
        let (masses, last) = (self.masses(), (self.first + self.size() - 1).min(most));
        let covered = self.first.max(1)..=last;
        let mass = |count: u64| masses[(count - self.first) as usize];
        let estimate = |count: u64, mass: f64, error: f64| {
            let ln_factor = -self.x * (count - self.first) as f64;
            let unit = self.unit * Wide::exp(ln_factor);
            Estimate { value: unit * mass, error: unit * (error + f64::EPSILON * (ln_factor * mass).abs()) }
        };
        let error = self.error(|_| 1.0) + self.wrapped;
        // A tail is summed on the side where θ damps the far terms.
        let damping = (-self.x.abs()).exp();
        // A geometric sum of phases is at most its terms' sizes, and at most its two ends over |1 - ratio|.
        let gap = |angle: f64| (-self.x.abs()).exp_m1().hypot(2.0 * damping.sqrt() * (angle / 2.0).sin());
        let for_each_end = LazyCell::new(|| self.error(|angle| damping / gap(angle)));
        let tail_error = |terms: u64| {
            let by_ends = *for_each_end * (1.0 + (-self.x.abs() * terms as f64).exp());
            by_ends.min(error * terms as f64) + 2.0 * damping * self.wrapped
        };
        if law.is_row_by_row() {
            let is_above = self.x >= 0.0;
            let tail_rounding = f64::EPSILON * (1.0 + self.x.abs() * masses.len() as f64);
            let (mut tail, mut counts) = (RunningSum::new(Wide::ZERO), covered.collect::<Vec<u64>>());
            if is_above {
                counts.reverse();
            }
            for (count, terms) in counts.into_iter().zip(0..) {
                let exactly = estimate(count, mass(count), error);
                let beyond =
                    Estimate { value: tail.add(exactly.value), error: estimate(count, 0.0, tail_error(terms)).error };
                let beyond = Estimate { error: beyond.error + beyond.value.abs() * tail_rounding, ..beyond };
                let beyond = if !is_above {
                    beyond + none
                } else if count == most {
                    Estimate::ZERO
                } else {
                    beyond
                };
                if (law.first()..=law.last()).contains(&count) {
                    law.offer_row(count, exactly, beyond, is_above);
                }
            }
            return;
        }
        for count in law.first().max(*covered.start())..=law.last().min(last) {
            law.offer_count(count, estimate(count, mass(count), error));
        }
        let tail = |from: u64, counts: RangeInclusive<u64>| {
            let damped = |count: u64| mass(count) * (-self.x.abs() * count.abs_diff(from) as f64).exp();
            let terms: Vec<f64> = counts.map(damped).collect();
            estimate(from, sum(&terms), tail_error(terms.len() as u64))
        };
        if self.x >= 0.0 && law.lacks_above() && covered.contains(&law.last()) {
            law.offer_above(tail(law.last(), law.last() + 1..=last));
        }
        if self.x <= 0.0 && law.lacks_below() && covered.contains(&law.first()) {
            law.offer_below(tail(law.first(), *covered.start()..=law.first() - 1) + none);
        }
    }
}
