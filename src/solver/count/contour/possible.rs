//! Showing that a count can't occur, so that its chance is exactly 0 and not just too small to see.
//!
//! A count is ruled out if it lies beyond the least or the largest, falls in a hole near either, or has the
//! wrong remainder. Each is found by powering the piece's graph over sets of counts, which nothing rounds.

use std::cell::OnceCell;

use dashu_base::Gcd;

use super::pieces::Piece;
use super::series::Event;
use crate::algebra::power_times;
use crate::number::{Length, Weight};

/// The most estimated nanoseconds for one powering, and those of one product in it.
const MOST_WORK: f64 = 4e8;
const PRODUCT_WORK: f64 = 10.0;
/// Counts saturate here, far past any that can be asked for.
const FARTHEST: i64 = 1 << 61;

/// Every bit of `right` moved up by every bit of `left`.
fn sumset(mut left: u64, right: u64) -> u128 {
    let mut sums = 0;
    while left != 0 {
        sums |= u128::from(right) << left.trailing_zeros();
        left &= left - 1;
    }
    sums
}

/// The largest of a set of integers, and which of the 63 below it are in the set. No bits is the empty set.
#[derive(Clone, Copy)]
struct Top {
    largest: i64,
    below: u64,
}

impl Top {
    fn excludes(self, value: i64) -> bool {
        let depth = self.largest - value;
        self.is_zero() || depth < 0 || depth < 64 && self.below >> depth & 1 == 0
    }

    fn is_under(self, value: i64) -> bool {
        self.is_zero() || self.largest < value
    }
}

impl Weight for Top {
    fn zero() -> Self {
        Self { largest: -FARTHEST, below: 0 }
    }
    fn one() -> Self {
        Self { largest: 0, below: 1 }
    }
    fn is_zero(&self) -> bool {
        self.below == 0
    }
    fn plus(&self, other: &Self) -> Self {
        let largest = self.largest.max(other.largest);
        let aligned = |set: &Self| set.below.unbounded_shl((largest - set.largest).min(64) as u32);
        Self { largest, below: aligned(self) | aligned(other) }
    }
    fn times(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::zero();
        }
        let is_full = self.below == u64::MAX || other.below == u64::MAX;
        let below = if is_full { u64::MAX } else { sumset(self.below, other.below) as u64 };
        Self { largest: (self.largest + other.largest).clamp(-FARTHEST, FARTHEST), below }
    }
}

/// A set of remainders. The ring's constants have modulus 0, and take that of whatever they meet.
#[derive(Clone, Copy)]
struct Remainders {
    bits: u64,
    modulus: u32,
}

impl Weight for Remainders {
    fn zero() -> Self {
        Self { bits: 0, modulus: 0 }
    }
    fn one() -> Self {
        Self { bits: 1, modulus: 0 }
    }
    fn is_zero(&self) -> bool {
        self.bits == 0
    }
    fn plus(&self, other: &Self) -> Self {
        Self { bits: self.bits | other.bits, modulus: self.modulus.max(other.modulus) }
    }
    fn times(&self, other: &Self) -> Self {
        let (sums, modulus) = (sumset(self.bits, other.bits), self.modulus.max(other.modulus));
        Self { bits: (sums & ((1 << modulus) - 1) | sums >> modulus) as u64, modulus }
    }
}

/// What is known of the counts that a piece's texts can have, each part found on first use.
pub(super) struct Possible<'a> {
    piece: &'a Piece,
    length: &'a Length,
    largest: OnceCell<Option<Top>>,
    /// Of the counts' negatives.
    least: OnceCell<Option<Top>>,
    /// The largest count of a text that is no longer than the length.
    largest_so_far: OnceCell<Option<Top>>,
    remainders: OnceCell<Vec<Remainders>>,
}

impl<'a> Possible<'a> {
    pub fn new(piece: &'a Piece, length: &'a Length) -> Self {
        let (largest, least, largest_so_far, remainders) = Default::default();
        Self { piece, length, largest, least, largest_so_far, remainders }
    }

    /// Whether the first row of `event` is shown to be impossible.
    pub fn rules_out(&self, event: Event) -> bool {
        let top =
            |sign: i64, may_stop| self.powered(|marks| Top { largest: sign * i64::from(marks), below: 1 }, may_stop);
        let largest = || *self.largest.get_or_init(|| top(1, false));
        let least = || *self.least.get_or_init(|| top(-1, false));
        match event {
            Event::Below(count) => least().is_some_and(|least| least.is_under(1 - count as i64)),
            Event::Passing(_) => false,
            Event::Above(count) => {
                self.largest_so_far.get_or_init(|| top(1, true)).is_some_and(|top| top.is_under(count as i64 + 1))
            }
            Event::Exactly { first: count, .. } => {
                let lacks = |set: &Remainders| set.bits >> (count % u64::from(set.modulus)) & 1 == 0;
                self.remainders.get_or_init(|| self.find_remainders()).iter().any(lacks)
                    || largest().is_some_and(|largest| largest.excludes(count as i64))
                    || least().is_some_and(|least| least.excludes(-(count as i64)))
            }
        }
    }

    /// Any modulus gives a true set. These two are the ones that the cycles suggest.
    fn find_remainders(&self) -> Vec<Remainders> {
        let marked = self.piece.classes(|state| self.piece.marks[state] > 0);
        let mut moduli = vec![self.spacing(&marked), self.spacing(&self.piece.classes(|_| true))];
        moduli.dedup();
        let find = |modulus: u32| {
            let set = self.powered(|marks| Remainders { bits: 1 << (marks % modulus), modulus }, false)?;
            Some(Remainders { modulus, ..set })
        };
        moduli
            .into_iter()
            .filter(|modulus| (2..=64).contains(modulus))
            .filter_map(|modulus| find(modulus as u32))
            .collect()
    }

    /// The least change in the count that going round these classes' cycles can make at a fixed length.
    fn spacing(&self, classes: &[Vec<u32>]) -> u128 {
        // The cycles' lengths and counts span a lattice, with the basis `slanted` and (0, `spacing`).
        let (mut slanted, mut spacing) = ((0i128, 0i128), 0u128);
        for class in classes {
            let mut reached = vec![None; self.piece.rows.len()];
            let mut is_member = vec![false; reached.len()];
            class.iter().for_each(|&state| is_member[state as usize] = true);
            reached[class[0] as usize] = Some((0, 0));
            // Each of a class's states but the first is reached from one that is listed before it.
            for &state in class {
                let (length, count) = reached[state as usize].unwrap_or_default();
                for target in self.piece.targets(state).map(|target| target as usize).filter(|&to| is_member[to]) {
                    let arrival = (length + 1, count + i128::from(self.piece.marks[target]));
                    let first = *reached[target].get_or_insert(arrival);
                    let mut cycle = (arrival.0 - first.0, arrival.1 - first.1);
                    while cycle.0 != 0 {
                        let times = slanted.0 / cycle.0;
                        (slanted, cycle) = (cycle, (slanted.0 - times * cycle.0, slanted.1 - times * cycle.1));
                    }
                    if cycle.1 != 0 {
                        spacing = cycle.1.unsigned_abs().gcd(spacing);
                    }
                }
            }
        }
        spacing
    }

    /// The sum over the piece's texts, in a ring where a step that completes some phrases weighs `step`.
    fn powered<W: Weight>(&self, step: impl Fn(u32) -> W, may_stop: bool) -> Option<W> {
        let Piece { rows, marks, ends, .. } = self.piece;
        let stopped = rows.len();
        if (stopped as f64).powi(3) * self.length.bits() as f64 * PRODUCT_WORK > MOST_WORK {
            return None;
        }
        let mut matrix = vec![vec![W::zero(); stopped + 1]; stopped + 1];
        let mut finals = vec![W::zero(); stopped + 1];
        for (state, row) in rows.iter().enumerate() {
            row.iter().for_each(|&(target, _)| matrix[state][target] = step(marks[target]));
            if ends[state] {
                finals[state] = step(0);
                matrix[state][stopped] = if may_stop { step(0) } else { W::zero() };
            }
        }
        (matrix[stopped][stopped], finals[stopped]) = (step(0), step(0));
        Some(power_times(matrix, self.length.clone(), finals).swap_remove(0))
    }
}
