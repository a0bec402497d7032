//! The cluster form's guard.
//!
//! A rounding error is as large as the terms that were summed, and reaches the answer weighted by the
//! texts that lead up to it. The guard holds that product to a multiple of the answer.
//!
//! The weight of a hit needs no guard of its own. Whatever is subtracted is itself the weight of some
//! hits, so its rounding is small beside their total.

use crate::number::Wide;
use crate::solver::odds::RowSums;
use crate::solver::route::{Decline, Outcome};
use crate::transfer::Transfer;

/// How much larger than the answer the terms that make it may be. This costs a symbol's rounding
/// under three of its sixteen digits.
const MAX_CANCELLATION: f64 = 200.0;

/// What the bounds need to know of a signed matrix. Every context must have a positive final weight.
#[derive(Clone, Copy)]
pub(super) struct Signs {
    /// The texts of some length weigh at most the answer there over this, before their final weights.
    pub least_final: f64,
    /// The largest final weight over the least.
    pub final_spread: Wide,
    /// Stands for a correction's final weight in its floor. A text ends in fewer corrections than
    /// the longest phrase has symbols.
    pub correction_share: f64,
    /// How much larger than a vector's entries the terms of a step can be.
    pub row_weight: f64,
}

impl Signs {
    /// `None` if nothing is subtracted.
    pub fn of(transfer: &Transfer<f64>, sums: RowSums) -> Option<Self> {
        if !transfer.signed {
            return None;
        }
        let (mut least_final, mut largest_final, mut row_weight) = (1.0, 1.0, 1.0);
        if sums == RowSums::Any {
            let finals = || transfer.finals.iter().copied().filter(|&weight| weight > 0.0);
            let row_sum = |state| transfer.row(state).map(|(_, weight)| weight.abs()).sum();
            least_final = finals().fold(f64::INFINITY, f64::min);
            largest_final = finals().fold(0.0, f64::max);
            row_weight = (0..transfer.states).map(row_sum).fold(0.0, f64::max);
        }
        Some(Self {
            least_final,
            final_spread: Wide::from(largest_final) / least_final.into(),
            correction_share: least_final / transfer.longest_phrase as f64,
            row_weight,
        })
    }
}

/// How many times larger than `answer` the `terms` that were added and subtracted to get it are.
pub(super) fn guard(terms: Wide, answer: Wide) -> Outcome<f64> {
    let ratio = (terms / answer).to_f64();
    if answer > Wide::ZERO && ratio <= MAX_CANCELLATION { Ok(ratio) } else { Err(Decline::Cancellation) }
}
