//! The tilted law's characteristic function, and the Fourier sums over it.

use std::f64::consts::PI;

use num_complex::Complex64 as Complex;

use super::{MEAN_SLACK, ROUNDING};
use crate::number::{Estimate, complex_exp_m1, complex_ln_1p, complex_size, dot};

/// What wraps round, what a skipped point adds, and the series' remainder are each below e to minus this.
const LN_NEGLIGIBLE: f64 = 38.0;
/// A kind of trial joins the series if its terms shrink at least by this factor.
const SERIES_RATIO: f64 = 0.3;

/// A kind under a tilt, as its less likely outcome.
#[derive(Clone, Copy)]
pub(super) struct Tilted {
    pub chance: f64,
    pub is_failure: bool,
    pub copies: f64,
}

/// The tilted law's characteristic function, measured from the likelier outcomes.
pub(super) struct Characteristic {
    variance: f64,
    /// For the kinds whose rarer outcome is a success, and a failure: the sum of its chance to each power, over that power.
    power_sums: [Vec<f64>; 2],
    /// The kinds that are left out of those.
    even: Vec<Tilted>,
}

impl Characteristic {
    pub fn new(tilted: &[Tilted]) -> Self {
        let variance: f64 = tilted.iter().map(|own| own.copies * own.chance * (1.0 - own.chance)).sum();
        // The largest |1 - e^(it)| at a point that is not skipped.
        let reach = (2.0 * LN_NEGLIGIBLE / variance).sqrt().min(2.0);
        let is_slight = |own: &Tilted| own.chance * reach <= SERIES_RATIO;
        let power_sums = [false, true].map(|is_failure| {
            let own = tilted.iter().filter(|own| own.is_failure == is_failure && is_slight(own));
            let (chances, mut powers): (Vec<f64>, Vec<f64>) = own.map(|own| (own.chance, own.copies)).unzip();
            let (mut sums, mut reach_power) = (Vec::new(), 1.0);
            while sums.last().is_none_or(|last| last * reach_power > (-LN_NEGLIGIBLE).exp()) {
                sums.push(dot(&powers, &chances) / (sums.len() + 1) as f64);
                powers.iter_mut().zip(&chances).for_each(|(power, chance)| *power *= chance);
                reach_power *= reach;
            }
            sums
        });
        Self { variance, power_sums, even: tilted.iter().copied().filter(|own| !is_slight(own)).collect() }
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
    pub fn sums(&self, count: f64, ln_tilt: f64) -> ([Estimate<f64>; 2], Estimate<f64>) {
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
