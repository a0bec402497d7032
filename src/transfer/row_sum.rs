//! One row of a sparse step: its entries' weights times the values that they point to.

use std::ops::Range;

use crate::number::{CACHE_LINE, Operand};

/// Longer rows are summed in blocks of blocks, or their rounding errors would add up to 1e-11.
const BLOCK: usize = 32;
/// A vector of this many bytes is far outside the cache, so each value is asked for some entries before its turn. That
/// was measured to pay sooner where a value is wider than a cache line.
const PREFETCHED_BYTES: usize = 8 << 20;
const PREFETCHED_WIDE_BYTES: usize = 3 << 20;
/// About so many cache lines are on their way at a time.
const LOOK_AHEAD: usize = 96;

/// A matrix's entries, and the vector that they point into.
pub(crate) struct Entries<'a, W, V> {
    pub columns: &'a [u32],
    pub weights: &'a [W],
    pub values: &'a [V],
}

/// Whether steps on these `values` should prefetch them.
pub(crate) fn is_out_of_cache<V>(values: &[V]) -> bool {
    size_of_val(values) >= if size_of::<V>() > CACHE_LINE { PREFETCHED_WIDE_BYTES } else { PREFETCHED_BYTES }
}

#[inline(always)]
fn pieces(entries: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    entries.clone().step_by(size).map(move |first| first..entries.end.min(first + size))
}

impl<W, V: Operand<W>> Entries<'_, W, V> {
    /// The sum over a `row` of them. The columns' values stand `spacing` apart.
    #[inline(always)]
    pub fn sum<const PREFETCHES: bool>(&self, row: Range<usize>, spacing: usize) -> V {
        if row.len() <= BLOCK {
            return self.dot::<PREFETCHES>(row, spacing);
        }
        let mut total = V::empty();
        for blocks in pieces(row, BLOCK * BLOCK) {
            let mut part = V::empty();
            for block in pieces(blocks, BLOCK) {
                part.merge(&self.dot::<PREFETCHES>(block, spacing));
            }
            total.merge(&part);
        }
        total
    }

    #[inline(always)]
    fn dot<const PREFETCHES: bool>(&self, entries: Range<usize>, spacing: usize) -> V {
        let (own_columns, mut total) = (&self.columns[entries.clone()], V::empty());
        let ahead = LOOK_AHEAD / size_of::<V>().div_ceil(CACHE_LINE).max(1);
        // The matrix's last entries have none after them.
        let later_columns = self.columns.get(entries.start + ahead..entries.end + ahead).unwrap_or(own_columns);
        let (weights, later_columns) = (&self.weights[entries], &later_columns[..own_columns.len()]);
        for (entry, &column) in own_columns.iter().enumerate() {
            if PREFETCHES && let Some(value) = self.values.get(later_columns[entry] as usize * spacing) {
                value.prefetch();
            }
            total.add_weighted(&weights[entry], &self.values[column as usize * spacing]);
        }
        total
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_of_every_length_sum_exactly_when_values_are_prefetched() {
        const WIDTH: usize = 5000;
        let values: Vec<[f64; 16]> = (0..WIDTH).map(|row| std::array::from_fn(|place| (row + place) as f64)).collect();
        let lengths = [0, 1, BLOCK, BLOCK + 1, BLOCK * BLOCK + 1, LOOK_AHEAD, 1];
        // Whole numbers this small are summed without rounding.
        let columns: Vec<u32> = (0..lengths.iter().sum()).map(|entry: usize| (entry * 7919 % WIDTH) as u32).collect();
        let weights: Vec<f64> = (1..=columns.len()).map(|weight| weight as f64).collect();
        let (entries, mut first) = (Entries { columns: &columns, weights: &weights, values: &values }, 0);
        for length in lengths {
            let term = |entry: usize, place: usize| weights[entry] * values[columns[entry] as usize][place];
            let sum = |place: usize| (first..first + length).map(|entry| term(entry, place)).sum();
            assert_eq!(entries.sum::<true>(first..first + length, 1), std::array::from_fn::<f64, 16, _>(sum));
            first += length;
        }
    }
}
