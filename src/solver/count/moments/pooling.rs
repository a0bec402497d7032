//! Moments by sparse steps that carry each state's [`Paths`], in which nothing cancels.
//!
//! It applies to any chain at a length that steps can reach, and serves a count that is nearly certain on a chain too
//! large to square. It costs some tens of plain steps for each symbol, and fails only by that cost.

use super::Moments;
use super::paths::Paths;
use crate::number::{Texts, Wide};
use crate::transfer::Transfer;

/// Estimated nanoseconds for copying a row's first entry, and for pooling each further one with it.
const ROW_WORK: f64 = 30.0;
const POOLING_WORK: f64 = 100.0;

pub(super) fn cost(transfer: &Transfer<f64>, texts: &Texts) -> f64 {
    let poolings = transfer.entries().saturating_sub(transfer.width());
    texts.longest().to_f64() * (ROW_WORK * transfer.width() as f64 + POOLING_WORK * poolings as f64)
}

pub(super) fn by_pooling(transfer: &Transfer<f64>, texts: &Texts) -> Moments {
    let mut values = transfer.vector(|_| Paths::certain(Wide::ONE, 0));
    let (mut next, mut total) = (values.clone(), Moments::ZERO);
    for length in 1..=texts.longest().steps() {
        transfer.marks.iter().for_each(|&(state, count)| values[state].whole += count);
        transfer.step(&mut values, &mut next);
        std::mem::swap(&mut values, &mut next);
        // A row sums to 1 but for rounding, which would otherwise build up.
        values[..transfer.states].iter_mut().for_each(|paths| paths.weight = Wide::ONE);

        let from_start = &values[transfer.start];
        let moments = Moments { mean: from_start.mean(), variance: from_start.variance };
        total.add(moments, (texts.copies_of(length) as f64).into());
    }
    total
}
