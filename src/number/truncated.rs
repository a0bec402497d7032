//! Power series that are cut off after some terms.

use super::{Field, Weight};

/// A constant has one term or none. All others in a calculation have equally many.
#[derive(Clone)]
pub(crate) struct Truncated<W>(pub Vec<W>);

impl<W: Weight> Truncated<W> {
    pub fn term(&self, power: usize) -> W {
        self.0.get(power).cloned().unwrap_or_else(W::zero)
    }

    pub fn map<V>(&self, convert: impl Fn(&W) -> V) -> Truncated<V> {
        Truncated(self.0.iter().map(convert).collect())
    }
}

impl<W: Weight> Weight for Truncated<W> {
    fn zero() -> Self {
        Self(Vec::new())
    }
    fn one() -> Self {
        Self(vec![W::one()])
    }
    fn is_zero(&self) -> bool {
        self.0.iter().all(W::is_zero)
    }
    fn plus(&self, other: &Self) -> Self {
        Self((0..self.0.len().max(other.0.len())).map(|power| self.term(power).plus(&other.term(power))).collect())
    }
    fn times(&self, other: &Self) -> Self {
        let mut product = Self::zero();
        product.add_product(self, other);
        product
    }
    fn negated(&self) -> Self {
        self.map(W::negated)
    }
    fn add_product(&mut self, left: &Self, right: &Self) {
        self.0.resize(self.0.len().max(left.0.len()).max(right.0.len()), W::zero());
        for (power, factor) in left.0.iter().enumerate().filter(|(_, factor)| !factor.is_zero()) {
            self.0[power..].iter_mut().zip(&right.0).for_each(|(total, term)| total.add_product(factor, term));
        }
    }
}

impl<F: Field> Field for Truncated<F> {
    fn over(&self, divisor: &Self) -> Self {
        let mut rest: Vec<F> = (0..self.0.len().max(divisor.0.len())).map(|power| self.term(power)).collect();
        for power in 0..rest.len() {
            rest[power] = rest[power].over(&divisor.term(0));
            let taken = rest[power].negated();
            rest[power + 1..]
                .iter_mut()
                .zip(divisor.0.iter().skip(1))
                .for_each(|(left, term)| left.add_product(&taken, term));
        }
        Self(rest)
    }
    fn from_count(count: usize) -> Self {
        Self(vec![F::from_count(count)])
    }
}
