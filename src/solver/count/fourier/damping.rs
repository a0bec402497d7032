//! A bound on |E[zᴺ]| all round a circle, which spares the points where it is negligible.
//!
//! Cut the text into blocks of m symbols. From any state, the blocks that have one chosen [`Ending`]
//! hold differing counts, so their phases partly cancel. Each block then loses a share of its weight
//! whatever state it starts in, and the losses multiply. Counts that come in pairs lose nothing at z = -|z|,
//! so such a second peak is never skipped.

use std::array::from_fn;

use super::ending::{Ending, LONGEST_QUIET};
use super::stepping::Majorant;
use crate::number::Texts;
use crate::transfer::Transfer;

/// A block's counts are followed up to here. Leaving out the larger ones only weakens the bound.
const COUNTS: usize = 8;
/// Blocks of up to this many symbols, beyond the longest phrase, are tried.
const LONGEST_BLOCK: usize = 64;
/// Longer blocks are not tried once the loss for each symbol has fallen to this share of its best.
const PAST_BEST: f64 = 0.9;
/// A step with a column for each count, and its losses, cost this many plain steps.
const STEP_COST: f64 = 10.0;

pub(super) struct Damping {
    /// The logarithm of the bound on the real axis.
    ln_height: f64,
    blocks: f64,
    /// At the angle φ a block loses at least the sum over d of `losses[d]` (1 - cos dφ).
    losses: [f64; COUNTS],
}

impl Damping {
    /// Estimated nanoseconds, with those of finding the majorant.
    pub fn work(transfer: &Transfer<f64>) -> f64 {
        STEP_COST * transfer.step_cost() * (LONGEST_BLOCK + transfer.longest_phrase) as f64
    }

    /// The most that a quiet ending and its bound add to that.
    pub fn quiet_work(transfer: &Transfer<f64>) -> f64 {
        STEP_COST * transfer.step_cost() * (LONGEST_QUIET + LONGEST_BLOCK + 2 * transfer.longest_phrase) as f64
    }

    /// For the circle of radius exp(`x`).
    pub fn new(transfer: &Transfer<f64>, texts: &Texts, x: f64, majorant: &Majorant, ending: &Ending) -> Self {
        let Majorant { weights, ln_growth } = majorant;
        let mut iteration =
            transfer.iterate(|state| from_fn(|count| if count == 0 { ending.weights[state] } else { 0.0 }));
        let (mut best, shrink) = ((0.0, 1, [0.0; COUNTS]), (-ln_growth).exp());
        for symbols in (ending.symbols + 1..).take(LONGEST_BLOCK + transfer.longest_phrase) {
            iteration.mark(|counts: &mut [f64; COUNTS], marks| {
                let factor = (x * f64::from(marks)).exp();
                *counts =
                    from_fn(|count| count.checked_sub(marks as usize).map_or(0.0, |fewer| counts[fewer] * factor));
            });
            iteration.step();
            iteration.values.iter_mut().flatten().for_each(|value| *value *= shrink);

            let losses = least_losses(&iteration.values, weights);
            let curvature = curvature(&losses);
            if curvature.is_finite() && curvature / symbols as f64 > best.0 {
                best = (curvature / symbols as f64, symbols, losses);
            } else if curvature / (symbols as f64) < PAST_BEST * best.0 {
                break;
            }
        }
        let least_weight = weights.iter().copied().fold(f64::INFINITY, f64::min);
        let (copies, symbols, block) = (texts.number(), texts.total_length().to_f64(), best.1 as f64);
        let ln_height = copies * (weights[transfer.start] / least_weight).ln() + ln_growth * symbols;
        // Each text may end with all but one symbol of a block.
        let blocks = ((symbols - copies * (block - 1.0)) / block).max(0.0);
        Self { ln_height, blocks, losses: best.2 }
    }

    /// The variance of a count whose peak is as narrow as the bound's.
    pub fn variance(&self) -> f64 {
        self.blocks * curvature(&self.losses)
    }

    /// The logarithm of the bound at this angle.
    pub fn ln_bound(&self, angle: f64) -> f64 {
        // Chebyshev's recurrence, for 1 - cos dφ so that a small angle keeps its digits.
        let first = 2.0 * (angle / 2.0).sin().powi(2);
        let (mut before, mut versine, mut loss) = (0.0, first, 0.0);
        for share in &self.losses[1..] {
            loss += share * versine;
            (before, versine) = (versine, 2.0 * (versine + first - versine * first) - before);
        }
        self.ln_height - self.blocks * loss
    }
}

/// The second derivative of a block's loss, on the real axis.
fn curvature(losses: &[f64; COUNTS]) -> f64 {
    (1..COUNTS).map(|gap| losses[gap] * (gap * gap) as f64).sum()
}

/// For positive b, Σ b - |Σ b exp(icφ)| is at least the sum over d and c of b(c) b(c + d) (1 - cos dφ) / Σ b.
fn least_losses(values: &[[f64; COUNTS]], weights: &[f64]) -> [f64; COUNTS] {
    let mut least = [f64::INFINITY; COUNTS];
    for (counts, weight) in values.iter().zip(weights) {
        let total: f64 = counts.iter().sum();
        if !total.is_normal() {
            return [0.0; COUNTS];
        }
        let shares = counts.map(|count| count / total);
        for (gap, least) in least.iter_mut().enumerate() {
            let pairs: f64 = shares.iter().zip(&shares[gap..]).map(|(fewer, more)| fewer * more).sum();
            *least = least.min(pairs * total / weight);
        }
    }
    least
}
