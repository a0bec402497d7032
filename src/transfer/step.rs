//! The sparse step.

use super::{Threads, Transfer, is_worth_sharing};
use crate::interrupt::checkpoint;
use crate::number::{Operand, Weight};

/// Estimated nanoseconds for each entry of a step, and for its call. Each row takes one more.
const ENTRY_WORK: f64 = 0.6;
const CALL_WORK: f64 = 30.0;

/// The estimated nanoseconds for a step with one `f64` column, on a matrix of this size.
pub(crate) fn step_work(entries: usize, rows: usize) -> f64 {
    ENTRY_WORK * entries as f64 + rows as f64 + CALL_WORK
}

impl<W: Weight> Transfer<W> {
    /// Sets the states of `next` to the matrix times `values`, whose sums are filled in on the way.
    pub fn step<V: Operand<W>>(&self, values: &mut [V], next: &mut [V]) {
        self.step_on(Threads::Shared, values, next);
    }

    /// The same on this thread alone, for callers that are parallel themselves or hold a lock.
    pub fn step_alone<V: Operand<W>>(&self, values: &mut [V], next: &mut [V]) {
        self.step_on(Threads::Alone, values, next);
    }

    fn step_on<V: Operand<W>>(&self, threads: Threads, values: &mut [V], next: &mut [V]) {
        checkpoint();
        for stage in &self.stages {
            let (known, sums) = values.split_at_mut(stage.start);
            self.rows().gather(stage.start, known, &mut sums[..stage.len()], threads);
        }
        self.rows().gather(0, values, &mut next[..self.states], threads);
    }

    /// The estimated nanoseconds for a step with one `f64` column.
    pub fn step_cost(&self) -> f64 {
        step_work(self.entries(), self.width())
    }

    /// Runs `work` on the thread pool if steps will use it, which saves waking the pool for each.
    pub fn with_threads<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        if is_worth_sharing::<[f64; 2]>(self.entries()) { rayon::scope(|_| work()) } else { work() }
    }
}
