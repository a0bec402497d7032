//! The generating function of a transfer matrix, by evaluation modulo primes.
//!
//! At numbers for the variables, the series' shortest recurrence gives the function in lowest terms
//! with no polynomial division. Interpolation restores the variables, and the Chinese remainder
//! theorem the fractions. A result is returned only once a fresh prime and point confirm it.
//!
//! That check is probabilistic: by the Schwartz–Zippel lemma, a wrong function passes with a chance of about its degree
//! over the 62-bit prime. The cost is twice the states in steps, for each point and each prime.

use dashu_ratio::RBig;
use rayon::prelude::*;

use super::interpolation::{Interpolator, RESIDUE_WORK, Skeleton, solving_cost};
use super::reconstruction::Remainders;
use super::recurrence::lowest_terms;
use crate::number::{Polynomial, PrimeField, Random, Residue, Ring, Weight};
use crate::solver::route::{Budget, Outcome};
use crate::transfer::Transfer;

/// Estimated nanoseconds to put a point into one entry, and for a point's allocations.
const SUBSTITUTION_WORK: f64 = 100.0;
const POINT_WORK: f64 = 2000.0;
/// A 62-bit prime restores this many bits of a denominator, and as many of its numerator.
const BITS_A_PRIME: f64 = 30.0;

/// Coefficients by power of t, without trailing zeros. The denominator's first is 1.
pub(crate) struct RationalFunction {
    pub numerator: Vec<Polynomial<RBig>>,
    pub denominator: Vec<Polynomial<RBig>>,
}

/// The matrix modulo one prime.
struct Image {
    field: PrimeField,
    transfer: Transfer<Polynomial<Residue>>,
}

fn reduce(polynomial: &Polynomial<RBig>, field: PrimeField) -> Option<Polynomial<Residue>> {
    polynomial
        .0
        .iter()
        .map(|(monomial, value)| Some((monomial.clone(), field.fraction(value)?)))
        .collect::<Option<_>>()
        .map(Polynomial)
}

impl Image {
    /// `None` if the prime divides a denominator.
    fn new(transfer: &Transfer<Polynomial<RBig>>, field: PrimeField) -> Option<Self> {
        Some(Self { field, transfer: transfer.try_map(|weight| reduce(weight, field))? })
    }

    fn function_at(&self, point: &[Residue], order: usize) -> [Vec<Residue>; 2] {
        lowest_terms(&self.transfer.map(|weight| weight.evaluate(point).within(self.field)), self.field, order)
    }

    /// Calls `work` with an interpolator of both sides' coefficients, `order` + 1 of each.
    fn interpolate<R>(&self, order: usize, work: impl FnOnce(&mut Interpolator) -> R) -> R {
        let padded =
            |side: Vec<Residue>| side.into_iter().chain(std::iter::repeat(self.field.element(0))).take(order + 1);
        let values_at = |point: &[Residue]| self.function_at(point, order).into_iter().flat_map(padded).collect();
        work(&mut Interpolator { field: self.field, random: Random::new(self.field.modulus), values_at: &values_at })
    }
}

/// `denominator_bits` estimates the size of the coefficients' common denominator.
pub(crate) fn rational_function(
    transfer: &Transfer<Polynomial<RBig>>,
    variables: usize,
    denominator_bits: f64,
    budget: Budget,
) -> Outcome<RationalFunction> {
    let evaluation_cost = |order: usize| {
        let (order, entries) = (order as f64, transfer.entries() as f64);
        RESIDUE_WORK * order * (entries + order) + SUBSTITUTION_WORK * entries + POINT_WORK
    };
    let expected_primes = denominator_bits / BITS_A_PRIME + 1.0;
    budget.spend(evaluation_cost(transfer.states))?;
    let mut fields = PrimeField::descending();
    let mut next_image =
        || fields.by_ref().find_map(|field| Image::new(transfer, field)).expect("primes don't run out");

    let first = next_image();
    let point = first.interpolate(0, |interpolator| interpolator.random_point(variables));
    let order = first.function_at(&point, transfer.states)[1].len() - 1;
    let afford = |skeleton: &Skeleton, variables_left: usize| {
        let cost = solving_cost(skeleton, evaluation_cost(order));
        // Monomials multiply as variables are freed, so what is to come is counted generously.
        budget.check(cost * (3.0 * (variables_left as f64).powi(2) + expected_primes), 0.0)?;
        budget.spend(cost)
    };
    let (skeleton, coefficients) = first.interpolate(order, |interpolator| interpolator.discover(variables, afford))?;
    let mut remainders = Remainders::new(coefficients.len());
    remainders.include(first.field, &coefficients);

    let (prime_cost, mut primes) = (solving_cost(&skeleton, evaluation_cost(order)), 1);
    loop {
        if let Some(function) =
            remainders.fractions().and_then(|fractions| confirmed(&skeleton, fractions, &next_image(), variables))
        {
            return Ok(function);
        }
        let batch = (primes / 2).max(2);
        budget.commit(prime_cost * (expected_primes - primes as f64).max(batch as f64), 0.0)?;
        let images: Vec<Image> = (0..batch).map(|_| next_image()).collect();
        let solve = |image: &Image| {
            image.interpolate(order, |interpolator| interpolator.coefficients(&skeleton, &[], variables))
        };
        let solved: Vec<Vec<Residue>> = images.par_iter().map(solve).collect();
        images.iter().zip(&solved).for_each(|(image, residues)| remainders.include(image.field, residues));
        budget.record(prime_cost * batch as f64);
        primes += batch;
    }
}

/// The function with these coefficients, if it is right at a random point of an unused image.
fn confirmed(skeleton: &Skeleton, fractions: Vec<RBig>, image: &Image, variables: usize) -> Option<RationalFunction> {
    let mut fractions = fractions.into_iter();
    let mut numerator: Vec<Polynomial<RBig>> = skeleton
        .iter()
        .map(|monomials| Polynomial::from_terms(monomials.iter().cloned().zip(fractions.by_ref()).collect()))
        .collect();
    let (point, values) = image.interpolate(skeleton.len() / 2 - 1, |interpolator| {
        let point = interpolator.random_point(variables);
        let values = (interpolator.values_at)(&point);
        (point, values)
    });
    for (coefficient, value) in numerator.iter().zip(&values) {
        reduce(coefficient, image.field).filter(|reduced| reduced.evaluate(&point).minus(value).is_zero())?;
    }
    let mut denominator = numerator.split_off(skeleton.len() / 2);
    for side in [&mut numerator, &mut denominator] {
        while side.pop_if(|coefficient| coefficient.is_zero()).is_some() {}
    }
    Some(RationalFunction { numerator, denominator })
}
