//! The mean and the standard deviation of the count.
//!
//! E[N²] - E[N]² would cancel to nothing at large counts, so it is the last resort. The planner orders the other
//! routes.

mod many_digits;
mod paths;
mod pooling;
mod product;
mod squaring;
mod stepping;

use crate::number::{Length, Texts, Wide};
use crate::solver::route::{Attempt, Budget, Decline, Job, Outcome, Tolerance, require};
use crate::transfer::Transfer;

/// The share of the promise that the variance may take, which leaves the standard deviation a fifth of it.
pub(super) const VARIANCE_SHARE: f64 = 0.4;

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
    fn if_within(self, error: Wide, tolerance: Tolerance) -> Outcome<Self> {
        require(error <= self.variance * tolerance.share(VARIANCE_SHARE), Decline::Accuracy).map(|()| self)
    }
}

/// Estimated nanoseconds for squaring; infinite if it doesn't fit in memory.
pub(super) fn dense_work(transfer: &Transfer<f64>, texts: &Texts, budget: Budget) -> f64 {
    let (work, bytes) = squaring::cost(transfer.states, texts.longest());
    if bytes <= budget.free_bytes() { work * texts.lengths().len() as f64 } else { f64::INFINITY }
}

/// The mean and the standard deviation.
pub(super) fn solve(
    transfer: &Transfer<f64>,
    texts: &Texts,
    attempt: Attempt,
    dense_work: f64,
    job: Job,
) -> Outcome<(Wide, Wide)> {
    let length_by_length = |route: fn(&Transfer<f64>, &Length, Job) -> Outcome<Moments>, (work, bytes): (f64, f64)| {
        job.budget.commit(work * texts.lengths().len() as f64, bytes)?;
        let mut total = Moments::ZERO;
        for (length, copies) in texts.kinds() {
            total.add(route(transfer, length, job)?, copies.into());
        }
        Ok(total)
    };
    let Moments { mean, variance } = match attempt {
        Attempt::Stepping { limit } => {
            let rounding =
                if dense_work < job.budget.left() { stepping::Rounding::Aligned } else { stepping::Rounding::Mixed };
            transfer.with_threads(|| stepping::by_steps(transfer, texts, limit, rounding, job))
        }
        Attempt::Pooling { .. } => transfer.with_threads(|| pooling::by_pooling(transfer, texts, job.budget)),
        Attempt::Squaring => length_by_length(squaring::by_squares, squaring::cost(transfer.states, texts.longest())),
        _ => length_by_length(many_digits::in_many_digits, many_digits::cost(transfer.states, texts.longest())),
    }?;
    Ok((mean, variance.sqrt()))
}
