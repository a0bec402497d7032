//! Products of matrices of [`Paths`].
//!
//! Each entry is tried in plain floats, and redone with whole numbers and wide floats if their range or rounding
//! could have touched it.

use dashu_int::IBig;
use rayon::prelude::*;

use super::paths::{Paths, heaviest};
use crate::algebra::Square;
use crate::number::{Wide, power_of_two};

/// Whole numbers up to this size, and the sum of four of them, are exact in an `f64`.
const EXACT_OFFSET: f64 = (1u64 << 50) as f64;
/// A term that underflows weighs under 1e-307 of the heaviest. With squares below this, it adds under 1e-106...
const LARGEST_SQUARE: f64 = 1e200;
/// ...which can't show in a variance above this, or in the mean that goes with it.
const LEAST_VARIANCE: f64 = 1e-80;
/// How much larger than the variance the squares that were rounded on the way to it may be.
const MOST_CANCELLATION: f64 = 100.0;
/// Fewer rows than this aren't worth another thread.
const ROWS_PER_TASK: usize = 16;

/// An entry in plain floats, with its mean measured from its line's base.
#[derive(Clone, Copy)]
struct Plain {
    mantissa: f64,
    exponent: f64,
    offset: f64,
    fraction: f64,
    /// Never 0 unless the count is certain.
    variance: f64,
    /// The offset's square if it had to be rounded, and otherwise 0.
    rounded_square: f64,
}

/// A row of the left matrix or a column of the right one.
struct Line<'a> {
    entries: Vec<&'a Paths>,
    base: IBig,
    plain: Vec<Plain>,
    /// Where the entries that aren't empty stand.
    occupied: Vec<usize>,
}

impl<'a> Line<'a> {
    fn new(entries: Vec<&'a Paths>) -> Self {
        let base = heaviest(entries.iter().copied()).map_or(IBig::ZERO, |entry| entry.whole.clone());
        let narrow = |entry: &&Paths| {
            let offset = (&entry.whole - &base).to_f64().value();
            Plain {
                mantissa: entry.weight.in_units_of(entry.weight.exponent()),
                exponent: entry.weight.exponent(),
                offset,
                fraction: entry.fraction.to_f64(),
                variance: if entry.variance.is_zero() { 0.0 } else { entry.variance.to_f64().max(f64::MIN_POSITIVE) },
                rounded_square: if offset.abs() <= EXACT_OFFSET { 0.0 } else { offset * offset },
            }
        };
        let plain = entries.iter().map(narrow).collect();
        let occupied = (0..entries.len()).filter(|&index| !entries[index].is_empty()).collect();
        Self { entries, base, plain, occupied }
    }
}

/// Each row is scaled to sum to 1, or its rounding would be raised to the power of the length.
pub(super) fn product(left: &Square<Paths>, right: &Square<Paths>) -> Square<Paths> {
    let column = |index: usize| Line::new(right.iter().map(|row| &row[index]).collect());
    let columns: Vec<Line> = (0..right[0].len()).map(column).collect();
    let multiply = |row: &Vec<Paths>| {
        let row = Line::new(row.iter().collect());
        let entry = |column| in_plain_floats(&row, column).unwrap_or_else(|| in_full(&row, column));
        let mut entries: Vec<Paths> = columns.iter().map(entry).collect();
        let total: Wide = entries.iter().map(|entry| entry.weight).sum();
        entries.iter_mut().for_each(|entry| entry.weight = entry.weight / total);
        entries
    };
    left.par_iter().with_min_len(ROWS_PER_TASK).map(multiply).collect()
}

fn in_full(row: &Line, column: &Line) -> Paths {
    let both = row.occupied.iter().filter(|&&via| !column.entries[via].is_empty());
    Paths::pooled(&both.map(|&via| row.entries[via].then(column.entries[via])).collect::<Vec<_>>())
}

fn in_plain_floats(row: &Line, column: &Line) -> Option<Paths> {
    let sparser = if row.occupied.len() < column.occupied.len() { row } else { column };
    let terms = || sparser.occupied.iter().map(|&via| (&row.plain[via], &column.plain[via]));
    let (mut exponent, mut centre) = (f64::NEG_INFINITY, 0.0);
    for (first, second) in terms() {
        if first.exponent + second.exponent > exponent {
            (exponent, centre) = (first.exponent + second.exponent, first.offset + second.offset);
        }
    }
    if exponent == f64::NEG_INFINITY {
        return Some(Paths::NONE);
    }

    let (mut total, mut excesses, mut squares, mut rounded_squares) = (0.0, 0.0, 0.0, 0.0);
    let mut unweighted_squares = 0.0;
    for (first, second) in terms().filter(|(first, second)| first.mantissa * second.mantissa > 0.0) {
        let weight = first.mantissa * second.mantissa * power_of_two(first.exponent + second.exponent - exponent);
        let excess = (first.offset + second.offset - centre) + (first.fraction + second.fraction);
        let square = excess * excess + first.variance + second.variance;
        let rounded_square = first.rounded_square + second.rounded_square;
        total += weight;
        excesses += weight * excess;
        squares += weight * square;
        rounded_squares += weight * rounded_square;
        unweighted_squares += square + rounded_square;
    }
    let mean = excesses / total;
    let variance = squares / total - mean * mean;
    let is_certain = unweighted_squares == 0.0;
    let is_in_range = variance >= LEAST_VARIANCE && unweighted_squares <= LARGEST_SQUARE;
    let is_accurate = (squares + rounded_squares) / total <= MOST_CANCELLATION * variance;
    if !(is_certain || is_in_range && is_accurate) {
        return None;
    }
    let base = &row.base + &column.base + IBig::try_from(centre).ok()?;
    Some(Paths::new(Wide::scaled(total, exponent), base, mean.into(), variance.into()))
}
