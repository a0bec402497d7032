//! Complex functions that keep their relative accuracy near 0.

use num_complex::Complex64 as Complex;

pub(crate) fn complex_ln_1p(z: Complex) -> Complex {
    if z.l1_norm() > 0.5 {
        return (z + 1.0).ln();
    }
    Complex::new(0.5 * (z.re * (2.0 + z.re) + z.im * z.im).ln_1p(), z.im.atan2(1.0 + z.re))
}

pub(crate) fn complex_exp_m1(z: Complex) -> Complex {
    Complex::new(z.re.exp_m1() * z.im.cos() - 2.0 * (z.im / 2.0).sin().powi(2), z.re.exp() * z.im.sin())
}
