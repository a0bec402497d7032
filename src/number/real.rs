//! The two kinds of float that a stepped vector can hold.

use std::ops::{Add, Div, Mul, Sub};

use super::{Operand, Wide};

/// `f64` while its range is enough, and then [`Wide`].
pub(crate) trait Real:
    Operand<f64> + Copy + PartialOrd + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    const CAN_UNDERFLOW: bool;
    fn size(self) -> Self;
    fn widen(self) -> Wide;
    fn narrow(value: Wide) -> Self;
    fn to_f64(self) -> f64;
}

impl Real for f64 {
    const CAN_UNDERFLOW: bool = true;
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
    #[inline]
    fn to_f64(self) -> f64 {
        self
    }
}

impl Real for Wide {
    const CAN_UNDERFLOW: bool = false;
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
    #[inline]
    fn to_f64(self) -> f64 {
        self.to_f64()
    }
}

/// Over the shorter of the two, in independent sums that the compiler can vectorise.
#[inline]
pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    let length = left.len().min(right.len());
    let ((left, left_rest), (right, right_rest)) = (left[..length].as_chunks::<4>(), right[..length].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (left, right) in left.iter().zip(right) {
        (0..4).for_each(|column| sums[column] += left[column] * right[column]);
    }
    left_rest
        .iter()
        .zip(right_rest)
        .fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |total, (left, right)| total + left * right)
}
