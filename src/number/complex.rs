//! Complex functions that keep their relative accuracy near 0.

use num_complex::Complex64 as Complex;

/// Below this, the series of ln(1 + z) to its cube is off by under 1e-18 of its value.
const CUBIC_LN: f64 = 1e-6;
/// The same for its series to the sixth power.
const SEXTIC_LN: f64 = 1e-3;
/// Past this, forming 1 + z loses at most a bit.
const FAR_FROM_ZERO: f64 = 0.5;

/// ln(1 + z).
#[inline]
pub(crate) fn complex_ln_1p(z: Complex) -> Complex {
    if z.l1_norm() < CUBIC_LN {
        return z - z * z * (0.5 - z / 3.0);
    }
    if z.l1_norm() < SEXTIC_LN {
        let square = z * z;
        return z - square * ((0.5 - z / 3.0) + square * ((0.25 - z * 0.2) + square / 6.0));
    }
    if z.l1_norm() > FAR_FROM_ZERO {
        return (z + 1.0).ln();
    }
    let square_less_one = z.re * (2.0 + z.re) + z.im * z.im;
    Complex::new(0.5 * square_less_one.ln_1p(), z.im.atan2(1.0 + z.re))
}

/// exp(z) - 1.
#[inline]
pub(crate) fn complex_exp_m1(z: Complex) -> Complex {
    let (sine, cosine) = z.im.sin_cos();
    // 1 - cos, in a form that doesn't cancel.
    let versine = if cosine > 0.0 { sine * sine / (1.0 + cosine) } else { 1.0 - cosine };
    Complex::new(z.re.exp_m1() * cosine - versine, z.re.exp() * sine)
}

/// |z|, by a plain square root where the square is in range, since `hypot` is several times slower.
#[inline]
pub(crate) fn complex_size(z: Complex) -> f64 {
    let square = z.norm_sqr();
    if square.is_normal() { square.sqrt() } else { z.norm() }
}
