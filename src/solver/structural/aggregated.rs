//! A chain of a few metastable sets, whose rates may be of any size.
//!
//! An entry for two metastable sets that don't touch can be slightly negative. It takes back what a text that is
//! between two other metastable sets is counted for twice, and is outweighed by that.

use crate::algebra::{Elimination, by_binary_powers};
use crate::number::{Length, Wide};
use crate::solver::odds::STEEP_HAZARD;

#[derive(Clone)]
pub(crate) struct AggregatedChain {
    /// The chance of going from each metastable set to each in one stride.
    pub moves: Vec<Vec<Wide>>,
    /// The chance of leaving each metastable set by each exit in one stride.
    pub exits: Vec<Vec<Wide>>,
}

/// The weight in each metastable set, and what has left by each exit.
#[derive(Clone)]
pub(super) struct Spread {
    pub sets: Vec<Wide>,
    pub gone: Vec<Wide>,
}

pub(super) fn total(weights: &[Wide]) -> Wide {
    weights.iter().copied().sum()
}

/// A row vector times a matrix.
pub(super) fn times(vector: &[Wide], matrix: &[Vec<Wide>]) -> Vec<Wide> {
    let column = |column: usize| vector.iter().zip(matrix).map(|(&weight, row)| weight * row[column]).sum();
    (0..matrix[0].len()).map(column).collect()
}

impl AggregatedChain {
    pub fn sets(&self) -> usize {
        self.moves.len()
    }

    fn eliminated(&self) -> Elimination<Wide> {
        Elimination::new(self.moves.clone(), self.exits.iter().map(|exits| total(exits)).collect())
    }

    /// The strides that are spent in each metastable set, starting `from` these weights.
    pub(super) fn visits(&self, from: &[Wide]) -> Vec<Wide> {
        self.eliminated().visits(from.to_vec())
    }

    /// A lower bound on the rate at which the slowest weight leaves: one over the longest mean stay.
    pub(super) fn least_hazard(&self) -> Wide {
        let stays = self.eliminated().totals(vec![Wide::ONE; self.sets()]).into_iter();
        stays.map(|stay| if stay > Wide::ZERO { Wide::ONE / stay } else { Wide::ZERO }).fold(Wide::ONE, Wide::min)
    }

    /// The logarithm of the chance of staying in the only metastable set.
    pub(super) fn ln_survival(&self) -> Wide {
        let loss = total(&self.exits[0]);
        if loss < STEEP_HAZARD.into() { (-loss).ln_1p() } else { self.moves[0][0].ln().into() }
    }

    /// Takes each spread through its number of `strides`.
    pub(super) fn advance(&self, spreads: &mut [Spread], strides: &[Length]) {
        if self.sets() > 1 {
            return by_binary_powers(self.clone(), strides, spreads, Self::squared, Self::carry);
        }
        let (ln_survival, loss) = (self.ln_survival(), total(&self.exits[0]));
        for (spread, strides) in spreads.iter_mut().zip(strides).filter(|(_, strides)| strides.bits() > 0) {
            let ln = ln_survival * strides.to_wide();
            let visits = -spread.sets[0] * ln.exp_m1() / loss;
            spread.gone.iter_mut().zip(&self.exits[0]).for_each(|(gone, &rate)| *gone += visits * rate);
            spread.sets[0] = spread.sets[0] * Wide::exp(ln.to_f64());
        }
    }

    fn carry(&self, spread: &mut Spread) {
        spread.gone.iter_mut().zip(times(&spread.sets, &self.exits)).for_each(|(gone, more)| *gone += more);
        spread.sets = times(&spread.sets, &self.moves);
    }

    /// Each row is held to what it hasn't lost, or its rounding would double with every square.
    fn squared(&self) -> Self {
        let twice = |(moves, exits): (&Vec<Wide>, &Vec<Wide>)| {
            let mut row = Spread { sets: moves.clone(), gone: exits.clone() };
            self.carry(&mut row);
            let loss = total(&row.gone);
            if loss < STEEP_HAZARD.into() {
                let factor = (Wide::ONE - loss) / total(&row.sets);
                row.sets.iter_mut().for_each(|weight| *weight = *weight * factor);
            }
            (row.sets, row.gone)
        };
        let (moves, exits) = self.moves.iter().zip(&self.exits).map(twice).unzip();
        Self { moves, exits }
    }
}
