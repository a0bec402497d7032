//! What the equations ask of a number.

use dashu_int::IBig;
use dashu_ratio::RBig;
use num_complex::Complex64;
use prefetch_index::prefetch_index;

use super::{Length, Wide};

/// In bytes.
pub(crate) const CACHE_LINE: usize = 64;

/// A commutative semiring. Matrices are stepped and powered once over this.
pub(crate) trait Weight: Clone + Send + Sync {
    fn zero() -> Self;
    fn one() -> Self;
    fn is_zero(&self) -> bool;
    fn plus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;

    #[inline]
    fn add_product(&mut self, left: &Self, right: &Self) {
        *self = self.plus(&left.times(right));
    }

    fn to_power(&self, exponent: u64) -> Self {
        self.raised(&exponent.into())
    }

    /// Binary exponentiation, from the highest bit down.
    fn raised(&self, exponent: &Length) -> Self {
        (0..exponent.bits()).rev().fold(Self::one(), |power, bit| {
            let square = power.times(&power);
            if exponent.bit(bit) { square.times(self) } else { square }
        })
    }
}

/// A commutative ring. Models and transfer matrices are written once over this.
pub(crate) trait Ring: Weight {
    fn negated(&self) -> Self;

    #[inline]
    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }
}

/// A ring with division, which turning counts into probabilities needs.
pub(crate) trait Field: Ring {
    fn over(&self, divisor: &Self) -> Self;
    fn from_count(count: usize) -> Self;
}

/// What a vector holds for each state, when the matrix's entries are `W`.
pub(crate) trait Operand<W>: Clone + Send + Sync {
    fn empty() -> Self;
    fn add_weighted(&mut self, weight: &W, value: &Self);
    fn merge(&mut self, other: &Self);
    /// Hints that it will be read soon.
    #[inline(always)]
    fn prefetch(&self) {
        prefetch_index(std::slice::from_ref(self), 0);
    }
}

macro_rules! impl_weight {
    ($type:ty, $zero:expr, $one:expr) => {
        impl Weight for $type {
            #[inline]
            fn zero() -> Self {
                $zero
            }
            #[inline]
            fn one() -> Self {
                $one
            }
            #[inline]
            fn is_zero(&self) -> bool {
                *self == $zero
            }
            #[inline]
            fn plus(&self, other: &Self) -> Self {
                self + other
            }
            #[inline]
            fn times(&self, other: &Self) -> Self {
                self * other
            }
        }

        impl Ring for $type {
            #[inline]
            fn negated(&self) -> Self {
                -self
            }
        }
    };
}

impl_weight!(f32, 0.0, 1.0);
impl_weight!(f64, 0.0, 1.0);
impl_weight!(Complex64, Complex64::ZERO, Complex64::ONE);
impl_weight!(IBig, IBig::ZERO, IBig::ONE);
impl_weight!(RBig, RBig::ZERO, RBig::ONE);

impl Weight for Wide {
    #[inline]
    fn zero() -> Self {
        Self::ZERO
    }
    fn one() -> Self {
        Self::ONE
    }
    #[inline]
    fn is_zero(&self) -> bool {
        Wide::is_zero(*self)
    }
    #[inline]
    fn plus(&self, other: &Self) -> Self {
        *self + *other
    }
    #[inline]
    fn times(&self, other: &Self) -> Self {
        *self * *other
    }
}

impl Ring for Wide {
    fn negated(&self) -> Self {
        -*self
    }
}

impl Field for f64 {
    fn over(&self, divisor: &Self) -> Self {
        self / divisor
    }
    fn from_count(count: usize) -> Self {
        count as f64
    }
}

impl Field for Wide {
    fn over(&self, divisor: &Self) -> Self {
        *self / *divisor
    }
    fn from_count(count: usize) -> Self {
        (count as f64).into()
    }
}

impl Field for Complex64 {
    fn over(&self, divisor: &Self) -> Self {
        self.fdiv(*divisor)
    }
    fn from_count(count: usize) -> Self {
        (count as f64).into()
    }
}

impl Field for RBig {
    fn over(&self, divisor: &Self) -> Self {
        self / divisor
    }
    fn from_count(count: usize) -> Self {
        count.into()
    }
}

impl<W: Weight> Operand<W> for W {
    #[inline]
    fn empty() -> Self {
        W::zero()
    }
    #[inline]
    fn add_weighted(&mut self, weight: &W, value: &Self) {
        self.add_product(weight, value);
    }
    #[inline]
    fn merge(&mut self, other: &Self) {
        *self = self.plus(other);
    }
}

macro_rules! impl_operand_over_f64 {
    ($($type:ty),*) => {$(
        impl Operand<f64> for $type {
            #[inline(always)]
            fn empty() -> Self { Self::ZERO }
            #[inline(always)]
            fn add_weighted(&mut self, weight: &f64, value: &Self) { *self += *value * *weight; }
            #[inline(always)]
            fn merge(&mut self, other: &Self) { *self += *other; }
        }
    )*};
}

impl_operand_over_f64!(Wide, Complex64);

/// Several vectors side by side share one pass over the matrix.
impl<L: Operand<f64> + Copy, const N: usize> Operand<f64> for [L; N] {
    #[inline(always)]
    fn empty() -> Self {
        [L::empty(); N]
    }
    #[inline(always)]
    fn add_weighted(&mut self, weight: &f64, value: &Self) {
        for column in 0..N {
            self[column].add_weighted(weight, &value[column]);
        }
    }
    #[inline(always)]
    fn merge(&mut self, other: &Self) {
        for column in 0..N {
            self[column].merge(&other[column]);
        }
    }
    #[inline(always)]
    fn prefetch(&self) {
        for column in (0..N).step_by(CACHE_LINE.div_ceil(size_of::<L>())) {
            prefetch_index(self, column);
        }
    }
}

/// A pairwise sum, whose rounding error grows with the logarithm of the number of terms.
pub(crate) fn sum<W: Weight>(terms: &[W]) -> W {
    /// So few terms are added in turn, since halving them further would cost more than it saves.
    const BLOCK: usize = 16;
    if terms.len() <= BLOCK {
        return terms.iter().fold(W::zero(), |total, term| total.plus(term));
    }
    let (left, right) = terms.split_at(terms.len() / 2);
    sum(left).plus(&sum(right))
}
