//! The mean and the standard deviation of the count, from E[exp(x N)] to second order in x.
//!
//! E[N²] - E[N]² would cancel to nothing at large counts, so every route works with cumulants. Each
//! estimates its rounding and hands on if the variance is too small beside it.

use dashu_ratio::RBig;

use crate::error::{Error, Result};
use crate::limits::MAX_WORK;
use crate::number::{Length, Precise, Real, Weight, Wide, sum};
use crate::solver::avoid::step_limit;
use crate::solver::ring_power::{Square, by_squaring, marked};
use crate::transfer::Transfer;

/// The relative error allowed in the variance.
const TOLERANCE: f64 = 4e-12;

pub(crate) fn mean_and_sd(transfer: &Transfer<f64>, length: &Length, max_memory: u64) -> Result<(Wide, Wide)> {
    if transfer.marks.is_empty() {
        return Ok((Wide::ZERO, Wide::ZERO));
    }
    let states = transfer.states as f64;
    let products =
        if 200.0 * states * states > max_memory as f64 { f64::INFINITY } else { states.powi(3) * length.bits() as f64 };
    let bits = 2 * length.bits() + 400;
    let limit = step_limit(transfer, length.steps(), products);
    // Plain floats do unless the phrases are so rare that underflow could have taken part of the mean.
    let stepped = || match by_steps::<f64>(transfer, length, limit) {
        Some((mean, _)) if mean < length.to_wide() * 1e-250 => by_steps::<Wide>(transfer, length, limit),
        found => found,
    };
    transfer.with_threads(stepped)
        .or_else(|| (10.0 * products < MAX_WORK).then(|| by_squares(transfer, length)).flatten())
        .or_else(|| (products * (bits as f64) < MAX_WORK).then(|| in_many_digits(transfer, length, bits)))
        .map(|(mean, variance)| (mean, variance.sqrt()))
        .ok_or_else(|| {
            Error::too_large(
                format!("the chain doesn't settle or the count hardly varies, and its {states} states are too many to square"),
                "ask for a shorter length, add --smoothing, or lower --order",
            )
        })
}

/// The lanes are the x and x² terms from each state, then how much the last step added to each.
fn by_steps<R: Real>(transfer: &Transfer<f64>, length: &Length, limit: usize) -> Option<(Wide, Wide)> {
    let mut values = transfer.vector(|_| [R::empty(); 4]);
    let mut next = values.clone();
    let (mut mean, mut variance, mut last_mismatch) = (Wide::ZERO, Wide::ZERO, f64::INFINITY);
    let mut means_before = vec![R::empty(); transfer.states];
    let checked =
        |mean: Wide, variance: Wide, error: Wide| (error * mean <= variance * TOLERANCE).then_some((mean, variance));
    for step in 0..limit.min(length.steps()) {
        means_before.iter_mut().zip(&values).for_each(|(before, value)| *before = value[0]);
        for &(state, count) in &transfer.marks {
            let [first, second, first_gain, second_gain] = values[state];
            let [count, half_square] =
                [f64::from(count), f64::from(count).powi(2) / 2.0].map(|value| R::narrow(value.into()));
            let gains = if step == 0 { [count, half_square] } else { [first_gain, second_gain + first_gain * count] };
            values[state] = [first + count, second + first * count + half_square, gains[0], gains[1]];
        }
        transfer.step(&mut values, &mut next);
        std::mem::swap(&mut values, &mut next);

        // One more symbol multiplies the generating function by 1 + rate x + curve x².
        let rates = |state: usize| (values[state][2], values[state][3] - values[state][2] * means_before[state]);
        let ((rate, curve), rounding) = (rates(transfer.start), Wide::ONE + mean);
        let mut mismatch = 0.0;
        for (own_rate, own_curve) in (0..transfer.states).map(rates) {
            let error = (own_rate - rate).widen().abs().max((own_curve - curve).widen().abs() / rounding);
            mismatch = if error.is_zero() { mismatch } else { (error / rate.widen()).to_f64().max(mismatch) };
            if mismatch > 1e-12 {
                break;
            }
        }
        let settled = mismatch <= 4e-15 || mismatch <= 1e-12 && mismatch >= last_mismatch;
        last_mismatch = mismatch;
        let strides = if settled { Length(&length.0 - step).to_wide() } else { Wide::ONE };
        mean += rate.widen() * strides;
        variance += (curve + curve - rate * rate).widen() * strides;
        if settled {
            return checked(mean, variance, rounding * mismatch.max(4e-16));
        }
    }
    checked(mean, variance, (Wide::ONE + mean) * 4e-16).filter(|_| length.steps() <= limit)
}

/// a + b x + c x².
#[derive(Clone)]
struct Jet<W>([W; 3]);

impl<W: Weight> Weight for Jet<W> {
    fn zero() -> Self {
        Self([W::zero(), W::zero(), W::zero()])
    }
    fn one() -> Self {
        Self([W::one(), W::zero(), W::zero()])
    }
    fn is_zero(&self) -> bool {
        self.0.iter().all(W::is_zero)
    }
    fn plus(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|power| self.0[power].plus(&other.0[power])))
    }
    fn times(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|power| {
            (0..=power).fold(W::zero(), |total, own| total.plus(&self.0[own].times(&other.0[power - own])))
        }))
    }
    fn negated(&self) -> Self {
        Self(self.0.each_ref().map(W::negated))
    }
}

/// `scale` times exp(`rate` x).
fn exponential(scale: Wide, rate: Wide) -> Jet<Wide> {
    Jet([scale, scale * rate, scale * rate * rate * 0.5])
}

/// Squares, taking the start's mean out of each square so that the second moment stays near the variance.
fn by_squares(transfer: &Transfer<f64>, length: &Length) -> Option<(Wide, Wide)> {
    let matrix =
        marked(transfer, &transfer.dense_rows(), |weight, count| exponential(weight.into(), f64::from(count).into()));
    let mut removed = vec![Wide::ZERO];
    let centre = |matrix: &mut Square<Jet<Wide>>| {
        let drift = sum(&matrix[transfer.start]).0[1];
        for row in matrix {
            let factor = exponential(Wide::ONE / sum(row).0[0], -drift);
            row.iter_mut().for_each(|entry| *entry = entry.times(&factor));
        }
        removed.push(removed[removed.len() - 1] * 2.0 + drift);
    };
    let Jet([_, first, second]) =
        by_squaring(matrix, &vec![Jet::one(); transfer.states], transfer.start, std::slice::from_ref(length), centre)
            .remove(0);
    let mean = first + (0..length.bits()).filter(|&level| length.bit(level)).map(|level| removed[level]).sum();
    let variance = second * 2.0 - first * first;
    ((mean + first * first) * 2e-15 <= variance * TOLERANCE).then_some((mean, variance))
}

/// Raw moments with digits to spare, for a count that is all but certain.
fn in_many_digits(transfer: &Transfer<f64>, length: &Length, bits: usize) -> (Wide, Wide) {
    let exact = marked(transfer, &transfer.dense_rows(), |weight, count| {
        (RBig::try_from(weight).unwrap_or_default(), RBig::from(count))
    });
    let scaled = |row: &Vec<(RBig, RBig)>| {
        let total = row.iter().fold(RBig::ZERO, |total, entry| total + &entry.0);
        let jet = |(weight, count): &(RBig, RBig)| {
            [RBig::ONE, count.clone(), count * count / RBig::from(2u8)]
                .map(|factor| Precise::new(&(factor * weight / &total), bits))
        };
        row.iter().map(jet).map(Jet).collect()
    };
    let finals = vec![Jet::one(); transfer.states];
    let Jet([_, first, second]) =
        by_squaring(exact.iter().map(scaled).collect(), &finals, transfer.start, std::slice::from_ref(length), |_| {})
            .remove(0);
    let (mean, variance) = (first.to_wide(), second.plus(&second).minus(&first.times(&first)).to_wide());
    let rounding = mean * mean * Wide::scaled(1.0, (length.bits() + 40) as f64 - bits as f64);
    (mean, if variance > rounding { variance } else { Wide::ZERO })
}
