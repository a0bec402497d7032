//! Plain stepping and squaring over any ring, for the numbers that need no rescaling.

use rayon::prelude::*;

use crate::error::Result;
use crate::interrupt::checkpoint;
use crate::number::{Lane, Length, Weight};
use crate::transfer::Transfer;

/// From this many rows, a product is worth a second thread.
const PARALLEL_SIZE: usize = 48;

pub(super) type Square<W> = Vec<Vec<W>>;

pub(super) fn product<W: Weight>(left: &Square<W>, right: &Square<W>) -> Square<W> {
    let row = |row: &Vec<W>| {
        checkpoint();
        let mut result = vec![W::zero(); right.len()];
        for (factor, other) in row.iter().zip(right).filter(|(factor, _)| !factor.is_zero()) {
            result.iter_mut().zip(other).for_each(|(total, entry)| total.add_product(factor, entry));
        }
        result
    };
    // Numbers that live on the heap are dear enough to share out at any size.
    if left.len() >= PARALLEL_SIZE || std::mem::needs_drop::<W>() {
        left.par_iter().map(row).collect()
    } else {
        left.iter().map(row).collect()
    }
}

pub(super) fn apply<W: Weight>(matrix: &Square<W>, vector: &[W]) -> Vec<W> {
    let dot = |row: &Vec<W>| {
        let mut total = W::zero();
        row.iter().zip(vector).for_each(|(entry, value)| total.add_product(entry, value));
        total
    };
    matrix.iter().map(dot).collect()
}

/// `matrix` to the power `exponent`, times `vector`.
pub(super) fn power_times<W: Weight>(mut matrix: Square<W>, exponent: u64, mut vector: Vec<W>) -> Vec<W> {
    for level in 0..u64::BITS - exponent.leading_zeros() {
        if level > 0 {
            matrix = product(&matrix, &matrix);
        }
        if exponent >> level & 1 == 1 {
            vector = apply(&matrix, &vector);
        }
    }
    vector
}

/// For each of `columns` and each of `lengths`, that power times that column. `correct` sees every new square.
pub(super) fn powers_times<W: Weight, const N: usize>(
    mut matrix: Square<W>,
    columns: [Vec<W>; N],
    lengths: &[Length],
    mut correct: impl FnMut(&mut Square<W>),
) -> [Vec<Vec<W>>; N] {
    let mut products = columns.map(|column| vec![column; lengths.len()]);
    for level in 0..lengths.iter().map(Length::bits).max().unwrap_or(0) {
        if level > 0 {
            matrix = product(&matrix, &matrix);
            correct(&mut matrix);
        }
        let vectors = products.iter_mut().flat_map(|vectors| vectors.iter_mut().zip(lengths));
        vectors.filter(|(_, length)| length.bit(level)).for_each(|(vector, _)| *vector = apply(&matrix, vector));
    }
    products
}

/// Entry `start` of each power times `finals`.
pub(super) fn by_squaring<W: Weight>(
    matrix: Square<W>,
    finals: &[W],
    start: usize,
    lengths: &[Length],
    correct: impl FnMut(&mut Square<W>),
) -> Vec<W> {
    let [vectors] = powers_times(matrix, [finals.to_vec()], lengths, correct);
    vectors.into_iter().map(|mut vector| vector.swap_remove(start)).collect()
}

/// The start's entry at each of `lengths`, from `values` at length 0. `enter` sees the vector before each step, and may refuse it.
pub(super) fn by_stepping<W: Weight, V: Lane<W>>(
    transfer: &Transfer<W>,
    mut values: Vec<V>,
    lengths: &[usize],
    mut enter: impl FnMut(&mut [V]) -> Result<()>,
) -> Result<Vec<V>> {
    let mut order: Vec<usize> = (0..lengths.len()).collect();
    order.sort_by_key(|&index| lengths[index]);
    let (mut next, mut results, mut steps) = (values.clone(), vec![V::empty(); lengths.len()], 0);
    for index in order {
        for _ in std::mem::replace(&mut steps, lengths[index])..lengths[index] {
            enter(&mut values)?;
            transfer.step(&mut values, &mut next);
            std::mem::swap(&mut values, &mut next);
        }
        results[index] = values[transfer.start].clone();
    }
    Ok(results)
}

/// The dense matrix in another kind of number, made from each entry and the phrases that its column completes.
pub(super) fn marked<V>(transfer: &Transfer<f64>, rows: &Square<f64>, convert: impl Fn(f64, u32) -> V) -> Square<V> {
    let marks = transfer.marks_by_state();
    rows.iter().map(|row| row.iter().zip(&marks).map(|(&weight, &count)| convert(weight, count)).collect()).collect()
}
