//! E[zᴺ] by sparse steps, at several z side by side.
//!
//! Near z = 1, or for a rare phrase, the function is 1 plus something that rounding would lose and the
//! length would magnify. So what each step adds is carried beside it, as the hit is when avoiding.
//!
//! Stepping stops once a step multiplies every state's value by nearly one factor. What is left over, the
//! residual, is a share of the positive values at |z|. Since the matrix at z is no larger than that at |z|,
//! the residual can never grow faster than they do, and that bounds what it adds to the answer.

use std::array::from_fn;
use std::f64::consts::LN_2;

use num_complex::Complex64 as Complex;

use super::product::Value;
use crate::algebra::Convergence;
use crate::number::{Bundle, Texts, Wide, complex_exp_m1, complex_ln_1p, power_of_two};
use crate::solver::route::rounding_of_steps;
use crate::transfer::{Iteration, Transfer};

/// A residual below this share of the rate is as small as rounding lets it be.
const CONVERGED: f64 = 1e-15;
/// One below this share is taken as it is, and counted in the error, once it has stopped shrinking.
const STALLED: f64 = 1e-12;
/// A point whose whole error is below this share of the real point's value needs no more steps.
const HARMLESS: f64 = 1e-18;
/// Measuring the residual costs about as much as a step.
const CHECK_INTERVAL: usize = 4;
/// The values are scaled back when the start's passes this size or its inverse.
const LARGEST_VALUE: f64 = 1e20;
/// No state may fall below this, where its digits could be lost to underflow within a few steps.
const LEAST_VALUE: f64 = 1e-200;
/// Up to this size, a change from 1 keeps more digits than the changed number does.
const SMALL_CHANGE: f64 = 0.5;
/// A step costs this many plain ones, and this many more for each column.
const STEP_COST: f64 = 1.5;
const COLUMN_COST: f64 = 0.5;

/// Positive weights for the states that a step at |z| multiplies by at most exp(`ln_growth`).
pub(super) struct Majorant {
    pub weights: Vec<f64>,
    pub ln_growth: f64,
}

pub(super) struct Stepped<const N: usize> {
    pub values: [Value; N],
    /// For the first z, unless the text ended before the steps converged.
    pub majorant: Option<Majorant>,
}

/// For one state: the real and imaginary parts of its values, then those of what the last step added to them.
type Columns<const N: usize> = [[f64; N]; 4];
const VALUE: usize = 0;
const GAIN: usize = 2;

#[inline]
fn get<const N: usize>(columns: &Columns<N>, part: usize, column: usize) -> Complex {
    Complex::new(columns[part][column], columns[part + 1][column])
}

#[inline]
fn set<const N: usize>(columns: &mut Columns<N>, part: usize, column: usize, value: Complex) {
    (columns[part][column], columns[part + 1][column]) = (value.re, value.im);
}

/// The factor by which one step multiplies a column.
#[derive(Clone, Copy)]
struct Rate {
    /// The factor less 1 if `part` is [`GAIN`], and otherwise the factor.
    ratio: Complex,
    part: usize,
    /// The most by which any state misses it, as a share of that state's value at |z|.
    residual: f64,
    /// The largest value, as such a share.
    size: f64,
}

impl Rate {
    fn ln(&self, raised_by: f64) -> Complex {
        let ratio = self.ratio + raised_by;
        if self.part == GAIN { complex_ln_1p(ratio) } else { ratio.ln() }
    }
}

struct Walk<'a, const N: usize> {
    transfer: &'a Transfer<f64>,
    /// For each column, the one that is at |z|.
    real: [usize; N],
    iteration: Iteration<'a, f64, Columns<N>>,
    /// The start's value less 1, and the sum of the sizes of its terms; for columns that have not been scaled.
    excess: [Complex; N],
    travel: [f64; N],
    exponents: [f64; N],
    /// The product over the texts that have ended.
    ended: [Value; N],
}

/// Estimated nanoseconds for one step of N columns.
pub(super) fn step_work<const N: usize>(transfer: &Transfer<f64>) -> f64 {
    transfer.step_cost() * (STEP_COST + COLUMN_COST * N as f64)
}

/// The bytes for their vectors.
pub(super) fn step_bytes<const N: usize>(transfer: &Transfer<f64>) -> usize {
    2 * transfer.width() * size_of::<Columns<N>>()
}

/// The values at z = exp(`ln_z`), and the steps taken. A z that is not real must have the size of the first, which is.
pub(super) fn by_steps<const N: usize>(
    transfer: &Transfer<f64>,
    texts: &Texts,
    ln_z: [Complex; N],
    limit: usize,
) -> (Option<Stepped<N>>, usize) {
    let mut walk = Walk {
        transfer,
        real: from_fn(|column| if ln_z[column].im == 0.0 { column } else { 0 }),
        iteration: transfer.iterate(|_| [[1.0; N], [0.0; N], [0.0; N], [0.0; N]]),
        excess: [Complex::ZERO; N],
        travel: [0.0; N],
        exponents: [0.0; N],
        ended: [Value::ONE; N],
    };
    (walk.run(texts, ln_z, limit), walk.iteration.steps)
}

impl<const N: usize> Walk<'_, N> {
    fn run(&mut self, texts: &Texts, ln_z: [Complex; N], limit: usize) -> Option<Stepped<N>> {
        let transfer = self.transfer;
        let factors: Vec<[Complex; N]> =
            transfer.marks.iter().map(|&(_, count)| ln_z.map(|ln_z| (ln_z * f64::from(count)).exp())).collect();
        let (mut unmarked, mut convergence) = (Vec::new(), [Convergence::new(CONVERGED, STALLED); N]);
        while self.iteration.steps < texts.longest().steps() {
            if self.iteration.steps >= limit {
                return None;
            }
            unmarked.clear();
            for (&(state, count), factors) in transfer.marks.iter().zip(&factors) {
                let columns = &mut self.iteration.values[state];
                unmarked.push(*columns);
                for column in 0..N {
                    let gain = match self.iteration.steps {
                        0 => complex_exp_m1(ln_z[column] * f64::from(count)),
                        _ => get(columns, GAIN, column) * factors[column],
                    };
                    set(columns, GAIN, column, gain);
                    set(columns, VALUE, column, get(columns, VALUE, column) * factors[column]);
                }
            }
            transfer.step(&mut self.iteration.values, &mut self.iteration.previous);
            if (self.iteration.steps + 1).is_multiple_of(CHECK_INTERVAL) {
                transfer
                    .marks
                    .iter()
                    .zip(&unmarked)
                    .for_each(|(mark, columns)| self.iteration.values[mark.0] = *columns);
                if let Some(stepped) = self.extend(&self.rates(&self.iteration.previous)?, &mut convergence, texts) {
                    return Some(stepped);
                }
            }
            self.iteration.finish_step();
            self.record_step()?;
            self.end_texts(texts.copies_of(self.iteration.steps).to_f64());
        }
        Some(Stepped { values: self.ended, majorant: None })
    }

    fn end_texts(&mut self, copies: f64) {
        for column in (0..N).filter(|_| copies > 0.0) {
            let ln = self.ln_so_far(column);
            let share = (ln.re - self.ln_so_far(self.real[column]).re).exp();
            let one = Value { ln, share, error: self.rounding_so_far(column) + f64::EPSILON * ln.l1_norm() };
            self.ended[column] = self.ended[column].times(one.to_power(copies));
        }
    }

    fn record_step(&mut self) -> Option<()> {
        let start = self.iteration.values[self.transfer.start];
        let mut scales = [1.0; N];
        for column in 0..N {
            self.excess[column] += get(&start, GAIN, column);
            self.travel[column] += get(&start, GAIN, column).l1_norm();
            let size = start[VALUE][self.real[column]];
            if !size.is_normal() {
                return None;
            } else if !(1.0 / LARGEST_VALUE..LARGEST_VALUE).contains(&size) {
                let exponent = Wide::from(size).exponent();
                scales[column] = power_of_two(-exponent);
                self.exponents[column] += exponent;
                self.travel[column] = f64::INFINITY;
            }
        }
        if scales != [1.0; N] {
            self.iteration
                .values
                .iter_mut()
                .flatten()
                .for_each(|part| (0..N).for_each(|column| part[column] *= scales[column]));
        }
        Some(())
    }

    fn ln_so_far(&self, column: usize) -> Complex {
        if self.travel[column] < SMALL_CHANGE {
            return complex_ln_1p(self.excess[column]);
        }
        get(&self.iteration.values[self.transfer.start], VALUE, column).ln() + self.exponents[column] * LN_2
    }

    /// The allowance for rounding in the start's value, as a share of its value at |z|.
    fn rounding_so_far(&self, column: usize) -> f64 {
        let size = self.travel[column].max(self.travel[self.real[column]]).min(1.0);
        size * rounding_of_steps(self.iteration.steps)
    }

    /// What the step to `after` did; `None` if a state is in danger of underflow.
    fn rates(&self, after: &[Columns<N>]) -> Option<[Rate; N]> {
        let (start, states) = (self.transfer.start, self.transfer.states);
        let mut rates: [Rate; N] = from_fn(|column| {
            let ratio =
                |part: usize| get(&after[start], part, column).fdiv(get(&self.iteration.values[start], VALUE, column));
            let part = if ratio(GAIN).l1_norm() <= SMALL_CHANGE { GAIN } else { VALUE };
            let ratio = if ratio(part).is_finite() { ratio(part) } else { Complex::ZERO };
            Rate { ratio, part, residual: 0.0, size: 0.0 }
        });
        for (before, after) in self.iteration.values[..states].iter().zip(after) {
            for (column, rate) in rates.iter_mut().enumerate() {
                let (value, real) = (get(before, VALUE, column), before[VALUE][self.real[column]]);
                let miss = (get(after, rate.part, column) - rate.ratio * value).l1_norm();
                if !(real >= LEAST_VALUE && miss.is_finite()) {
                    return None;
                }
                let inverse = real.recip();
                rate.residual = rate.residual.max(miss * inverse);
                rate.size = rate.size.max(value.l1_norm() * inverse);
            }
        }
        Some(rates)
    }

    /// The values over all the texts, if every column has converged or died away.
    fn extend(&self, rates: &[Rate; N], convergence: &mut [Convergence; N], texts: &Texts) -> Option<Stepped<N>> {
        let is_converged: [bool; N] = from_fn(|column| {
            let Rate { ratio, residual, size, .. } = rates[column];
            let scale = (ratio.l1_norm() * size).max(rates[self.real[column]].ratio.l1_norm());
            convergence[column].accepts(if residual == 0.0 { 0.0 } else { residual / scale })
        });
        self.real.iter().all(|&column| is_converged[column]).then_some(())?;
        let bundles = texts.bundles_beyond(self.iteration.steps);
        let mut values = [Value::ONE; N];
        for (column, value) in values.iter_mut().enumerate() {
            let factors = bundles.iter().map(|bundle| self.extended(column, rates, bundle));
            *value = factors.fold(self.ended[column], Value::times);
            let (real_rate, real_travel) = (rates[self.real[column]].ratio.l1_norm(), self.travel[self.real[column]]);
            let real_size: f64 = bundles.iter().map(|all| real_rate * all.symbols + real_travel * all.copies).sum();
            if !is_converged[column] && value.error > HARMLESS * real_size.min(1.0) {
                return None;
            }
        }
        let weights = self.iteration.values[..self.transfer.states].iter().map(|columns| columns[VALUE][0]).collect();
        Some(Stepped { values, majorant: Some(Majorant { weights, ln_growth: rates[0].ln(rates[0].residual).re }) })
    }

    /// A column's product over a bundle of texts, if each goes on at the present rate.
    fn extended(&self, column: usize, rates: &[Rate; N], bundle: &Bundle) -> Value {
        let Bundle { copies, symbols, shortest, longest } = *bundle;
        let (rate, real) = (&rates[column], &rates[self.real[column]]);
        let (ln_so_far, ln_rate, ln_growth) = (self.ln_so_far(column), rate.ln(0.0), real.ln(real.residual).re);
        // The majorant's growth is a little more than the real column's.
        let overshoot = (longest * real.residual / ln_growth.exp()).exp();
        let lag = ln_growth - ln_rate.re;
        let decay = (-lag * shortest).max(-lag * longest).exp();
        let residual_sum = rate.residual / ln_growth.exp() * longest.min(-1.0 / (-lag.max(0.0)).exp_m1().min(-0.0));
        let ln_longest = ln_so_far + ln_rate * longest;
        let rounding = self.rounding_so_far(column) + 2.0 * f64::EPSILON * rate.size * ln_longest.l1_norm();
        let error = overshoot * (residual_sum * decay.max(1.0) + rounding * decay);
        if !(ln_longest.is_finite() && error <= overshoot * rate.size) {
            return Value::vanished((overshoot * rate.size).powf(copies));
        }
        let (gap_so_far, gap_a_step) =
            (ln_so_far.re - self.ln_so_far(self.real[column]).re, ln_rate.re - real.ln(0.0).re);
        let largest = Value { ln: ln_longest, share: gap_so_far.exp() * overshoot * decay, error };
        let share = (gap_so_far * copies + gap_a_step * symbols).exp();
        Value { ln: ln_so_far * copies + ln_rate * symbols, share, error: largest.error_of(copies) }
    }
}
