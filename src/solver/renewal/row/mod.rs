//! One row's share of the Markov renewal equations: a phrase, or a small set.

mod equations;
mod generating;
mod moments;
mod root;
mod short;
mod tails;
mod types;

pub(super) use equations::Equations;
pub(super) use generating::Generating;
pub(super) use root::least_gap;
pub(super) use types::{Unsuitable, head};

/// The share of the promise that a bound here may take.
pub(super) const SHARE: f64 = 0.5;
