//! The largest count that can occur, so that larger ones are exactly 0.

use crate::number::{Lane, Length, Texts, Weight};
use crate::solver::ring_power::{by_squaring, by_stepping, marked};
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
    fn negated(&self) -> Self {
        unreachable!("powering a matrix never subtracts")
    }
}

impl Lane<f64> for Most {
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
pub(super) fn most_possible(transfer: &Transfer<f64>, texts: &Texts, wanted: u64) -> u64 {
    let per_symbol = transfer.marks.iter().map(|mark| u64::from(mark.1)).max().unwrap_or(0);
    let crude = texts.total_length().to_u64().map_or(u64::MAX, |length| length.saturating_mul(per_symbol));
    let is_far_out =
        wanted.saturating_add(2).saturating_mul(transfer.longest_phrase as u64) >= crude / per_symbol.max(1);
    let at_ends = transfer.end_marks.iter().map(|mark| u64::from(mark.1)).max().unwrap_or(0) * texts.count();
    is_far_out.then(|| most_occurrences(transfer, texts)).flatten().unwrap_or(crude).saturating_add(at_ends)
}

fn most_occurrences(transfer: &Transfer<f64>, texts: &Texts) -> Option<u64> {
    let (length, lengths, states) = (texts.longest(), texts.lengths(), transfer.states as f64);
    let stepping = length.to_f64() * 2.0 * transfer.step_cost();
    let squaring = states * states * (states + lengths.len() as f64) * length.bits() as f64;
    let most = if stepping.min(squaring) > WORTHWHILE {
        return None;
    } else if stepping < squaring {
        let enter = |values: &mut [Most]| {
            transfer.marks.iter().for_each(|&(state, count)| values[state].0 += f64::from(count));
            Ok(())
        };
        let steps: Vec<usize> = lengths.iter().map(Length::steps).collect();
        by_stepping(transfer, transfer.vector(|_| Most::one()), &steps, enter).ok()?
    } else {
        let matrix =
            marked(
                transfer,
                &transfer.dense_rows(),
                |weight, count| if weight > 0.0 { Most(count.into()) } else { Most::zero() },
            );
        by_squaring(matrix, &vec![Most::one(); transfer.states], transfer.start, lengths, |_| {})
    };
    Some(texts.product(most, |_| {}).0 as u64)
}
