//! The first three terms of a power series, which carry a mean and a variance through a product.

use super::{Field, Weight};

/// a + b x + c x².
#[derive(Clone)]
pub(crate) struct Jet<W>(pub [W; 3]);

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

impl<F: Field> Field for Jet<F> {
    fn over(&self, divisor: &Self) -> Self {
        let mut quotient = Self::zero();
        for power in 0..3 {
            let so_far = quotient.times(divisor);
            quotient.0[power] = self.0[power].minus(&so_far.0[power]).over(&divisor.0[0]);
        }
        quotient
    }
    fn from_count(count: usize) -> Self {
        Self([F::from_count(count), F::zero(), F::zero()])
    }
}
