//! A floating-point number whose exponent is itself an `f64`.

use std::cmp::Ordering;
use std::f64::consts::{LN_2, LOG2_E, LOG10_2};
use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

// What rounding took from the constants; they keep large exponents from costing digits.
const LN_2_LOW: f64 = 2.319_046_813_846_299_6e-17;
const LOG10_2_LOW: f64 = -2.803_728_127_785_170_4e-18;
/// Past this exponent the mantissa carries no information.
const WHOLE_EXPONENTS: f64 = 1e15;
/// The exponential of anything smaller is a normal `f64`.
const PLAIN_LOGARITHM: f64 = 700.0;
/// Below two to this power, a series' fourth term is under 2⁻⁵⁷ of its first.
const SERIES_EXPONENT: f64 = -19.0;

/// A real number with the 53 bits of an `f64` and a range of about 10^±1e307.
///
/// It prints like an `f64` inside that type's range, and outside it with as many digits as the
/// size of the exponent leaves meaningful. A precision, as in `{:.3}`, forces scientific notation.
///
/// ```
/// use wordodds::Wide;
/// let tiny = Wide::from(1e-200) * Wide::from(3e-200);
/// assert_eq!(tiny.to_string(), "3e-400");
/// assert_eq!(tiny.to_f64(), 0.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wide {
    /// Zero, not finite, or between 1 and 2 in size.
    mantissa: f64,
    /// A whole number; minus infinity for zero, so that sums need no special case.
    exponent: f64,
}

/// Two to a whole power, or 0 below the normal range.
#[inline]
pub(crate) fn power_of_two(exponent: f64) -> f64 {
    // Adding 2^52 leaves the biased exponent in the low bits, with no conversion to an integer.
    f64::from_bits((exponent.clamp(-1023.0, 1024.0) + (4_503_599_627_370_496.0 + 1023.0)).to_bits() << 52)
}

impl Wide {
    /// Exactly zero: an impossible event.
    pub const ZERO: Self = Self { mantissa: 0.0, exponent: f64::NEG_INFINITY };
    /// One.
    pub const ONE: Self = Self { mantissa: 1.0, exponent: 0.0 };
    /// Infinity: the mean of a wait that may never end.
    pub const INFINITY: Self = Self { mantissa: f64::INFINITY, exponent: f64::INFINITY };

    pub(crate) const NEGATIVE_INFINITY: Self = Self { mantissa: f64::NEG_INFINITY, exponent: f64::INFINITY };

    /// `value` times two to the whole power `exponent`.
    #[inline]
    pub(crate) fn scaled(value: f64, exponent: f64) -> Self {
        const FIELD: u64 = 0x7ff << 52;
        let bits = value.to_bits();
        let field = bits & FIELD;
        if field == 0 || field == FIELD {
            return if value == 0.0 { Self::ZERO } else { Self::scaled_unusual(value, exponent) };
        }
        Self {
            mantissa: f64::from_bits(bits & !FIELD | 1023 << 52),
            exponent: exponent + f64::from((field >> 52) as i32 - 1023),
        }
    }

    #[cold]
    fn scaled_unusual(value: f64, exponent: f64) -> Self {
        if value.is_finite() {
            Self::scaled(value * power_of_two(64.0), exponent - 64.0)
        } else {
            Self { mantissa: value, exponent: f64::INFINITY }
        }
    }

    /// The nearest `f64`, which is 0 or infinite outside that type's range.
    #[inline]
    pub fn to_f64(self) -> f64 {
        if self.exponent >= -1022.0 {
            self.mantissa * power_of_two(self.exponent)
        } else {
            self.mantissa * power_of_two(self.exponent + 512.0) * power_of_two(-512.0)
        }
    }

    /// The value as a multiple of two to the power `exponent`; 0 if it is too small for that.
    #[inline]
    pub(crate) fn in_units_of(self, exponent: f64) -> f64 {
        if self.is_zero() { 0.0 } else { self.mantissa * power_of_two(self.exponent - exponent) }
    }

    #[inline]
    pub(crate) fn exponent(self) -> f64 {
        self.exponent
    }

    /// Whether this is exactly zero.
    #[inline]
    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    /// Whether this is neither infinite nor NaN.
    pub fn is_finite(self) -> bool {
        self.mantissa.is_finite()
    }

    #[inline]
    fn fits_f64(self) -> bool {
        self.exponent.abs() <= 1022.0
    }

    #[inline]
    pub(crate) fn abs(self) -> Self {
        Self { mantissa: self.mantissa.abs(), ..self }
    }

    #[inline]
    pub(crate) fn max(self, other: Self) -> Self {
        if other > self { other } else { self }
    }

    pub(crate) fn min(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    /// The natural logarithm.
    pub fn ln(self) -> f64 {
        if self.fits_f64() { self.to_f64().ln() } else { self.mantissa.ln() + self.exponent * LN_2 }
    }

    /// The base-10 logarithm.
    pub fn log10(self) -> f64 {
        if self.fits_f64() { self.to_f64().log10() } else { self.mantissa.log10() + self.exponent * LOG10_2 }
    }

    /// e to the power `x`.
    pub(crate) fn exp(x: f64) -> Self {
        if x.abs() < PLAIN_LOGARITHM || !x.is_finite() {
            return x.exp().into();
        }
        let twos = (x * LOG2_E).round();
        if twos.abs() > WHOLE_EXPONENTS {
            return Self::scaled(1.0, twos);
        }
        Self::scaled((twos.mul_add(-LN_2, x) - twos * LN_2_LOW).exp(), twos)
    }

    /// ln(1 + self), accurate however small `self` is.
    #[inline]
    pub(crate) fn ln_1p(self) -> Self {
        self.near_identity(-0.5, 1.0 / 3.0, f64::ln_1p)
    }

    /// exp(self) - 1, accurate however small `self` is.
    #[inline]
    pub(crate) fn exp_m1(self) -> Self {
        self.near_identity(0.5, 1.0 / 6.0, f64::exp_m1)
    }

    /// A `function` that starts x + a x² + b x³, by those terms where they are enough.
    #[inline]
    fn near_identity(self, a: f64, b: f64, function: impl Fn(f64) -> f64) -> Self {
        let x = self.to_f64();
        if self.exponent < SERIES_EXPONENT { self * (1.0 + x * (a + x * b)) } else { function(x).into() }
    }

    pub(crate) fn sqrt(self) -> Self {
        if !self.exponent.is_finite() {
            return self;
        }
        let half = (self.exponent / 2.0).floor();
        Self::scaled(self.in_units_of(2.0 * half).sqrt(), half)
    }

    /// A mantissa from 1 up to 10, rounded to `decimals` places, and its power of ten.
    fn decimal(self, decimals: Option<usize>) -> (f64, f64) {
        let high = self.exponent * LOG10_2;
        if self.exponent.abs() > WHOLE_EXPONENTS {
            return (1.0, high.round());
        }
        let low = self.exponent.mul_add(LOG10_2, -high) + self.exponent * LOG10_2_LOW;
        let fraction = high - high.floor() + low + self.mantissa.abs().log10();
        let tens = high.floor() + fraction.floor();
        let meaningful = 14 - (tens.abs() as u64).max(1).ilog10().min(14) as usize;
        let unit = 10f64.powi(decimals.map_or(meaningful, |asked| asked.min(meaningful)) as i32);
        match (10f64.powf(fraction - fraction.floor()) * unit).round() / unit {
            rounded if rounded >= 10.0 => (1.0, tens + 1.0),
            rounded => (rounded, tens),
        }
    }

    /// Appends what `to_string` would give, without going through a formatter where it can.
    #[inline]
    pub fn append_to(self, text: &mut Vec<u8>) {
        if self.is_zero() {
            text.push(b'0');
        } else if self == Self::ONE {
            text.push(b'1');
        } else if self.fits_f64() {
            text.extend_from_slice(shortest(self.to_f64(), &mut zmij::Buffer::new()).as_bytes());
        } else {
            text.extend_from_slice(self.to_string().as_bytes());
        }
    }
}

#[inline]
fn shortest(value: f64, buffer: &mut zmij::Buffer) -> &str {
    let digits = buffer.format(value);
    digits.strip_suffix(".0").unwrap_or(digits)
}

impl fmt::Display for Wide {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let buffer = &mut zmij::Buffer::new();
        if !self.exponent.is_finite() || self.fits_f64() && f.precision().is_none() {
            return f.write_str(shortest(self.to_f64(), buffer));
        }
        let (mantissa, tens) = self.decimal(f.precision());
        write!(f, "{}e{tens}", shortest(mantissa.copysign(self.mantissa), buffer))
    }
}

impl From<f64> for Wide {
    #[inline]
    fn from(value: f64) -> Self {
        Self::scaled(value, 0.0)
    }
}

impl Add for Wide {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let (large, small) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        if small.is_zero() || !large.is_finite() {
            return large;
        }
        Self::scaled(large.mantissa + small.in_units_of(large.exponent), large.exponent)
    }
}

impl AddAssign for Wide {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Neg for Wide {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self { mantissa: 0.0 - self.mantissa, ..self }
    }
}

impl Sub for Wide {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::scaled(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl Mul<f64> for Wide {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self::scaled(self.mantissa * factor, self.exponent)
    }
}

impl Div for Wide {
    type Output = Self;
    #[inline]
    fn div(self, other: Self) -> Self {
        Self::scaled(self.mantissa / other.mantissa, self.exponent - other.exponent)
    }
}

impl Sum for Wide {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl PartialOrd for Wide {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        if self.exponent == other.exponent || self.mantissa.is_nan() || other.mantissa.is_nan() {
            self.mantissa.partial_cmp(&other.mantissa)
        } else if self.exponent > other.exponent {
            self.mantissa.partial_cmp(&0.0)
        } else {
            0.0.partial_cmp(&other.mantissa)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prints_beyond_f64() {
        // 2^-40000 = 6.312093752467270309...e-12042 and 2^4000 = 1.318204093430943100...e1204.
        assert_eq!(Wide::scaled(1.0, -40000.0).to_string(), "6.3120937525e-12042");
        assert_eq!(Wide::scaled(-1.0, 4000.0).to_string(), "-1.31820409343e1204");
        assert_eq!(format!("{:.2}", Wide::from(9.999e-5)), "1e-4");
        assert_eq!(Wide::ZERO.to_string(), "0");
        assert_eq!((-Wide::INFINITY).to_string(), "-inf");
    }

    #[test]
    fn agrees_with_f64_inside_its_range() {
        let values = [0.0, 1.0, -1.0, 0.3, -2.5e-100, 7e120, 1.0 + f64::EPSILON];
        for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (*a, *b))) {
            let (x, y) = (Wide::from(a), Wide::from(b));
            assert_eq!((x + y).to_f64(), a + b);
            assert_eq!((x * y).to_f64(), a * b);
            assert_eq!(x.partial_cmp(&y), a.partial_cmp(&b));
        }
        assert_eq!(Wide::from(5e-324).to_f64(), 5e-324);
    }
}
