//! Fractions from their residues modulo many primes.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::number::{PrimeField, Residue, Ring, Weight};

/// A true fraction leaves this many bits of the modulus unused; a chance one almost never does.
const SPARE_BITS: usize = 20;

/// A list of integers modulo a growing product of primes.
pub(super) struct Remainders {
    values: Vec<UBig>,
    modulus: UBig,
}

impl Remainders {
    pub fn new(count: usize) -> Self {
        Self { values: vec![UBig::ZERO; count], modulus: UBig::ONE }
    }

    pub fn include(&mut self, field: PrimeField, residues: &[Residue]) {
        let inverse = field.element(&self.modulus % field.modulus).inverse();
        for (value, residue) in self.values.iter_mut().zip(residues) {
            *value += &self.modulus * residue.minus(&field.element(&*value % field.modulus)).times(&inverse).to_u64();
        }
        self.modulus *= field.modulus;
    }

    /// `None` while there are too few primes. The fractions share most of their denominators, so
    /// multiplying by those found so far makes nearly all of them integers.
    pub fn fractions(&self) -> Option<Vec<RBig>> {
        let mut common = UBig::ONE;
        let fraction = |value: &UBig| {
            let (numerator, denominator) = self.smallest_fraction(value * &common % &self.modulus)?;
            common *= denominator;
            Some((numerator, common.clone()))
        };
        let unreduced: Vec<(IBig, UBig)> = self.values.iter().map(fraction).collect::<Option<_>>()?;
        Some(unreduced.into_iter().map(|(numerator, denominator)| RBig::from_parts(numerator, denominator)).collect())
    }

    /// The first fraction along Euclid's algorithm that leaves the spare bits, and more for each step of the search.
    fn smallest_fraction(&self, residue: UBig) -> Option<(IBig, UBig)> {
        let room = self.modulus.bit_len().checked_sub(SPARE_BITS + 2 * self.modulus.bit_len().bit_len())?;
        let (mut remainders, mut multipliers) = ((self.modulus.clone(), residue), (IBig::ZERO, IBig::ONE));
        while remainders.1.bit_len() + multipliers.1.bit_len() > room {
            if remainders.1.is_zero() {
                return None;
            }
            let quotient = &remainders.0 / &remainders.1;
            remainders = (remainders.1.clone(), remainders.0 - &quotient * remainders.1);
            multipliers = (multipliers.1.clone(), multipliers.0 - quotient * multipliers.1);
        }
        Some((IBig::from_parts(multipliers.1.sign(), remainders.1), multipliers.1.unsigned_abs()))
    }
}
