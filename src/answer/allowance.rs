//! What the rounding of a model's own probabilities is allowed to add to an answer's error. The routes take those
//! probabilities as given.

use crate::model::Model;
use crate::number::{Length, Wide};

/// For the start's weights and the last few operations. A model of many states has long sums behind its weights, and
/// may have had its stationary start found by iteration.
const SMALL_MODEL: f64 = 1e-14;
const LARGE_MODEL: f64 = 1e-12;
const LARGE_STATES: usize = 500;
/// A probability well below 1 has been rounded a few times, which is this much for each unit of its logarithm.
pub(super) const FOR_EACH_LN: f64 = 8.0 * f64::EPSILON;
/// A count's law moves by the error of its rate times the distance from the mean. Further off than this, either ln p
/// has grown as much, or the route has worked from the model's exact fractions or has bounded this itself.
const FURTHEST_COUNT: f64 = 300.0;

fn of_model(model: &Model) -> f64 {
    if model.chain.shape.states() > LARGE_STATES { LARGE_MODEL } else { SMALL_MODEL }
}

/// For the odds in so many symbols. A phrase that is likely there has a weight of about one over their number.
pub(super) fn for_odds(model: &Model, symbols: &Length) -> f64 {
    of_model(model) + FOR_EACH_LN / 2.0 * symbols.bits() as f64
}

/// For the chances around a `count`, of phrases of up to so many `symbols`.
pub(super) fn for_count(model: &Model, symbols: usize, count: u64, mean: Wide) -> f64 {
    let distance = (count as f64 - mean.to_f64()).abs().min(FURTHEST_COUNT);
    of_model(model) + f64::EPSILON * (2.0 + (symbols as f64).sqrt()) * (1.0 + distance)
}
