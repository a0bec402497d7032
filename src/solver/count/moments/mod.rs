//! The mean and the standard deviation of the count.
//!
//! E[N²] - E[N]² would cancel to nothing at large counts, so it is the last resort. Stepping and squaring take their
//! turns as the planner says.

mod classes;
mod many_digits;
mod paths;
mod pooling;
mod product;
mod squaring;
mod stepping;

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

impl From<Moments> for (Wide, Wide) {
    fn from(moments: Moments) -> Self {
        (moments.mean, moments.variance.sqrt())
    }
}

/// Estimated nanoseconds for squaring; infinite if it doesn't fit in memory.
pub(super) fn dense_work(transfer: &Transfer<f64>, texts: &Texts, max_memory: u64) -> f64 {
    let fits = squaring::bytes(transfer.states) <= max_memory as f64;
    if fits { squaring::cost(transfer.states, texts.longest()) * texts.lengths().len() as f64 } else { f64::INFINITY }
}

/// The mean and the standard deviation, if they settle or the texts end within `limit` steps.
pub(super) fn by_steps(transfer: &Transfer<f64>, texts: &Texts, limit: usize, dense_work: f64) -> Option<(Wide, Wide)> {
    let rounding = if dense_work < MAX_WORK { stepping::Rounding::Aligned } else { stepping::Rounding::Mixed };
    // Steps that reach the end can only have failed on a variance that is small beside its rounding.
    let can_pool = texts.longest().steps() <= limit && pooling::cost(transfer, texts) < dense_work.min(MAX_WORK / 2.0);
    let by_pooling = || can_pool.then(|| pooling::by_pooling(transfer, texts));
    transfer.with_threads(|| stepping::by_steps(transfer, texts, limit, rounding).or_else(by_pooling)).map(Into::into)
}

/// The same by squaring, in many digits if need be.
pub(super) fn by_squares(transfer: &Transfer<f64>, texts: &Texts, dense_work: f64) -> Option<(Wide, Wide)> {
    let each_by = |route: fn(&Transfer<f64>, &Length) -> Option<Moments>, work: f64| {
        let mut total = (work < MAX_WORK).then_some(Moments::ZERO)?;
        for (length, copies) in texts.kinds() {
            total.add(route(transfer, length)?, (copies as f64).into());
        }
        Some(total.into())
    };
    let precise_work = many_digits::cost(transfer.states, texts.longest()) * texts.lengths().len() as f64;
    each_by(squaring::by_squares, dense_work).or_else(|| each_by(many_digits::in_many_digits, precise_work))
}
