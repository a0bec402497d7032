//! The counts next to the largest or the least that can occur, however large those are.
//!
//! Each entry of the matrix's power keeps the classes nearest to its own extreme count. That loses nothing:
//! a text within d of the extreme is within d of it on each of its parts, or a better part would beat the extreme.
//!
//! - **Applies** to a small chain, and a count within some hundreds of an end.
//! - **Costs** the cube of the states times the square of that distance, for each bit of the length.
//! - **Fails** only by its cost. It never subtracts, so a count may be any amount less likely than its neighbours.

use std::ops::RangeInclusive;

use super::{Tally, joining_cost, restore_sum, squaring_cost};
use crate::number::{Texts, Weight, Wide};
use crate::solver::count::Split;
use crate::solver::count::law::accumulate;
use crate::solver::ring_power::{Square, by_squaring, marked};
use crate::transfer::Transfer;

/// Counts saturate here, far past any that can be asked for, and two of them still add up within an `i128`.
const FARTHEST: i128 = 1 << 120;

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

fn from_end(transfer: &Transfer<f64>, texts: &Texts, end: End, last_class: usize) -> Fringe {
    let sign = if end == End::Least { 1 } else { -1 };
    let entry = |weight: f64, count: u32| Fringe {
        origin: sign * i128::from(count),
        tally: Tally { last_class, ..Tally::constant(weight) },
    };
    let restore = |matrix: &mut Square<Fringe>| {
        matrix.iter_mut().for_each(|row| restore_sum(row.iter_mut().map(|entry| &mut entry.tally)));
    };
    let (matrix, finals) = (marked(transfer, &transfer.dense_rows(), entry), vec![entry(1.0, 0); transfer.states]);
    let each = by_squaring(matrix, &finals, transfer.start, texts.lengths(), restore);
    texts.product(each, |fringe| restore_sum(std::iter::once(&mut fringe.tally)))
}

/// A split for each of `counts`; `None` if they lie too far from both ends for `most_work`.
pub(in crate::solver::count) fn near_an_end(
    transfer: &Transfer<f64>,
    texts: &Texts,
    counts: RangeInclusive<u64>,
    most_work: f64,
) -> Option<Vec<Split>> {
    let is_affordable = |last_class: i128| {
        let squaring = squaring_cost(transfer, texts.longest(), texts.lengths().len(), last_class as f64);
        squaring + joining_cost(texts, last_class as f64) <= most_work
    };
    let (first, last) = (i128::from(*counts.start()), i128::from(*counts.end()));
    let (end, last_class) = [End::Largest, End::Least].into_iter().filter(|_| is_affordable(1)).find_map(|end| {
        let furthest = if end == End::Least { last } else { -first };
        let last_class = (furthest - from_end(transfer, texts, end, 0).origin).max(0) + 1;
        is_affordable(last_class).then_some((end, last_class as usize))
    })?;

    let Fringe { origin, tally: Tally { mut classes, .. } } = from_end(transfer, texts, end, last_class);
    classes.resize(last_class + 1, Wide::ZERO);
    let from_origin = accumulate(Wide::ZERO, &classes[..last_class], classes[last_class]);
    let beyond_the_end = Split { below: Wide::ZERO, exactly: Wide::ZERO, above: Wide::ONE };
    let at = |count: i128| usize::try_from(count - origin).map_or(beyond_the_end, |class| from_origin[class]);
    let mirrored = |split: Split| Split { below: split.above, above: split.below, ..split };
    Some((first..=last).map(|count| if end == End::Least { at(count) } else { mirrored(at(-count)) }).collect())
}
