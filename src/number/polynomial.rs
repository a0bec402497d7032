//! Sparse polynomials in several variables.

use std::cmp::Ordering;

use super::{Ring, Weight};

/// Pairs of a variable and its power, in the order of the variables.
pub(crate) type Monomial = Vec<(u32, u32)>;

/// Terms in the order of their monomials, with no zero coefficient.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Polynomial<C>(pub Vec<(Monomial, C)>);

/// Lexicographic order on the powers, which multiplying by a monomial preserves.
fn compare(left: &Monomial, right: &Monomial) -> Ordering {
    let key = |&(variable, power): &(u32, u32)| (std::cmp::Reverse(variable), power);
    left.iter().map(key).cmp(right.iter().map(key))
}

fn product(left: &Monomial, right: &Monomial) -> Monomial {
    let mut powers = left.clone();
    for &(variable, power) in right {
        match powers.binary_search_by_key(&variable, |factor| factor.0) {
            Ok(index) => powers[index].1 += power,
            Err(index) => powers.insert(index, (variable, power)),
        }
    }
    powers
}

impl<C: Weight> Polynomial<C> {
    pub fn constant(value: C) -> Self {
        Self::from_terms(vec![(Vec::new(), value)])
    }

    pub fn variable(index: u32) -> Self {
        Self(vec![(vec![(index, 1)], C::one())])
    }

    /// Sorts the terms and collects like ones. The sort is quick on a few sorted runs.
    pub fn from_terms(mut terms: Vec<(Monomial, C)>) -> Self {
        terms.sort_by(|left, right| compare(&left.0, &right.0));
        terms.dedup_by(|term, kept| {
            let alike = term.0 == kept.0;
            if alike {
                kept.1 = kept.1.plus(&term.1);
            }
            alike
        });
        terms.retain(|term| !term.1.is_zero());
        Self(terms)
    }

    pub fn map<D: Weight>(&self, convert: impl Fn(&C) -> D) -> Polynomial<D> {
        Polynomial::from_terms(self.0.iter().map(|(monomial, value)| (monomial.clone(), convert(value))).collect())
    }

    pub fn evaluate(&self, point: &[C]) -> C {
        self.0
            .iter()
            .fold(C::zero(), |total, (monomial, value)| total.plus(&value.times(&Self::monomial_at(monomial, point))))
    }

    pub fn monomial_at(monomial: &Monomial, point: &[C]) -> C {
        let factors = monomial.iter().map(|&(variable, power)| point[variable as usize].to_power(power.into()));
        factors.fold(C::one(), |product, factor| product.times(&factor))
    }
}

impl<C: Ring> Ring for Polynomial<C> {
    fn negated(&self) -> Self {
        self.map(C::negated)
    }
}

impl<C: Weight> Weight for Polynomial<C> {
    fn zero() -> Self {
        Self(Vec::new())
    }
    fn one() -> Self {
        Self::constant(C::one())
    }
    fn is_zero(&self) -> bool {
        self.0.is_empty()
    }
    fn plus(&self, other: &Self) -> Self {
        Self::from_terms([&self.0[..], &other.0[..]].concat())
    }
    fn times(&self, other: &Self) -> Self {
        let mut result = Self::zero();
        result.add_product(self, other);
        result
    }
    fn add_product(&mut self, left: &Self, right: &Self) {
        for (monomial, factor) in &left.0 {
            let mut terms = std::mem::take(&mut self.0);
            terms.extend(right.0.iter().map(|(other, value)| (product(monomial, other), factor.times(value))));
            *self = Self::from_terms(terms);
        }
    }
}
