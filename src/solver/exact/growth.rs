//! The growth rate of a series, from its denominator.

use dashu_ratio::RBig;

use crate::number::{Precise, Ring, Weight};

/// Root squarings, after which the bound below is tight to about 1e-12.
const SQUARINGS: i32 = 44;
/// The precision of the first try. A root of multiplicity m keeps only one m-th of it.
const FIRST_BITS: usize = 96;
/// How many times the precision may be doubled, which serves a multiplicity of about 40.
const DOUBLINGS: usize = 5;
/// Two precisions that agree this well, relatively, confirm ten digits.
const AGREEMENT: f64 = 1e-11;
/// A product this many bits below the rounding of a coefficient's largest is left out. It is an error
/// of the same kind as that rounding, and doubling the precision tests both.
const NEGLIGIBLE_BITS: f64 = 8.0;

/// The size of the largest reciprocal root, to ten digits; `None` if more and more bits don't agree on it.
pub(crate) fn growth_rate(denominator: &[RBig]) -> Option<f64> {
    let mut previous = by_root_squaring(denominator, FIRST_BITS);
    (1..=DOUBLINGS)
        .map(|doublings| by_root_squaring(denominator, FIRST_BITS << doublings))
        .find(|&rate| (rate - std::mem::replace(&mut previous, rate)).abs() <= AGREEMENT * rate)
}

/// Graeffe's method, which minds neither repeated nor complex roots.
fn by_root_squaring(denominator: &[RBig], bits: usize) -> f64 {
    let mut coefficients: Vec<Precise> = denominator.iter().map(|value| Precise::new(value, bits)).collect();
    let degree = coefficients.len() - 1;
    for _ in 0..SQUARINGS {
        let sizes: Vec<f64> = coefficients.iter().map(|value| value.to_wide().exponent()).collect();
        // P(t) P(-t), as a polynomial in t². Soon all but a few products are too small to matter.
        let coefficient = |power: usize| {
            let offsets = 0..=power.min(degree - power);
            let size = |offset: usize| sizes[power - offset] + sizes[power + offset];
            let least = offsets.clone().map(size).fold(f64::NEG_INFINITY, f64::max) - bits as f64 - NEGLIGIBLE_BITS;
            offsets.filter(|&offset| size(offset) > least).fold(Precise::zero(), |total, offset| {
                let product = coefficients[power - offset].times(&coefficients[power + offset]);
                let term = if offset == 0 { product } else { product.plus(&product) };
                if (power + offset).is_multiple_of(2) { total.plus(&term) } else { total.minus(&term) }
            })
        };
        coefficients = (0..=degree).map(coefficient).collect();
    }
    // The largest root is within a factor of twice the degree of the largest |c[k]|^(1/k).
    let logs = coefficients.iter().enumerate().skip(1).map(|(power, value)| value.to_wide().abs().ln() / power as f64);
    (logs.fold(f64::NEG_INFINITY, f64::max) / 2f64.powi(SQUARINGS)).exp()
}
