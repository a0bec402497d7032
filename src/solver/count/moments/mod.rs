//! The mean and the standard deviation of the count.
//!
//! E[N²] - E[N]² would cancel to nothing at large counts, so it is the last resort. Stepping goes first, for as
//! long as it is the cheaper, and squaring takes whatever that can't vouch for.

mod classes;
mod many_digits;
mod paths;
mod product;
mod squaring;
mod stepping;

use crate::error::{Error, Result};
use crate::limits::MAX_WORK;
use crate::number::{Length, Texts, Wide};
use crate::transfer::Transfer;

/// The relative error allowed in the variance, which leaves the standard deviation a fifth of the promised 1e-11.
const TOLERANCE: f64 = 4e-12;

#[derive(Clone, Copy)]
struct Moments {
    mean: Wide,
    variance: Wide,
}

impl Moments {
    const ZERO: Self = Self { mean: Wide::ZERO, variance: Wide::ZERO };

    /// Adds independent `copies` of a count.
    fn add(&mut self, other: Self, copies: Wide) {
        self.mean += other.mean * copies;
        self.variance += other.variance * copies;
    }

    /// These moments, unless an `error` of that size in the variance would show.
    fn if_within(self, error: Wide) -> Option<Self> {
        (error <= self.variance * TOLERANCE).then_some(self)
    }
}

pub(crate) fn mean_and_sd(transfer: &Transfer<f64>, texts: &Texts, max_memory: u64) -> Result<(Wide, Wide)> {
    if transfer.marks.is_empty() {
        return Ok((Wide::ZERO, Wide::ZERO));
    }
    let (states, longest, lengths) = (transfer.states, texts.longest(), texts.lengths().len() as f64);
    let fits = squaring::bytes(states) <= max_memory as f64;
    let squaring_work = if fits { squaring::cost(states, longest) * lengths } else { f64::INFINITY };
    let can_square = squaring_work < MAX_WORK;
    let limit = longest.steps().min(20000);
    let rounding = if can_square { stepping::Rounding::Aligned } else { stepping::Rounding::Mixed };

    let each_by = |route: fn(&Transfer<f64>, &Length) -> Option<Moments>| {
        let mut total = Moments::ZERO;
        for (length, copies) in texts.kinds() {
            total.add(route(transfer, length)?, (copies as f64).into());
        }
        Some(total)
    };
    let mut found = transfer.with_threads(|| stepping::by_steps(transfer, texts, limit, rounding));
    if found.is_none() && can_square {
        found = each_by(squaring::by_squares);
    }
    if found.is_none() && fits && many_digits::cost(states, longest) * lengths < MAX_WORK {
        found = each_by(many_digits::in_many_digits);
    }
    found.map(|Moments { mean, variance }| (mean, variance.sqrt())).ok_or_else(|| {
        Error::too_large(
            format!(
                "the chain doesn't settle or the count hardly varies, and its {states} states are too many to square"
            ),
            "ask for a shorter length, add --smoothing, or lower --order",
        )
    })
}
