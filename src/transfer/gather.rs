//! The kernel of every sparse step: each row's weights times the values that they point to.
//!
//! Each row is summed by one thread in a fixed order, so threads change no result.

use std::ops::Range;

use multiversion::multiversion;
use rayon::prelude::*;

use crate::number::{CACHE_LINE, Operand};

/// Longer rows are summed in blocks of blocks, or their rounding errors would add up to 1e-11.
const BLOCK: usize = 32;
/// A step that reads this many bytes of values is slow to reach them, so each is asked for some entries before its turn.
const PREFETCHED_BYTES: usize = 4 << 20;
/// About so many cache lines are on their way at a time.
const LOOK_AHEAD: usize = 96;
/// Up to this size of a value, and for floats within one line, a short row's loop costs as much as its arithmetic.
const SMALL_VALUE_BYTES: usize = 16;
/// Below this many bytes of values to gather, a second thread costs more than it saves.
const PARALLEL_BYTES: usize = 1 << 19;

/// Whether a step may use the thread pool.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Threads {
    Shared,
    /// For a caller that is parallel itself, or holds a lock.
    Alone,
}

/// A matrix in compressed rows.
pub(crate) struct SparseRows<'a, W> {
    pub offsets: &'a [u32],
    pub columns: &'a [u32],
    pub weights: &'a [W],
}

/// Whether so many `entries` that point to values of the kind `V` are worth a second thread.
pub(crate) fn is_worth_sharing<V>(entries: usize) -> bool {
    entries * size_of::<V>() >= PARALLEL_BYTES
}

/// Whether a step with so many `entries` should prefetch the `values` that they point to.
pub(crate) fn is_out_of_cache<V>(values: &[V], entries: usize) -> bool {
    // Smaller values share their lines, which then serve the next steps too.
    let lines_in_use = if size_of::<V>() < CACHE_LINE { entries * CACHE_LINE } else { usize::MAX };
    size_of_val(values).min(lines_in_use) >= PREFETCHED_BYTES
}

/// A vector to step. Mapping fresh memory takes about as long as two steps, so the threads share that too.
pub(crate) fn filled_in_parallel<V: Send>(length: usize, value: impl Fn(usize) -> V + Sync) -> Vec<V> {
    match is_worth_sharing::<V>(length / 2) {
        true => (0..length).into_par_iter().with_min_len(PARALLEL_BYTES / size_of::<V>()).map(&value).collect(),
        false => (0..length).map(value).collect(),
    }
}

impl<W: Sync> SparseRows<'_, W> {
    /// Sets `output` to the rows from `first` on, times `values`.
    pub fn gather<V: Operand<W>>(&self, first: usize, values: &[V], output: &mut [V], threads: Threads) {
        let offsets = &self.offsets[first..=first + output.len()];
        let (low, high) = (offsets[0], offsets[output.len()]);
        if threads == Threads::Alone || !is_worth_sharing::<V>((high - low) as usize) || output.len() < 2 {
            return gather_rows(offsets, self.columns, self.weights, values, output);
        }
        let middle = offsets.partition_point(|&offset| offset < low.midpoint(high)).clamp(1, output.len() - 1);
        let (left, right) = output.split_at_mut(middle);
        rayon::join(
            || self.gather(first, values, left, threads),
            || self.gather(first + middle, values, right, threads),
        );
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn gather_rows<W, V: Operand<W>>(offsets: &[u32], columns: &[u32], weights: &[W], values: &[V], output: &mut [V]) {
    let entries = Entries { columns, weights, values };
    // A number that owns memory gains nothing, since its digits are elsewhere.
    if const { !std::mem::needs_drop::<V>() } && is_out_of_cache(values, columns.len()) {
        entries.sum_rows::<true>(offsets, output);
    } else {
        entries.sum_rows::<false>(offsets, output);
    }
}

/// A matrix's entries, and the vector that they point into.
struct Entries<'a, W, V> {
    columns: &'a [u32],
    weights: &'a [W],
    values: &'a [V],
}

#[inline(always)]
fn pieces(entries: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    entries.clone().step_by(size).map(move |first| first..entries.end.min(first + size))
}

impl<W, V: Operand<W>> Entries<'_, W, V> {
    const AHEAD: usize =
        if size_of::<V>() > CACHE_LINE { LOOK_AHEAD * CACHE_LINE / size_of::<V>() } else { LOOK_AHEAD };
    const IS_ONE_LINE: bool = size_of::<V>() <= CACHE_LINE && align_of::<V>() == size_of::<V>();
    const IS_SMALL: bool = (size_of::<V>() <= SMALL_VALUE_BYTES || Self::IS_ONE_LINE) && !std::mem::needs_drop::<V>();

    /// Rows of equal length stand together, and most are short. A run of those takes a loop made for its length.
    #[inline(always)]
    fn sum_rows<const PREFETCHES: bool>(&self, offsets: &[u32], output: &mut [V]) {
        let mut row = 0;
        while row < output.len() {
            let (offsets, output) = (&offsets[row..], &mut output[row..]);
            row += match offsets[1] - offsets[0] {
                1 if Self::IS_SMALL => self.sum_run::<PREFETCHES, 1>(offsets, output),
                2 if Self::IS_SMALL => self.sum_run::<PREFETCHES, 2>(offsets, output),
                3 if Self::IS_SMALL => self.sum_run::<PREFETCHES, 3>(offsets, output),
                4 if Self::IS_SMALL => self.sum_run::<PREFETCHES, 4>(offsets, output),
                _ => {
                    output[0] = self.sum::<PREFETCHES>(offsets[0] as usize..offsets[1] as usize);
                    1
                }
            };
        }
    }

    /// Sums the first rows for as long as they have this `LENGTH`, and says how many did.
    #[inline(always)]
    fn sum_run<const PREFETCHES: bool, const LENGTH: usize>(&self, offsets: &[u32], output: &mut [V]) -> usize {
        let first = offsets[0] as usize;
        let columns = self.columns[first..].as_chunks::<LENGTH>().0;
        let weights = self.weights[first..].as_chunks::<LENGTH>().0;
        let later_columns = self.columns.get(first + Self::AHEAD..).unwrap_or_default().as_chunks::<LENGTH>().0;
        let mut rows = 0;
        for (((output, columns), weights), &end) in output.iter_mut().zip(columns).zip(weights).zip(&offsets[1..]) {
            if end as usize != first + (rows + 1) * LENGTH {
                break;
            }
            if PREFETCHES && let Some(later_columns) = later_columns.get(rows) {
                later_columns.iter().for_each(|&column| self.prefetch(column));
            }
            let mut total = V::empty();
            for entry in 0..LENGTH {
                total.add_weighted(&weights[entry], &self.values[columns[entry] as usize]);
            }
            *output = total;
            rows += 1;
        }
        rows
    }

    #[inline(always)]
    fn sum<const PREFETCHES: bool>(&self, row: Range<usize>) -> V {
        if row.len() <= BLOCK {
            return self.dot::<PREFETCHES>(row);
        }
        let mut total = V::empty();
        for blocks in pieces(row, BLOCK * BLOCK) {
            let mut part = V::empty();
            for block in pieces(blocks, BLOCK) {
                part.merge(&self.dot::<PREFETCHES>(block));
            }
            total.merge(&part);
        }
        total
    }

    #[inline(always)]
    fn dot<const PREFETCHES: bool>(&self, entries: Range<usize>) -> V {
        let (own_columns, mut total) = (&self.columns[entries.clone()], V::empty());
        // The matrix's last entries have none after them.
        let later = entries.start + Self::AHEAD..entries.end + Self::AHEAD;
        let later_columns = &self.columns.get(later).unwrap_or(own_columns)[..own_columns.len()];
        let weights = &self.weights[entries];
        for (entry, &column) in own_columns.iter().enumerate() {
            if PREFETCHES {
                self.prefetch(later_columns[entry]);
            }
            total.add_weighted(&weights[entry], &self.values[column as usize]);
        }
        total
    }

    #[inline(always)]
    fn prefetch(&self, column: u32) {
        if let Some(value) = self.values.get(column as usize) {
            value.prefetch();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whole numbers this small are summed without rounding, so any order of the terms gives the same sum.
    fn check_rows_of_every_length<const N: usize>(width: usize) {
        let values: Vec<[f64; N]> = (0..width).map(|row| std::array::from_fn(|place| (row + place) as f64)).collect();
        let lengths = [0, 1, 1, 2, 2, 2, 4, 3, 3, 0, BLOCK, BLOCK + 1, BLOCK * BLOCK + 1, LOOK_AHEAD, 4, 4, 2, 1];
        let mut offsets = vec![0];
        lengths.iter().cycle().take(60 * lengths.len()).for_each(|&length| {
            offsets.push(offsets[offsets.len() - 1] + length as u32);
        });
        let entries = offsets[offsets.len() - 1] as usize;
        let columns: Vec<u32> = (0..entries).map(|entry| (entry * 7919 % width) as u32).collect();
        let weights: Vec<f64> = (1..=entries).map(|weight| weight as f64).collect();
        let term = |entry: u32, place: usize| weights[entry as usize] * values[columns[entry as usize] as usize][place];
        let sum = |ends: &[u32]| std::array::from_fn(|place| (ends[0]..ends[1]).map(|entry| term(entry, place)).sum());
        let expected: Vec<[f64; N]> = offsets.windows(2).map(sum).collect();

        for threads in [Threads::Alone, Threads::Shared] {
            let mut output = vec![[f64::NAN; N]; expected.len()];
            SparseRows { offsets: &offsets, columns: &columns, weights: &weights }.gather(
                0,
                &values,
                &mut output,
                threads,
            );
            assert_eq!(output, expected);
        }
    }

    #[test]
    fn rows_of_every_length_sum_exactly_in_and_out_of_the_cache() {
        for width in [100, 300_000] {
            check_rows_of_every_length::<2>(width);
            check_rows_of_every_length::<16>(width);
        }
    }
}
