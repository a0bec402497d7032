//! How far apart the laws from different states are, seen through a few random vectors.
//!
//! Backward steps average random values from -1 to 1. Two states whose laws are at a Euclidean distance d get averages
//! within d / 300 of each other with a chance below √2 / 300, since no slice of a unit cube has an area over √2. So 300
//! times the widest range among eight such columns bounds every distance, but for a chance of 3e-19 a step.

use crate::algebra::Extremes;
use crate::number::Random;

pub(super) const COLUMNS: usize = 8;
const SAFETY: f64 = 300.0;
const RANGE_ROUNDING: f64 = 1e-15;

/// One state's values.
pub(super) type Probe = [f64; COLUMNS];

/// The same on every run.
pub(super) fn random_probes<const N: usize>(states: usize) -> Vec<[f64; N]> {
    let mut random = Random::new(0);
    let mut draw = || 2.0 * random.unit() - 1.0;
    (0..states).map(|_| std::array::from_fn(|_| draw())).collect()
}

pub(super) fn widest_range(averages: impl Iterator<Item = Probe>) -> f64 {
    let extremes = Extremes::of(averages);
    (0..COLUMNS).map(|column| extremes.range(column)).fold(0.0, f64::max)
}

/// The bound on every distance, from the widest range.
pub(super) fn distance(range: f64) -> f64 {
    SAFETY * (range + RANGE_ROUNDING)
}
