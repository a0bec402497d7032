//! The sparse step. Each row is summed by one thread in a fixed order, so threads change no result.

use multiversion::multiversion;

use super::{Entries, Transfer, is_out_of_cache};
use crate::interrupt::checkpoint;
use crate::number::{Operand, Weight};

/// Estimated nanoseconds for each entry of a step, and for its call. Each row takes one more.
const ENTRY_WORK: f64 = 0.6;
const CALL_WORK: f64 = 30.0;
/// Below this many bytes of columns to gather, a second thread costs more than it saves.
const PARALLEL_BYTES: usize = 1 << 19;

/// The estimated nanoseconds for a step with one `f64` column, on a matrix of this size.
pub(crate) fn step_work(entries: usize, rows: usize) -> f64 {
    ENTRY_WORK * entries as f64 + rows as f64 + CALL_WORK
}

impl<W: Weight> Transfer<W> {
    /// Sets the states of `next` to the matrix times `values`, whose sums are filled in on the way.
    pub fn step<V: Operand<W>>(&self, values: &mut [V], next: &mut [V]) {
        self.step_split_at(PARALLEL_BYTES, values, next);
    }

    /// The same on this thread alone, for callers that are parallel themselves or hold a lock.
    pub fn step_alone<V: Operand<W>>(&self, values: &mut [V], next: &mut [V]) {
        self.step_split_at(usize::MAX, values, next);
    }

    fn step_split_at<V: Operand<W>>(&self, bytes: usize, values: &mut [V], next: &mut [V]) {
        checkpoint();
        for stage in &self.stages {
            let (known, sums) = values.split_at_mut(stage.start);
            self.gather(bytes, stage.start, known, &mut sums[..stage.len()]);
        }
        self.gather(bytes, 0, values, &mut next[..self.states]);
    }

    /// The estimated nanoseconds for a step with one `f64` column.
    pub fn step_cost(&self) -> f64 {
        step_work(self.entries(), self.width())
    }

    /// Runs `work` on the thread pool if steps will use it, which saves waking the pool for each.
    pub fn with_threads<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        if self.entries() * size_of::<[f64; 2]>() > PARALLEL_BYTES { rayon::scope(|_| work()) } else { work() }
    }

    fn gather<V: Operand<W>>(&self, bytes: usize, first: usize, values: &[V], output: &mut [V]) {
        let offsets = &self.offsets[first..=first + output.len()];
        let (low, high) = (offsets[0], offsets[output.len()]);
        if (high - low) as usize * size_of::<V>() < bytes || output.len() < 2 {
            return gather_rows(offsets, &self.columns, &self.weights, values, output);
        }
        let middle = offsets.partition_point(|&offset| offset < low.midpoint(high)).clamp(1, output.len() - 1);
        let (left, right) = output.split_at_mut(middle);
        rayon::join(|| self.gather(bytes, first, values, left), || self.gather(bytes, first + middle, values, right));
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn gather_rows<W: Weight, V: Operand<W>>(
    offsets: &[u32],
    columns: &[u32],
    weights: &[W],
    values: &[V],
    output: &mut [V],
) {
    let entries = Entries { columns, weights, values };
    let row = |index: usize| offsets[index] as usize..offsets[index + 1] as usize;
    // A number that owns memory gains nothing, since its digits are elsewhere.
    if const { !std::mem::needs_drop::<V>() } && is_out_of_cache(values) {
        for (index, total) in output.iter_mut().enumerate() {
            *total = entries.sum::<true>(row(index), 1);
        }
    } else {
        for (index, total) in output.iter_mut().enumerate() {
            *total = entries.sum::<false>(row(index), 1);
        }
    }
}
