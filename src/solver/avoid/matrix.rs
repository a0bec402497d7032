//! A dense square matrix in which nothing underflows, on nalgebra's `f64` kernel.
//!
//! While its entries span a modest range they share one exponent. Otherwise each has its own, and a
//! product scales rows and columns into range, runs the same kernel, and redoes the few entries
//! that the scaling could have harmed.

use multiversion::multiversion;
use nalgebra::{DMatrix, DMatrixView, DMatrixViewMut};
use rayon::prelude::*;

use super::range::span;
use crate::interrupt::checkpoint;
use crate::number::{Wide, power_of_two};

/// Two entries this many bits below the largest still have a normal product, so nothing underflows.
const RANGE_BITS: f64 = 480.0;
/// The largest entry may stray this many bits from 1 before a pass brings it back. Twice this and
/// twice [`RANGE_BITS`] are within the 1022 bits of an `f64` below 1.
const SLACK_BITS: f64 = 16.0;
/// A scaled product above this is untouched by entries that were dropped as out of range. Each of
/// those would add under 2⁻⁴⁷⁸, or 1.3e-144, so a million of them change it by under 2e-18 of itself.
const TRUSTED: f64 = 1e-120;
/// From this many states, a pass over the matrix is worth a second thread.
pub(super) const PARALLEL_SIZE: usize = 160;
/// From this many entries, so is a pass that gives each its own exponent.
const PARALLEL_ENTRIES: usize = 1 << 14;
/// Up to this many columns, one pass over the left side beats the kernel's packing of it.
const THIN_COLUMNS: usize = 8;
/// Each pair of threads' blocks shares at most this many columns.
const COLUMNS_PER_PAIR: usize = 1024;

pub(super) enum Matrix {
    Shared { entries: DMatrix<f64>, exponent: f64 },
    Separate(DMatrix<Wide>),
}

impl Matrix {
    pub fn new(mut entries: DMatrix<f64>, exponent: f64) -> Self {
        let (largest, fits) = span_of(entries.as_slice());
        let shift = if largest == 0.0 { 0.0 } else { Wide::from(largest).exponent() };
        if !fits {
            Self::Separate(entries.map(|entry| Wide::scaled(entry, exponent)))
        } else if shift.abs() <= SLACK_BITS {
            Self::Shared { entries, exponent }
        } else {
            entries *= power_of_two(-shift);
            Self::Shared { entries, exponent: exponent + shift }
        }
    }

    pub fn squared(&self) -> Self {
        checkpoint();
        match self {
            Self::Shared { entries, exponent } => Self::new(multiply(entries, entries), 2.0 * exponent),
            Self::Separate(entries) => {
                let square = multiply_wide(entries, entries);
                match Scaled::of(square.as_slice()) {
                    Scaled { values, exponent, complete: true } => {
                        Self::new(DMatrix::from_vec(square.nrows(), square.ncols(), values), exponent)
                    }
                    _ => Self::Separate(square),
                }
            }
        }
    }

    /// The matrix times each of `vectors`.
    pub fn apply(&self, vectors: &[&[Wide]]) -> Vec<Vec<Wide>> {
        let Some(size) = vectors.first().map(|vector| vector.len()) else { return Vec::new() };
        let in_full = |matrix: &DMatrix<Wide>| {
            let product = multiply_wide(matrix, &DMatrix::from_vec(size, vectors.len(), vectors.concat()));
            product.as_slice().chunks(size).map(<[Wide]>::to_vec).collect()
        };
        let (entries, exponent) = match self {
            Self::Shared { entries, exponent } => (entries, *exponent),
            Self::Separate(entries) => return in_full(entries),
        };
        let scaled: Vec<Scaled> = vectors.iter().map(|vector| Scaled::of(vector)).collect();
        if !scaled.iter().all(|vector| vector.complete) {
            return in_full(&entries.map(|entry| Wide::scaled(entry, exponent)));
        }
        let product = multiply(entries, &side_by_side(&scaled, size));
        let columns = product.as_slice().chunks(size).zip(&scaled);
        columns
            .map(|(column, vector)| {
                column.iter().map(|&value| Wide::scaled(value, exponent + vector.exponent)).collect()
            })
            .collect()
    }

    pub fn scale_rows(&mut self, factors: &[f64]) {
        fn scale<T: Copy + Send + std::ops::Mul<f64, Output = T>>(entries: &mut [T], factors: &[f64]) {
            let scale_column =
                |column: &mut [T]| column.iter_mut().zip(factors).for_each(|(entry, &factor)| *entry = *entry * factor);
            if factors.len() < PARALLEL_SIZE {
                entries.chunks_mut(factors.len()).for_each(scale_column);
            } else {
                entries.par_chunks_mut(factors.len()).with_min_len(64).for_each(scale_column);
            }
        }
        match self {
            Self::Shared { entries, .. } => scale(entries.as_mut_slice(), factors),
            Self::Separate(entries) => scale(entries.as_mut_slice(), factors),
        }
    }

    /// The largest sum of sizes in a row.
    pub fn norm(&self) -> Wide {
        match self {
            Self::Shared { entries, exponent } => {
                let mut sums = vec![0.0; entries.nrows()];
                for column in entries.as_slice().chunks(sums.len()) {
                    sums.iter_mut().zip(column).for_each(|(sum, entry)| *sum += entry.abs());
                }
                Wide::scaled(sums.into_iter().fold(0.0, f64::max), *exponent)
            }
            Self::Separate(entries) => {
                entries.row_iter().map(|row| row.iter().map(|entry| entry.abs()).sum()).fold(Wide::ZERO, Wide::max)
            }
        }
    }
}

/// Wide numbers as floats under the largest one's exponent.
struct Scaled {
    values: Vec<f64>,
    exponent: f64,
    /// Whether none had to be dropped.
    complete: bool,
}

impl Scaled {
    fn of(numbers: &[Wide]) -> Self {
        let largest = numbers.iter().map(|number| number.exponent()).fold(f64::NEG_INFINITY, f64::max);
        let exponent = if largest.is_finite() { largest } else { 0.0 };
        let fits = |number: &Wide| number.is_zero() || exponent - number.exponent() <= RANGE_BITS;
        let values =
            numbers.iter().map(|number| if fits(number) { number.in_units_of(exponent) } else { 0.0 }).collect();
        Self { values, exponent, complete: numbers.iter().all(fits) }
    }
}

fn side_by_side(vectors: &[Scaled], size: usize) -> DMatrix<f64> {
    DMatrix::from_iterator(size, vectors.len(), vectors.iter().flat_map(|vector| vector.values.iter().copied()))
}

/// Blocks of columns go to different threads. Their width is fixed, so that threads change no result.
fn multiply(left: &DMatrix<f64>, right: &DMatrix<f64>) -> DMatrix<f64> {
    let (size, columns) = right.shape();
    if columns <= THIN_COLUMNS {
        return DMatrix::from_vec(size, columns, multiply_thin(left.as_slice(), right.as_slice(), size));
    } else if size < PARALLEL_SIZE || columns < PARALLEL_SIZE {
        return left * right;
    }
    let width = columns.div_ceil(2 * columns.div_ceil(COLUMNS_PER_PAIR));
    let mut product = DMatrix::zeros(size, columns);
    product.as_mut_slice().par_chunks_mut(size * width).zip(right.as_slice().par_chunks(size * width)).for_each(
        |(target, block)| {
            checkpoint();
            let width = block.len() / size;
            left.mul_to(
                &DMatrixView::from_slice(block, size, width),
                &mut DMatrixViewMut::from_slice(target, size, width),
            );
        },
    );
    product
}

/// A few columns in one pass over `left`, where nalgebra would take a pass for each.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn multiply_thin(left: &[f64], right: &[f64], size: usize) -> Vec<f64> {
    let mut product = vec![0.0; right.len()];
    for (index, column) in left.chunks(size).enumerate() {
        for (totals, factors) in product.chunks_mut(size).zip(right.chunks(size)) {
            let factor = factors[index];
            totals.iter_mut().zip(column).for_each(|(total, entry)| *total += entry * factor);
        }
    }
    product
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn span_of(entries: &[f64]) -> (f64, bool) {
    span(entries.iter().copied(), RANGE_BITS)
}

fn multiply_wide(left: &DMatrix<Wide>, right: &DMatrix<Wide>) -> DMatrix<Wide> {
    let size = left.nrows();
    let transposed = left.transpose();
    let (rows, columns): (Vec<&[Wide]>, Vec<&[Wide]>) =
        (transposed.as_slice().chunks(size).collect(), right.as_slice().chunks(size).collect());
    let prepare = |lines: &[&[Wide]]| -> (Vec<Scaled>, Vec<Vec<u64>>) {
        let nonzero =
            |block: &[Wide]| block.iter().rev().fold(0, |bits, entry| bits << 1 | u64::from(!entry.is_zero()));
        lines.iter().map(|line| (Scaled::of(line), line.chunks(64).map(nonzero).collect())).unzip()
    };
    let ((scaled_rows, row_bits), (scaled_columns, column_bits)) = (prepare(&rows), prepare(&columns));
    let quick = multiply(&side_by_side(&scaled_rows, size).transpose(), &side_by_side(&scaled_columns, size));
    let entry = |index: usize| {
        let (i, j) = (index % size, index / size);
        let (row, column) = (&scaled_rows[i], &scaled_columns[j]);
        if row.complete && column.complete || quick[index].abs() >= TRUSTED {
            return Wide::scaled(quick[index], row.exponent + column.exponent);
        }
        let mut total = Wide::ZERO;
        for (block, (row_bits, column_bits)) in row_bits[i].iter().zip(&column_bits[j]).enumerate() {
            let mut both = row_bits & column_bits;
            while both != 0 {
                let k = 64 * block + both.trailing_zeros() as usize;
                total += rows[i][k] * columns[j][k];
                both &= both - 1;
            }
        }
        total
    };
    let entries = if quick.len() < PARALLEL_ENTRIES {
        (0..quick.len()).map(entry).collect()
    } else {
        (0..quick.len()).into_par_iter().map(entry).collect()
    };
    DMatrix::from_vec(size, columns.len(), entries)
}
