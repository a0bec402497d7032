//! E[zᴺ] for a part's texts: the aggregated chain at z to the power of their strides, with a bound on the error.
//!
//! In each stride a miss adds at most its bound times the weights at |z|, and what it adds is carried on by the chain
//! at z.

use num_complex::Complex64 as Complex;

use super::circle_reading::{Rates, value_at};
use super::expansion::{Expansion, Horizon};
use super::majorant::{Uncertain, carried};
use super::tallies::{Columns, gain_terms};
use crate::number::{Ball, Length, Ring, Weight, Wide, complex_ln_1p};
use crate::solver::count::fourier::Value;

/// Up to this size, a change from 1 keeps more digits than the changed number does.
const SMALL_CHANGE: f64 = 0.5;

/// A text's value when the steps end.
struct Opening {
    sets: Vec<Complex>,
    real_sets: Vec<f64>,
    /// The sum of the metastable sets less 1, and the sum of the sizes of that one's terms.
    excess: Complex,
    travel: f64,
}

impl Opening {
    fn new(horizon: &Horizon, rates: &Rates, real: &Rates) -> Self {
        let (mut gain, mut real_gain) = (Complex::ZERO, 0.0);
        for polynomial in &horizon.sets {
            let horner = |sums: (Complex, f64), (_, term)| (sums.0 * rates.z + term, sums.1 * real.z.re + term);
            let (own, own_real) = gain_terms(polynomial).fold((Complex::ZERO, 0.0), horner);
            (gain, real_gain) = (gain + own, real_gain + own_real);
        }
        Self {
            sets: horizon.sets.iter().map(|polynomial| value_at(polynomial, rates.z)).collect(),
            real_sets: horizon.sets.iter().map(|polynomial| value_at(polynomial, real.z).re).collect(),
            excess: gain * rates.change,
            travel: real_gain * rates.change.l1_norm(),
        }
    }
}

/// The value for each length at the z of `rates`. `real` has those at |z|, and `cut_off` is their circle's.
pub(super) fn values(expansion: &Expansion, rates: &Rates, real: &Rates, cut_off: f64) -> Vec<Value> {
    let openings = expansion.horizons.iter().map(|horizon| (Opening::new(horizon, rates, real), &horizon.strides));
    let rounding = expansion.rounding();
    if expansion.columns.sets == 1 {
        return openings
            .map(|(opening, strides)| of_one_set(&opening, strides, rates, real, rounding, cut_off))
            .collect();
    }
    let strides: Vec<Length> = expansion.horizons.iter().map(|horizon| horizon.strides.clone()).collect();
    let powers = Powers::new(&expansion.columns, rates, real, &strides);
    openings.enumerate().map(|(length, (opening, _))| powers.value(length, &opening, rounding, cut_off)).collect()
}

fn of_one_set(opening: &Opening, strides: &Length, rates: &Rates, real: &Rates, rounding: f64, cut_off: f64) -> Value {
    const GAIN: usize = 1;
    let (strides, real_weight) = (strides.to_f64(), opening.real_sets[0]);
    let is_near_one = opening.travel < SMALL_CHANGE * real_weight.min(1.0);
    let ln_opening = if is_near_one { complex_ln_1p(opening.excess) } else { opening.sets[0].ln() };
    let opening_error = rounding * (opening.travel / real_weight).min(1.0) + cut_off;
    if strides == 0.0 {
        return Value::new(ln_opening, opening_error);
    }
    let miss = |rates: &Rates| rates.errors[0][GAIN] * rates.change.norm();
    let (ln_rate, real_gain) =
        (complex_ln_1p(rates.change * rates.rows[0][GAIN]), (real.change * real.rows[0][GAIN]).re);
    // The weights at |z| grow by at most this, which is a little more than their own rate.
    let (ln_growth, growth) = ((real_gain + miss(real)).ln_1p(), 1.0 + real_gain + miss(real));
    let (overshoot, lag) = ((strides * miss(real) / (1.0 + real_gain)).exp(), ln_growth - ln_rate.re);
    let decay = (-lag * strides).exp();
    let misses = miss(rates) / growth * strides.min(-1.0 / (-lag.max(0.0)).exp_m1().min(-0.0)) * decay.max(1.0);
    let ln = ln_opening + ln_rate * strides;
    // 1 plus a gain near -1 has lost digits.
    let ln_error = f64::EPSILON
        * (2.0 * ln.l1_norm() + strides * (rates.change * rates.rows[0][GAIN]).l1_norm() / ln_rate.re.exp());
    let rounded = if ln.is_finite() { ln_error * opening.sets[0].l1_norm() / real_weight } else { 0.0 };
    let ln = if ln.is_finite() { ln } else { f64::NEG_INFINITY.into() };
    Value::new(ln, overshoot * (misses + decay * (opening_error + rounded)))
}

/// For each length, columns of the powers of a chain of several metastable sets, in 106 bits.
///
/// The value is the sum of the metastable sets' weights, and also 1 plus all the gains. The second keeps a rare
/// phrase's digits.
struct Powers {
    /// For each of the two ways: what a unit of weight in each metastable set adds to the value, at z and at |z|...
    values: Vec<[Vec<Ball>; 2]>,
    real_values: Vec<[Vec<Ball>; 2]>,
    /// ...and what a unit of weight at |z|, and then a unit of error, add to the error.
    errors: Vec<[Vec<Ball>; 2]>,
}

fn ball(value: Complex) -> Ball {
    Ball::new(value.re.into(), value.im.into())
}

fn in_balls(columns: &Columns, rates: &Rates) -> Uncertain<Ball> {
    let rows: Vec<Vec<Ball>> = rates.rows.iter().map(|row| row.iter().copied().map(ball).collect()).collect();
    let errors: Vec<Vec<Ball>> = rates.errors.iter().map(|row| row.iter().copied().map(Ball::from).collect()).collect();
    let change = [&ball(rates.change), &rates.change.l1_norm().into()];
    Uncertain::new(columns, &rows, &errors, change, change)
}

/// The size of an entry. One near 1 keeps the digits of its distance from 1.
fn size(entry: &Ball) -> Ball {
    let change = entry.minus(&Ball::ONE);
    match Complex::new(change.re().to_f64(), change.im().to_f64()) {
        small if small.l1_norm() < SMALL_CHANGE => Ball::ONE.plus(&complex_ln_1p(small).re.exp_m1().into()),
        _ => entry.bound().into(),
    }
}

impl Powers {
    fn new(columns: &Columns, rates: &Rates, real: &Rates, strides: &[Length]) -> Self {
        let (at_z, at_real) = (in_balls(columns, rates), in_balls(columns, real));
        let matrices = [at_z.bounds(&at_real, size), at_z.matrix, at_real.matrix];
        let [errors, values, real_values] = matrices.map(|matrix| carried(matrix, columns.sets, strides));
        Self { values, real_values, errors }
    }

    fn value(&self, length: usize, opening: &Opening, rounding: f64, cut_off: f64) -> Value {
        let dot = |weights: &mut dyn Iterator<Item = Complex>, powers: &[Ball]| {
            weights.zip(powers).fold(Ball::ZERO, |total, (weight, entry)| total.plus(&ball(weight).times(entry)))
        };
        let real_weight: f64 = opening.real_sets.iter().sum();
        let real_weights = || opening.real_sets.iter().map(Complex::from);
        let opening_errors = || real_weights().map(|weight| weight * rounding + cut_off * real_weight);
        let [whole, gained] = [0, 1].map(|way| dot(&mut opening.sets.iter().copied(), &self.values[length][way]));
        let [whole_error, gained_error] =
            [0, 1].map(|way| dot(&mut real_weights().chain(opening_errors()), &self.errors[length][way]).bound());
        let real = dot(&mut real_weights(), &self.real_values[length][0]).re();

        let whole_error = whole_error + whole.error();
        let gained_error = gained_error + gained.error() + (rounding * opening.travel + cut_off * real_weight).into();
        let excess = opening.excess + Complex::new(gained.re().to_f64(), gained.im().to_f64());
        let (ln, error) =
            if excess.l1_norm() < SMALL_CHANGE && gained_error < whole_error + whole.bound() * f64::EPSILON {
                (complex_ln_1p(excess), gained_error + (f64::EPSILON * excess.l1_norm()).into())
            } else {
                let size = whole.bound().max(Wide::from(f64::MIN_POSITIVE) * real);
                let ln = Complex::new((whole.re() / size).to_f64(), (whole.im() / size).to_f64()).ln() + size.ln();
                (ln, whole_error + size * (f64::EPSILON * (1.0 + size.ln().abs())))
            };
        Value::new(ln, if real > Wide::ZERO { (error / real).to_f64() } else { f64::INFINITY })
    }
}
