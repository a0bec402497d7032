//! Zippel's sparse interpolation of several polynomials from their values modulo a prime.
//!
//! Variables are freed one at a time. A monomial that is absent at a random value of the later
//! variables is taken to be absent altogether, which a final check at a fresh point confirms.

use rayon::prelude::*;

use crate::number::{Monomial, Polynomial, PrimeField, Random, Residue, Ring, Weight};
use crate::solver::route::Outcome;

/// For each polynomial, the monomials that it has.
pub(super) type Skeleton = Vec<Vec<Monomial>>;

pub(super) struct Interpolator<'a> {
    pub field: PrimeField,
    pub random: Random,
    /// Every polynomial's value at a point.
    pub values_at: &'a (dyn Fn(&[Residue]) -> Vec<Residue> + Sync),
}

/// Estimated nanoseconds for a product and a sum of residues, and for an inverse.
pub(super) const RESIDUE_WORK: f64 = 8.0;
const INVERSE_WORK: f64 = 600.0;

/// Estimated nanoseconds for [`Interpolator::coefficients`], if one point's values take `evaluation`.
pub(super) fn solving_cost(skeleton: &Skeleton, evaluation: f64) -> f64 {
    let terms = skeleton.iter().map(|monomials| monomials.len() as f64);
    terms.clone().fold(1.0, f64::max) * evaluation
        + terms.map(|terms| terms * (RESIDUE_WORK * terms + INVERSE_WORK)).sum::<f64>()
}

impl Interpolator<'_> {
    pub fn random_point(&mut self, variables: usize) -> Vec<Residue> {
        (0..variables).map(|_| self.field.element(1 + self.random.below(self.field.modulus - 1))).collect()
    }

    /// The skeleton and its coefficients, end to end. `afford` is asked before each solve, with the number of variables
    /// to come.
    pub fn discover(
        &mut self,
        variables: usize,
        afford: impl Fn(&Skeleton, usize) -> Outcome<()>,
    ) -> Outcome<(Skeleton, Vec<Residue>)> {
        let mut anchor = self.random_point(variables);
        let mut coefficients = (self.values_at)(&anchor);
        let mut skeleton: Skeleton = vec![vec![Vec::new()]; coefficients.len()];
        for variable in 0..variables {
            // Newton's divided differences in this variable, until one more adds nothing.
            let (mut nodes, mut differences) = (vec![anchor[variable]], vec![coefficients]);
            loop {
                afford(&skeleton, variables - variable)?;
                anchor[variable] = self.random_point(1)[0];
                let mut difference = self.coefficients(&skeleton, &anchor[variable..], variable);
                for (node, earlier) in nodes.iter().zip(&differences) {
                    let scale = anchor[variable].minus(node).inverse();
                    difference
                        .iter_mut()
                        .zip(earlier)
                        .for_each(|(value, earlier)| *value = value.minus(earlier).times(&scale));
                }
                if difference.iter().all(Residue::is_zero) {
                    break;
                }
                nodes.push(anchor[variable]);
                differences.push(difference);
            }
            (skeleton, coefficients) = expand(&skeleton, variable as u32, &nodes, &differences);
        }
        Ok((skeleton, coefficients))
    }

    /// The coefficients of `skeleton`, in the first `free` variables, with the others set to `fixed`.
    pub fn coefficients(&mut self, skeleton: &Skeleton, fixed: &[Residue], free: usize) -> Vec<Residue> {
        let (base, values_at) = (self.random_point(free), self.values_at);
        let at_power = |power: usize| {
            values_at(
                &base
                    .iter()
                    .map(|value| value.to_power(power as u64 + 1))
                    .chain(fixed.iter().copied())
                    .collect::<Vec<_>>(),
            )
        };
        let samples: Vec<Vec<Residue>> =
            (0..skeleton.iter().map(Vec::len).max().unwrap_or(0)).into_par_iter().map(at_power).collect();
        let solve = |(index, monomials): (usize, &Vec<Monomial>)| {
            let nodes: Vec<Residue> =
                monomials.iter().map(|monomial| Polynomial::monomial_at(monomial, &base).within(self.field)).collect();
            solve_vandermonde(&nodes, &samples.iter().map(|sample| sample[index]).collect::<Vec<_>>(), self.field)
        };
        skeleton.par_iter().enumerate().flat_map_iter(solve).collect()
    }
}

/// Turns each monomial's Newton form in `variable` into monomials of its own.
fn expand(
    skeleton: &Skeleton,
    variable: u32,
    nodes: &[Residue],
    differences: &[Vec<Residue>],
) -> (Skeleton, Vec<Residue>) {
    let (mut expanded, mut coefficients, mut index) = (Vec::new(), Vec::new(), 0);
    for monomials in skeleton {
        let mut longer = Vec::new();
        for monomial in monomials {
            let mut powers: Vec<Residue> = differences.iter().map(|difference| difference[index]).collect();
            for (from, node) in nodes.iter().enumerate().rev() {
                (from..powers.len() - 1)
                    .for_each(|power| powers[power] = powers[power].minus(&node.times(&powers[power + 1])));
            }
            for (value, power) in powers.into_iter().zip(0..).filter(|term| !term.0.is_zero()) {
                longer.push(monomial.iter().copied().chain((power > 0).then_some((variable, power))).collect());
                coefficients.push(value);
            }
            index += 1;
        }
        expanded.push(longer);
    }
    (expanded, coefficients)
}

/// The c with Σ c[i] nodes[i]^(j + 1) = samples[j], in quadratic time.
fn solve_vandermonde(nodes: &[Residue], samples: &[Residue], field: PrimeField) -> Vec<Residue> {
    // The product of x - node, highest power first.
    let mut master = vec![field.element(1)];
    for node in nodes {
        master.push(field.element(0));
        (1..master.len()).rev().for_each(|place| master[place] = master[place].minus(&node.times(&master[place - 1])));
    }
    let solve = |node: &Residue| {
        let [mut quotient, mut weighted, mut at_node] = [field.element(0); 3];
        for (coefficient, sample) in master.iter().zip(samples[..nodes.len()].iter().rev()) {
            quotient = quotient.times(node).plus(coefficient);
            weighted.add_product(&quotient, sample);
            at_node = at_node.times(node).plus(&quotient);
        }
        weighted.times(&at_node.times(node).inverse())
    };
    nodes.iter().map(solve).collect()
}
