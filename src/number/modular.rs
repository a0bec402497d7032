//! Arithmetic modulo word-sized primes, in Montgomery form.

use dashu_base::RemEuclid;
use dashu_int::IBig;
use dashu_ratio::RBig;

use super::{Ring, Weight};

/// Leaves room to add two residues in a word.
const PRIMES_BELOW: u64 = 1 << 62;

/// The integers modulo one odd number below 2^62.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PrimeField {
    pub modulus: u64,
    /// The inverse of the modulus, modulo 2^64.
    inverse: u64,
}

/// An element of a [`PrimeField`].
///
/// A ring's zero and one are made without knowing the prime, so a residue whose modulus is 0 is a
/// small plain integer, and takes the field of whatever it meets.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Residue {
    value: u64,
    field: PrimeField,
}

const NO_FIELD: PrimeField = PrimeField { modulus: 0, inverse: 0 };

impl PrimeField {
    fn new(modulus: u64) -> Self {
        let refine = |inverse: u64, _| inverse.wrapping_mul(2u64.wrapping_sub(modulus.wrapping_mul(inverse)));
        Self { modulus, inverse: (0..5).fold(modulus, refine) }
    }

    /// The prime fields below 2^62, largest first.
    pub fn descending() -> impl Iterator<Item = Self> {
        (1..).map(|step| Self::new(PRIMES_BELOW + 1 - 2 * step)).filter(|field| field.is_prime())
    }

    /// Miller–Rabin, with the bases that decide every 64-bit number.
    fn is_prime(self) -> bool {
        let twos = (self.modulus - 1).trailing_zeros();
        let minus_one = self.element(self.modulus - 1);
        [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37].into_iter().all(|base| {
            let power = self.element(base).to_power((self.modulus - 1) >> twos);
            let mut squares = std::iter::successors(Some(power), |x| Some(x.times(x))).take(twos as usize);
            power.to_u64() == 1 || squares.any(|square| square.value == minus_one.value)
        })
    }

    pub fn element(self, value: u64) -> Residue {
        Residue { value: ((u128::from(value) << 64) % u128::from(self.modulus)) as u64, field: self }
    }

    pub fn integer(self, value: &IBig) -> Residue {
        self.element(u64::try_from(value.rem_euclid(IBig::from(self.modulus))).expect("below the modulus"))
    }

    /// `None` if the prime divides the denominator.
    pub fn fraction(self, value: &RBig) -> Option<Residue> {
        let numerator = self.integer(value.numerator());
        if value.is_int() {
            return Some(numerator);
        }
        let denominator = self.integer(value.denominator().as_ibig());
        (!denominator.is_zero()).then(|| numerator.times(&denominator.inverse()))
    }

    #[inline]
    fn reduce(self, product: u128) -> u64 {
        let multiple = u128::from((product as u64).wrapping_mul(self.inverse)) * u128::from(self.modulus);
        let difference = ((product >> 64) as u64).wrapping_sub((multiple >> 64) as u64);
        difference.min(difference.wrapping_add(self.modulus))
    }
}

impl Residue {
    /// This element in `field`, if it has none yet.
    #[inline]
    pub fn within(self, field: PrimeField) -> Self {
        if self.field.modulus != 0 || field.modulus == 0 {
            self
        } else if self.value == 0 {
            Self { value: 0, field }
        } else {
            field.element((self.value as i64).rem_euclid(field.modulus as i64) as u64)
        }
    }

    /// The least non-negative integer with this residue. The element must have a field.
    pub fn to_u64(self) -> u64 {
        self.field.reduce(self.value.into())
    }

    /// The element must have a field, and not be zero.
    pub fn inverse(self) -> Self {
        self.to_power(self.field.modulus - 2)
    }
}

impl Weight for Residue {
    #[inline]
    fn zero() -> Self {
        Self { value: 0, field: NO_FIELD }
    }
    fn one() -> Self {
        Self { value: 1, field: NO_FIELD }
    }
    #[inline]
    fn is_zero(&self) -> bool {
        self.value == 0
    }
    #[inline]
    fn plus(&self, other: &Self) -> Self {
        let (left, right) = (self.within(other.field), other.within(self.field));
        let total = left.value.wrapping_add(right.value);
        Self { value: total.min(total.wrapping_sub(left.field.modulus)), field: left.field }
    }
    #[inline]
    fn times(&self, other: &Self) -> Self {
        let (left, right) = (self.within(other.field), other.within(self.field));
        let value = match left.field.modulus {
            0 => left.value.wrapping_mul(right.value),
            _ => left.field.reduce(u128::from(left.value) * u128::from(right.value)),
        };
        Self { value, field: left.field }
    }
}

impl Ring for Residue {
    #[inline]
    fn negated(&self) -> Self {
        Self { value: if self.value == 0 { 0 } else { self.field.modulus.wrapping_sub(self.value) }, ..*self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_published_primes_below_two_to_the_62() {
        let gaps: Vec<u64> = PrimeField::descending().take(5).map(|field| PRIMES_BELOW - field.modulus).collect();
        assert_eq!(gaps, [57, 87, 117, 143, 153]);
    }

    #[test]
    fn plain_integers_join_a_field() {
        let field = PrimeField::descending().next().unwrap();
        let minus_two = Residue::one().plus(&Residue::one()).negated();
        assert_eq!(minus_two.times(&field.element(3)).plus(&field.element(10)).to_u64(), 4);
        assert_eq!(field.element(7).inverse().times(&field.element(21)).to_u64(), 3);
    }
}
