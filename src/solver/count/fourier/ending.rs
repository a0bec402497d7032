//! Ways for a block of symbols to end, after which nothing shows how it began.

use super::stepping::Majorant;
use crate::solver::probe::{COLUMNS, distance, random_probes, widest_range};
use crate::transfer::Transfer;

/// A quiet stretch has up to this many symbols, beyond the longest phrase.
pub(super) const LONGEST_QUIET: usize = 128;
/// It is long enough once the laws after it have this share in common.
const COMMON_SHARE: f64 = 0.9;
/// A state is left out if a smaller share of its weight stays quiet, since underflow could blur its law.
const LEAST_QUIET_SHARE: f64 = 1e-30;

pub(super) struct Ending {
    /// How many it takes. They hold no occurrence.
    pub symbols: usize,
    /// For each state, the part of the majorant's weight that goes on to end so.
    pub weights: Vec<f64>,
}

impl Ending {
    /// Being in one frequent state. Any chain has one, but on a large chain few blocks end there.
    pub fn at_hub(transfer: &Transfer<f64>, majorant: &Majorant) -> Self {
        let (hub, mut weights) = (transfer.frequent_state(), vec![0.0; transfer.states]);
        weights[hub] = majorant.weights[hub];
        Self { symbols: 0, weights }
    }

    /// A stretch with no occurrence, so long that the law after it is nearly the same from every state. Most blocks
    /// end so unless the phrases are common. `None` if the chain doesn't forget that soon.
    pub fn quiet(transfer: &Transfer<f64>, majorant: &Majorant) -> Option<Self> {
        let (Majorant { weights, ln_growth }, states) = (majorant, transfer.states);
        let (probes, shrink) = (random_probes::<COLUMNS>(states), (-ln_growth).exp());
        let mut sums = transfer.vector(|state| probes[state].map(|probe| probe * weights[state]));
        let mut totals = transfer.vector(|state| weights[state]);
        let (mut next_sums, mut next_totals) = (sums.clone(), totals.clone());
        for symbols in 1..=LONGEST_QUIET + transfer.longest_phrase {
            for &(state, _) in &transfer.marks {
                (sums[state], totals[state]) = ([0.0; COLUMNS], 0.0);
            }
            transfer.step(&mut sums, &mut next_sums);
            transfer.step(&mut totals, &mut next_totals);
            for state in 0..states {
                sums[state] = next_sums[state].map(|sum| sum * shrink);
                totals[state] = next_totals[state] * shrink;
            }

            let is_kept = |state: usize| totals[state] > LEAST_QUIET_SHARE * weights[state];
            let average = |state: usize| sums[state].map(|sum| sum / totals[state]);
            let range = widest_range((0..states).filter(|&state| is_kept(state)).map(average));
            // No law gives any one state less than the first law does by more than their distance.
            let common = 1.0 - states as f64 * distance(range);
            if common >= COMMON_SHARE {
                let weights = (0..states).map(|state| if is_kept(state) { common * totals[state] } else { 0.0 });
                return Some(Self { symbols, weights: weights.collect() });
            }
        }
        None
    }
}
