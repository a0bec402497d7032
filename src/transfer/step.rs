//! The sparse step. Each row is summed by one thread in a fixed order, so threads change no result.

use std::ops::Range;

use multiversion::multiversion;

use super::Transfer;
use crate::interrupt::checkpoint;
use crate::number::{CACHE_LINE, Operand, Weight};

/// Estimated nanoseconds for each entry of a step, and for its call. Each row takes one more.
const ENTRY_WORK: f64 = 0.6;
const CALL_WORK: f64 = 30.0;
/// Below this many bytes of columns to gather, a second thread costs more than it saves.
const PARALLEL_BYTES: usize = 1 << 19;
/// Longer rows are summed in blocks of blocks, or their rounding errors would add up to 1e-11.
const BLOCK: usize = 32;
/// A vector of this many bytes is far outside a core's own cache, so each value is asked for some entries before its
/// turn. That was measured to pay only where a value is wider than a cache line.
const PREFETCHED_BYTES: usize = 3 << 20;
const LOOK_AHEAD: usize = 40;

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
    if size_of::<V>() > CACHE_LINE && size_of_val(values) >= PREFETCHED_BYTES {
        sum_rows::<W, V, true>(offsets, columns, weights, values, output);
    } else {
        sum_rows::<W, V, false>(offsets, columns, weights, values, output);
    }
}

#[inline(always)]
fn sum_rows<W: Weight, V: Operand<W>, const PREFETCHES: bool>(
    offsets: &[u32],
    columns: &[u32],
    weights: &[W],
    values: &[V],
    output: &mut [V],
) {
    for (total, ends) in output.iter_mut().zip(offsets.windows(2)) {
        let row = ends[0] as usize..ends[1] as usize;
        if row.len() <= BLOCK {
            *total = dot::<W, V, PREFETCHES>(row, columns, weights, values);
            continue;
        }
        *total = V::empty();
        for blocks in pieces(row, BLOCK * BLOCK) {
            let mut part = V::empty();
            for block in pieces(blocks, BLOCK) {
                part.merge(&dot::<W, V, PREFETCHES>(block, columns, weights, values));
            }
            total.merge(&part);
        }
    }
}

#[inline(always)]
fn pieces(entries: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    entries.clone().step_by(size).map(move |first| first..entries.end.min(first + size))
}

#[inline(always)]
fn dot<W, V: Operand<W>, const PREFETCHES: bool>(
    entries: Range<usize>,
    columns: &[u32],
    weights: &[W],
    values: &[V],
) -> V {
    let (own_columns, mut total) = (&columns[entries.clone()], V::empty());
    // The matrix's last entries have none after them.
    let later_columns = columns.get(entries.start + LOOK_AHEAD..entries.end + LOOK_AHEAD).unwrap_or(own_columns);
    for ((&column, weight), &later) in own_columns.iter().zip(&weights[entries]).zip(later_columns) {
        if PREFETCHES && let Some(value) = values.get(later as usize) {
            value.prefetch();
        }
        total.add_weighted(weight, &values[column as usize]);
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_of_every_length_sum_exactly_when_values_are_prefetched() {
        type Value = [f64; 16];
        let width = PREFETCHED_BYTES / size_of::<Value>();
        let values: Vec<Value> = (0..width).map(|row| std::array::from_fn(|place| (row + place) as f64)).collect();
        let lengths = [0, 1, BLOCK, BLOCK + 1, BLOCK * BLOCK + 1, LOOK_AHEAD, 1];
        let mut offsets = vec![0];
        lengths.iter().for_each(|&length| offsets.push(offsets[offsets.len() - 1] + length as u32));
        // Whole numbers this small are summed without rounding.
        let columns: Vec<u32> = (0..offsets[lengths.len()]).map(|entry| entry * 7919 % width as u32).collect();
        let weights: Vec<f64> = (1..=columns.len()).map(|weight| weight as f64).collect();

        let mut output = vec![[f64::NAN; 16]; lengths.len()];
        gather_rows(&offsets, &columns, &weights, &values, &mut output);
        for (total, ends) in output.iter().zip(offsets.windows(2)) {
            let term = |entry: usize, place: usize| weights[entry] * values[columns[entry] as usize][place];
            let sum = |place: usize| (ends[0]..ends[1]).map(|entry| term(entry as usize, place)).sum();
            assert_eq!(*total, std::array::from_fn::<f64, 16, _>(sum));
        }
    }
}
