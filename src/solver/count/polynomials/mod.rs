//! Powering a matrix of truncated polynomials, whose last class stands for "that many or more".
//!
//! It computes the weight of each small count, on any chain and with any weights. `extremes` does the same from the
//! largest count.
//!
//! - **Bound.** An allowance for rounding. Nothing is subtracted or dropped, and each class has its own exponent.
//! - **Cost.** The entries times the count for each symbol, or the cube of the states times the square of the count for
//!   each bit of the length.

mod anchored;
mod extremes;

pub(super) use anchored::Anchored;
pub(super) use extremes::near_an_end;

use std::ops::RangeInclusive;

use super::split::{Split, from_chances};
use crate::number::{Length, Texts, Truncated, Wide};
use crate::solver::odds::RowSums;
use crate::solver::powering::{Cost, Powering};
use crate::solver::route::{Budget, MAX_STEPS, Outcome};
use crate::transfer::Transfer;

// Estimated nanoseconds, fitted to timings. They choose between routes, and change no result.
/// In a step: for each entry, for each class of each entry, and for each state's allocation.
const ENTRY_WORK: f64 = 5.0;
const CLASS_WORK: f64 = 2.0;
const STATE_WORK: f64 = 30.0;
/// In a product of two tallies: for the call, and for each pair of classes.
const PRODUCT_WORK: f64 = 20.0;
const PAIR_WORK: f64 = 0.67;

/// With general weights, the relative error allowed for each symbol of a tally, which neither subtracts nor has a tail:
/// a rounding each for the weight and its product, and nearly two for the sums.
pub(crate) const TALLY_DRIFT: f64 = 4e-16;

/// Weights by number of occurrences, each with its own exponent.
pub(super) type Tally = Truncated<Wide>;

/// Powering with entries that end at the class `last`. Each entry of a step takes `entry_work` beside its classes.
fn powering<'a>(
    transfer: &'a Transfer<f64>,
    lengths: &'a [Length],
    last: f64,
    entry_work: f64,
    budget: Budget,
) -> Powering<'a, f64> {
    let (steps, bits) = lengths.iter().max().map_or((0, 0), |longest| (longest.steps(), longest.bits()));
    let (states, classes, queries) = (transfer.states as f64, last + 1.0, lengths.len() as f64);
    let step = transfer.entries() as f64 * (entry_work + CLASS_WORK * classes) + STATE_WORK * states;
    let bytes_each = size_of::<Tally>() as f64 + size_of::<Wide>() as f64 * (classes + 1.0);
    let stepping = Cost {
        work: if steps <= MAX_STEPS { steps as f64 * step } else { f64::INFINITY },
        bytes: (2.0 * transfer.width() as f64 + queries) * bytes_each,
    };
    let squaring = Cost {
        work: bits as f64 * states * states * (states + queries) * product_work(last),
        bytes: states * (2.0 * states + queries) * bytes_each,
    };
    Powering::cheaper(transfer, lengths, [stepping, squaring], budget)
}

fn product_work(last: f64) -> f64 {
    PRODUCT_WORK + PAIR_WORK * (last + 1.0).powi(2)
}

/// For each length, the weights of 0, 1, ... occurrences, up to the class `last` or the most that can occur. With
/// probabilities, the number is the allowance for their relative rounding.
pub(crate) fn tally(
    transfer: &Transfer<f64>,
    sums: RowSums,
    lengths: &[Length],
    last: usize,
    budget: Budget,
) -> Outcome<(Vec<Tally>, f64)> {
    let mut finals: Vec<Tally> =
        transfer.finals.iter().map(|&weight| Tally { last, ..Tally::constant(weight.into()) }).collect();
    transfer.end_marks.iter().for_each(|&(state, count)| finals[state].shift(count, last));
    let powering = powering(transfer, lengths, last as f64, ENTRY_WORK, budget);
    let correct =
        if sums == RowSums::One { |row: &mut [Tally]| restore_sum(row.iter_mut()) } else { |_: &mut [Tally]| {} };
    let mut tallies =
        powering.marked(|state| finals[state].clone(), |tally, count| tally.shift(count, last), correct, budget)?;
    // A row that misses 1 by its rounding does so at every step, and moves all the classes alike.
    tallies.chunks_mut(1).for_each(correct);
    Ok((tallies, powering.rounding()))
}

/// The estimated nanoseconds for [`total`] up to this `count`; infinite if it doesn't fit in memory.
pub(super) fn total_work(transfer: &Transfer<f64>, texts: &Texts, count: u64, budget: Budget) -> f64 {
    let Cost { work, bytes } = powering(transfer, texts.lengths(), count as f64 + 1.0, ENTRY_WORK, budget).cost;
    if bytes <= budget.free_bytes() {
        work + texts.multiplications() * product_work(count as f64 + 1.0)
    } else {
        f64::INFINITY
    }
}

/// A split for each of `counts`, in all the texts together.
pub(super) fn total(
    transfer: &Transfer<f64>,
    texts: &Texts,
    counts: RangeInclusive<u64>,
    budget: Budget,
) -> Outcome<Vec<Split>> {
    let last = *counts.end() as usize + 1;
    budget.check(texts.multiplications() * product_work(last as f64), 0.0)?;
    let (each, rounding) = tally(transfer, RowSums::One, texts.lengths(), last, budget)?;
    joined(each, rounding, texts, counts, budget)
}

/// The same from the tally of `each` length, which has this `rounding`.
fn joined(
    mut each: Vec<Tally>,
    rounding: f64,
    texts: &Texts,
    counts: RangeInclusive<u64>,
    budget: Budget,
) -> Outcome<Vec<Split>> {
    let last = *counts.end() as usize + 1;
    each.iter_mut().for_each(|tally| tally.shift(0, last));
    let most: f64 = each.iter().zip(texts.kinds()).map(|(tally, kind)| tally.terms.len() as f64 * kind.1).sum();
    let work = texts.multiplications() * product_work(most.min(last as f64));
    budget.commit(work, 0.0)?;
    let total = texts.product(each, |tally| restore_sum(std::iter::once(tally)));
    budget.record(work);
    Ok(from_chances(&total.terms, rounding + f64::EPSILON * texts.multiplications(), counts))
}

/// Over all columns and classes a row sums to 1, and holding it there stops rounding from doubling.
fn restore_sum<'a>(row: impl Iterator<Item = &'a mut Tally>) {
    let row: Vec<&mut Tally> = row.collect();
    let total: Wide = row.iter().map(|entry| entry.terms.iter().copied().sum::<Wide>()).sum();
    row.into_iter().flat_map(|entry| &mut entry.terms).for_each(|weight| *weight = *weight / total);
}
