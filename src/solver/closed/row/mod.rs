//! One row's share of the closed equations: a phrase, or a small set.

mod equations;
mod generating;
mod kinds;
mod moments;
mod root;
mod short;
mod tails;

pub(super) use equations::Equations;
pub(super) use generating::Generating;
pub(super) use kinds::{Unsuitable, head};
pub(super) use root::least_gap;

/// The relative error that a bound must stay within. It is half of what is promised, which leaves the rest for the
/// rounding of the model's probabilities and of their product.
pub(super) const TOLERANCE: f64 = 5e-12;
