//! The Gauss–Legendre rule, in double words.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::number::{Ball, Ring, Weight};

pub(super) const NODES: usize = 24;
/// The rule's error on [-1, 1], for a function that is analytic and at most 1 in size on the disc of radius 2.
///
/// That disc holds the Bernstein ellipse of ρ = 2 + √3, and the error is at most 64 ρ⁻⁴⁶ / (15 (ρ² - 1)):
/// theorem 19.3 of Trefethen's *Approximation Theory and Approximation Practice*.
pub(super) const ERROR: f64 = 1.7e-27;
/// Newton's method doubles the digits each time, and its start has three.
const NEWTON_STEPS: usize = 6;

/// Each node on [-1, 1], and its weight.
pub(super) static RULE: LazyLock<Vec<(Ball, Ball)>> =
    LazyLock::new(|| (0..NODES).map(|index| node(index).expect("Legendre's polynomial has simple roots")).collect());

/// Legendre's polynomial of degree [`NODES`], and its derivative.
fn legendre(x: Ball) -> Option<(Ball, Ball)> {
    let (mut lower, mut value) = (Ball::ONE, x);
    for degree in (2..=NODES).map(|degree| degree as f64) {
        let scaled = x.times(&value).times(&(2.0 * degree - 1.0).into()).minus(&lower.times(&(degree - 1.0).into()));
        // The recurrence is stable, though its radii would grow.
        (lower, value) = (value, scaled.times(&Ball::from(degree).inverse()?).midpoint());
    }
    let numerator = lower.minus(&x.times(&value)).times(&(NODES as f64).into());
    Some((value, numerator.times(&Ball::ONE.minus(&x.times(&x)).inverse()?)))
}

fn node(index: usize) -> Option<(Ball, Ball)> {
    // Tricomi's approximation of the root.
    let mut x = Ball::from((PI * (index as f64 + 0.75) / (NODES as f64 + 0.5)).cos());
    for _ in 0..NEWTON_STEPS {
        let (value, slope) = legendre(x)?;
        x = x.midpoint().minus(&value.times(&slope.inverse()?).midpoint());
    }
    let slope = legendre(x)?.1;
    let weight = Ball::ONE.minus(&x.times(&x)).times(&slope).times(&slope).inverse()?.times(&2.0.into());
    Some((x, weight))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integrates_every_even_power_below_twice_its_nodes() {
        for power in (0..2 * NODES as u64).step_by(2) {
            let integral =
                RULE.iter().fold(Ball::ZERO, |total, (x, weight)| total.plus(&x.to_power(power).times(weight)));
            let miss = integral.times(&((power + 1) as f64 / 2.0).into()).minus(&Ball::ONE);
            assert!(miss.midpoint().bound() <= miss.error() && miss.error() < 1e-26.into(), "{power}");
        }
    }
}
