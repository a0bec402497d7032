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

/// The share of the promise that a bound here may take.
pub(super) const SHARE: f64 = 0.5;
