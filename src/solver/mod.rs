//! Transfer matrices to numbers. No solver knows what a letter is.

pub(crate) mod avoid;
pub(crate) mod closed;
pub(crate) mod count;
mod ending;
pub(crate) mod exact;
pub(crate) mod plan;
mod probe;
mod ring_power;
pub(crate) mod scalar;
pub(crate) mod structural;
pub(crate) mod wait;
