//! The standard normal law's tail, at any distance.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use super::{Probability, Wide};

/// From here on the asymptotic series is good to the last digit within so many terms, and erfc will soon underflow.
const FAR: f64 = 30.0;
const TERMS: i32 = 10;

/// The chance of a value above `z`.
pub(crate) fn normal_tail(z: f64) -> Probability {
    let distance = z.abs();
    let smaller = if distance < FAR {
        Wide::from(0.5 * libm::erfc(distance * FRAC_1_SQRT_2))
    } else {
        // 1 - 1/z² + 3/z⁴ - 15/z⁶ ..., whose error is less than the first term that is left out.
        let series = (1..=TERMS).rev().fold(1.0, |later, term| 1.0 - f64::from(2 * term - 1) / (z * z) * later);
        Wide::exp(-0.5 * z * z) * (series / (distance * TAU.sqrt()))
    };
    let tail = Probability::from_sides(smaller, Wide::ONE);
    if z < 0.0 { tail.complement() } else { tail }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values are mpmath's, for ln(erfc(z / √2) / 2).
    #[test]
    fn the_tail_keeps_its_digits_on_both_sides_of_the_switch() {
        for (z, ln) in [
            (2.0, -3.783184333682032),
            (29.5, -439.42947460915025),
            (30.5, -469.4627373229121),
            (1000.0, -500_007.82669481216),
        ] {
            assert!((normal_tail(z).value().ln() / ln - 1.0).abs() < 1e-15, "{z}");
            assert_eq!(normal_tail(-z).complement(), normal_tail(z));
        }
    }
}
