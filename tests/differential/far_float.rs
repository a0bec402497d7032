//! A float whose exponent stays exact at any size, so that two weights of a very long text can be divided.

use std::f64::consts::LN_2;

use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::graph::Semiring;
use crate::oracle::float::Float;

/// `fraction` times two to the power `exponent`.
#[derive(Clone)]
pub struct FarFloat<const WORDS: usize> {
    fraction: Float<WORDS>,
    exponent: IBig,
}

impl<const WORDS: usize> FarFloat<WORDS> {
    pub fn new(value: &RBig) -> Self {
        Self::normal(Float::new(value), IBig::ZERO)
    }

    fn normal(value: Float<WORDS>, exponent: IBig) -> Self {
        let own = if value.is_zero() { 0.0 } else { value.exponent() };
        Self { fraction: value.shifted(-own), exponent: exponent + own as i64 }
    }

    /// The logarithm of its share of the `whole`.
    pub fn ln_over(&self, whole: &Self) -> f64 {
        self.fraction.ln() - whole.fraction.ln() + (&self.exponent - &whole.exponent).to_f64().value() * LN_2
    }
}

impl<const WORDS: usize> Semiring for FarFloat<WORDS> {
    fn zero() -> Self {
        Self::normal(Float::ZERO, IBig::ZERO)
    }

    fn is_zero(&self) -> bool {
        self.fraction.is_zero()
    }

    fn add_product(&mut self, left: &Self, right: &Self) {
        if left.is_zero() || right.is_zero() {
            return;
        }
        let exponent = &left.exponent + &right.exponent;
        let larger = if self.is_zero() { exponent.clone() } else { exponent.clone().max(self.exponent.clone()) };
        let mut sum = left.fraction.times(&right.fraction).shifted((exponent - &larger).to_f64().value());
        if !self.is_zero() {
            sum.add(self.fraction.shifted((&self.exponent - &larger).to_f64().value()));
        }
        *self = Self::normal(sum, larger);
    }
}
