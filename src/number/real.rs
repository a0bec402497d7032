//! The two kinds of float that a stepped vector can hold.

use std::ops::{Add, Div, Mul, Sub};

use super::{Operand, Wide};

/// `f64` while its range is enough, and then [`Wide`].
pub(crate) trait Real:
    Operand<f64> + Copy + PartialOrd + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    fn size(self) -> Self;
    fn widen(self) -> Wide;
    fn narrow(value: Wide) -> Self;
}

impl Real for f64 {
    #[inline]
    fn size(self) -> Self {
        self.abs()
    }
    #[inline]
    fn widen(self) -> Wide {
        self.into()
    }
    #[inline]
    fn narrow(value: Wide) -> Self {
        value.to_f64()
    }
}

impl Real for Wide {
    #[inline]
    fn size(self) -> Self {
        self.abs()
    }
    #[inline]
    fn widen(self) -> Wide {
        self
    }
    #[inline]
    fn narrow(value: Wide) -> Self {
        value
    }
}
