//! Power series that are cut off after some terms.

use super::{Field, Operand, Ring, Weight, Wide, sum};

/// A series whose term at the power `last` is the sum of that one and all higher ones. As weights by number of
/// occurrences, that is "so many or more".
#[derive(Clone)]
pub(crate) struct Truncated<W> {
    /// Those that are missing at the end are 0.
    pub terms: Vec<W>,
    /// Unlimited for a constant, which takes the limit of whatever it meets.
    pub last: usize,
}

impl<W: Weight> Truncated<W> {
    pub fn constant(value: W) -> Self {
        Self { terms: if value.is_zero() { Vec::new() } else { vec![value] }, last: usize::MAX }
    }

    pub fn term(&self, power: usize) -> W {
        self.terms.get(power).cloned().unwrap_or_else(W::zero)
    }

    pub fn map<V>(&self, convert: impl Fn(&W) -> V) -> Truncated<V> {
        Truncated { terms: self.terms.iter().map(convert).collect(), last: self.last }
    }

    /// Multiplies by the variable to the power `count`, and cuts off at `last`.
    pub fn shift(&mut self, count: u32, last: usize) {
        self.last = last;
        if !self.terms.is_empty() {
            self.terms.splice(..0, std::iter::repeat_n(W::zero(), count as usize));
        }
        if self.terms.len() > last {
            let rest = sum(&self.terms[last..]);
            self.terms.truncate(last);
            self.terms.push(rest);
        }
    }

    fn lengthen(&mut self, terms: usize) {
        self.terms.resize(self.terms.len().max(terms), W::zero());
    }
}

impl<W: Weight> Weight for Truncated<W> {
    fn zero() -> Self {
        Self::constant(W::zero())
    }
    fn one() -> Self {
        Self::constant(W::one())
    }
    fn is_zero(&self) -> bool {
        self.terms.iter().all(W::is_zero)
    }
    fn plus(&self, other: &Self) -> Self {
        let mut total = self.clone();
        total.add_product(&Self::one(), other);
        total
    }
    fn times(&self, other: &Self) -> Self {
        let mut product = Self::zero();
        product.add_product(self, other);
        product
    }
    fn add_product(&mut self, left: &Self, right: &Self) {
        if left.terms.is_empty() || right.terms.is_empty() {
            return;
        }
        let last = self.last.min(left.last).min(right.last);
        self.last = last;
        self.lengthen((left.terms.len() + right.terms.len() - 2).min(last) + 1);
        // The sum of the right side's terms from `kept` on, which this left term pushes into the last one.
        let (mut kept, mut overflow) = (right.terms.len(), W::zero());
        for (power, factor) in left.terms.iter().enumerate().filter(|(_, factor)| !factor.is_zero()) {
            while kept > last.saturating_sub(power) {
                kept -= 1;
                overflow = overflow.plus(&right.terms[kept]);
            }
            let products = self.terms[power.min(last)..].iter_mut().zip(&right.terms[..kept]);
            products.for_each(|(total, term)| total.add_product(factor, term));
            if !overflow.is_zero() {
                self.terms[last].add_product(factor, &overflow);
            }
        }
    }
}

impl<W: Ring> Ring for Truncated<W> {
    fn negated(&self) -> Self {
        self.map(W::negated)
    }
}

impl<F: Field> Field for Truncated<F> {
    /// The quotient has the powers below `last` only.
    fn over(&self, divisor: &Self) -> Self {
        let last = self.last.min(divisor.last);
        let mut rest: Vec<F> = (0..if last == usize::MAX { 1 } else { last }).map(|power| self.term(power)).collect();
        for power in 0..rest.len() {
            rest[power] = rest[power].over(&divisor.term(0));
            let taken = rest[power].negated();
            let later = rest[power + 1..].iter_mut().zip(divisor.terms.iter().skip(1));
            later.for_each(|(left, term)| left.add_product(&taken, term));
        }
        Self { terms: rest, last }
    }
    fn from_count(count: usize) -> Self {
        Self::constant(F::from_count(count))
    }
}

impl Operand<f64> for Truncated<Wide> {
    fn empty() -> Self {
        Self::zero()
    }
    fn add_weighted(&mut self, weight: &f64, value: &Self) {
        self.last = self.last.min(value.last);
        self.lengthen(value.terms.len());
        self.terms.iter_mut().zip(&value.terms).for_each(|(total, &term)| *total += term * *weight);
    }
    fn merge(&mut self, other: &Self) {
        self.add_weighted(&1.0, other);
    }
}
