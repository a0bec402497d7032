//! How far apart the sizes of some floats are.

use crate::number::power_of_two;

/// The largest size among `values`, and whether every other one but 0 is within `range` bits of it.
#[inline(always)]
pub(super) fn span(values: impl Iterator<Item = f64>, range: f64) -> (f64, bool) {
    // As integers, sizes keep their order, and taking 1 off sends zero to the top. This vectorises.
    let sizes = values.map(|value| value.abs().to_bits());
    let (largest, least) =
        sizes.fold((0, u64::MAX), |(largest, least), size| (largest.max(size), least.min(size.wrapping_sub(1))));
    let largest = f64::from_bits(largest);
    (largest, least == u64::MAX || f64::from_bits(least) >= largest * power_of_two(-range))
}
