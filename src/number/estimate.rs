//! A value with a bound on its absolute error.

use std::ops::{Add, AddAssign, Mul};

use super::{Real, Wide};

#[derive(Clone, Copy, Default)]
pub(crate) struct Estimate<R = Wide> {
    pub value: R,
    pub error: R,
}

impl Estimate {
    pub const ZERO: Self = Self { value: Wide::ZERO, error: Wide::ZERO };
    pub const ONE: Self = Self { value: Wide::ONE, error: Wide::ZERO };

    /// A value with this `relative` error.
    pub fn within(value: Wide, relative: f64) -> Self {
        Self { value, error: if value.is_zero() { value } else { value.abs() * relative } }
    }

    /// A value that is only known to lie within `error` of 0.
    pub fn at_most(error: Wide) -> Self {
        Self { value: Wide::ZERO, error }
    }

    pub fn relative_error(self) -> f64 {
        if self.error.is_zero() { 0.0 } else { (self.error / self.value.abs()).to_f64() }
    }

    /// The difference, with its rounding.
    pub fn less(self, part: Self) -> Self {
        Self { value: self.value - part.value, error: self.error + part.error + self.value * f64::EPSILON }
    }
}

impl<R: Real> Add for Estimate<R> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { value: self.value + other.value, error: self.error + other.error }
    }
}

impl<R: Real> AddAssign for Estimate<R> {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// By an exact factor that is not negative.
impl<R: Real> Mul<R> for Estimate<R> {
    type Output = Self;
    fn mul(self, factor: R) -> Self {
        Self { value: self.value * factor, error: self.error * factor }
    }
}
