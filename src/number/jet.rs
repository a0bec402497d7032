//! The first few terms of a power series, which carry a mean and a variance through a product.

use std::array::from_fn;

use super::{Field, Ring, Weight};

/// a + b x + c x² and so on, to `N` terms. Unlike a [`Truncated`](super::Truncated) series it needs no allocation.
#[derive(Clone, Copy)]
pub(crate) struct Jet<W, const N: usize = 3>(pub [W; N]);

impl<W: Weight, const N: usize> Jet<W, N> {
    pub fn constant(value: W) -> Self {
        Self(from_fn(|power| if power == 0 { value.clone() } else { W::zero() }))
    }
}

impl<W: Weight, const N: usize> Weight for Jet<W, N> {
    fn zero() -> Self {
        Self::constant(W::zero())
    }
    fn one() -> Self {
        Self::constant(W::one())
    }
    fn is_zero(&self) -> bool {
        self.0.iter().all(W::is_zero)
    }
    #[inline]
    fn plus(&self, other: &Self) -> Self {
        Self(from_fn(|power| self.0[power].plus(&other.0[power])))
    }
    #[inline]
    fn times(&self, other: &Self) -> Self {
        Self(from_fn(|power| {
            (0..=power).fold(W::zero(), |total, own| total.plus(&self.0[own].times(&other.0[power - own])))
        }))
    }
}

impl<W: Ring, const N: usize> Ring for Jet<W, N> {
    fn negated(&self) -> Self {
        Self(self.0.each_ref().map(W::negated))
    }
}

impl<F: Field, const N: usize> Field for Jet<F, N> {
    fn over(&self, divisor: &Self) -> Self {
        let mut quotient = Self::zero();
        for power in 0..N {
            let so_far = quotient.times(divisor);
            quotient.0[power] = self.0[power].minus(&so_far.0[power]).over(&divisor.0[0]);
        }
        quotient
    }
    fn from_count(count: usize) -> Self {
        Self::constant(F::from_count(count))
    }
}
