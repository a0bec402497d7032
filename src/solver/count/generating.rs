//! The count's generating function E[zᴺ] at one complex z, as a logarithm.
//!
//! Near z = 1, or for a rare phrase, the function is 1 plus something that rounding would lose and
//! the length would magnify. So its excess over 1 is carried beside it, as the hit is when avoiding.

use num_complex::Complex64 as Complex;

use crate::number::{Length, complex_exp_m1 as exp_m1, complex_ln_1p as ln_1p, power_of_two};
use crate::solver::ring_power::{Square, apply, marked, product};
use crate::solver::scalar::Renewal;
use crate::transfer::Transfer;

/// Larger matrices are never squared here, since a distribution takes hundreds of values.
const MOST_DENSE_STATES: usize = 400;

pub(super) struct Generating<'a> {
    transfer: &'a Transfer<f64>,
    length: &'a Length,
    /// A quicker way, if there is just one phrase.
    renewal: Option<Renewal>,
    rows: Option<Square<f64>>,
    /// Estimated nanoseconds that may still be spent.
    pub work_left: f64,
}

impl<'a> Generating<'a> {
    pub fn new(transfer: &'a Transfer<f64>, length: &'a Length, renewal: Option<Renewal>, work: f64) -> Self {
        Self { transfer, length, renewal, rows: None, work_left: work }
    }

    /// The logarithm at z = exp(`ln_z`). A value whose real part is below `negligible` may be rough.
    pub fn ln_at(&mut self, ln_z: Complex, negligible: f64) -> Option<Complex> {
        if ln_z == Complex::ZERO {
            return Some(ln_z);
        }
        self.work_left -= 2000.0;
        if let Some((ln, _)) = self
            .renewal
            .as_ref()
            .and_then(|renewal| renewal.ln_generating(ln_z, self.length))
            .filter(|(ln, error)| *error <= 1e-12 * ln.norm())
        {
            return (self.work_left > 0.0).then_some(ln);
        }
        let (states, step_work) = (self.transfer.states, 2.0 * self.transfer.step_cost());
        let dense_work = if states <= MOST_DENSE_STATES {
            ((states as f64).powi(3) * 1.5 + 400.0) * self.length.bits() as f64
        } else {
            f64::INFINITY
        };
        let limit = ((dense_work.min(self.work_left / 20.0) / step_work) as usize).min(20_000);
        let (stepped, steps) = self.by_steps(ln_z, negligible, limit);
        self.work_left -= steps as f64 * step_work;
        let found = stepped.or_else(|| {
            self.work_left -= if dense_work.is_finite() { dense_work } else { 0.0 };
            (dense_work < self.work_left).then(|| self.by_squares(ln_z))
        });
        found.filter(|ln| ln.re < f64::INFINITY && !ln.im.is_nan() && self.work_left > 0.0)
    }

    /// The lanes are the function from each state, and what the last step added to it.
    fn by_steps(&self, ln_z: Complex, negligible: f64, limit: usize) -> (Option<Complex>, usize) {
        let (transfer, start) = (self.transfer, self.transfer.start);
        let factors: Vec<Complex> = transfer.marks.iter().map(|&(_, count)| (ln_z * f64::from(count)).exp()).collect();
        let mut values = transfer.vector(|_| [Complex::ONE, Complex::ZERO]);
        let (mut next, mut before) = (values.clone(), vec![Complex::ONE; transfer.states]);
        let (mut ln, mut last_mismatch) = (Complex::ZERO, f64::INFINITY);
        let (mut excess, mut exponent) = (Complex::ZERO, 0.0);
        for step in 0..limit.min(self.length.steps()) {
            for (&(state, count), factor) in transfer.marks.iter().zip(&factors) {
                let [value, gain] = values[state];
                values[state] =
                    [value * factor, if step == 0 { exp_m1(ln_z * f64::from(count)) } else { gain * factor }];
            }
            transfer.step(&mut values, &mut next);
            std::mem::swap(&mut values, &mut next);

            let [value, gain] = values[start];
            let (rate, floor) = (gain.fdiv(before[start]), before[start].l1_norm());
            let mut mismatch = 0.0f64;
            for (before, after) in before.iter().zip(&values) {
                let error = (after[1] - rate * before).l1_norm();
                mismatch = if error == 0.0 {
                    mismatch
                } else {
                    (error / (rate.l1_norm() * before.l1_norm().max(floor))).max(mismatch)
                };
                if mismatch > 1e-4 {
                    break;
                }
            }
            if !value.is_finite() || !rate.is_finite() {
                return (None, step);
            }
            excess += gain;
            if mismatch <= 1e-4 || step + 1 == self.length.steps() {
                ln = if exponent == 0.0 && excess.l1_norm() < 0.5 {
                    ln_1p(excess)
                } else {
                    value.ln() + exponent * std::f64::consts::LN_2
                };
            }
            if mismatch <= 1e-4 && (rate + 1.0).l1_norm() > 0.05 {
                let rest = ln_1p(rate) * Length(&self.length.0 - (step + 1)).to_f64();
                let is_negligible = (ln + rest).re + 100.0 * mismatch * rest.l1_norm() < negligible;
                if mismatch <= 2e-15 || mismatch <= 1e-13 && mismatch >= last_mismatch || is_negligible {
                    return (Some(ln + rest), step);
                }
            }
            last_mismatch = mismatch;
            let size = value.l1_norm();
            if !(1e-20..1e20).contains(&size) {
                let shift = size.log2().round();
                values.iter_mut().flatten().for_each(|value| *value *= power_of_two(-shift));
                exponent += shift;
            }
            before.iter_mut().zip(&values).for_each(|(before, after)| *before = after[0]);
        }
        ((self.length.steps() <= limit).then_some(ln), limit.min(self.length.steps()))
    }

    fn by_squares(&mut self, ln_z: Complex) -> Complex {
        let (transfer, start) = (self.transfer, self.transfer.start);
        let rows = self.rows.get_or_insert_with(|| transfer.dense_rows());
        let by_count = |function: fn(Complex) -> Complex| {
            let most = transfer.marks.iter().map(|mark| mark.1).max().unwrap_or(0);
            let factors: Vec<Complex> = (0..=most).map(|count| function(ln_z * f64::from(count))).collect();
            marked(transfer, rows, |weight, count| factors[count as usize] * weight)
        };
        let mut matrix = by_count(Complex::exp);
        // Each row's sum less 1, for the matrix and for the product of the powers taken so far.
        let mut excess: Vec<Complex> = by_count(exp_m1).iter().map(|row| row.iter().sum()).collect();
        let (mut values, mut values_excess) =
            (vec![Complex::ONE; transfer.states], vec![Complex::ZERO; transfer.states]);
        let (mut matrix_exponent, mut values_exponent, mut rescaled) = (0.0, 0.0, false);
        let chained = |matrix: &Square<Complex>, first: &[Complex], then: &[Complex]| {
            apply(matrix, then).iter().zip(first).map(|(then, first)| first + then).collect::<Vec<_>>()
        };
        for level in 0..self.length.bits() {
            if level > 0 {
                excess = chained(&matrix, &excess, &excess);
                matrix = product(&matrix, &matrix);
                for (row, excess) in
                    matrix.iter_mut().zip(&excess).filter(|(_, excess)| !rescaled && excess.l1_norm() < 0.5)
                {
                    let factor = (excess + 1.0) / row.iter().sum::<Complex>();
                    row.iter_mut().for_each(|entry| *entry *= factor);
                }
                let shift = shift_for(&matrix[start]);
                matrix.iter_mut().flatten().for_each(|entry| *entry *= power_of_two(-shift));
                (matrix_exponent, rescaled) = (2.0 * matrix_exponent + shift, rescaled || shift != 0.0);
            }
            if self.length.bit(level) {
                (values, values_excess) = (apply(&matrix, &values), chained(&matrix, &excess, &values_excess));
                let shift = shift_for(&values[start..=start]);
                values.iter_mut().for_each(|value| *value *= power_of_two(-shift));
                values_exponent += matrix_exponent + shift;
            }
        }
        if !rescaled && values_excess[start].l1_norm() < 0.5 {
            return ln_1p(values_excess[start]);
        }
        values[start].ln() + values_exponent * std::f64::consts::LN_2
    }
}

/// The power of two to take out of numbers that have strayed far from 1.
fn shift_for(numbers: &[Complex]) -> f64 {
    let size = numbers.iter().map(Complex::l1_norm).fold(0.0, f64::max);
    if (1e-20..1e20).contains(&size) { 0.0 } else { size.log2().round() }
}
