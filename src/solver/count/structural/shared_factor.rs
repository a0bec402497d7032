//! A stride's gain as one polynomial in z, which is checked at every state once for a whole circle.
//!
//! On a part that mixes, each state's gain is its own polynomial times one factor. Dividing the anchor's two as power
//! series gives that factor. What a state then misses it by is a polynomial too, and the sizes of its terms at |z| bound
//! it all round the circle. Any factor gives a true bound, so the division's own rounding needs none.

use multiversion::multiversion;
use rayon::prelude::*;

use super::expansion::Expansion;
use crate::number::{Field, Truncated, dot};

/// The terms may cancel by this factor at most. More shows that the series has not converged.
const MOST_CANCELLATION: f64 = 4.0;
const SLOTS_AT_A_TIME: usize = 1024;

pub(super) struct SharedFactor {
    pub terms: Vec<f64>,
    /// The most by which a slot misses it, as a share of that slot's gain at |z|.
    pub miss: f64,
}

impl SharedFactor {
    /// `powers` are those of the radius. `size` is the factor there, and `scales` has one over each slot's gain.
    pub fn new(expansion: &Expansion, powers: &[f64], scales: &[f64], size: f64) -> Option<Self> {
        let (Expansion { tallies, columns, anchors, .. }, last) = (expansion, powers.len() - 1);
        (columns.sets == 1 && expansion.has_strides()).then_some(())?;
        let series = |column: usize| Truncated { terms: anchors[0][column][..last].to_vec(), last };
        let terms = series(columns.total_gain()).over(&series(0)).terms;
        let cancellation = terms.iter().zip(powers).map(|(term, power)| term.abs() * power).sum::<f64>() / size;
        // The products with a slot's terms go on to twice the last power.
        let higher = powers[1..].iter().map(|power| power * powers[last]);
        let powers: Vec<f64> = powers.iter().copied().chain(higher).collect();
        (cancellation <= MOST_CANCELLATION && powers[2 * last].is_finite()).then_some(())?;

        let worst_among = |(block, scales): (usize, &[f64])| {
            let mut misses = vec![0.0; powers.len()];
            let of_slot = |(slot, scale): (usize, &f64)| {
                let [own, gain] = [0, columns.total_gain()].map(|column| &tallies.column(slot, column)[..=last]);
                sizes_of_misses(gain, own, &terms, &mut misses);
                dot(&misses, &powers) * scale
            };
            (block * SLOTS_AT_A_TIME..).zip(scales).map(of_slot).fold(0.0, f64::max)
        };
        let worst = scales.par_chunks(SLOTS_AT_A_TIME).enumerate().map(worst_among).reduce(|| 0.0, f64::max);
        Some(Self { terms, miss: worst + f64::EPSILON * cancellation })
    }
}

/// The size of each term of `gain` less `own` times `factor`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn sizes_of_misses(gain: &[f64], own: &[f64], factor: &[f64], misses: &mut [f64]) {
    misses.fill(0.0);
    // The small terms go first, so that they are not each rounded against the large ones.
    for (shift, term) in factor.iter().enumerate().rev() {
        misses[shift..].iter_mut().zip(own).for_each(|(miss, own)| *miss -= term * own);
    }
    misses.iter_mut().zip(gain).for_each(|(miss, gain)| *miss += gain);
    misses.iter_mut().for_each(|miss| *miss = miss.abs());
}
