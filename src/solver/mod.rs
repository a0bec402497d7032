//! Transfer matrices to numbers. No solver knows what a letter is.

pub(crate) mod avoid;
pub(crate) mod count;
pub(crate) mod exact;
mod ring_power;
pub(crate) mod scalar;
pub(crate) mod wait;
