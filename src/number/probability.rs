//! A probability kept together with its complement.

use std::f64::consts::LOG10_E;
use std::fmt;

use super::Wide;

/// A probability and its complement, each with its own relative accuracy however small it is.
///
/// It prints as its value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Probability {
    value: Wide,
    complement: Wide,
}

impl Probability {
    /// Exactly 0.
    pub const IMPOSSIBLE: Self = Self { value: Wide::ZERO, complement: Wide::ONE };

    /// From two separately computed sides. The smaller is believed, and the larger follows from it.
    #[inline]
    pub(crate) fn from_sides(value: Wide, complement: Wide) -> Self {
        if value <= complement {
            Self { value, complement: (1.0 - value.to_f64()).into() }
        } else {
            Self { value: (1.0 - complement.to_f64()).into(), complement }
        }
    }

    /// From the natural logarithm of the value.
    #[inline(always)]
    pub(crate) fn from_ln(ln: Wide) -> Self {
        match ln.to_f64() {
            near if near > -0.5 => Self::from_sides(Wide::ONE, -ln.exp_m1()),
            far => {
                let value = Wide::exp(far);
                Self { value, complement: (1.0 - value.to_f64()).into() }
            }
        }
    }

    /// The probability.
    #[inline]
    pub fn value(self) -> Wide {
        self.value
    }

    /// The nearest `f64`, which is 0 below about 1e-324.
    pub fn to_f64(self) -> f64 {
        self.value.to_f64()
    }

    /// The probability of the opposite event.
    #[inline]
    #[must_use]
    pub fn complement(self) -> Self {
        Self { value: self.complement, complement: self.value }
    }

    /// The base-10 logarithm; minus infinity for 0. It is a [`Wide`] because near 1 it can be below 1e-308 in size.
    #[inline(always)]
    pub fn log10(self) -> Wide {
        if self.complement < self.value { (-self.complement).ln_1p() * LOG10_E } else { self.value.log10().into() }
    }
}

impl PartialOrd for Probability {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        (self.value, other.complement).partial_cmp(&(other.value, self.complement))
    }
}

impl fmt::Display for Probability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)
    }
}
