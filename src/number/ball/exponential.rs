//! The exponential of a plain [`Ball`], and its extension over a disc.

use std::sync::LazyLock;

use num_complex::Complex64 as Complex;

use super::{Ball, beyond_linear};
use crate::number::{Ring, Weight, Wide};

/// The series is summed for arguments below two to this power, and larger ones are halved first.
const SMALL_EXPONENT: f64 = -5.0;
/// Then the first term left out is 2⁻⁷⁵ / 16! < 2e-36 of the sum, which is within any step's rounding.
const TERMS: usize = 15;
/// Past this size no digit of the phase is known, and only the size of the result is kept.
const HOPELESS: f64 = 1e30;

/// 1/2, 1/3, ...: the ratios of the series' successive terms.
static RATIOS: LazyLock<Vec<Ball>> =
    LazyLock::new(|| (2..=TERMS).filter_map(|term| Ball::from(term as f64).inverse()).collect());

impl Ball {
    fn small_exp_m1(&self) -> Self {
        let rest = RATIOS.iter().rev().fold(Self::ONE, |rest, ratio| ratio.times(self).times(&rest).plus(&Self::ONE));
        rest.times(self)
    }

    fn halvings(&self) -> f64 {
        (self.bound().exponent() + 1.0 - SMALL_EXPONENT).max(0.0)
    }

    pub fn exp(&self) -> Self {
        if !self.bound().is_finite() || self.bound() > HOPELESS.into() || self.error() > Wide::ONE {
            let largest = self.re() + self.re().abs() * f64::EPSILON + self.error();
            return Self::from(Wide::exp(largest.to_f64())).envelope();
        }
        let halvings = self.halvings();
        let small = Self { exponent: self.exponent - halvings, ..*self };
        (0..halvings as u32).fold(small.small_exp_m1().plus(&Self::ONE), |power, _| power.times(&power))
    }

    /// exp(self) - 1, accurate however small `self` is.
    pub fn exp_m1(&self) -> Self {
        if self.halvings() == 0.0 { self.small_exp_m1() } else { self.exp().minus(&Self::ONE) }
    }

    /// exp(self + `reach` u) - 1, where |`reach`| ≤ 1.
    pub fn exp_m1_over(&self, reach: f64) -> Self {
        let at_centre = self.exp_m1();
        if reach == 0.0 {
            return at_centre;
        }
        // exp(reach u) - 1, in units of reach so that a tiny one isn't lost.
        let radius = beyond_linear(reach.abs()) / reach.abs();
        let step = Self { linear: Complex::ONE, radius, ..Self::ZERO }.times(&reach.into());
        at_centre.plus(&step.times(&self.exp()))
    }
}
