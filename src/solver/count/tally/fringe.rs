//! The counts next to the largest or the least that can occur, however large those are.
//!
//! Each entry of the matrix's power keeps the classes nearest to its own extreme count. That loses nothing:
//! a text within d of the extreme is within d of it on each of its parts, or a better part would beat the extreme.
//!
//! - **Applies** to a small chain or a short text, and a count within some hundreds of an end.
//! - **Costs** the cube of the states times the square of that distance for each bit of the length, or the
//!   entries times that distance for each symbol.
//! - **Fails** only by its cost. It never subtracts, so a count may be any amount less likely than its neighbours.

use std::ops::RangeInclusive;

use super::{CLASS_WORK, MOST_STEPS, Tally, joining_cost, restore_sum, squaring_cost};
use crate::number::{Lane, Length, Texts, Weight, Wide};
use crate::solver::count::Split;
use crate::solver::count::law::accumulate;
use crate::solver::ring_power::{Square, by_squaring, by_stepping, marked};
use crate::transfer::Transfer;

/// Counts saturate here, far past any that can be asked for, and two of them still add up within an `i128`.
const FARTHEST: i128 = 1 << 120;
/// Estimated nanoseconds for the copies that aligning two fringes makes.
const ALIGNING_WORK: f64 = 100.0;

#[derive(Clone, Copy, PartialEq)]
enum End {
    Least,
    Largest,
}

/// A tally whose class 0 is the count `origin`. From the largest count, every count is negated.
#[derive(Clone)]
struct Fringe {
    origin: i128,
    tally: Tally,
}

impl Weight for Fringe {
    fn zero() -> Self {
        Self { origin: 0, tally: Tally::zero() }
    }
    fn one() -> Self {
        Self { origin: 0, tally: Tally::one() }
    }
    fn is_zero(&self) -> bool {
        self.tally.is_zero()
    }
    fn plus(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self }.clone();
        }
        let (near, far) = if self.origin <= other.origin { (self, other) } else { (other, self) };
        let (last_class, mut shifted) = (near.tally.last_class, far.tally.clone());
        shifted.shift((far.origin - near.origin).min(last_class as i128) as u32, last_class);
        Self { origin: near.origin, tally: shifted.plus(&near.tally) }
    }
    fn times(&self, other: &Self) -> Self {
        Self { origin: (self.origin + other.origin).clamp(-FARTHEST, FARTHEST), tally: self.tally.times(&other.tally) }
    }
    fn negated(&self) -> Self {
        unreachable!("powering a matrix never subtracts")
    }
}

impl Lane<f64> for Fringe {
    fn empty() -> Self {
        Self::zero()
    }
    fn add_weighted(&mut self, weight: &f64, value: &Self) {
        let mut weighted = value.clone();
        weighted.tally.classes.iter_mut().for_each(|class| *class = *class * *weight);
        *self = self.plus(&weighted);
    }
    fn merge(&mut self, other: &Self) {
        *self = self.plus(other);
    }
}

/// Estimated nanoseconds for stepping and for squaring.
fn costs(transfer: &Transfer<f64>, texts: &Texts, last_class: f64) -> [f64; 2] {
    let steps = texts.longest().to_f64();
    let step = transfer.entries() as f64 * (ALIGNING_WORK + 2.0 * CLASS_WORK * last_class);
    let stepping = if steps <= MOST_STEPS { steps * step } else { f64::INFINITY };
    [stepping, squaring_cost(transfer, texts.longest(), texts.lengths().len(), last_class)]
}

fn from_end(transfer: &Transfer<f64>, texts: &Texts, end: End, last_class: usize) -> Option<Fringe> {
    let sign = if end == End::Least { 1 } else { -1 };
    let entry = |weight: f64, count: u32| Fringe {
        origin: sign * i128::from(count),
        tally: Tally { last_class, ..Tally::constant(weight) },
    };
    let restore = |matrix: &mut Square<Fringe>| {
        matrix.iter_mut().for_each(|row| restore_sum(row.iter_mut().map(|entry| &mut entry.tally)));
    };
    let [stepping, squaring] = costs(transfer, texts, last_class as f64);
    let each = if stepping < squaring {
        let steps: Vec<usize> = texts.lengths().iter().map(Length::steps).collect();
        let enter = |values: &mut [Fringe]| {
            transfer.marks.iter().for_each(|&(state, count)| values[state].origin += sign * i128::from(count));
            Ok(())
        };
        by_stepping(transfer, transfer.vector(|_| entry(1.0, 0)), &steps, enter).ok()?
    } else {
        let (matrix, finals) = (marked(transfer, &transfer.dense_rows(), entry), vec![entry(1.0, 0); transfer.states]);
        by_squaring(matrix, &finals, transfer.start, texts.lengths(), restore)
    };
    Some(texts.product(each, |fringe| restore_sum(std::iter::once(&mut fringe.tally))))
}

/// A split for each of `counts`; `None` if they lie too far from both ends for `most_work`.
pub(in crate::solver::count) fn near_an_end(
    transfer: &Transfer<f64>,
    texts: &Texts,
    counts: RangeInclusive<u64>,
    most_work: f64,
) -> Option<Vec<Split>> {
    let is_affordable = |last_class: i128| {
        let [stepping, squaring] = costs(transfer, texts, last_class as f64);
        stepping.min(squaring) + joining_cost(texts, last_class as f64) <= most_work
    };
    let (first, last) = (i128::from(*counts.start()), i128::from(*counts.end()));
    let (end, last_class) = [End::Largest, End::Least].into_iter().filter(|_| is_affordable(1)).find_map(|end| {
        let furthest = if end == End::Least { last } else { -first };
        let last_class = (furthest - from_end(transfer, texts, end, 0)?.origin).max(0) + 1;
        is_affordable(last_class).then_some((end, last_class as usize))
    })?;

    let Fringe { origin, tally: Tally { mut classes, .. } } = from_end(transfer, texts, end, last_class)?;
    classes.resize(last_class + 1, Wide::ZERO);
    let from_origin = accumulate(Wide::ZERO, &classes[..last_class], classes[last_class]);
    let beyond_the_end = Split { below: Wide::ZERO, exactly: Wide::ZERO, above: Wide::ONE };
    let at = |count: i128| usize::try_from(count - origin).map_or(beyond_the_end, |class| from_origin[class]);
    let mirrored = |split: Split| Split { below: split.above, above: split.below, ..split };
    Some((first..=last).map(|count| if end == End::Least { at(count) } else { mirrored(at(-count)) }).collect())
}
