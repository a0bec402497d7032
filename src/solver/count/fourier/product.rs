//! Products of values of E[zᴺ], one for each of several independent texts, with a bound on their error.

use num_complex::Complex64 as Complex;

/// The logarithm of E[zᴺ] at one z, with bounds on the value's size and on its error, as shares of the value at |z|.
#[derive(Clone, Copy)]
pub(crate) struct Value {
    pub ln: Complex,
    pub share: f64,
    pub error: f64,
}

impl Value {
    pub const ONE: Self = Self { ln: Complex::ZERO, share: 1.0, error: 0.0 };

    /// No value is larger than that at |z|.
    pub fn new(ln: Complex, error: f64) -> Self {
        Self { ln, share: 1.0, error }
    }

    /// With its true size, given the logarithm of the value at |z|.
    pub fn beside(self, ln_real: f64) -> Self {
        Self { share: (self.ln.re - ln_real).exp(), ..self }
    }

    /// A value that is only known to be at most `error`.
    pub fn vanished(error: f64) -> Self {
        Self { ln: Complex::new(f64::NEG_INFINITY, 0.0), share: 0.0, error }
    }

    /// The error of a product of `copies` factors, none larger or further off than this one.
    pub fn error_of(self, copies: f64) -> f64 {
        if copies == 1.0 { self.error } else { copies * self.error * (self.share + self.error).powf(copies - 1.0) }
    }

    pub fn to_power(self, copies: f64) -> Self {
        Self { ln: self.ln * copies, share: self.share.powf(copies), error: self.error_of(copies) }
    }

    pub fn times(self, other: Self) -> Self {
        let (ln, share) = (self.ln + other.ln, self.share * other.share);
        let error = self.error * (other.share + other.error) + self.share * other.error;
        if !ln.is_finite() {
            return Self::vanished(error);
        }
        let rounding = (f64::EPSILON / 2.0 * ln.l1_norm()).min(self.ln.l1_norm());
        Self { ln, share, error: error + rounding * share }
    }
}
