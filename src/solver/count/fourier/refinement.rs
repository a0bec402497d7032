//! Iterative refinement: many steps in 106 bits for the price of a few, by stepping only a small correction, in `f64`.
//!
//! If a step A takes v to λ(v + d), then J steps take it to λᴶ(v + e), where e = d + (A/λ)d + ... has J terms.
//! Rounding costs a share of e alone, so a refinement can be the longer, the nearer v is to having converged.

use num_complex::Complex64 as Complex;

use crate::number::{Ball, Ring, Weight, Wide};
use crate::transfer::Transfer;

/// A shorter refinement saves nothing, and a longer one gains no more digits on an ordinary chain.
const SHORTEST: usize = 4;
const LONGEST: usize = 48;
/// What one refinement's rounding may add to a value, as a share of the start's.
const MOST_ERROR: f64 = 1e-16;
/// The roundings of a step beside those of its sums: the entries, z, λ and the scales.
const OTHER_ROUNDINGS: usize = 16;
/// The most that the steps of a refinement may magnify a correction by.
const MOST_GROWTH: f64 = 1.5;

/// The matrix and its rows' scales, rounded.
pub(super) struct Refiner {
    transfer: Transfer<f64>,
    scales: Vec<f64>,
    /// The relative error of one step.
    rounding: f64,
}

pub(super) struct Correction {
    pub steps: usize,
    /// The most by which any of the new values is off, beyond its radius.
    pub error: Wide,
}

fn rounded(ball: &Ball) -> Complex {
    Complex::new(ball.re().to_f64(), ball.im().to_f64())
}

impl Refiner {
    /// With the `scales`, each row sums to 1.
    pub fn new(exact: &Transfer<Ball>, scales: &[Ball]) -> Option<Self> {
        let in_range = |ball: &Ball| Some(ball.re().to_f64()).filter(|value| value.is_normal());
        let (transfer, scales) = (exact.map(|ball| ball.re().to_f64()), scales.iter().map(in_range));
        let mut roundings = vec![0; transfer.width()];
        // Smoothing's sums come before the states that use them.
        for row in (transfer.states..transfer.width()).chain(0..transfer.states) {
            let sums = transfer.row(row).filter(|entry| entry.0 >= transfer.states);
            roundings[row] = transfer.row(row).count() + sums.map(|entry| roundings[entry.0] + 1).max().unwrap_or(0);
        }
        let rounding = f64::EPSILON / 2.0 * (roundings.into_iter().max()? + OTHER_ROUNDINGS) as f64;
        Some(Self { scales: scales.collect::<Option<_>>()?, transfer, rounding })
    }

    /// Carries `values` up to `room` steps on, given the `next` ones and their `rate`, if that keeps their digits.
    pub fn refine(&self, z: Ball, values: &mut [Ball], next: &[Ball], rate: Ball, room: usize) -> Option<Correction> {
        let (states, unit) = (self.transfer.states, values[self.transfer.start].bound());
        let per_unit = rate.times(&unit.into()).inverse()?;
        let defect = |state: usize| next[state].minus(&rate.times(&values[state])).times(&per_unit);
        let defects: Vec<Ball> = (0..states).map(defect).collect();
        let largest = |size: fn(&Ball) -> Wide| defects.iter().map(size).fold(Wide::ZERO, Wide::max).to_f64();
        let (size, radius) = (largest(Ball::bound) + f64::MIN_POSITIVE, largest(Ball::error));

        let factors: Vec<Complex> =
            self.transfer.marks.iter().map(|mark| rounded(&z.to_power(mark.1.into()))).collect();
        let growth = factors.iter().map(|factor| factor.norm()).fold(1.0, f64::max) / rounded(&rate).norm();
        // After j steps the correction has j terms, and the next step rounds them all.
        let error = |steps: f64| MOST_GROWTH * steps * (self.rounding * size * (steps + 1.0) / 2.0 + radius);
        let is_safe = |&steps: &usize| growth.powi(steps as i32) <= MOST_GROWTH && error(steps as f64) <= MOST_ERROR;
        let steps = (SHORTEST..=LONGEST.min(room)).rev().find(is_safe)?;

        let defects: Vec<Complex> = defects.iter().map(rounded).collect();
        let corrections = self.corrections(&defects, &factors, rounded(&rate).inv(), steps);
        let factor = rate.to_power(steps as u64);
        for (value, [re, im]) in values[..states].iter_mut().zip(corrections) {
            *value = value.plus(&Ball::new(re.into(), im.into()).times(&unit.into())).times(&factor);
        }
        Some(Correction { steps, error: unit * factor.bound() * error(steps as f64) })
    }

    /// The real and imaginary parts of e.
    fn corrections(&self, defects: &[Complex], factors: &[Complex], per_rate: Complex, steps: usize) -> Vec<[f64; 2]> {
        let (whole, parts) = (|[re, im]: [f64; 2]| Complex::new(re, im), |value: Complex| [value.re, value.im]);
        let mut corrections = self.transfer.vector(|_| [0.0; 2]);
        let mut next = corrections.clone();
        for _ in 0..steps {
            for (&(state, _), factor) in self.transfer.marks.iter().zip(factors) {
                corrections[state] = parts(whole(corrections[state]) * factor);
            }
            self.transfer.step_alone(&mut corrections, &mut next);
            for (state, defect) in defects.iter().enumerate() {
                corrections[state] = parts(whole(next[state]) * per_rate * self.scales[state] + defect);
            }
        }
        corrections
    }
}
