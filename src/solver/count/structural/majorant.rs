//! The powers of an aggregated chain whose entries are only known to within bounds.
//!
//! In each stride a miss adds at most its bound times the weights of a *majorant*, a chain whose entries are at least
//! as large as the true ones. What it adds is carried on by the sizes of the chain's own entries. All of that is one
//! larger matrix, which is powered beside the chain.

use std::ops::Range;

use super::tallies::Columns;
use crate::algebra::{Square, powers_times};
use crate::number::{Length, Ring, Weight};

/// The aggregated chain at some z, in numbers or in series. One more state gathers the gains.
pub(super) struct Uncertain<W> {
    pub matrix: Square<W>,
    /// The bound on the error of each entry in the metastable sets' rows.
    misses: Square<W>,
}

fn unit<W: Weight>(size: usize, ones: Range<usize>) -> Vec<W> {
    (0..size).map(|index| if ones.contains(&index) { W::one() } else { W::zero() }).collect()
}

impl<W: Ring> Uncertain<W> {
    /// `rows` has each set's factor for every column, and `errors` their bounds. `change` is z - 1, and `per_gain` is
    /// what the last state gathers of the total gain. Each comes with a bound on its size.
    pub fn new(columns: &Columns, rows: &[Vec<W>], errors: &[Vec<W>], change: [&W; 2], per_gain: [&W; 2]) -> Self {
        let with_gain =
            |entries: Vec<W>, own: &[W], factor: &W| [entries, vec![factor.times(&own[columns.total_gain()])]].concat();
        let row = |(from, own): (usize, &Vec<W>)| with_gain(columns.moves(own, change[0], from), own, per_gain[0]);
        let gathering = unit(columns.sets + 1, columns.sets..columns.sets + 1);
        let misses = errors.iter().map(|own| with_gain(columns.misses(own, change[1]), own, per_gain[1])).collect();
        Self { matrix: rows.iter().enumerate().map(row).chain([gathering]).collect(), misses }
    }

    /// The larger matrix. The `majorant`'s weights come first, then the errors of this chain's, and last that of its
    /// gains.
    pub fn bounds(&self, majorant: &Self, size: impl Fn(&W) -> W) -> Square<W> {
        let sets = self.misses.len();
        let weight_row = |from: usize| {
            let grown =
                majorant.matrix[from].iter().zip(&majorant.misses[from]).map(|(entry, miss)| size(entry).plus(miss));
            grown.take(sets).chain(self.misses[from].iter().cloned()).collect()
        };
        let error_row = |row: &Vec<W>| unit(sets, 0..0).into_iter().chain(row.iter().map(&size)).collect();
        (0..sets).map(weight_row).chain(self.matrix.iter().map(error_row)).collect()
    }
}

/// For each number of `strides`, what a unit in each state adds to the metastable sets' total, and to the gains. Those
/// are the `matrix`'s last states.
pub(super) fn carried<W: Weight>(matrix: Square<W>, sets: usize, strides: &[Length]) -> Vec<[Vec<W>; 2]> {
    let (size, gains) = (matrix.len(), matrix.len() - 1);
    powers_times(matrix, [unit(size, gains - sets..gains), unit(size, gains..size)], strides, |_| {})
}
