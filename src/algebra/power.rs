//! Dense matrices over any semiring, and their powers by repeated squaring.

use rayon::prelude::*;

use crate::interrupt::checkpoint;
use crate::number::{Length, Weight};

/// From this many rows, a product is worth a second thread.
const PARALLEL_SIZE: usize = 48;

pub(crate) type Square<W> = Vec<Vec<W>>;

pub(crate) fn product<W: Weight>(left: &Square<W>, right: &Square<W>) -> Square<W> {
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

pub(crate) fn apply<W: Weight>(matrix: &Square<W>, vector: &[W]) -> Vec<W> {
    let dot = |row: &Vec<W>| {
        let mut total = W::zero();
        row.iter().zip(vector).for_each(|(entry, value)| total.add_product(entry, value));
        total
    };
    matrix.iter().map(dot).collect()
}

/// Binary exponentiation with one set of squares for all the `exponents`. Each of the `targets` is multiplied by
/// `base` to the power of its exponent, through calls of `multiply`.
pub(crate) fn by_binary_powers<M, T>(
    mut base: M,
    exponents: &[Length],
    targets: &mut [T],
    mut square: impl FnMut(&M) -> M,
    multiply: impl Fn(&M, &mut T),
) {
    for bit in 0..exponents.iter().map(Length::bits).max().unwrap_or(0) {
        if bit > 0 {
            base = square(&base);
        }
        let chosen = targets.iter_mut().zip(exponents).filter(|(_, exponent)| exponent.bit(bit));
        chosen.for_each(|(target, _)| multiply(&base, target));
    }
}

/// `matrix` to the power `exponent`, times `vector`.
pub(crate) fn power_times<W: Weight>(matrix: Square<W>, exponent: impl Into<Length>, vector: Vec<W>) -> Vec<W> {
    let [vector] = powers_times(matrix, [vector], &[exponent.into()], |_| {}).remove(0);
    vector
}

/// For each of `lengths`, that power times each of `columns`. `correct` sees every new square.
pub(crate) fn powers_times<W: Weight, const N: usize>(
    matrix: Square<W>,
    columns: [Vec<W>; N],
    lengths: &[Length],
    mut correct: impl FnMut(&mut Square<W>),
) -> Vec<[Vec<W>; N]> {
    let mut products = vec![columns; lengths.len()];
    let square = |matrix: &Square<W>| {
        let mut square = product(matrix, matrix);
        correct(&mut square);
        square
    };
    let multiply = |matrix: &Square<W>, columns: &mut [Vec<W>; N]| {
        columns.iter_mut().for_each(|column| *column = apply(matrix, column));
    };
    by_binary_powers(matrix, lengths, &mut products, square, multiply);
    products
}
