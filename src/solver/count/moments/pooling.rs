//! The law of total variance, applied step by step: sparse steps that carry each state's [`Paths`].
//!
//! It computes the mean and the variance of a count that is nearly certain, on a chain too large to square.
//!
//! - **Bound.** An allowance for rounding. Nothing is dropped, and `paths` shows that nothing cancels.
//! - **Cost.** Some tens of plain steps for each symbol.

use super::Moments;
use super::paths::Paths;
use crate::number::{Texts, Wide};
use crate::solver::route::{Budget, Outcome};
use crate::transfer::Transfer;

/// Estimated nanoseconds for copying a row's first entry, and for pooling each further one with it.
const ROW_WORK: f64 = 30.0;
const POOLING_WORK: f64 = 100.0;

pub(super) fn by_pooling(transfer: &Transfer<f64>, texts: &Texts, budget: Budget) -> Outcome<Moments> {
    let poolings = transfer.entries().saturating_sub(transfer.width());
    let step_work = ROW_WORK * transfer.width() as f64 + POOLING_WORK * poolings as f64;
    budget.commit(texts.longest().to_f64() * step_work, (2 * transfer.width() * size_of::<Paths>()) as f64)?;
    let (mut iteration, mut total) = (transfer.iterate(|_| Paths::certain(Wide::ONE, 0)), Moments::ZERO);
    for length in 1..=texts.longest().steps() {
        budget.record(step_work);
        iteration.mark(|paths, count| paths.whole += count);
        iteration.step();
        // A row sums to 1 but for rounding, which would otherwise build up.
        iteration.values[..transfer.states].iter_mut().for_each(|paths| paths.weight = Wide::ONE);

        let from_start = iteration.at_start();
        let moments = Moments { mean: from_start.mean(), variance: from_start.variance };
        total.add(moments, texts.copies_of(length).to_wide());
    }
    Ok(total)
}
