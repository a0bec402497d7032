//! Floats of many digits, for the rare series that 53 bits can't carry to its length.

use dashu_base::BitTest;
use dashu_int::IBig;
use dashu_ratio::RBig;

use super::{Ring, Weight, Wide};

/// More than an `f64` holds, and few enough to convert to one without overflow.
const CONVERTED_BITS: usize = 100;

/// `mantissa` times two to the power `exponent`, cut to `bits` bits.
///
/// The exponent is a big integer because it reaches 1e300, which the big-float crates don't allow.
#[derive(Clone)]
pub(crate) struct Precise {
    mantissa: IBig,
    exponent: IBig,
    /// 0 for the ring's constants, which take the precision of whatever they meet.
    bits: usize,
}

impl Precise {
    pub fn new(value: &RBig, bits: usize) -> Self {
        let shift = bits + value.denominator().bit_len();
        Self::cut((value.numerator() << shift) / value.denominator().as_ibig(), -IBig::from(shift), bits)
    }

    fn cut(mantissa: IBig, exponent: IBig, bits: usize) -> Self {
        let dropped = if bits == 0 { 0 } else { mantissa.bit_len().saturating_sub(bits) };
        Self { mantissa: mantissa >> dropped, exponent: exponent + IBig::from(dropped), bits }
    }

    /// `self` / `whole`. The exponents are subtracted exactly, since past 2⁵³ a [`Wide`] would round them.
    pub fn share_of(&self, whole: &Self) -> Wide {
        let in_its_units = |number: &Self| Self { exponent: &number.exponent - &whole.exponent, ..number.clone() };
        in_its_units(self).to_wide() / in_its_units(whole).to_wide()
    }

    pub fn to_wide(&self) -> Wide {
        let short = Self::cut(self.mantissa.clone(), self.exponent.clone(), CONVERTED_BITS);
        Wide::scaled(short.mantissa.to_f64().value(), short.exponent.to_f64().value())
    }
}

impl Weight for Precise {
    fn zero() -> Self {
        Self::cut(IBig::ZERO, IBig::ZERO, 0)
    }
    fn one() -> Self {
        Self::cut(IBig::ONE, IBig::ZERO, 0)
    }
    fn is_zero(&self) -> bool {
        self.mantissa.is_zero()
    }
    fn plus(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other.clone() } else { self.clone() };
        }
        let bits = self.bits.max(other.bits);
        let (high, low) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        match usize::try_from(&high.exponent - &low.exponent) {
            Ok(gap) if gap <= 2 * bits => {
                Self::cut((&high.mantissa << gap) + &low.mantissa, low.exponent.clone(), bits)
            }
            // The lower is then below the last bit that the higher could keep.
            _ => high.clone(),
        }
    }
    fn times(&self, other: &Self) -> Self {
        Self::cut(&self.mantissa * &other.mantissa, &self.exponent + &other.exponent, self.bits.max(other.bits))
    }
}

impl Ring for Precise {
    fn negated(&self) -> Self {
        Self { mantissa: -&self.mantissa, ..self.clone() }
    }
}
