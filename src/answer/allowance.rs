//! What the rounding of a model's own probabilities is allowed to add to an answer's error. The routes take those
//! probabilities as given.
//!
//! The first three allowances are several times the worst that long runs of the differential test find, and together
//! are under half of the promise.

use crate::model::Model;
use crate::number::{Length, Wide};

/// For the start's weights and the last few operations. A model of many states has long sums behind its weights, and
/// may have had its stationary start found by iteration.
const SMALL_MODEL: f64 = 5e-13;
const LARGE_MODEL: f64 = 4e-12;
const LARGE_STATES: usize = 500;
/// For each unit of an answer's logarithm. It may be the product of hundreds of weights near 1, each of them rounded.
pub(super) const FOR_EACH_LN: f64 = 4e-13;
/// A phrase's small weight has been rounded a few times for each halving.
const FOR_EACH_BIT: f64 = 4.0 * f64::EPSILON;
/// A count's law moves by the error of its rate times the distance from the mean. Further off than this, either ln p
/// has grown as much, or the route has worked from the model's exact fractions or has bounded this itself.
const FURTHEST_COUNT: f64 = 300.0;

fn of_model(model: &Model) -> f64 {
    if model.chain.shape.states() > LARGE_STATES { LARGE_MODEL } else { SMALL_MODEL }
}

/// For the odds in so many symbols. A phrase that is likely there has a weight of about one over their number.
pub(super) fn for_odds(model: &Model, symbols: &Length) -> f64 {
    of_model(model) + FOR_EACH_BIT * symbols.bits() as f64
}

/// For the chances around a `count`, of phrases of up to so many `symbols`.
pub(super) fn for_count(model: &Model, symbols: usize, count: u64, mean: Wide) -> f64 {
    let distance = (count as f64 - mean.to_f64()).abs().min(FURTHEST_COUNT);
    of_model(model) + f64::EPSILON * (2.0 + (symbols as f64).sqrt()) * (1.0 + distance)
}
