//! The largest count that can occur, so that larger ones are exactly 0.

use crate::number::{Operand, Texts, Weight};
use crate::solver::powering::{Cost, Powering};
use crate::solver::route::Budget;
use crate::transfer::Transfer;

/// Past this many estimated nanoseconds, the bound isn't worth having.
const WORTHWHILE: f64 = 2e9;

/// The most occurrences on any path: sums are maxima, and products are sums.
#[derive(Clone, Copy)]
struct Most(f64);

impl Weight for Most {
    fn zero() -> Self {
        Self(f64::NEG_INFINITY)
    }
    fn one() -> Self {
        Self(0.0)
    }
    fn is_zero(&self) -> bool {
        self.0 < 0.0
    }
    fn plus(&self, other: &Self) -> Self {
        Self(self.0.max(other.0))
    }
    fn times(&self, other: &Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Operand<f64> for Most {
    fn empty() -> Self {
        Self::zero()
    }
    fn add_weighted(&mut self, _: &f64, value: &Self) {
        *self = self.plus(value);
    }
    fn merge(&mut self, other: &Self) {
        *self = self.plus(other);
    }
}

/// A count that can't be exceeded. It is the least such only where `wanted` lies far enough out to need it.
pub(super) fn most_possible(transfer: &Transfer<f64>, texts: &Texts, wanted: u64, budget: Budget) -> u64 {
    let per_symbol = u64::from(transfer.most_marks());
    let crude = texts.total_length().to_u64().map_or(u64::MAX, |length| length.saturating_mul(per_symbol));
    let is_far_out =
        wanted.saturating_add(2).saturating_mul(transfer.longest_phrase as u64) >= crude / per_symbol.max(1);
    let at_ends =
        transfer.end_marks.iter().map(|mark| u64::from(mark.1)).max().unwrap_or(0).saturating_mul(texts.count());
    is_far_out.then(|| most_occurrences(transfer, texts, budget)).flatten().unwrap_or(crude).saturating_add(at_ends)
}

fn most_occurrences(transfer: &Transfer<f64>, texts: &Texts, budget: Budget) -> Option<u64> {
    let (length, lengths, states) = (texts.longest(), texts.lengths(), transfer.states as f64);
    let stepping = Cost { work: length.to_f64() * 2.0 * transfer.step_cost(), bytes: 0.0 };
    let work = states * states * (states + lengths.len() as f64) * length.bits() as f64;
    let squaring = Cost { work, bytes: 2.0 * states * states * size_of::<Most>() as f64 };
    let powering = Powering::cheaper(transfer, lengths, [stepping, squaring], budget);
    let mark = |most: &mut Most, count: u32| most.0 += f64::from(count);
    let most = powering.marked(|_| Most::one(), mark, |_| {}, budget.with_patience(WORTHWHILE)).ok()?;
    Some(texts.product(most, |_| {}).0 as u64)
}
