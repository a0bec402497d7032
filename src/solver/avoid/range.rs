//! How far apart the sizes of some floats are.

use crate::number::power_of_two;

/// As integers, sizes keep their order, and taking 1 off sends zero to the top. This vectorises.
#[derive(Clone, Copy)]
pub(super) struct Span {
    largest: u64,
    below_least: u64,
}

impl Span {
    pub const EMPTY: Self = Self { largest: 0, below_least: u64::MAX };

    #[inline(always)]
    pub fn with(self, value: f64) -> Self {
        let size = value.abs().to_bits();
        self.joined(Self { largest: size, below_least: size.wrapping_sub(1) })
    }

    #[inline(always)]
    pub fn joined(self, other: Self) -> Self {
        Self { largest: self.largest.max(other.largest), below_least: self.below_least.min(other.below_least) }
    }

    pub fn largest(self) -> f64 {
        f64::from_bits(self.largest)
    }

    /// Whether every size but 0 is within so many `bits` of the largest.
    pub fn is_within(self, bits: f64) -> bool {
        self.below_least == u64::MAX || f64::from_bits(self.below_least) >= self.largest() * power_of_two(-bits)
    }
}

/// The largest size among `values`, and whether every other one but 0 is within `range` bits of it.
#[inline(always)]
pub(super) fn span(values: impl Iterator<Item = f64>, range: f64) -> (f64, bool) {
    let span = values.fold(Span::EMPTY, Span::with);
    (span.largest(), span.is_within(range))
}
