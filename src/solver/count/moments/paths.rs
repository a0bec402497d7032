//! A set of paths through the chain, known by its chance and by the mean and variance of its count.
//!
//! Joining paths end to end adds means and variances. Pooling sets adds the spread of their means, and that is
//! the only subtraction. A mean is an exact whole number plus a fraction of at most a half, and a count whose mean
//! is f from a whole number has a variance of at least f / 2. So rounding is always small beside the variance
//! itself, and a count that is certain has a variance of exactly 0.

use dashu_base::{BitTest, Signed, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::number::{Length, Operand, Wide};

#[derive(Clone)]
pub(super) struct Paths {
    pub weight: Wide,
    pub whole: IBig,
    pub fraction: Wide,
    pub variance: Wide,
}

impl Paths {
    pub const NONE: Self = Self { weight: Wide::ZERO, whole: IBig::ZERO, fraction: Wide::ZERO, variance: Wide::ZERO };

    /// Paths that all have the same `count`.
    pub fn certain(weight: Wide, count: u32) -> Self {
        Self { weight, whole: count.into(), ..Self::NONE }
    }

    /// Paths whose mean is `base` + `excess`.
    pub fn new(weight: Wide, base: IBig, excess: Wide, variance: Wide) -> Self {
        let last_place = (excess.exponent() - f64::from(f64::MANTISSA_DIGITS - 1)).max(0.0);
        let rounded = excess.in_units_of(last_place).round();
        let whole = base + (IBig::from(rounded as i64) << last_place as usize);
        Self { weight, whole, fraction: excess - Wide::scaled(rounded, last_place), variance }
    }

    pub fn is_empty(&self) -> bool {
        self.weight.is_zero()
    }

    pub fn mean(&self) -> Wide {
        self.mean_above(&IBig::ZERO)
    }

    pub fn mean_above(&self, base: &IBig) -> Wide {
        widen(&self.whole - base) + self.fraction
    }

    /// Each of these paths, followed by each of `later`.
    pub fn then(&self, later: &Self) -> Self {
        Self::new(
            self.weight * later.weight,
            &self.whole + &later.whole,
            self.fraction + later.fraction,
            self.variance + later.variance,
        )
    }

    /// The sum of independent counts like this one, with a weight of 1.
    pub fn repeated(&self, times: &UBig) -> Self {
        let factor = Length(times.clone()).to_wide();
        Self::new(Wide::ONE, &self.whole * times, self.fraction * factor, self.variance * factor)
    }

    /// The union of disjoint sets.
    pub fn pooled(sets: &[Self]) -> Self {
        let Some(heaviest) = heaviest(sets.iter()).filter(|set| !set.is_empty()) else { return Self::NONE };
        let weight: Wide = sets.iter().map(|set| set.weight).sum();
        let excesses: Vec<Wide> = sets.iter().map(|set| set.mean_above(&heaviest.whole)).collect();
        let pairs = || sets.iter().zip(&excesses);
        let mean = pairs().map(|(set, &excess)| set.weight * excess).sum::<Wide>() / weight;
        let squares = pairs().map(|(set, &excess)| set.weight * (set.variance + (excess - mean) * (excess - mean)));
        Self::new(weight, heaviest.whole.clone(), mean, squares.sum::<Wide>() / weight)
    }
}

impl Operand<f64> for Paths {
    fn empty() -> Self {
        Self::NONE
    }

    #[inline]
    fn add_weighted(&mut self, weight: &f64, value: &Self) {
        let added = Self { weight: value.weight * *weight, ..value.clone() };
        *self = if self.is_empty() { added } else { Self::pooled(&[std::mem::replace(self, Self::NONE), added]) };
    }

    fn merge(&mut self, other: &Self) {
        self.add_weighted(&1.0, other);
    }
}

pub(super) fn heaviest<'a>(sets: impl Iterator<Item = &'a Paths>) -> Option<&'a Paths> {
    sets.reduce(|best, set| if set.weight > best.weight { set } else { best })
}

fn widen(number: IBig) -> Wide {
    if number.bit_len() < i64::BITS as usize - 1 {
        return i64::try_from(number).map_or(Wide::ZERO, |small| (small as f64).into());
    }
    let sign = if number.is_negative() { -1.0 } else { 1.0 };
    Length(number.unsigned_abs()).to_wide() * sign
}
